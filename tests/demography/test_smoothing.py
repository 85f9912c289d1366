import numpy as np
import pytest

import fmm
from fmm.demography.smoothing import smooth_rates

AGES, YEARS = np.arange(101), np.arange(1990, 2020)


def true_mortality():
    """Siler's law with a steady decline, which is not the standard that the estimate uses."""
    rates = 0.008 * np.exp(-2.0 * AGES) + 2e-4 + 3e-5 * np.exp(0.094 * AGES)
    values = rates[:, None] * np.exp(-0.015 * (YEARS - YEARS[0]))
    return fmm.surface(values, AGES, YEARS, measure="mortality", last_width=np.inf)


def observed(truth, exposure, seed=0):
    events = np.random.default_rng(seed).poisson(truth.values * exposure)
    return truth.copy(data=events / exposure).assign_coords(exposure=(truth.dims, exposure))


def one_sex_of(truth, people):
    lived = fmm.life_table(truth).L.values
    return people / 2 * lived / lived.sum(axis=0)


@pytest.mark.parametrize(("people", "within"), [(5_000, 2), (30_000, 1), (300_000, 0.5)])
def test_small_populations_get_their_life_expectancy(people, within):
    truth = true_mortality()
    for seed in range(5):
        estimate = smooth_rates(observed(truth, one_sex_of(truth, people), seed))
        assert (estimate > 0).all()
        assert abs(fmm.life_expectancy(estimate) - fmm.life_expectancy(truth))[-1] < within


def test_a_large_population_keeps_its_rates_and_its_crisis():
    truth = true_mortality()
    truth[20:30, 10] *= 8
    raw = observed(truth, one_sex_of(truth, 50e6))
    estimate = smooth_rates(raw)
    assert abs(fmm.life_expectancy(estimate) - fmm.life_expectancy(raw)).max() < 0.05
    np.testing.assert_allclose(estimate[20:30, 10], raw[20:30, 10], rtol=0.01)


@pytest.mark.parametrize("with_exposure", [True, False])
def test_few_births_keep_their_total_fertility(with_exposure):
    ages = np.arange(12, 56)
    rates = np.exp(-(((ages - 27) / 8) ** 2))[:, None].repeat(YEARS.size, axis=1)
    truth = fmm.surface(2.5 * rates / rates.sum(axis=0), ages, YEARS, measure="fertility")
    raw = observed(truth, np.full(truth.shape, 30.0))
    estimate = smooth_rates(raw if with_exposure else raw.drop_vars("exposure"))
    assert estimate.sum().item() == pytest.approx(raw.sum().item(), rel=0.01)
    assert abs(estimate - truth).mean() < abs(raw - truth).mean() / 3


def test_modelled_rates_stay_as_they_are():
    rates = fmm.load("ISL", data=[]).mortality()
    assert smooth_rates(rates).identical(rates)


def test_an_empty_age_is_estimated_but_a_gap_stays():
    truth = true_mortality()
    raw = observed(truth, one_sex_of(truth, 5_000))
    raw.values[[50, 100], 3], raw.exposure.values[100, 3] = np.nan, 0
    assert np.argwhere(smooth_rates(raw).isnull().values).tolist() == [[50, 3]]


def test_rates_with_no_events_are_refused():
    with pytest.raises(fmm.InputError, match="no events at all"):
        smooth_rates(0 * true_mortality())

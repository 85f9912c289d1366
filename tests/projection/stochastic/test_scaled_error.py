from itertools import islice

import numpy as np
import pytest

from fmm.demography.surface import surface
from fmm.projection.stochastic import history
from fmm.projection.stochastic.simulation import ScaledError


def walked(error, paths, years):
    steps = islice(error.walk(paths, np.random.default_rng(1)), years)
    return np.stack([step.copy() for step in steps])


@pytest.mark.parametrize("kappa", [0, 0.3, 1])
def test_the_variance_has_its_closed_form(kappa):
    scale, t = np.array([[0.06, 0.03, 0.01], [0.02, 0.02, 0.05]]), np.arange(1, 21)
    error = ScaledError(scale, kappa, 0.8, 0.6)
    expected = scale**2 * (kappa * t**2 + (1 - kappa) * t)[:, None, None]
    np.testing.assert_allclose(walked(error, 20_000, 20).var(axis=1), expected, rtol=0.04)


@pytest.mark.parametrize("rho", [0, 0.8, 1])
def test_increments_are_correlated_over_time_age_and_sex(rho):
    errors = walked(ScaledError(np.ones((2, 4)), 0.3, rho, -0.6), 20_000, 2)
    increments = np.diff(errors, axis=0, prepend=0).swapaxes(0, 1).reshape(20_000, -1)
    ages = rho ** np.abs(np.arange(4) - np.arange(4)[:, None])
    expected = np.kron([[1, 0.3], [0.3, 1]], np.kron([[1, -0.6], [-0.6, 1]], ages))
    np.testing.assert_allclose(np.corrcoef(increments.T), expected, atol=0.03)


def test_the_fit_recovers_the_parameters_from_their_errors():
    errors = walked(ScaledError(np.full((2, 6), 0.05), 0.2, 0.9, 0.7), 4000, 30)
    past = history.PastErrors(
        {t: errors[t - 1] for t in (5, 10, 30)}, np.ones((2, 6)), np.arange(6)
    )
    found = past.scale(), past.kappa(), past.age_correlation(), past.sex_correlation()
    assert found == pytest.approx((0.05, 0.2, 0.9, 0.7), rel=0.12)
    assert (past.scale(kappa=0.2), past.kappa(scale=0.05)) == pytest.approx((0.05, 0.2), rel=0.06)


def test_a_steady_decline_leaves_no_past_error_and_a_short_history_no_estimate():
    values = np.array([0.01, 0.002, 0.1])[:, None] * np.exp(-0.02 * np.arange(40))
    rates = surface([values] * 2, [0, 5, 10], range(1960, 2000), sexes=["female", "male"])
    assert history.mortality_errors(rates).scale() < 1e-9
    assert history.mortality_errors(rates[..., :15]) is None


def test_only_a_fall_from_above_replacement_goes_on():
    years = np.arange(16)
    assert history.ultimate_fertility(years, 5 - 0.125 * years) == (2.1, 9)
    assert history.ultimate_fertility(years, 2 - years / 30) == (1.5, None)
    assert history.ultimate_fertility(years, 3 + years / 15) == (4, None)

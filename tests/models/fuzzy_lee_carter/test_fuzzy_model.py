"""The whole method, on small surfaces and on the inputs that trip up demographic software."""

import numpy as np
import pytest
import xarray as xr

from fmm.demography.surface import surface, year_labels
from fmm.errors import InputError, RepairWarning
from fmm.models.fuzzy_lee_carter.model import FuzzyLeeCarter, KoissiShapiro
from fmm_book.papers.thesis.holdout import Holdout

AGES, YEARS = [0, 1, 5, 10], np.arange(1950, 2000, 5)
A, B = np.array([-4.0, -6, -7, -7.5]), np.array([0.4, 0.3, 0.2, 0.1])


def rates(noise=0.05, seed=0, ages=AGES, measure="mortality"):
    """An index that falls by 0.5 a period, from 2.25 to −2.25."""
    logs = A[:, None] + np.outer(B, np.linspace(2.25, -2.25, 10))
    return surface(
        np.exp(np.random.default_rng(seed).normal(logs, noise)), ages, YEARS, measure=measure
    )


def with_cell(value):
    data = rates()
    data.loc[5, 1970] = value
    return data


@pytest.mark.parametrize(
    "model",
    [
        FuzzyLeeCarter(index="M3"),
        FuzzyLeeCarter(index="M1", estimator="svd", solver="none"),
        FuzzyLeeCarter(index="M3", levels=2),
        KoissiShapiro(),
        KoissiShapiro(solver="none"),
    ],
)
def test_an_exact_surface_is_recovered_and_goes_on_in_steps_of_five(model):
    fit = model.fit(rates(noise=0))
    np.testing.assert_allclose([fit.parameters.a, fit.parameters.b], [A, B])
    forecast = fit.forecast(to=2009)
    assert year_labels(forecast.center) == ["2000–2004", "2005–2009"]
    assert forecast.center.age_width.values.tolist() == [1, 4, 5, 5]
    expected = A[:, None] + np.outer(B, [-2.75, -3.25])
    np.testing.assert_allclose(np.log(forecast.interval(1)), [expected, expected], atol=1e-3)


@pytest.mark.parametrize("levels", [1, 2])
def test_centre_and_cut_both_set_out_from_the_observed_rates_when_asked(levels):
    data, walk = rates(), {"levels": levels, "index": "M2", "cluster_index": "M2"}
    fit = FuzzyLeeCarter(**walk).fit(data)
    np.testing.assert_allclose(fit.forecast(2004).center, fit.fitted[:, -1:])
    forecast = FuzzyLeeCarter(start="observed", **walk).fit(data).forecast(2004)
    lower, upper = forecast.interval()
    np.testing.assert_allclose([forecast.center, np.sqrt(lower * upper)], [data[:, -1:]] * 2)
    assert (lower < upper).all()


def test_the_second_level_adds_its_named_parameters_to_the_first():
    data = rates()
    one, two = (FuzzyLeeCarter(levels=levels).fit(data) for levels in (1, 2))
    found = two.parameters
    r, tau = (found[name].sel({"class": found.cluster}) for name in ("r", "tau"))
    np.testing.assert_allclose(np.log(two.fitted), np.log(one.fitted) + found.d + found.g * r)
    terms = xr.broadcast(abs(found.g) * tau, found["gamma"] * abs(r), found["lambda"])
    np.testing.assert_allclose(two.numbers.spread, np.max([one.numbers.spread, *terms], axis=0))
    assert (two.residuals**2).sum() < (one.residuals**2).sum()


def test_each_sex_is_fitted_alone():
    both = surface([rates(), rates(seed=1)], AGES, YEARS, sexes=["female", "male"])
    model = FuzzyLeeCarter(levels=2, index="M3", cluster_index="M2", spread_index="M2")
    fit, alone = model.fit(both), model.fit(rates(seed=1))
    np.testing.assert_allclose(fit["male"].fitted, alone.fitted)
    together = fit.forecast(2020).sel(sex="male").interval()
    np.testing.assert_allclose(together, alone.forecast(2020).interval(), rtol=1e-4)
    assert list(fit.summary()) == ["female", "male"]
    with pytest.raises(InputError, match="sex must be one of 'female', 'male'"):
        fit["men"]


def test_a_seed_fixes_the_forecast():
    fit = FuzzyLeeCarter(index="M6").fit(rates())
    first, again, other = (fit.forecast(2020, seed=seed).center for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)


def test_held_out_values_change_nothing():
    first, second = (
        Holdout(data, fit_until=1984, test_until=1999, horizon=1999).forecast("thesis")
        for data in (rates(), rates() * np.where(YEARS > 1984, 3, 1))
    )
    assert first.to_frame().equals(second.to_frame())
    assert first.center.year.values.tolist() == [1985, 1990, 1995]


def test_fertility_needs_no_life_table():
    fit = FuzzyLeeCarter().fit(rates(ages=[15, 25, 35, 45], measure="fertility"))
    plain = FuzzyLeeCarter().fit(rates())
    np.testing.assert_array_equal(fit.forecast(2020).center, plain.forecast(2020).center)


def test_net_migration_may_be_negative_and_its_unit_does_not_matter():
    model, net = FuzzyLeeCarter.thesis("net-migration"), np.log(rates()) + 6
    persons, thousands = (model.fit(net * unit).forecast(2020).interval() for unit in (1000, 1))
    assert (persons.upper < 0).any()
    np.testing.assert_allclose(persons, 1000 * np.array(thousands), rtol=1e-6)


@pytest.mark.parametrize("levels", [1, 2])
@pytest.mark.parametrize("data", [rates()[:1], rates()[:, :3], xr.ones_like(rates())])
def test_one_age_three_periods_or_no_change_still_give_a_forecast(data, levels):
    forecast = FuzzyLeeCarter(levels=levels).fit(data).forecast(2010)
    lower, upper = forecast.interval()
    assert ((lower > 0) & (lower <= forecast.center) & (forecast.center <= upper)).all()
    assert np.isfinite(upper).all()


def test_a_zero_is_repaired_aloud_and_stays_zero_in_the_data():
    with pytest.warns(RepairWarning, match="zero at age 5–9 in 1970–1974"):
        fit = FuzzyLeeCarter().fit(with_cell(0))
    assert fit.data.loc[5, 1970] == 0
    assert np.isfinite(fit.forecast(2020).interval()).all()


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (with_cell(0), {"zeros": "error"}, "zero at age 5–9 in 1970–1974"),
        (with_cell(np.nan), {}, "no finite value at age 5–9 in 1970–1974"),
        (with_cell(-1), {}, "scale='identity'"),
        (rates().drop_sel(year=1970), {}, "gap between 1965 and 1975"),
        (rates()[:, :2], {}, "1950–1959 holds 2 periods"),
        (rates(), {"h": 1}, "h must be"),
        (rates(), {"p": 20}, "p must lie"),
        (rates(), {"estimator": "SVD"}, "'column-sums', 'svd'"),
        (rates(), {"levels": 2, "p": 0, "cluster_index": ("M2",)}, "1 models for 2 classes"),
    ],
)
def test_bad_input_is_refused_with_its_place(data, options, message):
    with pytest.raises(InputError, match=message):
        FuzzyLeeCarter(**options).fit(data).forecast(2020)


def test_a_bad_seed_is_refused():
    with pytest.raises(InputError, match="seed"):
        FuzzyLeeCarter().fit(rates()).forecast(2020, seed=-1)

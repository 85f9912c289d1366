"""None"""

import numpy as np
import pytest

from fmm.demography.surface import COMPONENTS, surface
from fmm.errors import InputError
from fmm.models.fuzzy_lee_carter.model import FuzzyLeeCarter
from fmm.models.fuzzy_time_series import FuzzyTimeSeries, relation
from fmm.models.methods import model_for

WALK = np.random.default_rng(1).normal(5, 2, 30).cumsum()


def test_a_case_small_enough_for_pencil_and_paper():
    # Midpoints 1 and 3. The changes 1 and 3 have the memberships (1, 0.2) and (0.2, 1).
    fit = FuzzyTimeSeries(intervals=2, c=1, universe=(0, 4)).fit([0, 1, 4, 7])
    memberships = fit.memberships().to_numpy()
    assert memberships.tolist() == [[1, 0.2], [0.2, 1], [0.2, 1]]
    assert relation(memberships).tolist() == [[0.2, 0.2], [0.2, 1]]
    forecast = fit.forecast(5)
    assert forecast.center[0, 0] == pytest.approx(7 + 3.2 / 1.2)
    assert [end.values.tolist() for end in forecast.cut(0)] == [[[7, 7]], [[11, 15]]]


@pytest.mark.parametrize("unit", [1e-6, -1, 1e9])
def test_the_defaults_suit_any_unit(unit):
    model = FuzzyTimeSeries()
    assert model.extrapolate(WALK * unit, 9) / unit == pytest.approx(model.extrapolate(WALK, 9))


@pytest.mark.parametrize("slope", [0, 0.1, -3])
def test_a_straight_line_goes_on(slope):
    forecast = FuzzyTimeSeries().fit(2 + slope * np.arange(6)).forecast(7)
    assert forecast.center[0].values == pytest.approx(2 + slope * np.array([6, 7]))


def test_changes_tend_to_the_middle_of_the_universe():
    changes = np.diff(WALK)
    for drift, limit in ((True, (changes.min() + changes.max()) / 2), (False, 0)):
        path = FuzzyTimeSeries(drift=drift).extrapolate(WALK, 400)
        assert path[-1] - path[-2] == pytest.approx(limit, abs=1e-3)


def test_a_fitted_value_is_the_forecast_from_the_years_before():
    model = FuzzyTimeSeries(window=4, universe=(-2, 12))
    fitted = model.fit(WALK).fitted.values[0]
    assert np.isnan(fitted[:5]).all()
    assert fitted[5:] == pytest.approx([model.extrapolate(WALK[:n], 1)[0] for n in range(5, 30)])


def test_each_age_and_sex_goes_its_own_way():
    values = np.array([[WALK, 3 * WALK], [-WALK, WALK**2]])
    data = surface(values, [0, 5], 1900 + 5 * np.arange(30), sexes=["female", "male"])
    fit = FuzzyTimeSeries().fit(data)
    alone = FuzzyTimeSeries().extrapolate(WALK**2, 2)
    assert fit.forecast(2059).center.sel(sex="male", age=5).values == pytest.approx(alone)
    assert fit["male"].changes(age=7).to_numpy() == pytest.approx(np.diff(WALK**2))


def test_it_carries_the_fuzzy_models_index():
    rates = np.exp(-4 - np.outer([0.25, 0.75], WALK / 100))
    series = FuzzyTimeSeries()
    forecast = FuzzyLeeCarter(index=series, spread_index=series).fit(rates).forecast(32)
    expected = -4 - np.outer([0.25, 0.75], series.extrapolate(WALK, 3) / 100)
    assert np.log(forecast.center.values) == pytest.approx(expected)


@pytest.mark.parametrize("periods", [3, 6])
@pytest.mark.parametrize("component", COMPONENTS)
def test_the_wholly_fuzzy_method_takes_short_series(component, periods):
    noise = np.random.default_rng(0).normal(0, 0.01, (6, periods))
    values = np.exp(-0.1 * np.arange(periods) + noise)
    forecast = model_for("wholly-fuzzy", component).fit(values).forecast(periods)
    lower, upper = forecast.cut(0)
    assert ((lower < forecast.center) & (forecast.center < upper)).all()
    assert forecast.center.values[:, 0] == pytest.approx(values[:, -1], rel=0.2)


def test_one_odd_year_does_not_make_fertility_grow_for_ever():
    rates = 0.05 * np.exp(np.outer([1, 1.2], np.arange(30) >= 10) + 0.01 * np.sin(np.arange(30)))
    far = model_for("wholly-fuzzy", "fertility").fit(rates).forecast(80).center.values[:, -1]
    assert far == pytest.approx(rates[:, -1], rel=0.2)


@pytest.mark.parametrize(
    "options",
    [
        {"window": 1},
        {"window": 2.5},
        {"intervals": 0},
        {"c": 0},
        {"c": np.nan},
        {"universe": (3, 1)},
        {"universe": 5},
    ],
)
def test_bad_options_are_named(options):
    with pytest.raises(InputError, match=f"^{next(iter(options))} must"):
        FuzzyTimeSeries(**options)


def test_too_few_years_are_refused():
    with pytest.raises(InputError, match="needs 8 periods, and the series has 6"):
        FuzzyTimeSeries(window=7).fit(WALK[:6])

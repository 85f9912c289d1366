"""The verbs that fuzzy and simulated forecasts share."""

import numpy as np
import pytest

from fmm.demography.lifetable import life_expectancy
from fmm.demography.surface import surface, with_years
from fmm.errors import InputError
from fmm.fuzzy import FuzzyArray
from fmm.models.forecast import FuzzyForecast, SimulatedForecast

CENTRES = surface(
    np.arange(1.0, 9).reshape(2, 2, 2),
    [0, 5],
    [2000, 2005],
    last_width=np.inf,
    sexes=["female", "male"],
)
#: 101 paths, from the centres less 50 to the centres plus 50.
DRAWS = with_years(CENTRES, np.add.outer(np.arange(-50, 51), CENTRES.values), CENTRES.year)


def test_cuts_run_straight_on_the_models_own_scale():
    plain = FuzzyForecast.triangular(FuzzyArray(CENTRES, 2, 4), CENTRES, "identity")
    np.testing.assert_allclose(plain.interval(0.75), [CENTRES - 1.5, CENTRES + 3])
    logs = FuzzyForecast.triangular(FuzzyArray(np.log(CENTRES), np.log(4)), CENTRES, "log")
    np.testing.assert_allclose(logs.cut(0.5), [CENTRES / 2, CENTRES * 2])
    np.testing.assert_allclose(logs.cut(1), [CENTRES, CENTRES])


def test_draws_give_their_median_and_quantiles():
    forecast = SimulatedForecast(DRAWS)
    np.testing.assert_allclose(forecast.center, CENTRES)
    np.testing.assert_allclose(forecast.interval(0.8), [CENTRES - 40, CENTRES + 40])


def test_an_interval_holds_the_models_own_point_forecast():
    forecast = SimulatedForecast(DRAWS, CENTRES + 20)
    np.testing.assert_allclose(forecast.interval(0.2), [CENTRES - 10, CENTRES + 20])


@pytest.mark.parametrize(
    "forecast",
    [
        FuzzyForecast.triangular(FuzzyArray(CENTRES, 50), CENTRES, "identity"),
        SimulatedForecast(DRAWS),
    ],
)
def test_both_kinds_give_the_same_table(forecast):
    frame = forecast.to_frame(0.5)
    assert list(frame) == ["year", "sex", "age", "width", "lower", "center", "upper"]
    assert frame.iloc[2].tolist() == [2000, "male", 0, 5, -20, 5, 30]
    assert frame.width.isna().tolist() == (frame.age == 5).tolist()
    cell = forecast.sel(sex="male", age=0, year=2000).to_frame(0.5)
    assert cell.values.tolist() == [frame.iloc[2].tolist()]
    with pytest.raises(InputError, match=r"such as 0\.95"):
        forecast.interval(95)


def test_a_falling_change_exchanges_the_ends_of_the_cuts():
    rates = surface([[0.5]], [90], [2000], last_width=np.inf)
    forecast = FuzzyForecast.triangular(FuzzyArray(np.log(rates), np.log(2)), rates, "log")
    # At a constant rate m from 1/4 to 1, life expectancy is 1 / m.
    assert [end.item() for end in forecast.map(life_expectancy).cut(0)] == pytest.approx([1, 4])
    halfway = [end.item() for end in forecast.map(np.log2).cut(0.5)]
    assert halfway == pytest.approx([-1.5, -0.5])


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ({"age": 3}, "nothing at {'age': 3}. It has age"),
        ({"year": [3000]}, "It has year"),
        ({"gender": "female"}, "not 'gender'"),
    ],
)
def test_a_selection_of_nothing_says_what_there_is(labels, message):
    with pytest.raises(InputError, match=message):
        FuzzyForecast.triangular(FuzzyArray(CENTRES, 2), CENTRES, "identity").sel(**labels)

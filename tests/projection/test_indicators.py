import numpy as np
import pandas as pd
import pytest

import fmm
from fmm.demography.indicators import INDICATORS, age_indicator

pytestmark = pytest.mark.filterwarnings("ignore::fmm.errors.RepairWarning")


@pytest.fixture(scope="module")
def kenya():
    return fmm.load("KEN", data=[])


@pytest.fixture(scope="module")
def result(kenya):
    return fmm.forecast_population(kenya, to=2040, method="calibrated", draws=100)


@pytest.fixture(scope="module")
def yearly():
    """A closed population by single ages from 1 January, whose paths differ in their rates."""
    ages, years = np.arange(101), np.arange(2000, 2005)
    labels = {"sexes": ("female", "male"), "last_width": np.inf}
    base = fmm.surface(np.full((2, 101, 1), 1000), ages, [2000], **labels)
    deaths = fmm.surface(np.full((2, 101, 5), 0.02), ages, years, **labels)
    births = fmm.surface(np.full((20, 5), 0.1), ages[20:40], years)

    def paths(rates):
        return fmm.SimulatedForecast(rates.expand_dims(draw=3) * [[[0.5]], [[1]], [[2]]], rates)

    mortality = fmm.SimulatedForecast(
        deaths.expand_dims(draw=3) * np.reshape([0.5, 1, 2], (3, 1, 1, 1)), deaths
    )
    return fmm.project(base, mortality=mortality, fertility=paths(births), to=2005)


@pytest.mark.parametrize("method", ["calibrated", "thesis", "lee-carter"])
def test_every_method_gives_every_indicator_in_the_populations_years(kenya, method):
    table = fmm.indicator_table(fmm.forecast_population(kenya, to=2030, method=method))
    assert list(table.columns) == ["year", "indicator", "sex", "lower", "center", "upper"]
    assert table.groupby("indicator", sort=False).year.agg(set).to_dict() == {
        name: {2025, 2030} for name in INDICATORS
    }
    assert ((table.lower < table.center) & (table.center < table.upper)).all()


def test_the_paths_of_rates_events_and_people_belong_together(yearly):
    np.testing.assert_allclose(yearly.life_expectancy.draws[:, 0, 0], [100, 50, 25], rtol=1e-3)
    np.testing.assert_allclose(yearly.total_fertility.draws[:, 0], [1, 2, 4])
    births, deaths = (yearly.indicator(name).draws for name in ("births", "deaths"))
    assert births.year.values.tolist() == yearly.accounts.index.tolist()
    np.testing.assert_allclose(202_000 + (births - deaths).cumsum("year"), yearly.total.draws)


def test_life_expectancy_is_that_of_the_component_in_that_year(result):
    expected = fmm.life_expectancy(result.components["mortality"].center).sel(year=2040)
    np.testing.assert_allclose(result.life_expectancy.center.sel(year=2040), expected)


def test_events_are_yearly_and_the_last_year_follows_the_trend(kenya, result):
    births, steps = result.indicator("births").center, result.accounts["births"] / 5
    assert births.sel(year=2030) == pytest.approx(steps.loc[[2025, 2030]].mean())
    longer = fmm.forecast_population(kenya, to=2045, method="calibrated", draws=2)
    expected = longer.indicator("deaths").center.sel(year=2040).item()
    assert result.indicator("deaths").center[-1].item() == pytest.approx(expected, rel=0.015)


def test_a_scenario_shows_in_its_own_years_on_the_same_paths(kenya, result):
    shocks = [
        fmm.Shock("mortality", (2032, 2033), factor=2),
        fmm.Shock("fertility", (2020, 2030), factor=(0.2, 0.5, 0.8)),
    ]
    options = {"to": 2040, "method": "calibrated", "draws": 100}
    shocked = fmm.forecast_population(kenya, scenario=fmm.Scenario(shocks), **options)
    np.testing.assert_allclose(shocked.life_expectancy.draws, result.life_expectancy.draws)
    change = shocked.total_fertility.draws / result.total_fertility.draws
    np.testing.assert_allclose(change.sel(year=2035), 1)
    children = [one.paths.draws.sel(age=0, year=2025).sum("sex") for one in (shocked, result)]
    assert np.corrcoef(change.sel(year=2025), children[0] / children[1])[0, 1] > 0.99


def test_the_median_age_is_that_of_the_individuals():
    ages, people = np.arange(0, 101, 5), np.random.default_rng(0).integers(100, 900, (2, 21))
    each = np.concatenate(
        [a + 5 * (np.arange(n) + 0.5) / n for a, n in zip(ages, people.sum(0), strict=True)]
    )
    median = age_indicator("median-age", people, people, ages)
    assert median == pytest.approx(np.median(each), abs=0.01)


def test_a_component_gives_its_own_indicator_from_paths(kenya):
    forecast = fmm.forecast_component(kenya, "mortality", to=2040, method="calibrated")
    expected = forecast.simulate().map(fmm.life_expectancy).to_frame(0.8)
    pd.testing.assert_frame_equal(
        fmm.indicator_table(forecast, 0.8).drop(columns="indicator"), expected, check_dtype=False
    )
    assert fmm.indicator_table(forecast.map(lambda rates: rates.rename("immigration"))).empty


@pytest.mark.parametrize("kind", ["forecast", "paths"])
def test_a_forecast_and_paths_answer_the_same_questions(kenya, result, kind):
    one = (
        result if kind == "forecast" else fmm.StochasticModel().fit(kenya).forecast(2030, draws=20)
    )
    people = one.in_year(2030).draws.sum("sex").squeeze("year")
    old, working = (
        people.sel(age=slice(65, None)).sum("age"),
        people.sel(age=slice(15, 64)).sum("age"),
    )
    for ratio in (one.ratio((65, np.inf), per=(15, 64)), one.indicator("old-age-dependency")):
        np.testing.assert_allclose(ratio.draws.sel(year=2030), old / working, rtol=1e-5)
    chance = fmm.chance(one.sum(ages=(65, np.inf)), above=float(old.median()))
    assert chance.sel(year=2030) == 0.5
    assert {"life-expectancy", "median-age"} < set(fmm.indicator_table(one).indicator)
    assert one.plot().axes[0].lines[-1].get_ydata()[-1] == pytest.approx(one.total.center[-1] / 1e6)
    assert len(fmm.plot.pyramid(one).axes) == 1
    titles = [ax.get_title("left") for ax in fmm.plot.overview(one, kenya).axes]
    assert titles[:3] == ["Population", "Life expectancy", "Total fertility"]
    with pytest.raises(fmm.InputError, match="would cut"):
        one.ratio((65, 102), per=(15, 64))


def test_indicators_are_saved(result, tmp_path):
    fmm.save(result, tmp_path / "result.fmm")
    restored = fmm.restore(tmp_path / "result.fmm")
    pd.testing.assert_frame_equal(fmm.indicator_table(restored), fmm.indicator_table(result))
    fmm.save(result.total, tmp_path / "total.fmm")
    assert fmm.restore(tmp_path / "total.fmm").to_frame().equals(result.total.to_frame())


def test_the_history_holds_observations_alone_from_every_source():
    history = fmm.observed_indicators(fmm.load("FIN", data=[])).set_index(["indicator", "year"])
    assert history.loc["population"].index[-2:].tolist() == [2016, 2020]
    assert history.loc["life-expectancy"].index.unique()[-2:].tolist() == [2013, 2020]
    # Finland registered about 61,000 births and 51,000 deaths in 2010.
    assert history.value["births", 2010].item() == pytest.approx(61_000, rel=0.02)
    assert history.value["deaths", 2010].item() == pytest.approx(51_000, rel=0.02)

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

import fmm
from fmm.errors import InputError, RepairWarning
from fmm.models.forecast import FuzzyForecast
from fmm.projection.countries import forecast_component, forecast_population
from fmm.projection.model import project
from fmm.projection.scenarios import Scenario, Shock

pytestmark = pytest.mark.filterwarnings("ignore::fmm.errors.RepairWarning")


@pytest.fixture(scope="module")
def kenya():
    return fmm.load("KEN", data=[])


@pytest.mark.parametrize("method", ["thesis", "calibrated"])
@pytest.mark.parametrize("code", ["QAT", "RWA", "MCO"])
def test_hard_countries_stay_finite_ordered_and_not_negative(code, method):
    result = forecast_population(fmm.load(code, data=[]), to=2070, method=method)
    assert isinstance(result.total, FuzzyForecast)
    for forecast in (result.population, result.total):
        rising = np.concatenate([forecast.lower, forecast.upper[::-1]])
        assert np.isfinite(rising).all()
        assert rising.min() >= 0
        assert (np.diff(rising, axis=0) >= -1e-9 * rising[1:]).all()


@pytest.mark.parametrize(("code", "until"), [("FIN", 2005), ("KEN", 2009)])
def test_values_after_the_window_change_nothing(code, until):
    country = fmm.load(code, data=[])
    spoilt = tuple(
        replace(one, values=one.values * np.where(one.years > until, 3, 1))
        for one in country._series
    )
    first, second = (
        forecast_population(one, to=2020, method="naive", step=5, fit_until=until, draws=20)
        for one in (country, replace(country, _series=spoilt))
    )
    assert first.base.year <= until
    assert first.to_frame().equals(second.to_frame())


def test_years_inside_the_window_enter_as_observed(kenya):
    result = forecast_population(kenya, to=2020, method="thesis", fit_until=2019, migration="none")
    assert result.components["fertility"].center.year[0] == 2020
    known = kenya.until(2019)
    stepped = project(
        result.base,
        mortality=result.components["mortality"],
        fertility=known.fertility(step=5),
        observed={"mortality": known.mortality(step=5)},
        to=2015,
    )
    xr.testing.assert_allclose(result.center.sel(year=[2015]), stepped.center)


def test_a_ten_year_model_is_interpolated_from_its_forecasts(kenya):
    own = forecast_component(kenya, "mortality", to=2040, method="thesis").center
    with pytest.warns(RepairWarning, match="interpolated"):
        fine = forecast_component(kenya, "mortality", to=2040, method="thesis", step=5).center
    assert fine.year.values.tolist() == [2025, 2030, 2035, 2040]
    np.testing.assert_allclose(fine.sel(year=[2030, 2040]), own)
    np.testing.assert_allclose(fine.sel(year=2035), own.mean("year"))


def test_ten_years_of_migrants_are_shared_between_two_steps(kenya):
    own, fine = (
        forecast_component(kenya, "net-migration", to=2029, method="naive", step=step).center
        for step in (None, 5)
    )
    assert fine.year.values.tolist() == [2020, 2025]
    assert fine.sum() == pytest.approx(own.sum())


def test_emigrants_of_a_scenario_are_taken_from_net_migration(kenya):
    exodus = Scenario((Shock("emigration", (2026, 2028), persons=1000, ages=(20, 39)),))
    plain, shocked = (
        forecast_component(kenya, "net-migration", to=2029, scenario=one).center
        for one in (None, exodus)
    )
    assert (shocked - plain).sum() == pytest.approx(-3000)


def test_single_years_are_not_made_up_from_groups(kenya):
    with pytest.raises(InputError, match="Use a step of 5"):
        forecast_population(kenya, to=2030, step=1)
    with pytest.raises(InputError, match="Use a step of 5"):
        forecast_component(kenya, "fertility", to=2030, step=1)


def test_one_year_and_five_year_steps_agree():
    finland = fmm.load("FIN", data=[])
    yearly, coarse = (
        forecast_population(finland, to=2026, method="naive", step=step, draws=2) for step in (1, 5)
    )
    assert yearly.center.sizes["year"] == 10
    np.testing.assert_allclose(yearly.total.center[4::5], coarse.total.center, rtol=0.01)


def test_recorded_flows_and_the_latest_population_are_preferred(reference_data):
    finland = fmm.load("FIN", data=[reference_data / "eurostat", reference_data / "statfin"])
    result = forecast_population(finland, to=2028, method="thesis", step=5)
    assert list(result.components) == ["mortality", "fertility", "immigration", "emigration"]
    assert result.base.sum() == 5_563_970


def test_a_seed_is_a_whole_number_or_a_generator(kenya):
    def upper(seed):
        result = forecast_population(kenya, to=2030, method="naive", draws=20, seed=seed)
        return result.total.interval().upper.values.tolist()

    first, again, other = (upper(np.random.default_rng(seed)) for seed in (1, 1, 2))
    assert first == again != other
    with pytest.raises(InputError, match="seed must be a whole number"):
        upper(-1)


@pytest.mark.parametrize("code", ["KEN", "NGA"])
def test_each_half_of_a_decade_has_half_of_its_migrants(code):
    country = fmm.load(code, data=[])
    decades = forecast_component(country, "net-migration", to=2049, method="calibrated").center
    halves = np.repeat(decades.sum(["sex", "age"]).values / 2, 2)
    accounts = forecast_population(country, to=2050, method="calibrated").accounts
    np.testing.assert_allclose(accounts["migration"], halves)
    for step, method in ((None, "calibrated"), (5, "calibrated"), (5, "thesis")):
        forecast = forecast_component(country, "net-migration", to=2049, step=step, method=method)
        lower, upper = forecast.interval()
        assert ((lower <= forecast.center) & (forecast.center <= upper)).all()

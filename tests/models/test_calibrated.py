"""The calibrated method: closed forms, coverage of known processes, and awkward inputs."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

import fmm
from fmm.demography.indicators import total_fertility
from fmm.demography.lifetable import life_expectancy
from fmm.demography.surface import SEXES, surface
from fmm.errors import InputError
from fmm.models.fuzzy_lee_carter.model import FuzzyLeeCarter
from fmm.models.fuzzy_lee_carter.trends import FertilityTrend, MortalityTrend

calibrated = FuzzyLeeCarter.calibrated
pytestmark = pytest.mark.filterwarnings("ignore::fmm.errors.RepairWarning")
AGES = np.arange(0, 100, 5)


def mortality(seed, deviation=0.02, years=60, chance=0.03):
    """Log rates that fall by 1.5 % a year, with a shared random walk and noise in each cell."""
    rng = np.random.default_rng(seed)
    walk = rng.normal(-0.015, deviation, years).cumsum()
    noise = rng.normal(0, chance, (2, AGES.size, years))
    logs = -8 + 0.07 * AGES[:, None] + walk + noise
    return surface(np.exp(logs), AGES, 1950 + np.arange(years), measure="mortality", sexes=SEXES)


def test_a_steady_decline_goes_on_from_the_last_rates_at_its_own_pace():
    logs = -8 + 0.07 * AGES[:, None] - 0.02 * np.arange(0, 50, 5)
    rates = surface(np.exp(logs), AGES, np.arange(1950, 2000, 5))
    model = replace(calibrated("mortality"), trend=MortalityTrend(own=1))
    center = model.fit(rates).forecast(to=2009).center
    np.testing.assert_allclose(np.log(center), logs[:, -1:] - [0.1, 0.2])


def test_steady_fertility_reverts_to_the_ultimate_level_and_keeps_its_pattern():
    pattern = np.array([1, 3, 5, 4, 2, 1])[:, None] / 80
    rates = surface(3 * pattern * np.ones(10), np.arange(15, 45, 5), np.arange(2000, 2010))
    center = calibrated("fertility").fit(rates).forecast(to=2129).center
    np.testing.assert_allclose(center[:, -1:], 1.7 * (3 / 1.7) ** np.exp(-1) * pattern)


def test_a_burst_of_migration_returns_to_the_recent_mean():
    counts = np.append(np.full(60, 100.0), 1000)
    center = calibrated("immigration").fit(counts).forecast(to=200).center.values[0]
    assert center[0] > 800
    assert center[-1] == pytest.approx(100 * 10 ** (1 - np.exp(-1 / 5)), rel=1e-3)


def test_a_small_countrys_noisy_last_year_is_not_taken_for_the_level():
    rates = mortality(0, deviation=0, chance=0.2)
    truth = -8 + 0.07 * AGES - 0.015 * 61
    start = np.log(calibrated("mortality").fit(rates).forecast(to=2010).center[..., 0])
    assert (start - truth).std() < 0.75 * (np.log(rates[..., -1]) - truth).std()


@pytest.mark.parametrize("deviation", [0.02, 0.06])
def test_cuts_adapt_to_the_countrys_own_errors(deviation):
    held = {0.05: [], 0.5: []}
    for seed in range(40):
        rates = mortality(seed, deviation, years=70)[0]
        forecast = calibrated("mortality").fit(rates[:, :60]).forecast(to=2019)
        for alpha, shares in held.items():
            lower, upper = (end.values for end in forecast.cut(alpha))
            shares.append(
                ((lower <= rates.values[:, 60:]) & (rates.values[:, 60:] <= upper)).mean()
            )
    # Forty shared walks pin a share down to about five points.
    assert 0.88 <= np.mean(held[0.05]) <= 0.995
    assert 0.38 <= np.mean(held[0.5]) <= 0.62


def test_cuts_are_nested_and_grow_with_the_horizon():
    forecast = calibrated("mortality").fit(mortality(1)).forecast(to=2059)
    widths = np.log(forecast.upper / forecast.lower)
    assert (widths.diff("alpha") < 0).all()
    assert (widths[:-1].diff("year") > 0).all()


def test_a_trend_alone_keeps_the_thesiss_spreads():
    rates = mortality(2)[0]
    plain = FuzzyLeeCarter(index="M3", spread_index="M2", solver="none")
    thesis, mended = (
        model.fit(rates).forecast(to=2019)
        for model in (plain, replace(plain, trend=MortalityTrend()))
    )
    np.testing.assert_allclose(mended.upper / mended.lower, thesis.upper / thesis.lower)
    assert not np.allclose(mended.center, thesis.center, rtol=1e-3, atol=0)


def test_net_migration_has_no_unit_of_its_own():
    flows = surface(np.random.default_rng(0).normal(5, 20, (6, 12)), AGES[:6], np.arange(12))
    one, many = (calibrated("net-migration").fit(flows * k).forecast(to=20) for k in (1, -1000))
    np.testing.assert_allclose(many.lower, -1000 * one.upper)


def test_an_age_whose_flow_has_dried_up_does_not_widen_the_others():
    values = np.random.default_rng(0).normal(0, 100, (AGES.size, 12)) * np.exp(-AGES / 6)[:, None]
    before = surface(values, AGES, np.arange(1950, 2010, 5))
    after = before.copy()
    after[-1, 5] = 1
    ends = [
        calibrated("net-migration").fit(x).forecast(to=2014).upper[0, :6] for x in (before, after)
    ]
    np.testing.assert_allclose(*ends, rtol=0.05)


@pytest.mark.parametrize("component", ["mortality", "fertility", "emigration", "net-migration"])
@pytest.mark.parametrize(
    ("ages", "step", "columns"),
    [([0], 1, 3), ([20, 30], 10, 3), (range(15, 50), 1, 4), (AGES, 5, 8)],
)
def test_any_grid_with_many_zeros(component, ages, step, columns):
    events = np.random.default_rng(0).poisson(1, (2, len(ages), columns))
    events[..., 0] += 1
    values = {"mortality": events / 50, "fertility": events / 50, "net-migration": events - 1}
    years = 1950 + step * np.arange(columns)
    data = surface(values.get(component, events), list(ages), years, measure=component, sexes=SEXES)
    forecast = calibrated(component).fit(data).forecast(to=years[-1] + 50)
    assert (forecast.lower <= forecast.center).all()
    assert (forecast.center <= forecast.upper).all()
    assert np.abs(forecast.center).max() < 20 * np.abs(data).max()
    assert np.isfinite(forecast.simulate(4).draws).all()


def test_no_migration_at_all_stays_none():
    nothing = surface(np.zeros((3, 5)), [0, 5, 10], np.arange(5))
    forecast = calibrated("net-migration").fit(nothing).forecast(to=9)
    np.testing.assert_allclose(forecast.simulate(4).draws, 0, atol=1e-9)


def test_countries_are_fitted_apart():
    both = xr.concat(
        [mortality(0), mortality(1)], xr.DataArray(["A", "B"], dims="country", name="country")
    )
    together = calibrated("mortality").fit(both).forecast(to=2012)
    alone = calibrated("mortality").fit(mortality(1)).forecast(to=2012)
    np.testing.assert_allclose(together.sel(country="B").upper, alone.upper)
    assert together.simulate(2).draws.dims == ("draw", "country", "sex", "age", "year")


@pytest.mark.parametrize("code", ["QAT", "RWA", "MCO", "KOR"])
def test_fifty_years_stay_plausible(code):
    country = fmm.load(code, data=[])
    observed = [country.component(name) for name in ("mortality", "fertility", "net-migration")]
    deaths, births, migrants = (calibrated(x.name).fit(x).forecast(to=2070) for x in observed)
    now, then = (life_expectancy(x).values[:, -1] for x in (observed[0], deaths.center))
    assert (now < then).all()
    assert (then < 100).all()
    assert abs(then[0] - then[1]) < abs(now[0] - now[1]) + 2
    total = total_fertility(births.center)
    assert 0.6 < total.min() <= total.max() < 1.25 * max(total_fertility(observed[1])[-1], 1.7)
    assert total_fertility(births.sel(year=[2070]).simulate(200).draws).quantile(0.975) < 6
    assert np.abs(migrants.center).max() <= np.abs(observed[2]).max()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: FuzzyLeeCarter(spreads=calibrated("mortality").spreads), "give a trend"),
        (lambda: FuzzyLeeCarter(trend="recent"), "take objects"),
        (lambda: FuzzyLeeCarter(trend=FertilityTrend(), scale="identity"), "scale='log'"),
        (lambda: MortalityTrend(memory=0), "memory must be"),
        (lambda: MortalityTrend(own=2), "own must"),
        (lambda: calibrated("population"), "component must"),
        (lambda: calibrated("fertility").fit(1000 * fmm.load("KEN", data=[]).fertility()), "1,000"),
    ],
)
def test_bad_options_are_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize(
    "option", [{"h": 0.5}, {"solver": "exact"}, {"index": "M3"}, {"start": "observed"}]
)
def test_an_option_that_leaves_the_forecast_unchanged_gives_a_warning(option):
    rates, model = mortality(1, years=20), calibrated("mortality")
    with pytest.warns(UserWarning, match=f"Setting {next(iter(option))} has no effect"):
        changed = replace(model, **option).fit(rates).forecast(1980)
    usual = model.fit(rates).forecast(1980)
    np.testing.assert_allclose(changed.interval(0.9), usual.interval(0.9))

"""The pooled method: what it may see, what it learns, and what it promises of any country."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import xarray as xr

import fmm
from fmm.demography.lifetable import mortality_for, person_years
from fmm.demography.surface import SEXES
from fmm.errors import RepairWarning
from fmm.models.pooled import constants
from fmm.models.pooled.regression import huber_regression

pytestmark = pytest.mark.filterwarnings("ignore::fmm.errors.RepairWarning")

AGES = np.arange(101)
WIDTHS = np.append(np.ones(100), np.inf)
STANDARD = 0.0003 + 0.00003 * np.exp(0.095 * AGES) + 0.004 * (AGES == 0)


def death_rates(lives, first=1980):
    """Rates by single ages that give women these life expectancies, and men five years less."""
    rates = mortality_for(np.array([lives, np.subtract(lives, 5)]), STANDARD, WIDTHS)
    years = first + np.arange(len(lives))
    labels = {"measure": "mortality", "last_width": np.inf, "sexes": SEXES}
    return fmm.surface(np.moveaxis(rates, -1, -2), AGES, years, **labels)


def life_expectancy(rates, year):
    forecast = fmm.Pooled(draws=2).fit(rates).forecast(year)
    return fmm.life_expectancy(forecast.center).sel(year=year).values


def birth_rates(totals, first=1950):
    shares = np.array([0.1, 0.25, 0.3, 0.2, 0.1, 0.05])[:, None] / 5
    years = first + 5 * np.arange(len(totals))
    return fmm.surface(shares * totals, range(15, 45, 5), years, measure="fertility")


def pool_of(fertility):
    """A pool of total fertility alone, from each country's five-year periods since 1950."""
    rows = [
        (code, "fertility", 0, year, 5, year + 4, value, 0.0)
        for code, values in fertility.items()
        for year, value in zip(range(1950, 2100, 5), values, strict=False)
    ]
    return fmm.Pool(pd.DataFrame(rows, columns=fmm.load_pool([]).table.columns))


def changed(pool, rows):
    table = pool.table.copy()
    table.loc[rows, "value"] *= np.random.default_rng(0).uniform(0.7, 1.1, rows.sum())
    return fmm.Pool(table)


def test_other_countries_later_values_change_nothing_and_their_earlier_ones_do():
    kenya, pool = fmm.load("KEN", []), fmm.load_pool([])
    later = pool.table["seen"] > 2000
    usual, same, other = (
        fmm.forecast_population(kenya, to=2020, fit_until=2000, pool=one, draws=50).to_frame()
        for one in (pool, changed(pool, later), changed(pool, ~later))
    )
    pd.testing.assert_frame_equal(usual, same)
    assert not np.allclose(usual["center"], other["center"], rtol=1e-3)


def test_the_users_files_join_the_pool_up_to_the_end_of_the_window(tmp_path):
    def forecast(factor, since):
        rows = [
            f"SWE,fertility,{year},female,{age},5,{0.06 * (factor if year >= since else 1)}\n"
            for year in range(1960, 2020)
            for age in range(15, 45, 5)
        ]
        file = tmp_path / f"{factor}-{since}.csv"
        file.write_text("country,measure,year,sex,age,width,value\n" + "".join(rows))
        finland = fmm.load("FIN", file)
        return fmm.forecast_component(finland, "fertility", to=2020, fit_until=2000).center

    xr.testing.assert_equal(forecast(1, 2001), forecast(0.5, 2001))
    assert not forecast(1, 1995).equals(forecast(0.5, 1995))


def test_the_regression_is_that_of_statsmodels(monkeypatch):
    monkeypatch.setattr(constants, "RIDGE", 0)
    rng = np.random.default_rng(0)
    design = sm.add_constant(rng.normal(size=(2000, 2)))
    target = design @ [1, 2, -3] + rng.standard_t(2, 2000)
    expected = sm.RLM(target, design, sm.robust.norms.HuberT(constants.HUBER)).fit().params
    assert huber_regression(design, target, np.ones(2000)) == pytest.approx(expected, abs=1e-3)


def test_a_pool_of_random_walks_teaches_their_drift_and_spread():
    rng = np.random.default_rng(1)
    walks = 2.0 * np.exp(np.cumsum(rng.normal(-0.02, 0.04, (300, 14)), axis=1))
    pool = pool_of({f"C{number}": walk for number, walk in enumerate(walks)})
    model = fmm.Pooled(component="fertility", pool=pool)
    exact = birth_rates(walks[0]).assign_coords(exposure=(("age", "year"), np.full((6, 14), 1e9)))
    totals = model.fit(exact).forecast(2039).map(fmm.total_fertility).to_frame()
    lower, center, upper = np.log(totals[["lower", "center", "upper"]].iloc[-1] / walks[0, -1])
    assert center == pytest.approx(4 * -0.02, abs=0.03)
    assert upper - lower == pytest.approx(2 * 1.96 * 0.04 * np.sqrt(4), rel=0.25)


def test_fertility_follows_a_fall_in_its_region():
    rates, pool = fmm.load("KEN", []).fertility(), fmm.load_pool([])
    table = pool.table.copy()
    neighbours = table["country"].isin(
        ["BDI", "ETH", "MDG", "MOZ", "MWI", "RWA", "SOM", "SSD", "TZA", "UGA", "ZMB", "ZWE"]
    )
    table.loc[neighbours & (table["level"] == "fertility") & (table["year"] > 2016), "value"] *= 0.8

    def change(country):
        models = (fmm.Pooled(component="fertility", pool=x, country=country) for x in pools)
        before, after = (x.fit(rates).forecast(2030).center[:, -1].sum() for x in models)
        return float(after / before - 1)

    pools = pool, fmm.Pool(table)
    assert change("KEN") < change("Northland") - 0.02


@pytest.mark.parametrize(
    ("last", "cause"), [(2021, "the COVID-19 pandemic"), (2011, "taken to be a crisis")]
)
def test_a_crisis_is_named_and_passes(last, cause):
    lives = 72 + 0.2 * np.arange(last - 1979)
    calm = life_expectancy(death_rates(lives), 2050)
    lives[-2:] -= 4
    with pytest.warns(RepairWarning, match=f"{last - 1}–{last}.*{cause}"):
        assert life_expectancy(death_rates(lives), 2050) == pytest.approx(calm, abs=1)


@pytest.mark.parametrize(("size", "allowed"), [(5_000, 2), (30_000, 1), (300_000, 0.5)])
def test_a_small_population_gets_its_true_life_expectancy(size, allowed):
    true = death_rates(78 + 0.15 * np.arange(30), first=1990)
    lived = np.moveaxis(person_years(np.moveaxis(true.values, 1, 2), WIDTHS), 2, 1)
    exposure = size * lived / lived.sum(axis=(0, 1))
    deaths = np.random.default_rng(size).poisson(true.values * exposure)
    sample = true.copy(data=deaths / exposure).assign_coords(exposure=(true.dims, exposure))
    assert life_expectancy(sample, 2020) == pytest.approx(life_expectancy(true, 2020), abs=allowed)


@pytest.mark.parametrize("code", ["KOR", "MDA", "SYR", "QAT", "TCD"])
def test_extreme_countries_stay_within_what_is_possible(code):
    result = fmm.forecast_population(fmm.load(code, []), to=2100, step=5)
    table = fmm.indicator_table(result).set_index(["indicator", "year"]).sort_index()
    fertility = table.loc["total-fertility", 2050]
    assert fertility["lower"].min() > 0.45 and fertility["upper"].max() < 7
    assert table.loc["life-expectancy", 2050]["upper"].max() < 97
    assert table.loc["life-expectancy", 2100]["upper"].max() < 108
    assert result.total.interval(0.95)[0][-1] > 0.01 * result.base.sum()


def test_a_residuals_errors_in_old_age_are_not_carried_on():
    flows = fmm.forecast_component(fmm.load("KEN", []), "net-migration", to=2050).center
    assert abs(flows.sel(age=slice(85, None))).sum() < 0.005 * abs(flows).sum()


def test_migration_totals_are_spread_over_the_ages_with_a_note(tmp_path):
    rows = "".join(f"KEN,net-migration,{year},total,0,,50000\n" for year in range(2000, 2021))
    (tmp_path / "a.csv").write_text("country,measure,year,sex,age,width,value\n" + rows)
    with pytest.warns(RepairWarning, match="no ages or sexes, and are spread"):
        flows = fmm.forecast_component(fmm.load("KEN", tmp_path), "net-migration", to=2022).center
    first = flows.isel(year=0)
    assert 20_000 < first.sum() < 60_000
    assert 15 <= first.sum("sex").idxmax() <= 30


def test_ages_without_a_level_are_forecast_by_the_calibrated_method():
    old = death_rates(72 + 0.2 * np.arange(30)).sel(age=slice(55, 89))
    with pytest.warns(RepairWarning, match="by the method calibrated"):
        center = fmm.Pooled().fit(old).forecast(2015).center
    calibrated = fmm.FuzzyLeeCarter.calibrated("mortality").fit(old).forecast(2015).center
    xr.testing.assert_equal(center, calibrated)


def test_a_saved_fit_forecasts_as_before(tmp_path):
    model = fmm.Pooled(component="fertility", country="KEN", draws=20)
    fit = model.fit(fmm.load("KEN", []).fertility())
    fmm.save(fit, tmp_path / "fit")
    opened = fmm.restore(tmp_path / "fit")
    pd.testing.assert_frame_equal(*(x.forecast(2040, seed=1).to_frame() for x in (fit, opened)))


def test_flows_with_other_last_years_and_ages_still_differ_by_the_pooled_balance(tmp_path):
    rows = [
        f"KEN,{flow},{year},{sex},{age},{5 if age < oldest else ''},{count + year % 3}\n"
        for flow, count, last, oldest in (
            ("immigration", 9000, 2020, 80),
            ("emigration", 900, 2015, 70),
        )
        for year in range(2000, last + 1)
        for sex in SEXES
        for age in range(0, oldest + 1, 5)
    ]
    (tmp_path / "a.csv").write_text("country,measure,year,sex,age,width,value\n" + "".join(rows))
    with pytest.warns(RepairWarning, match="Emigration ends in 2015"):
        result = fmm.forecast_population(fmm.load("KEN", tmp_path), to=2050, draws=20)
    arriving, leaving = (result.components[x].center for x in ("immigration", "emigration"))
    net = (arriving - leaving).sum(["sex", "age"])
    # A steady inflow is carried on in part, where a forecast of each flow alone would keep it all.
    assert 0 < net.sel(year=2049) < 0.8 * (17 * 2 * 9000 - 15 * 2 * 900)


def test_too_little_migration_for_the_pool_gives_a_closed_population():
    with pytest.warns(RepairWarning, match="population is closed"):
        result = fmm.forecast_population(fmm.load("KEN", []), to=2000, fit_until=1972)
    assert not result.accounts["migration"].any()


@pytest.mark.parametrize("until", [1965, 1970, 1975, 1980])
def test_fertility_below_any_that_the_pool_has_seen_does_not_run_away(until):
    finland = fmm.load("FIN", [])
    forecast = fmm.forecast_component(finland, "fertility", to=2040, fit_until=until)
    totals = fmm.total_fertility(forecast.center)
    assert totals.min() > 0.7 and totals.max() < 3

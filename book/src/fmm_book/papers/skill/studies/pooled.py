"""Checks of the pooled method: 30 years ahead, through a pandemic, on few deaths, and to 2100."""

from pathlib import Path

import numpy as np
import pandas as pd

from fmm.data.country import load, load_all
from fmm.data.embedded import embedded_countries
from fmm.data.pool import load_pool
from fmm.demography.lifetable import life_expectancy, person_years
from fmm.demography.surface import SEXES
from fmm.models.methods import model_for
from fmm.projection.countries import forecast_component, forecast_population
from fmm_book.papers.skill import against_un, un_tables
from fmm_book.papers.skill.un_tables import LAST_YEAR, LATEST

#: The long backtest lies within this revision, from the first year to the second.
LONG_REVISION, LONG_YEARS = 2019, (1990, 2020)
#: The sizes of the simulated populations, and how many there are of each.
SIZES, REPEATS = (5_000, 30_000, 300_000), 10


def compute(data: list[Path]) -> dict[str, pd.DataFrame]:
    return {
        "long": long_backtest(data),
        "pandemic": through_the_pandemic(data),
        "small": small_populations(data),
        "world": every_country(data),
    }


def long_backtest(data: list[Path]) -> pd.DataFrame:
    """The coverage of the population's cuts. Within one revision the base is never revised."""
    origin, year = LONG_YEARS
    pool = load_pool(un_tables.find(data, f"wpp/{LONG_REVISION}"), embedded=False)
    rows = [
        against_un.population_scores(
            forecast_population(country, to=year, fit_until=origin, pool=pool),
            country.population(years=(year, year)),
        )
        for country in un_tables.populous(un_tables.revision(data, LONG_REVISION), year).values()
    ]
    table = against_un.calibration(pd.DataFrame(rows).assign(method="pooled"))
    return table.assign(countries=len(rows))


def through_the_pandemic(data: list[Path]) -> pd.DataFrame:
    """Life expectancy from a fit to 2021: its error in 2023, and its shift from a fit to 2019."""
    tables = {}
    for code, country in load_all(un_tables.find(data, "recent/hmd")).items():
        observed = life_expectancy(country.mortality(years=(LAST_YEAR, LAST_YEAR)))
        for method in ("pooled", "calibrated"):
            before, during = (
                life_expectancy(
                    forecast_component(
                        country, "mortality", to=2050, method=method, fit_until=year
                    ).center
                )
                for year in (2019, 2021)
            )
            error, shift = (during - observed)[:, 0], (during - before).sel(year=2050)
            tables[method, code] = pd.DataFrame({"sex": SEXES, "error": error, "shift": shift})
    return pd.concat(tables, names=["method", "country"]).reset_index(["method", "country"])


def small_populations(data: list[Path]) -> pd.DataFrame:
    """Poisson deaths at Sweden's rates of 1990–2019, in stationary populations of a few sizes.

    The error is that of the next year's life expectancy, against a forecast from the true rates.
    """
    true = load("SWE", un_tables.find(data, "recent/hmd")).mortality(years=(1990, 2019))
    true = true.drop_vars("exposure").drop_attrs()
    lived = np.moveaxis(person_years(np.moveaxis(true.values, 1, 2), true.age_width), 2, 1)
    rng, rows = np.random.default_rng(0), []
    for method in ("pooled", "calibrated"):
        model = model_for(method, "mortality")
        expected = life_expectancy(model.fit(true).forecast(2020).center).values
        for size in np.repeat(SIZES, REPEATS):
            exposure = size * lived / lived.sum(axis=(0, 1))
            rates = rng.poisson(true.values * exposure) / exposure
            sample = true.copy(data=rates).assign_coords(exposure=(true.dims, exposure))
            errors = life_expectancy(model.fit(sample).forecast(2020).center).values - expected
            rows += [(method, size, error, abs(error)) for error in errors.ravel()]
    table = pd.DataFrame(rows, columns=["method", "size", "bias", "error"])
    groups = table.groupby(["method", "size"])
    return groups.mean().assign(largest=groups["error"].max()).reset_index()


def every_country(data: list[Path], every: int = 1) -> pd.DataFrame:
    """The default forecast of each embedded country to 2100, beside the UN's latest."""
    lower, center, upper = (
        1000 * un_tables.read(data, f"un/{LATEST}/popproj{end}") for end in ("95l", "Med", "95u")
    )
    rows = []
    for code in embedded_countries()[::every]:
        result = forecast_population(load(code, []), to=2100, step=5)
        total = result.total.to_frame().set_index("year")
        fertility = result.total_fertility.to_frame().set_index("year")
        lives = result.life_expectancy.to_frame().groupby("year")["upper"].max()
        flows = result.accounts.loc[2045:2049, "migration"].sum() / 5
        band = total["upper"][2050] - total["lower"][2050]
        rows.append(
            {
                "country": code,
                "band_ratio": band / (upper.loc[code, 2050] - lower.loc[code, 2050]),
                "lowest_fertility": fertility["lower"][2050],
                "highest_fertility": fertility["upper"][2050],
                "highest_life_2050": lives[2050],
                "highest_life_2100": lives[2100],
                "lowest_share": 100 * total["lower"][2100] / float(result.base.sum()),
                "net_migration_2050": flows,
                "total_2050": total["center"][2050],
                "total_2100": total["center"][2100],
                "un_total_2100": center.loc[code, 2100],
            }
        )
    return pd.DataFrame(rows)

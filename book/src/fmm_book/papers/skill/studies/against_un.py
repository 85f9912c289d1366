"""Forecasts from the UN's 2012 and 2019 revisions, each the only pool, beside the UN's own."""

from functools import partial
from pathlib import Path

import pandas as pd
import xarray as xr

from fmm.data.country import Country
from fmm.data.pool import load_pool
from fmm.projection.countries import forecast_population
from fmm_book.papers.skill import against_un, un_tables
from fmm_book.papers.skill.un_tables import BASE_YEARS, LAST_YEAR

METHODS = ("pooled", "calibrated")
#: These methods are run on every so many countries, in the order of their codes.
SAMPLED, SAMPLE = ("thesis", "naive"), 5
#: The 2012 revision's forecasts by age are scored on the 2019 revision's population of this year.
AGES_YEAR = 2020


def compute(data: list[Path]) -> dict[str, pd.DataFrame]:
    later = un_tables.revision(data, 2019, ("popF", "popM"))
    outcomes = {code: one.population(years=(AGES_YEAR, AGES_YEAR)) for code, one in later.items()}
    first, ages = backtest_revision(data, 2012, outcomes)
    second, _ = backtest_revision(data, 2019, {})
    scores = {2012: against_un.scores(first), 2019: against_un.scores(second)}
    sample = ages[ages["country"].isin(ages.loc[ages["method"] == SAMPLED[0], "country"])]
    ages = ages[~ages["method"].isin(SAMPLED)]
    return {
        "scores": pd.concat(scores, names=["revision"]).reset_index("revision"),
        "ages": against_un.population_ranking(ages),
        "sample": against_un.population_ranking(sample),
        "countries": ages.pivot(index="country", columns="method", values="error").reset_index(),
        "calibration": against_un.calibration(ages),
    }


def backtest_revision(
    data: list[Path], year: int, outcomes: dict[str, xr.DataArray], methods: tuple = METHODS
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The indicators beside the latest estimates, and the scores of the populations by age."""
    base_year = BASE_YEARS[year]
    countries = un_tables.populous(un_tables.revision(data, year), base_year)
    pool = load_pool(un_tables.find(data, f"wpp/{year}"), embedded=False)
    rows, ages, bases = [], [], {}
    for at, (code, country) in enumerate(countries.items()):
        forecast = partial(
            forecast_population, country, to=LAST_YEAR, fit_until=base_year, pool=pool
        )
        results = {method: forecast(method=method) for method in methods}
        rows += [against_un.forecast_rows(code, x).assign(method=m) for m, x in results.items()]
        bases[code] = float(results[methods[0]].base.sum())
        if (outcome := outcomes.get(code)) is not None:
            results |= {method: forecast(method=method) for method in SAMPLED if at % SAMPLE == 0}
            scores = {m: against_un.population_scores(x, outcome) for m, x in results.items()}
            scores["un"] = _un_errors(country, outcome)
            ages += [{"country": code, "method": method, **x} for method, x in scores.items()]
    rows.append(against_un.un_rows(data, year, pd.Series(bases)).assign(method="un"))
    scored = against_un.with_outcomes(pd.concat(rows), data, base_year, pd.Series(bases))
    return scored, pd.DataFrame(ages)


def _un_errors(country: Country, outcome: xr.DataArray) -> dict[str, float]:
    return against_un.errors_by_age(country.un_projection(years=(AGES_YEAR, AGES_YEAR)), outcome)

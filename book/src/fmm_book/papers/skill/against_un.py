"""The backtest against the UN: forecasts from one past revision, beside that revision's own."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from fmm.demography.indicators import total_fertility
from fmm.demography.lifetable import life_expectancy
from fmm.demography.regroup import edges_of, group_ages
from fmm.evaluation.backtest.result import interval_score
from fmm.evaluation.backtest.trials import LEVELS
from fmm.evaluation.scores import coverage, inside
from fmm.models.forecast import Forecast
from fmm.models.pooled.history import in_pandemic
from fmm.projection.result import PopulationForecast
from fmm_book.papers.skill import un_tables
from fmm_book.papers.skill.un_tables import BASE_YEARS, ESTIMATES, LAST_YEAR, LATEST, read

ENDS = ["lower", "center", "upper"]
KEYS = ["country", "series", "year"]
#: The indicator that each series is scored under.
INDICATORS = {
    "fertility": "total fertility",
    "female": "life expectancy",
    "male": "life expectancy",
    "total": "population",
}
#: A five-year period is compared with the calendar year that starts at its middle.
MIDDLE = 3


def forecast_rows(code: str, result: PopulationForecast) -> pd.DataFrame:
    """A forecast's total fertility, life expectancy and total, in the years that are scored."""
    parts = result.components
    lives = parts["mortality"].map(life_expectancy)
    series = {"fertility": parts["fertility"].map(total_fertility), "total": result.total}
    series |= {sex: lives.sel(sex=sex) for sex in ("female", "male")}
    tables = []
    for name, forecast in series.items():
        table = forecast.to_frame().set_index("year")[ENDS]
        if name == "total":
            table = _totals(table, int(result.base.year[0]), float(result.base.sum()))
        else:
            table = table.set_axis(table.index + MIDDLE)
        tables.append(table.assign(country=code, series=name))
    return pd.concat(tables).rename_axis("year").reset_index()


def un_rows(data: list[Path], revision: int, bases: pd.Series) -> pd.DataFrame:
    """The same rows from the UN's own forecast. Some countries have no interval."""
    tables = []
    for name, stem in ESTIMATES.items():
        center = "projMed" if name == "fertility" else "proj"
        ends = dict(zip(ENDS, ("proj95l", center, "proj95u"), strict=True))
        table = pd.DataFrame(
            {end: read(data, f"un/{revision}/{stem}{x}").stack() for end, x in ends.items()}
        )
        table = table.rename_axis(["country", "year"]).reset_index()
        tables.append(table.assign(series=name, year=table["year"] + MIDDLE))
    lower, upper = (1000 * read(data, f"wpp/{revision}/popproj95{end}") for end in "lu")
    countries = un_tables.revision(data, revision, ("popFprojMed", "popMprojMed"))
    for code, base in bases.items():
        center = countries[str(code)].un_projection().sum(["sex", "age"]).to_series()
        ends = {"lower": lower.reindex([code]).iloc[0], "upper": upper.reindex([code]).iloc[0]}
        table = _totals(pd.DataFrame({"center": center, **ends}), BASE_YEARS[revision], base)
        tables.append(table.rename_axis("year").reset_index().assign(country=code, series="total"))
    return pd.concat(tables)


def _totals(table: pd.DataFrame, base_year: int, base: float) -> pd.DataFrame:
    """Totals after the base, and in the last year of the outcomes by geometric interpolation."""
    table = table.loc[base_year + 1 :]
    years = np.append(base_year, table.index)
    last = {
        end: np.exp(np.interp(LAST_YEAR, years, np.log(np.append(base, np.maximum(table[end], 1)))))
        for end in ENDS
    }
    return pd.concat([table.loc[: LAST_YEAR - 1], pd.DataFrame(last, index=[LAST_YEAR])])


def with_outcomes(
    rows: pd.DataFrame, data: list[Path], base_year: int, bases: pd.Series
) -> pd.DataFrame:
    """Each forecast beside the latest estimate, on logarithms except for life expectancy.

    The ``error`` of a total is that of its growth from the base to the last year, so a revised
    base does not count. Its interval is scored on the total itself.
    """
    outcomes = {name: read(data, f"un/{LATEST}/{stem}") for name, stem in ESTIMATES.items()}
    totals = outcomes["total"] = un_tables.latest_totals(data)
    observed = pd.concat({name: table.stack() for name, table in outcomes.items()})
    rows = rows.join(observed.rename("observed"), on=["series", "country", "year"], how="inner")
    rows = rows.assign(indicator=rows["series"].map(INDICATORS)).reset_index(drop=True)
    lives = rows["indicator"] == "life expectancy"
    rows.loc[~lives, [*ENDS, "observed"]] = np.log(rows.loc[~lives, [*ENDS, "observed"]])
    revised = rows["country"].map(np.log(totals[base_year] / bases))
    revised = revised.where(rows["year"] == LAST_YEAR).where(rows["series"] == "total", 0)
    rows["error"] = rows["center"] + revised - rows["observed"]
    pandemic = rows["year"].map(lambda year: in_pandemic(year, 1))
    return rows[rows["country"].isin(bases.index) & ~(lives & pandemic)]


def scores(rows: pd.DataFrame) -> pd.DataFrame:
    """The mean scores of each method and indicator, and their ratios to the UN's.

    Intervals are scored where the UN gave one.
    """
    rival = rows[rows["method"] == "un"].set_index(KEYS)["lower"].notna().rename("has_interval")
    rows = rows.join(rival, on=KEYS, how="inner")
    ends = [rows[name].to_numpy() for name in ("observed", "lower", "upper")]
    intervals = {
        "coverage": 100.0 * inside(*ends),
        "width": ends[2] - ends[1],
        "interval_score": interval_score(ends[0], ends[1], ends[2], 0.95),
    }
    rows = rows.assign(
        bias=rows["error"],
        error=rows["error"].abs(),
        **{name: np.where(rows["has_interval"], x, np.nan) for name, x in intervals.items()},
    )
    groups = rows.groupby(["indicator", "method"])
    table = groups[["error", "bias", *intervals]].mean()
    for name in ("error", "interval_score"):
        table[f"{name}_ratio"] = table[name] / table[name].xs("un", level="method")
    return table.assign(countries=groups["country"].nunique()).reset_index()


def errors_by_age(forecast: xr.DataArray, outcome: xr.DataArray) -> dict[str, float]:
    """``Σ|forecast − outcome| / Σ outcome`` over sex and age, and the total's error, in %."""
    outcome = group_ages(outcome, edges_of(forecast))
    gap, total = forecast.values - outcome.values, outcome.values.sum()
    return {
        "error": float(100 * np.abs(gap).sum() / total),
        "total_error": float(100 * abs(gap.sum()) / total),
    }


def population_scores(result: PopulationForecast, outcome: xr.DataArray) -> dict[str, float]:
    """The errors of one year's population, and the share of outcomes inside each interval."""
    years = outcome.year.values
    by_age, total = result.population.sel(year=years), result.total.sel(year=years)
    truth = group_ages(outcome, edges_of(by_age.center)).values
    shares = *_coverages("ages", by_age, truth), *_coverages("total", total, truth.sum())
    return errors_by_age(by_age.center, outcome) | dict(shares)


def population_ranking(rows: pd.DataFrame) -> pd.DataFrame:
    """For each method: the median errors, the coverage, and the countries where it beat the UN."""
    rival = rows[rows["method"] == "un"].set_index("country")["error"]
    return (
        rows.assign(wins=rows["error"] < rows["country"].map(rival))
        .groupby("method")
        .agg(
            error=("error", "median"),
            total_error=("total_error", "median"),
            coverage=("ages_95", "mean"),
            total_coverage=("total_95", "mean"),
            wins=("wins", "sum"),
            countries=("country", "size"),
        )
        .sort_values("error")
        .reset_index()
    )


def calibration(rows: pd.DataFrame) -> pd.DataFrame:
    """Each method's coverage at each level, for the ``cells`` ``ages`` and ``total``."""
    shares = rows.groupby("method")[rows.filter(regex=r"_\d+$").columns].mean().dropna()
    table = shares.rename_axis(columns="key").stack().rename("coverage").reset_index()
    table[["cells", "level"]] = table.pop("key").str.split("_", expand=True)
    return table.astype({"level": int})


def _coverages(cells: str, forecast: Forecast, truth: np.ndarray) -> Iterator[tuple[str, float]]:
    for level in LEVELS:
        lower, upper = (end.values for end in forecast.interval(level))
        yield f"{cells}_{100 * level:.0f}", coverage(truth, lower, upper)

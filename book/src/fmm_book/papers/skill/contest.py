"""A contest with one of the UN's past projections, on the data that the UN then had."""

import warnings
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from fmm.data.country import Country
from fmm.demography.regroup import edges_of, group_ages
from fmm.errors import RepairWarning
from fmm.evaluation.backtest.trial import LEVELS
from fmm.evaluation.scores import coverage
from fmm.models.forecast import Forecast
from fmm.projection import forecast_population
from fmm_book.papers.skill.ranking import in_parts


def errors(forecast: xr.DataArray, outcome: xr.DataArray) -> dict[str, float]:
    """``Σ|forecast − outcome| / Σ outcome`` over sex and age, and the total's error, in per cent.

    Examples
    --------
    >>> errors(xr.DataArray([60.0, 45]), xr.DataArray([50.0, 50]))
    {'error': 15.0, 'total_error': 5.0}
    """
    gap, total = forecast.values - outcome.values, outcome.values.sum()
    return {
        "error": float(100 * np.abs(gap).sum() / total),
        "total_error": float(100 * abs(gap.sum()) / total),
    }


def contest(
    then: Mapping[str, Country],
    outcomes: Mapping[str, xr.DataArray],
    methods: Sequence[str],
    fit_until: int,
    *,
    rival: bool = True,
) -> pd.DataFrame:
    """A row for each country and method: the errors, and the share of outcomes in each interval.

    ``then`` holds the estimates of one revision, and ``outcomes`` a later population of each
    country. With ``rival``, that revision's own projection enters as the method ``un``.
    """
    rows = []
    for code, outcome in outcomes.items():
        year = int(outcome.year[0])
        if rival:
            projected = then[code].un_projection(years=(year, year))
            scores = errors(projected, group_ages(outcome, edges_of(projected)))
            rows.append({"country": code, "method": "un", **scores})
        for method in methods:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", RepairWarning)
                result = forecast_population(
                    then[code], to=year, method=method, fit_until=fit_until
                )
            by_age = result.population.sel(year=[year])
            truth = group_ages(outcome, edges_of(by_age.center))
            held = _held("ages", by_age, truth.values)
            held |= _held("total", result.total.sel(year=[year]), truth.values.sum())
            rows.append({"country": code, "method": method, **errors(by_age.center, truth), **held})
    return pd.DataFrame(rows)


def standings(rows: pd.DataFrame) -> pd.DataFrame:
    """For each part and method: the median errors, the coverage, and the wins over the UN."""
    rival = rows[rows["method"] == "un"].set_index("country")["error"]
    rows = in_parts(rows.assign(wins=rows["error"] < rows["country"].map(rival)))
    return (
        rows.groupby(["part", "method"])
        .agg(
            error=("error", "median"),
            total_error=("total_error", "median"),
            coverage=("ages_95", "mean"),
            total_coverage=("total_95", "mean"),
            wins=("wins", "sum"),
            countries=("country", "size"),
        )
        .reset_index()
    )


def calibration(rows: pd.DataFrame, cells: str) -> pd.DataFrame:
    """The coverage of each method at each level, for ``cells`` either ``ages`` or ``total``."""
    columns = {f"{cells}_{100 * level:.0f}": 100 * level for level in LEVELS}
    shares = rows.groupby("method")[list(columns)].mean().dropna().rename(columns=columns)
    return shares.rename_axis(columns="level").stack().rename("coverage").reset_index()


def _held(cells: str, forecast: Forecast, truth: np.ndarray) -> dict[str, float]:
    shares = {}
    for level in LEVELS:
        lower, upper = (end.values for end in forecast.interval(level))
        shares[f"{cells}_{100 * level:.0f}"] = coverage(truth, lower, upper)
    return shares

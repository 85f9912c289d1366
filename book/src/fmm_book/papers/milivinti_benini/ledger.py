"""The printed results of Milivinti and Benini (2019), computed again.

Table 5 lists priors and no results. What the scenarios give is printed in section 3.3.
"""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import xarray as xr

from fmm.errors import MissingDataError
from fmm.evaluation.monthly import residual_checks
from fmm.models.monthly import SPECIFICATIONS
from fmm_book import ledger
from fmm_book.ledger import Finding, Tolerance
from fmm_book.papers.milivinti_benini import causes, simulations, swiss
from fmm_book.papers.milivinti_benini.inputs import swiss_immigration

PAPER = "milivinti-benini"
KINDS = {
    "forecast error": Tolerance("Monte Carlo error of two predictive means", relative=0.02),
    "forecast coverage": Tolerance("Monte Carlo error: two of 80 months change side", absolute=2.5),
    "posterior summary": Tolerance("Monte Carlo error of a tail", absolute=0.01, relative=0.05),
    "R-hat": Tolerance("Rounding"),
    "p-value": Tolerance("Monte Carlo error of the residuals", relative=0.15),
    "exact": Tolerance("Rounding"),
    "scenario total": Tolerance("Monte Carlo error of two predictive means", relative=0.02),
    "scenario rise": Tolerance("Monte Carlo error: 2 % of a total near 150 %", absolute=3),
}
_MEASURES = {
    "RMSFE": "RMSFE",
    "MAPE": "relative error",
    "95 % coverage": "cover 95",
    "90 % coverage": "cover 90",
}
_TOTAL_TABLES = ["Section 3.2", "Section 3.3", *(f"Table {n}" for n in (3, 4, *range(7, 12)))]
_AGE_TABLES = [f"Table {n}" for n in (6, *range(12, 17))]

Value = tuple[str, str, float]  # a table, a quantity and what came out for it


def reproduce(data: list[Path], seed: int) -> Iterator[Finding]:
    """A finding for each printed number. The simulations need no data."""
    values = list(_simulations(seed))
    for by_age, tables, compute in ((False, _TOTAL_TABLES, _totals), (True, _AGE_TABLES, _ages)):
        try:
            series = swiss_immigration(data, by_age=by_age)
        except MissingDataError as error:
            yield from ledger.needing_data(PAPER, tables, str(error))
        else:
            values += compute(series, seed)
    numbers = ledger.printed(PAPER)
    printed = set(zip(numbers.table, numbers.quantity, strict=True))
    for table, quantity, value in values:
        if (table, quantity) in printed:
            explained = causes.cause(table, quantity), causes.note(table, quantity)
            yield Finding(table, quantity, value, *explained)


def _scores(table: str, case: str, row: pd.Series) -> list[Value]:
    return [(table, f"{case}, {row.model}, {name}", row[ours]) for name, ours in _MEASURES.items()]


def _posteriors(first_table: int, tables: pd.DataFrame) -> Iterator[Value]:
    for (model, parameter, name), value in tables.set_index(["model", "parameter"]).stack().items():
        number = first_table + SPECIFICATIONS.index(model)
        yield f"Table {number}", f"{model}, {parameter}, {name}", value


def _simulations(seed: int) -> Iterator[Value]:
    for _, row in simulations.scores(seed).iterrows():
        table = "Table 1" if row.simulation <= 3 else "Table 2"
        yield from _scores(table, f"simulation {row.simulation}", row)


def _totals(series: xr.DataArray, seed: int) -> Iterator[Value]:
    trials = swiss.backtests(series, seed)
    tables = {"independent": "Table 3", "ar1, one month ahead": "Table 4"}
    for _, row in swiss.backtest_scores(trials).iterrows():
        if row.errors in tables:
            yield from _scores(tables[row.errors], f"{row.run} run", row)
    fits = {name: trial.fit for name, trial in trials["short", "ar1"].items()}
    yield from _posteriors(7, swiss.posterior_tables(fits))
    checks = residual_checks([trials["short", "independent"]["AMI"].fit])
    yield "Section 3.2", "short run, AMI, Box–Pierce p", checks["Box–Pierce p"].item()
    yield "Section 3.3", "observed, median year", swiss.median_year(series)
    for _, row in swiss.scenario_table(series, swiss.scenarios(series, seed)).iterrows():
        for name in ("median year", "rise"):
            yield "Section 3.3", f"{row.scenario}, {row.trend}, {name}", row[name]


def _ages(series: xr.DataArray, seed: int) -> Iterator[Value]:
    scores, fits = swiss.age_backtests(series, seed)
    for _, row in scores.iterrows():
        yield from _scores("Table 6", "by age", row)
    yield from _posteriors(12, swiss.posterior_tables(fits))

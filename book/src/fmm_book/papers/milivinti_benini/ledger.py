"""The printed results of Milivinti and Benini (2019), computed again.

Table 5 lists priors and no results. What the scenarios give is printed in section 3.3.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import xarray as xr

from fmm.errors import MissingDataError
from fmm.models.monthly.design import SPECIFICATIONS
from fmm_book import ledger
from fmm_book.ledger import Finding, Tolerance
from fmm_book.papers.milivinti_benini import tables
from fmm_book.papers.milivinti_benini.inputs import swiss_immigration

PAPER = "milivinti-benini"
KINDS = {
    "forecast error": Tolerance("Monte Carlo error of two predictive means", relative=0.02),
    "forecast coverage": Tolerance("Monte Carlo error: two of 80 months change side", absolute=2.5),
    "posterior summary": Tolerance("Monte Carlo error of a tail", absolute=0.01, relative=0.05),
    "R-hat": Tolerance("Rounding"),
    "p-value": Tolerance("Monte Carlo error of the residuals", relative=0.15),
    "observed": Tolerance("Rounding"),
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

_SEASONLESS = (
    "The authors' source computes the waves by age from each row's number instead of its month, "
    "which leaves their models without a season; here they have one."
)
# Why a number differs from print. The first pattern that matches "table: quantity" applies.
_CAUSES = {
    r"simulation [14], (AMI|NPM)": (
        "The paper prints the AMI's and the NPM's scores in each other's row: the authors' source "
        "records them the other way round. Its 0.19 for the AMI in simulation 4 is 0.10 there."
    ),
    r"simulation 1, AMNI, MAPE": "The authors' source records 0.069, which the paper cuts to 0.06.",
    r"simulation [25], .*MAPE": (
        "The measure divides by forecasts, and in this series some lie near zero, so a change "
        "within Monte Carlo error moves it far."
    ),
    r"simulation": (
        "The cause is not certain. The series is the authors' to the digit, and so is the form of "
        "each spline, but the priors of their brms release are only approximated, and rounding "
        "noise in R changes the scale of the seasonal splines' penalty."
    ),
    r"Table 3: short run, AMI, 95": "A misprint: the text and the authors' source both say 98.",
    r"Table 4: long run, AMNI, (RMSFE|MAPE)": (
        "The authors' source records an RMSFE of 0.237 and a MAPE of 0.0215 for this model."
    ),
    r"Table 4: long run, AMI, 9": "The authors' source records 97.2 and 94.4 for this model.",
    r"Table [34]: .* NPM": (
        "The cause is unknown. A smaller surface agrees with mgcv's, and this one's posterior with "
        "Table 11. Beyond the data it follows a quadratic in the trend, which magnifies any "
        "difference in the priors of its polynomial part between releases of brms."
    ),
    r"Table [34]:": (
        "The cause is unknown. The windows, terms and priors are those of the authors' source; "
        "least squares, a free phase and a fit to 1997 were tried too."
    ),
    r"Table (8|10): .*σ_λ\(wave": (
        "In R, rounding noise turns the six values of a wave into up to 32 distinct knots, and "
        "mgcv then scales its wiggly columns by about 1.75. The same curve needs a smaller σ_λ."
    ),
    r"Table 6: by age, AM": (
        f"{_SEASONLESS} With such waves, least squares gives an RMSFE of 0.634 and a MAPE of "
        "0.234, as the source records for the AMI. The rest of the way to 0.662 is unexplained."
    ),
    r"Table (6|16): .*NPM": (
        f"{_SEASONLESS} The surface also rests on a random subset of knots, which is not theirs."
    ),
    r"Table 13: .*σ_λ\(age": (
        "The cause is unknown. Table 15 prints 5.3 for the same spline on the same data, which "
        "agrees with the value here; the authors' chains by age had 500 draws each."
    ),
    r"Table 15: .*R-hat": "The printed 1.1 is a chain that had not converged. Here R-hat ≤ 1.01.",
    r"Table 1[35]: .*σ_λ\((trend|age)\)": (
        "The cause is not certain. The authors' chains by age had 500 draws each, and Tables 13 "
        "and 15 differ from each other by as much for the same spline."
    ),
    r"Table (6|1[2-6]):": _SEASONLESS,
    r"historical, k=4, median year": (
        "The printed figure is the mean of the three scenarios. The authors' source records "
        "166,943 for this one, which is the printed rise of 68 %."
    ),
    r"(middle|high), ": (
        "Table 5 gives the scenario's prior to the trend's coefficient, as here. The authors' "
        "source gives it to every unpenalised coefficient, the splines' straight parts included, "
        "whose signs are an accident of an eigendecomposition. It also reads another file, with "
        "4,000 more arrivals in December 2013."
    ),
    r"historical, ": (
        "The authors' scenarios read another file, in which the last month, December 2013, has "
        "7,147 arrivals and not 3,147. Whether that explains the whole gap was not tried."
    ),
    r"": "The cause is unknown. The terms and priors are those of the authors' source.",
}
_NOTES = {
    r"Table 4:": "Each month is predicted after seeing the one before, as in the authors' source.",
    r"Table 3: long": "Fitted to 1998, as in the authors' source; the text implies 1997.",
    r"Table 1[2-6]: .*mean": "Fitted to 2005, as for Table 6; the text says 2003.",
}

Value = tuple[str, str, float]  # a table, a quantity and what came out for it


def reproduce(data: list[Path], seed: int) -> Iterator[Finding]:
    """A finding for each printed number. The simulations need no data."""
    values = list(_simulations(seed))
    for by_age, names, compute in ((False, _TOTAL_TABLES, _totals), (True, _AGE_TABLES, _ages)):
        try:
            series = swiss_immigration(data, by_age=by_age)
        except MissingDataError as error:
            yield from ledger.needing_data(PAPER, names, str(error))
        else:
            values += compute(series, seed)
    numbers = ledger.printed(PAPER)
    printed = set(zip(numbers.table, numbers.quantity, strict=True))
    for table, quantity, value in values:
        if (table, quantity) in printed:
            key = f"{table}: {quantity}"
            cause, note = _first_match(_CAUSES, key), _first_match(_NOTES, key)
            yield Finding(table, quantity, value, cause, note)


def _first_match(texts: dict[str, str], key: str) -> str:
    return next((text for pattern, text in texts.items() if re.search(pattern, key)), "")


def _scores(table: str, case: str, row: pd.Series) -> list[Value]:
    return [(table, f"{case}, {row.model}, {name}", row[ours]) for name, ours in _MEASURES.items()]


def _posteriors(first_table: int, posteriors: pd.DataFrame) -> Iterator[Value]:
    for (model, parameter, name), value in (
        posteriors.set_index(["model", "parameter"]).stack().items()
    ):
        number = first_table + SPECIFICATIONS.index(model)
        yield f"Table {number}", f"{model}, {parameter}, {name}", value


def _simulations(seed: int) -> Iterator[Value]:
    for _, row in tables.simulation_scores(seed).iterrows():
        table = "Table 1" if row.simulation <= 3 else "Table 2"
        yield from _scores(table, f"simulation {row.simulation}", row)


def _totals(series: xr.DataArray, seed: int) -> Iterator[Value]:
    tests = tables.backtests(series, seed)
    printed_in = {"independent": "Table 3", "ar1, one month ahead": "Table 4"}
    for _, row in tables.backtest_scores(tests).iterrows():
        if row.errors in printed_in:
            yield from _scores(printed_in[row.errors], f"{row.run} run", row)
    fits = {name: backtest.fit for name, backtest in tests["short", "ar1"].items()}
    yield from _posteriors(7, tables.posterior_tables(fits))
    checks = tables.residual_checks([tests["short", "independent"]["AMI"].fit])
    yield "Section 3.2", "short run, AMI, Box–Pierce p", checks["Box–Pierce p"].item()
    yield "Section 3.3", "observed, median year", tables.median_year(series)
    for _, row in tables.scenario_table(series, tables.scenarios(series, seed)).iterrows():
        for name in ("median year", "rise"):
            yield "Section 3.3", f"{row.scenario}, {row.trend}, {name}", row[name]


def _ages(series: xr.DataArray, seed: int) -> Iterator[Value]:
    scores, fits = tables.age_backtests(series, seed)
    for _, row in scores.iterrows():
        yield from _scores("Table 6", "by age", row)
    yield from _posteriors(12, tables.posterior_tables(fits))

"""Demirel and Basak (2015): the spreads of Tables 1 to 3, and the counts and tests in the text."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from fmm.data.country import load
from fmm.errors import MissingDataError
from fmm_book.ledger import Finding, Tolerance, needing_data, printed_values
from fmm_book.papers.demirel_basak.methods import MAX_AGE, YEARS, Rivals, paired_t

PAPER, TABLES = "demirel-basak", ("1", "2", "3")
KINDS = {
    "spread on time": Tolerance("Revisions of the rates", absolute=0.005),
    "spread on the index": Tolerance(
        "Revisions, and a slope rounded to three decimals times an index of 20", absolute=0.015
    ),
    "count": Tolerance("None: a count must be the same"),
    "statistic": Tolerance("Revisions of the rates", absolute=0.05),
    "probability": Tolerance("None beyond the printed digits"),
}

SIGNED = "With the signed index, s0 + s1·f, as the paper's tables have it."
OLDEST = "Probably a revision of the rates above age 95, which rest on very few deaths."
CENTENARIANS = f"{OLDEST} An open group 100+ does not give the printed value either."
ROUNDED = "The printed spreads rise by exactly 0.002 a period: a rounded slope, times up to 17."
INFANTS = (
    "The printed spreads are our constant spread plus 0.006·t. That is the slope of this age's SVD "
    "spreads, so it was probably copied by mistake."
)
SLOPE = (
    "The printed slope is lower than ours, cut to about a whole number of thousandths. At ages 25 "
    "to 39 that keeps the last signed spread above zero, though the paper states no such rule."
)
CENTRES = (
    "The cause is unknown. The paper's search seems to have moved the centres away from the "
    "fuzzification's, but it prints neither its start nor its parameters. We tried Nelder–Mead and "
    "the exact solver, signed and absolute spreads, an open group 100+, and no centenarians."
)


def finland(data: list[Path]) -> xr.DataArray:
    """The paper's rates: both sexes together, in 22 age groups and 17 periods."""
    country = load("FIN", data)
    if country.has("mortality", "total", years=(YEARS[0], YEARS[0])):
        rates = country.mortality("total", years=YEARS, step=5, max_age=MAX_AGE)
        if rates.shape == (22, 17):
            return rates
    raise MissingDataError(
        "Needs Finland's mortality of 1925 to 2009, up to age 104: "
        "`fmm data fetch FIN --source hmd`."
    )


def printed_spreads(method: str) -> pd.DataFrame:
    """The printed ``"OLS"`` or ``"SVD"`` spreads: a row for each age, a column for each table."""
    tables = {table: printed_values(PAPER, table).filter(like=method) for table in TABLES}
    return pd.DataFrame(tables).rename(index=lambda row: row.split()[1].rstrip(","))


def through_print(method: str, regressor: np.ndarray) -> np.ndarray:
    """The spreads of all periods, if they are the line in ``regressor`` through Tables 1 and 3."""
    first, _, last = printed_spreads(method).to_numpy().T
    share = (regressor - regressor[0]) / (regressor[-1] - regressor[0])
    return first[:, None] + np.outer(last - first, share)


def reproduce(data: list[Path], seed: int) -> Iterator[Finding]:
    """A finding for each printed number."""
    try:
        rivals = Rivals(finland(data), signed=True)
    except MissingDataError as lack:
        yield from needing_data(PAPER, (*TABLES, "Text"), str(lack))
        return
    narrower = rivals.by_period().narrower
    for table, (period, at) in zip(TABLES, rivals.shown.items(), strict=True):
        for age, (on_time, on_index) in rivals.spread_table(at).iterrows():
            old = {"95–99": OLDEST, "100–104": CENTENARIANS}.get(age, "")
            cause = {"0": INFANTS, "70–74": ROUNDED}.get(age, old)
            yield Finding(table, f"age {age}, OLS", on_time, cause)
            yield Finding(table, f"age {age}, SVD", on_index, old or SLOPE, SIGNED)
        cause = f"Infants decide it. {INFANTS}"
        row = f"{period}, groups with a smaller spread"
        yield Finding("Text", row, narrower[period], cause, SIGNED)
    yield from _tests(rivals)


def _tests(rivals: Rivals) -> Iterator[Finding]:
    gaps = through_print("OLS", rivals.on_time.f) - through_print("SVD", rivals.on_index.f)
    spreads = (
        "It follows from the spreads that differ in Tables 1 to 3. The printed ones, over all "
        f"periods, give t = {paired_t(gaps)[0]:.2f} for the fuzzification."
    )
    without = Rivals(rivals.rates[:-1], signed=True, solver="exact").paired_tests().t
    for (stage, quantity), (t, p) in rivals.paired_tests().iterrows():
        cause, note = CENTRES, ""
        if quantity == "spreads":
            cause, note = spreads, SIGNED
        elif stage == "fuzzification":
            cause = f"{OLDEST} Without centenarians t is {without[stage, quantity]:.2f}."
        yield Finding("Text", f"{stage}, {quantity}, t", t, cause, note)
        yield Finding("Text", f"{stage}, {quantity}, p", p, cause, "One-sided.")

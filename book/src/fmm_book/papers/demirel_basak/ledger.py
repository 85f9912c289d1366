"""Demirel and Basak (2015): the spreads of Tables 1 to 3, and the counts and tests in the text."""

from collections.abc import Iterator
from pathlib import Path

from fmm.errors import MissingDataError
from fmm_book.ledger import Finding, Tolerance, needing_data
from fmm_book.papers.demirel_basak.inputs import PAPER, TABLES, finland, through_print
from fmm_book.papers.demirel_basak.tables import Comparison, paired_t

#: The critical value of a one-sided t-test at 5 %, on several hundred cells.
CRITICAL = 1.65
KINDS = {
    "spread on time": Tolerance("Revisions of the rates", absolute=0.005),
    "spread on the index": Tolerance(
        "Revisions, and a slope rounded to three decimals times an index of 20", absolute=0.015
    ),
    "count": Tolerance("None: a count must be the same"),
    "statistic": Tolerance("None: the sign and the decision must be the same"),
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


def reproduce(data: list[Path], seed: int) -> Iterator[Finding]:
    """A finding for each printed number."""
    try:
        comparison = Comparison.of(finland(data)).with_signed_index()
    except MissingDataError as lack:
        yield from needing_data(PAPER, (*TABLES, "Text"), str(lack))
        return
    narrower = comparison.by_period().narrower
    for table, (period, at) in zip(TABLES, comparison.key_periods.items(), strict=True):
        for age, (on_time, on_index) in comparison.spread_table(at).iterrows():
            old = {"95–99": OLDEST, "100–104": CENTENARIANS}.get(age, "")
            cause = {"0": INFANTS, "70–74": ROUNDED}.get(age, old)
            yield Finding(table, f"age {age}, OLS", on_time, cause)
            yield Finding(table, f"age {age}, SVD", on_index, old or SLOPE, SIGNED)
        cause = f"Infants decide it. {INFANTS}"
        row = f"{period}, groups with a smaller spread"
        yield Finding("Text", row, narrower[period], cause, SIGNED)
    yield from _tests(comparison)


def _tests(comparison: Comparison) -> Iterator[Finding]:
    gaps = through_print("OLS", comparison.on_time.f) - through_print("SVD", comparison.on_index.f)
    spreads = (
        "It follows from the spreads that differ in Tables 1 to 3. The printed ones, over all "
        f"periods, give t = {paired_t(gaps)[0]:.2f} for the fuzzification."
    )
    without = Comparison.of(comparison.rates[:-1], "exact").with_signed_index().paired_tests().t
    for (stage, quantity), (t, p) in comparison.paired_tests().iterrows():
        cause, note = CENTRES, ""
        if quantity == "spreads":
            cause, note = spreads, SIGNED
        elif stage == "fuzzification":
            cause = f"{OLDEST} Without centenarians t is {without[stage, quantity]:.2f}."
        yield Finding("Text", f"{stage}, {quantity}, t", t, cause, note, critical=CRITICAL)
        yield Finding("Text", f"{stage}, {quantity}, p", p, cause, "One-sided.")

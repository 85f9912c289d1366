"""Demirel (2019): Tables 5.1 to 6.1, the figures in its text, and Appendices A to C."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from fmm.errors import MissingDataError
from fmm_book.ledger import Finding, Tolerance, counts, needing_data, with_kinds
from fmm_book.papers.thesis.inputs import Finland
from fmm_book.papers.thesis.ledger import appendices as worked
from fmm_book.papers.thesis.ledger import fits, forecasts
from fmm_book.papers.thesis.ledger import populations as people

KINDS = {
    "count": Tolerance("revisions of the population, and Monte Carlo error", relative=0.001),
    "observed count": Tolerance("revisions of the population", relative=0.001),
    "observed percentage": Tolerance("revisions of the population", absolute=0.02),
    "fit": Tolerance("revisions of rates and flows", relative=0.01),
    "share": Tolerance("revisions of rates and flows", absolute=0.002),
    "statistic": Tolerance("none: the sign and the decision must be the same"),
    "logarithm": Tolerance("revisions of rates and flows", absolute=0.005),
    "spread": Tolerance("coefficients rounded to three decimals, times the index", absolute=0.005),
    "index": Tolerance("revisions, summed over ages", absolute=0.02),
    "simulated": Tolerance("Monte Carlo error", relative=0.05),
    "ratio": Tolerance("Monte Carlo error of a ratio of two widths, in points", absolute=10),
    "coverage": Tolerance("Monte Carlo error: a cell or two at an interval's edge", absolute=2.5),
    "choice": Tolerance("none: a decision or a model must be the same"),
}

#: Each group of tables, and what computes it.
PARTS = {
    ("5.1", "5.2"): people.censuses,
    ("5.3", "5.4", "5.5"): fits.mortality,
    ("5.6", "5.7"): forecasts.mortality,
    ("5.8", "5.9"): fits.fertility,
    ("5.10", "5.11"): forecasts.fertility,
    ("5.12", "5.13", "5.14", "5.15"): fits.migration,
    ("5.16", "5.17", "5.18"): forecasts.migration,
    ("5.19", "5.20", "5.21"): people.projections,
    ("6.1",): fits.eigenvalue_table,
    ("Text",): fits.text,
    ("Appendix A",): worked.appendix_a,
    ("Appendix B",): worked.appendix_b,
    ("Appendix C",): worked.appendix_c,
}

#: The thesis's tables by what they are about.
SUBJECTS = {
    "Observed population": ["5.1", "5.2"],
    "Worked examples": ["Appendix A", "Appendix B", "Appendix C"],
    "Errors in the window": ["5.4", "5.5", "5.9", "5.12", "5.14", "6.1"],
    "Paired tests": ["5.3", "5.8", "5.13"],
    "Choice of index models": ["5.15"],
    "Numbers in the text": ["Text"],
    "Component forecasts": ["5.6", "5.7", "5.10", "5.11", "5.16", "5.17", "5.18"],
    "Population forecasts": ["5.19", "5.20", "5.21"],
}


def reproduce(data: list[Path], seed: int) -> Iterator[Finding]:
    """A finding for each printed number."""
    finland = Finland.load(data, seed)
    for tables, compute in PARTS.items():
        try:
            yield from list(compute(finland))
        except MissingDataError as lack:
            yield from needing_data("thesis", tables, str(lack))


def by_subject(ledger: pd.DataFrame) -> pd.DataFrame:
    """The count of each verdict on the thesis, by subject. Observed data are a subject too."""
    rows = with_kinds(ledger[ledger.paper == "thesis"])
    subjects = {table: name for name, tables in SUBJECTS.items() for table in tables}
    subject = rows.table.map(subjects).mask(rows.group == "observed data", "Observed population")
    return counts(rows.assign(subject=subject), "subject").loc[list(SUBJECTS)].rename_axis(None)

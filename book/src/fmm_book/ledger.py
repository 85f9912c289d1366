"""The ledger: each number that a paper prints, beside the same number computed again.

A paper's numbers stand in ``data/printed/PAPER.csv`` as ``table, quantity, printed, kind``, with
the digits that the paper shows. The module ``ledger`` in its folder has

``KINDS``
    The `Tolerance` of each kind of quantity. None is set for a single row.
``reproduce(data, seed)``
    Yields a `Finding` for every printed number.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from importlib import import_module
from pathlib import Path
from types import ModuleType

import pandas as pd

from fmm._files import resource
from fmm._processes import one_thread
from fmm._reporting import Report, silent
from fmm.errors import InputError

PAPERS = {
    "thesis": "Demirel (2019)",
    "demirel-basak": "Demirel and Basak (2015)",
    "abbasov-mamedova": "Abbasov and Mamedova (2003)",
    "yanulevskaya": "Yanulevskaya (2006)",
    "milivinti-benini": "Milivinti and Benini (2019)",
}
MODULES = {
    "thesis": "fmm_book.papers.thesis.ledger",
    "demirel-basak": "fmm_book.papers.demirel_basak.ledger",
    "abbasov-mamedova": "fmm_book.papers.abbasov_mamedova.ledger",
    "yanulevskaya": "fmm_book.papers.yanulevskaya.ledger",
    "milivinti-benini": "fmm_book.papers.milivinti_benini.ledger",
}
COLUMNS = ["paper", "table", "quantity", "printed", "reproduced", "tolerance", "verdict", "note"]
VERDICTS = ("reproduced", "differs", "needs-data")
#: What is counted apart from a paper's results, and the kinds of quantity that belong there.
SET_APART = {
    "observed data": ("observed", "observed count", "observed percentage"),
    "test statistics": ("statistic",),
    "convergence checks": ("R-hat",),
}
NEAR_ZERO = (
    "The gap is within the usual tolerance of this kind, but is more than half of the printed "
    "value, which is close to zero."
)
UNEXPLAINED = "The cause is unknown, and has not been looked into."


@dataclass(frozen=True)
class Tolerance:
    """How far a kind of quantity may lie from print, beyond half a unit of its last digit.

    ``reason`` says where that follows from: rounding, data revision or Monte Carlo error. No
    tolerance reaches beyond half of the printed value, since a larger one would prove nothing.
    """

    reason: str
    absolute: float = 0.0
    relative: float = 0.0


@dataclass(frozen=True)
class Finding:
    """What came out for one printed number.

    Attributes
    ----------
    table, quantity : str
        The row of the printed file.
    value : float, str or None
        None if the input is not at hand. ``note`` then names the command that gets it.
    cause : str
        Shown if the value differs: why, or that the cause is unknown and what was tried.
    note : str
        Shown whatever the verdict.
    critical : float, optional
        The critical value, if the number is a test statistic. It then has no tolerance, and is
        reproduced if it has the printed sign and leads to the same decision.
    """

    table: str
    quantity: str
    value: float | str | None
    cause: str = ""
    note: str = ""
    critical: float | None = field(default=None, kw_only=True)


def printed(paper: str) -> pd.DataFrame:
    """A paper's printed numbers, as text."""
    path = resource("data", "printed", f"{paper}.csv")
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def printed_values(paper: str, table: str) -> pd.Series:
    """One table's printed values by quantity: numbers where they are numbers."""
    rows = printed(paper).set_index("quantity")
    return rows.printed[rows.table == table].map(lambda t: t if _number(t) is None else float(t))


def needing_data(paper: str, tables: Iterable[str], note: str) -> list[Finding]:
    """A finding without a value for each number of these tables."""
    rows = printed(paper)
    rows = rows[rows.table.isin(list(tables))]
    return [Finding(row.table, row.quantity, None, note=note) for row in rows.itertuples()]


def tolerances(paper: str) -> dict[str, Tolerance]:
    """A paper's tolerances, by kind of quantity."""
    return _module(paper).KINDS


def reproduce(
    data: Sequence[Path] = (),
    papers: Sequence[str] = (),
    *,
    seed: int = 2019,
    progress: Report = silent,
) -> pd.DataFrame:
    """The ledger of these papers, or of all five, from the files in ``data``."""
    if unknown := [paper for paper in papers if paper not in PAPERS]:
        raise InputError(f"Unknown paper {unknown[0]!r}. The papers are {', '.join(PAPERS)}.")
    names, parts = list(dict.fromkeys(papers or PAPERS)), []
    for done, paper in enumerate(names):
        progress(done, len(names), paper)
        with one_thread():  # as for the stored ledger, since threads change the draws of NUTS
            findings = list(_module(paper).reproduce(list(data), seed))
        parts.append(judge(printed(paper), findings, tolerances(paper)).assign(paper=paper))
    progress(len(names), len(names), "done")
    return pd.concat(parts, ignore_index=True)[COLUMNS]


def judge(
    numbers: pd.DataFrame, findings: Iterable[Finding], kinds: dict[str, Tolerance]
) -> pd.DataFrame:
    """A verdict for each printed number. Numbers and findings must match one to one."""
    listed = list(findings)
    found = {(finding.table, finding.quantity): finding for finding in listed}
    keys = list(zip(numbers.table, numbers.quantity, strict=True))
    if (odd := found.keys() ^ set(keys)) or not len(listed) == len(keys) == len(found):
        raise LookupError(f"Printed numbers and findings do not pair off: {sorted(odd)[:5]}")
    rows = [
        (*key, text, *_verdict(text, found[key], kinds[kind]))
        for key, text, kind in zip(keys, numbers.printed, numbers.kind, strict=True)
    ]
    return pd.DataFrame(rows, columns=COLUMNS[1:])


def counts(ledger: pd.DataFrame, by: str | list[str] = "paper") -> pd.DataFrame:
    """The number of rows with each verdict."""
    flags = pd.DataFrame({verdict: ledger.verdict == verdict for verdict in VERDICTS})
    keys = [ledger[name] for name in ([by] if isinstance(by, str) else by)]
    return flags.groupby(keys, sort=False).sum()


def with_kinds(ledger: pd.DataFrame) -> pd.DataFrame:
    """The ledger with each row's ``kind`` of quantity, and the ``group`` that it is counted in."""
    kinds = pd.concat(printed(paper).assign(paper=paper) for paper in ledger.paper.unique())
    keys = ["paper", "table", "quantity"]
    rows = ledger.merge(kinds[[*keys, "kind"]], on=keys, how="left", validate="one_to_one")
    groups = {kind: group for group, members in SET_APART.items() for kind in members}
    return rows.assign(group=rows.kind.map(groups).fillna("results"))


def _verdict(text: str, finding: Finding, kind: Tolerance) -> tuple[str, float, str, str]:
    """The reproduced value, the tolerance, the verdict and the note."""
    number, value = _number(text), finding.value
    allowed = usual = 0.0
    digits, target = 0, float(number or 0)
    if number is not None:
        digits = -int(number.as_tuple().exponent)
        rounding, extra = 0.5 * 10.0**-digits, kind.absolute + kind.relative * abs(target)
        usual = rounding + extra
        allowed = rounding + (min(extra, abs(target) / 2) if target else extra)
    if value is None:
        return "", allowed, "needs-data", finding.note
    cause = finding.cause or UNEXPLAINED
    if isinstance(value, str):
        shown, holds = value, value == text
    else:
        shown = f"{value:z.{max(digits, 0) + 1}f}"
        holds = number is not None and abs(value - target) <= allowed * (1 + 1e-9)
        if finding.critical is not None:
            allowed, holds = math.nan, _same_test_result(value, target, finding.critical)
        elif number is not None and abs(value - target) <= usual:
            cause = f"{NEAR_ZERO} {finding.cause}".strip()
    if holds:
        return shown, allowed, "reproduced", finding.note
    return shown, allowed, "differs", f"{cause} {finding.note}".strip()


def _same_test_result(ours: float, theirs: float, critical: float) -> bool:
    """Whether two statistics have one sign and one decision. Rounding error has no sign."""
    signs = [0 if abs(value) < 1e-10 else math.copysign(1, value) for value in (ours, theirs)]
    same_decision = (abs(ours) > critical) == (abs(theirs) > critical)
    return math.isfinite(ours) and signs[0] == signs[1] and same_decision


def _number(text: str) -> Decimal | None:
    try:
        number = Decimal(text)
    except InvalidOperation:
        return None
    return number if number.is_finite() else None


def _module(paper: str) -> ModuleType:
    return import_module(MODULES[paper])

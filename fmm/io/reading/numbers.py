"""The numbers in cells: decimal marks, thousands separators, flags and signs for missing."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from fmm.errors import InputError
from fmm.io.reading.options import advice
from fmm.io.reading.words import SIGNS

_MISSING, _WITHHELD = re.compile(SIGNS.missing, re.I), re.compile(SIGNS.withheld)
_NIL = re.compile(r"[-–—−]")
_GAP = r"[ \u00a0\u202f\u2009'’]"
_NUMBER = re.compile(
    rf"'?([-+−–]?)((?:\d{{1,3}}(?:{_GAP}\d{{3}})+|\d*)[\d.,]*(?<=[\d.]))([eE][-+]?\d+)?"
    rf"({SIGNS.flag})?"
)
_LONGEST = 60  # characters
_FORMS = {
    ".": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:,\d{2,3})*,\d{3})(?:\.\d*)?"),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?"),
}
# A workbook's numbers become text with this exponent, so that no convention can misread them.
STORED = "e+0"


class Numbers(NamedTuple):
    """Values, which of them the publisher flags as a break in the series, and notes."""

    values: np.ndarray
    breaks: np.ndarray
    notes: list[str]
    #: For each cell that is no number, what is wrong with it. None if all are numbers.
    faults: np.ndarray | None = None


def is_value(cell: str) -> bool:
    """Whether a cell holds a number, or a sign that stands for one."""
    if cell.replace(".", "", 1).isdecimal():
        return True
    return 0 < len(cell) < _LONGEST and any(
        sign.fullmatch(cell) for sign in (_NUMBER, _MISSING, _NIL)
    )


def parse(
    cells: Sequence[str] | np.ndarray,
    decimal: str | None,
    usual: str,
    where: Callable[[int], str],
    others: Sequence[str] = (),
    lenient: bool = False,
) -> Numbers:
    """Read cells under one convention. Unless ``lenient``, stop at the first that is no number.

    ``usual`` is the decimal mark that the format implies, if any, and ``where`` names the place
    of a cell by its index. ``others`` are further cells of the file, which may show its mark.

    >>> parse(["1.234,5", "12 p", ":"], None, "", str).values.tolist()
    [1234.5, 12.0, nan]
    """
    codes, unique = pd.factorize(np.asarray(cells, dtype=object))

    def place(text: str) -> str:
        return where(int(np.argmax(codes == list(unique).index(text))))

    notes = []
    if decimal is None:
        decimal, note = _decimal_mark(unique, usual, place, "\n".join(others))
        notes += [note] if note else []
    values, breaks = np.full(len(unique), np.nan), np.zeros(len(unique), bool)
    faults = np.full(len(unique), "", dtype=object)
    points = int(decimal == ".")
    plain = np.array([cell.replace(".", "", points).isdecimal() for cell in unique], dtype=bool)
    values[plain] = unique[plain].astype(float)
    for index, cell in zip(np.flatnonzero(~plain), unique[~plain], strict=True):
        if _NIL.fullmatch(cell):
            values[index] = 0
            notes.append("Read a dash as zero.")
        elif not _MISSING.fullmatch(cell) and not _WITHHELD.fullmatch(cell):
            match = _NUMBER.fullmatch(cell) if len(cell) < _LONGEST else None
            mark = "." if cell.endswith(STORED) else decimal
            digits = re.sub(_GAP, "", match[2]) if match else ""
            if not match or not _FORMS[mark].fullmatch(digits) or not digits.strip(".,"):
                hint = f" with the decimal mark {mark!r}" if match else ""
                faults[index] = f"{cell[:40]!r} is not a number{hint}"
                continue
            digits = digits.replace("," if mark == "." else ".", "").replace(",", ".")
            values[index] = float(digits + (match[3] or "")) * (1 if match[1] in "+" else -1)
            breaks[index] = "b" in (match[4] or "")
    large = abs(values) > 1e18
    faults[large], values[large] = "the number is too large", np.nan
    if any(faults) and not lenient:
        first = np.argmax(faults != "")
        raise InputError(f"{place(unique[first])}: {faults[first]}.")
    return Numbers(values[codes], breaks[codes], notes, faults[codes] if any(faults) else None)


def _decimal_mark(
    cells: np.ndarray, usual: str, place: Callable[[str], str], others: str
) -> tuple[str, str]:
    """The decimal mark that the cells prove or the format implies, and a note if it is inferred."""
    text = "\n".join(cells)
    if STORED in text:
        text = "\n".join(cell for cell in cells if not cell.endswith(STORED))
    if len(proven := proofs(text)) > 1:
        raise InputError(
            f"{place(proven[','])}: {proven[',']!r} has a decimal comma, but {proven['.']!r} has "
            "a decimal point. Write all numbers in one way."
        )
    doubtful = re.search(r"([.,])\d{3}", text)
    if proven or not doubtful or len(proven := proofs(others)) == 1:
        return next(iter(proven), "."), ""
    cell, mark = _cell_at(doubtful, text), doubtful[1]
    text += "\n" + others
    if mark == usual or re.search(r"^-?\d{4,}$", text, re.M):
        return mark, ""
    # Fixed decimals would be written on small numbers too; separators of thousands are not.
    if usual or re.search(r"^-?[1-9]\d{0,2}$", text, re.M):
        note = f"Read {cell} as {cell.replace(mark, '')}; the option decimal can say otherwise."
        return "," if mark == "." else ".", note
    raise InputError(
        f"{place(cell)}: in {cell!r} the {mark!r} may be a decimal mark or may separate "
        "thousands. " + advice("decimal", mark, why=" if it is the former, or else with the other")
    )


def proofs(text: str) -> dict[str, str]:
    """For each decimal mark, a cell that proves it, among cells on lines of their own."""
    return {mark: proof for mark in ".," if (proof := _proof_of(mark, text))}


def _proof_of(mark: str, text: str) -> str | None:
    """A cell that makes sense only with this decimal mark."""
    other = "," if mark == "." else "."
    m, o = re.escape(mark), re.escape(other)
    patterns = {
        mark: rf"{m}(?:(?:\d\d?|\d{{4,}})(?![\d.,])|\d+[eE][-+]?\d)"  # not a group of three
        rf"|(?:\d{{4}}|(?<![\d.,])0|{_GAP}\d{{3}}|{o}\d{{3}}){m}\d|(?<![\d.,]){m}\d",
        other: rf"{o}\d{{3}}{o}\d",
    }
    matches = (re.search(pattern, text) for sign, pattern in patterns.items() if sign in text)
    return next((_cell_at(match, text) for match in matches if match), None)


def _cell_at(match: re.Match[str], text: str) -> str:
    return text[text.rfind("\n", 0, match.start()) + 1 :].partition("\n")[0]

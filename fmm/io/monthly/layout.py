"""From the cells of a file to a row per observation, whichever way the months run."""

import re
from collections.abc import Callable
from itertools import zip_longest
from pathlib import Path

import pandas as pd

from fmm.errors import InputError
from fmm.io.monthly.dates import month_of, readings, year_of
from fmm.io.reading import grids, numbers, sources, words
from fmm.io.reading.header import trimmed

MAX_CELLS = 5_000_000

Rows = list[tuple[str, list[str]]]  # where each row stands, such as "line 7", and its cells


def rows_of(path: Path, encoding: str | None, sheet: str | None) -> tuple[Rows, str]:
    """The rows that are not empty, and the delimiter."""
    rows: Rows = []
    delimiter, size = "", 0
    with sources.reporting(str(path)):
        for count, source in enumerate(sources.unpack(path)):
            if count:
                raise InputError(f"{path}: the archive holds several files. Unpack the one to use.")
            if source.head.startswith(b"xlsx\0"):
                found = grids.sheets(source.whole(), source.where, sheet)
            else:
                codec = sources.encoding_of(source, encoding)
                opening = sources.opening(source, codec)
                found = iter([grids.delimited(sources.lines(source, codec), opening, source.where)])
            for grid in found:
                delimiter, rows = grid.delimiter, []
                for line, cells in grid.rows:
                    size += len(cells)
                    sources.refuse_beyond(size, MAX_CELLS, "cells in a monthly file", str(path))
                    if (cells := trimmed(cells)) and not cells[0].startswith("#"):
                        rows.append((f"line {line}", cells))
                if len(rows) > 12:  # A shorter sheet is a cover or a page of notes.
                    break
    return rows, delimiter


def observations(rows: Rows, where: str) -> tuple[pd.DataFrame, pd.Series]:
    """The table's other columns and its column of dates, both indexed by each row's place."""
    rows = _upright(rows)
    start = next((at for at, (_, cells) in enumerate(rows) if _is_data(cells)), None)
    if start is None:
        raise InputError(
            f"{where}: no row has both a date and a number. A monthly file needs a column of "
            "dates (or of years and of months) and a column of values."
        )
    # The first dated rows may lack a readable value, and are no header for all that.
    at = next(at for at, cell in enumerate(rows[start][1]) if readings(cell) or year_of(cell))
    while start and any(
        readings(cell) or year_of(cell) for cell in rows[start - 1][1][at : at + 1]
    ):
        start -= 1
    header = rows[start - 1][1] if start and len(rows[start - 1][1]) > 1 else []
    body = [(place, cells) for place, cells in rows[start:] if len(cells) > 1 or readings(cells[0])]
    body = [(place, cells) for place, cells in body if cells != header]
    frame = pd.DataFrame([cells for _, cells in body], [place for place, _ in body], dtype=object)
    frame = frame.fillna("")
    if header and frame.shape[1] > len(header):
        _refuse_long_rows(frame, len(header), where)
    names = [name for name, _ in zip_longest(header[: frame.shape[1]], frame, fillvalue="")]
    frame.columns = [
        name if name and name not in names[:at] else f"column {at + 1}"
        for at, name in enumerate(names)
    ]
    return _dated(_unfolded(frame), where)


def _refuse_long_rows(frame: pd.DataFrame, width: int, where: str) -> None:
    """An unquoted 1,234 would otherwise be read as 1."""
    spilt = frame[width].map(numbers.is_value)
    if spilt.any():
        raise InputError(f"{where}, {spilt.idxmax()}: the row has more numbers than the header.")


def _is_data(cells: list[str]) -> bool:
    times = [at for at, cell in enumerate(cells[:20]) if readings(cell) or year_of(cell)]
    return bool(times) and any(map(numbers.is_value, cells[: times[0]] + cells[times[0] + 1 :]))


def _upright(rows: Rows) -> Rows:
    """A table whose dates or years run across, turned so that they run down."""
    for at, (_, cells) in enumerate(rows[:30]):
        dates = sum(bool(readings(cell)) and not numbers.is_value(cell) for cell in cells)
        years = sum(bool(year_of(cell)) for cell in cells)
        months = [month_of(row[0]) for _, row in rows[at + 1 : at + 13]]
        if dates >= 12 or (years >= 3 and not readings(cells[0]) and months == [*range(1, 13)]):
            table = [row for _, row in rows[at:] if len(row) > 1]
            columns = zip_longest(*table, fillvalue="")
            return [(f"column {n}", trimmed(list(one)) or [""]) for n, one in enumerate(columns, 1)]
    return rows


def _unfolded(frame: pd.DataFrame) -> pd.DataFrame:
    """A column for each month, as one column of months and one of values."""
    months = [name for name in frame if month_of(name)]
    if len(months) != 12:
        return frame
    others = [name for name in frame if name not in months and not words.is_total(name)]
    long = frame.melt(others, months, var_name="month ", value_name="value ", ignore_index=False)
    return long.rename(columns={"month ": "month", "value ": "value"})


def _share(column: pd.Series, test: Callable[[str], object]) -> float:
    counts = column[column != ""].value_counts()
    return sum(count for cell, count in counts.items() if test(cell)) / max(counts.sum(), 1)


def _dated(frame: pd.DataFrame, where: str) -> tuple[pd.DataFrame, pd.Series]:
    """Find the dates: spelt out, or as a year and a month, or else as bare numbers like 202401."""
    dated = [name for name in frame if _share(frame[name], readings) > 0.6]
    dated = [name for name in dated if frame[name].nunique() > 2]
    spelt = [name for name in dated if _share(frame[name], numbers.is_value) < 0.5]
    years = [name for name in frame if _share(frame[name], year_of) > 0.9]
    months = [name for name in frame if _share(frame[name], month_of) > 0.85]
    months = [
        name
        for name in months
        if re.fullmatch(words.MONTHLY.column, words.fold(name))
        or set(frame[name].map(month_of)[:12]) == set(range(1, 13))
        or _share(frame[name], str.isalpha) > 0.5
    ]
    months = [name for name in months if frame[name].nunique() > 2]
    # Counts can lie near 2000 too, but a column of years repeats itself.
    years = [name for name in years if 4 * frame[name].nunique() <= len(frame)]
    if spelt:
        dates = frame[spelt[0]]
    elif years and months:
        year = frame[years[0]].mask(frame[years[0]] == "").ffill().fillna("")
        dates = year.str.removesuffix(".0") + " " + frame[months[0]].str.removesuffix(".0")
    elif dated and (dated[0] == frame.columns[0] or words.role_of(dated[0]) == "time"):
        spelt, dates = dated[:1], frame[dated[0]]
    else:
        raise InputError(
            f"{where}: no column holds months. Write them as 2024-01, as whole dates, or as a "
            f"column of years and one of months; {frame.index[0]} begins {frame.iloc[0, 0][:40]!r}."
        )
    return frame.drop(columns=[*dict.fromkeys(spelt + years[:1] + months[:1])]), dates

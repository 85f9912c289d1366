"""From the cells of a file to a row per month, however its dates are spelt and laid out."""

import calendar
import datetime
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import zip_longest
from pathlib import Path

import numpy as np
import pandas as pd

from fmm.errors import InputError
from fmm.io.reading import grids, numbers, sources, words
from fmm.io.reading.header import trimmed
from fmm.io.reading.words import MONTHLY, MONTHS, fold

ORDERS = ("ymd", "dmy", "mdy")
_SPREADSHEET_DAY_ZERO = datetime.date(1899, 12, 30)

Reading = tuple[int, int]  # a year, perhaps of two digits, and a month
MAX_CELLS = 5_000_000

Rows = list[tuple[str, list[str]]]  # where each row stands, such as "line 7", and its cells


@lru_cache(maxsize=2**12)
def month_of(label: str) -> int | None:
    """The month that a label names on its own.

    >>> month_of("März"), month_of("M07"), month_of("total")
    (3, 7, None)
    """
    text = fold(label).strip(".*' ")
    if number := re.fullmatch(r"m?(0?[1-9]|1[0-2])(?:\.0)?", text):
        return int(number[1])
    return next((int(at) for at, name in MONTHS.items() if re.fullmatch(name, text)), None)


def year_of(label: str) -> int | None:
    """The year that a label names on its own."""
    year = re.fullmatch(r"'?(1[6-9]\d\d|2[01]\d\d)(?:\.0)?\*?", label)
    return int(year[1]) if year else None


@lru_cache(maxsize=2**14)
def readings(label: str) -> dict[str, Reading]:
    """The year and month of a date under each order of its parts that makes it a valid one.

    >>> readings("13.02.2024"), readings("02/01/2024")
    ({'dmy': (2024, 2)}, {'dmy': (2024, 1), 'mdy': (2024, 2)})
    """
    text = re.sub(rf"{MONTHLY.weekday_or_clock}|\(\w\)$", "", fold(label)).strip("'* ")
    if re.fullmatch(r"[1-7]\d{4}(?:\.0+)?", text):
        text = str(_SPREADSHEET_DAY_ZERO + datetime.timedelta(int(text[:5])))
    elif packed := re.fullmatch(r"(\d{4})(\d\d)(\d\d)?", text):
        text = " ".join(filter(None, packed.groups()))
    parts = re.findall(r"[0-9]+|[^\W\d]+", text)
    parts = [part for part in parts if not re.fullmatch(MONTHLY.fillers, part)]
    if len(parts) not in (2, 3) or any(p.isdigit() and len(p) > 4 for p in parts):
        return {}
    found = {order: _read(parts, order) for order in ORDERS}
    valid = {order: reading for order, reading in found.items() if reading}
    if len(set(valid.values())) == 1 and (len(parts) == 2 or not all(map(str.isdigit, parts))):
        return dict.fromkeys(ORDERS, next(iter(valid.values())))
    # A year of four digits in front leaves no doubt, whatever the order of the other dates.
    return dict.fromkeys(ORDERS, valid["ymd"]) if "ymd" in valid and len(parts[0]) == 4 else valid


def _read(parts: list[str], order: str) -> Reading | None:
    named = dict(zip(order if len(parts) == 3 else order.replace("d", ""), parts, strict=True))
    year, month, day = named["y"], month_of(named["m"]), named.get("d", "1")
    if not (month and day.isdecimal() and (year_of(year) or re.fullmatch(r"\d\d", year))):
        return None
    days = calendar.monthrange(int(year) or 2000, month)[1]
    return (int(year), month) if 1 <= int(day) <= days else None


def months_of(
    labels: Sequence[str], order: str | None, place: Callable[[int], str]
) -> tuple[np.ndarray, list[str]]:
    """Each label's month as ``datetime64[M]``, under one order for all, and notes on any inference.

    01/02/2024 may be in January or in February. If one order spreads the labels over more months
    than any other, it is taken with a note. Otherwise the order has to be given.
    """
    orders = [order] if order else list(ORDERS)
    for at, label in enumerate(labels):
        if not (left := [one for one in orders if one in readings(label)]):
            under = f" in the order {' or '.join(orders)}" if readings(label) else ""
            raise InputError(f"{place(at)}: {label[:40]!r} is not a date{under}.")
        orders = left
    series = {one: tuple(readings(label)[one] for label in labels) for one in orders}
    most = max(len(set(months)) for months in series.values())
    best = [one for one in orders if len(set(series[one])) == most]
    chosen, notes = series[best[0]], []
    for other in sorted(orders, key=lambda one: one not in best):
        if series[other] == chosen:
            continue
        at = next(at for at, month in enumerate(series[other]) if month != chosen[at])
        if other in best:
            raise InputError(
                f"{place(at)}: {labels[at]!r} is ambiguous: the order of day, month and year may "
                f"be {' or '.join(best)}. Settle it with the option date_order "
                f"(--date-order {best[0]})."
            )
        notes.append(
            f"Read {labels[at]} in the order {best[0]}, the only one that gives a monthly series; "
            "the option date_order can say otherwise."
        )
        break
    years, months = np.array(chosen).T
    if (short := years < 100).any():
        years[short] = _with_century(years[short])
        notes.append(f"Read the years of two digits as {years[short].min()}–{years[short].max()}.")
    return (12 * (years - 1970) + months - 1).astype("datetime64[M]"), notes


def _with_century(years: np.ndarray) -> np.ndarray:
    """The years as one run, which ends between 1950 and 2049."""
    seen = np.unique(years)
    last = seen[np.argmax(np.diff(seen, append=seen[0] + 100))]
    return last + (2000 if last < 50 else 1900) - (last - years) % 100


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

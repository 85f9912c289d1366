"""Which month a date names, however it is spelt."""

import calendar
import datetime
import re
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from fmm.errors import InputError
from fmm.io.reading.words import MONTHLY, MONTHS, fold

ORDERS = ("ymd", "dmy", "mdy")
_SPREADSHEET_DAY_ZERO = datetime.date(1899, 12, 30)

Reading = tuple[int, int]  # a year, perhaps of two digits, and a month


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

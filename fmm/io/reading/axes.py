"""Ages and years, where the meaning of one label depends on the others or on its place."""

import itertools
import math
import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from fmm.errors import InputError
from fmm.io.reading import words
from fmm.io.reading.cube import Cube, Dimension, listing
from fmm.io.reading.labels import ALL_AGES, Age, Time, age_from_date, age_of, time_of
from fmm.io.reading.options import advice
from fmm.io.reading.table import NotATableError

UNKNOWN = -1  # in place of an age
REST = -2  # the open group that follows whichever age is the last of its year


class Years(NamedTuple):
    """For each label: its year and span, whether to keep it, and whether it closes a territory."""

    year: np.ndarray
    span: np.ndarray
    keep: np.ndarray
    closing: np.ndarray
    date: str | None = None


def age_groups(labels: list[str], measure: str, notes: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """The lower bound and the width of each label's ages.

    >>> age_groups(["0-5", "5-10", "10 -"], "deaths", [])
    (array([ 0,  5, 10]), array([ 5.,  5., inf]))
    """
    ages = [age_of(label) or ALL_AGES for label in labels]
    known = [age for age in ages if age != ALL_AGES and age.kind not in ("unknown", "rest")]
    starts = sorted({age.first for age in known})
    ranges = [age for age in known if age.kind == "range"]
    following = {age.first for age in known if age.last > age.first}
    exclusive = _chained([(age.first, age.last) for age in ranges], following)
    steps = set(np.diff([start for start in starts if start >= 5]))
    by_starts = (
        len(starts) > 2
        and steps <= {5}
        and all(start % 5 == 0 or start == 1 for start in starts)
        and all(age.kind == "bare" or age.last == math.inf for age in known)
    )
    if by_starts:
        notes.append("Read ages five years apart as the starts of groups.")
    elif len(starts) > 2 and min(np.diff(starts)) > 1 and all(age.kind == "bare" for age in known):
        notes.append("Read each age as a single year of age; write groups as 15-64.")
    of_mothers = measure in ("fertility", "births")
    reached = max((age.last for age in known if age.last < math.inf), default=-1)

    def settled(age: Age) -> tuple[int, float]:
        first, last = age.first, age.last
        later = [start for start in starts if start > first]
        if age.kind in ("unknown", "rest"):
            return (UNKNOWN if age.kind == "unknown" else REST), math.inf
        if age.kind == "bare" and by_starts:
            return first, later[0] - first if later else math.inf if first >= 75 else 5
        if age.kind == "dash" and later and first < 20:  # the HFD's "12-"
            return first, 1
        if age.kind == "over" and reached == first:
            return first + 1, math.inf
        if age.kind == "range" and last > first and (exclusive or (last == 1 and 1 in starts)):
            last -= 1
        if of_mothers and first == 0 and 10 < last < 25:  # "under 20" is 15-19
            first = int(last) - (4 if ranges else 0)
            notes.append(f"Read the youngest mothers as aged {first} to {last}.")
        return first, last - first + 1

    pairs = [settled(age) for age in ages]
    return np.array([first for first, _ in pairs]), np.array([width for _, width in pairs], float)


def _chained(ranges: list[tuple[int, float]], starts: set[int]) -> bool:
    """Whether ranges end where others start, as 0-5, 5-10 do, so that their ends are exclusive."""
    inner = [(first, last) for first, last in ranges if first < max(starts, default=0)]
    return 2 * sum(last in starts and last > first for first, last in inner) > len(inner)


def periods(labels: list[str], span: int, where: str, notes: list[str]) -> Years:
    """The calendar years of flows and rates. ``span`` is that of a label with no end."""
    times = [time_of(label) for label in labels]
    dated = Counter(t.year for t in times if t and t.kind in ("day", "month", "quarter"))
    if any(t and t.kind in ("month", "quarter") for t in times) or max([0, *dated.values()]) > 1:
        raise NotATableError(f"{where}: a series by month or quarter, not by year.")
    ranges = [(t.year, t.last) for t in times if t and t.kind == "range"]
    exclusive = _chained([*ranges], {first for first, _ in ranges}) if ranges else False
    if moving := any(first + 1 in dict(ranges) and last > first + 1 for first, last in ranges):
        exclusive = False  # such as 2016-2018 and 2017-2019
    exclusive |= len(ranges) == 1 and ranges[0][1] - ranges[0][0] in (1, 5, 10)

    def length(time: Time) -> int:
        if time.kind in ("range", "period"):
            return max(1, time.last - time.year + 1 - (exclusive and time.kind == "range"))
        return span

    year = np.array([t.year if t else 0 for t in times])
    spans = np.array([length(t) if t else 0 for t in times])
    keep = spans > 0
    counts = Counter(spans[keep])
    usual = max(counts, key=lambda size: (counts[size], size))
    ends = (year + spans)[keep]
    partial = keep & (spans < usual) & ((year == year[keep].min()) | (year + spans == ends.max()))
    first, end = year[:, None], (year + spans)[:, None]
    within = (keep & (spans < spans[:, None]) & (year >= first) & (year < end)).any(axis=1)
    if (partial := partial & ~within.any()).any():
        short = listing(np.array(labels)[partial])
        notes.append(f"Left out {short}: shorter than the other periods of {usual} years.")
    if (within | ~keep).any():
        notes.append(
            f"Left out the totals over years: {listing(np.array(labels)[within | ~keep])}."
        )
    keep &= ~partial & ~within
    kept = sorted(set(zip(year[keep], spans[keep], strict=True)))
    for (start, size), (second, _) in itertools.pairwise(kept):
        if start + size > second and not moving:
            remedy = advice("span", 1) if size == span else ""
            raise InputError(f"{where}: the periods from {start} and {second} overlap. {remedy}")
    return Years(year, spans, keep, np.zeros(len(labels), bool))


def days(labels: list[str], date: str | None, title: str, notes: list[str]) -> Years:
    """The years of a population: those of 1 January where there are any, else of mid-year."""
    times = [time_of(label) for label in labels]
    if date is None and any(t and t.kind in ("year", "period") for t in times):
        notes.append("No day is given, so 1 January is assumed; the option date can say otherwise.")
    default = {"december": 12, "mid-year": 6}.get(date or "", 0)
    at_start = words.has(words.WORDS.first_day, words.fold(title)) or date == "january"

    def month(time: Time) -> float:
        if time.kind in ("month", "quarter"):
            return time.month - at_start * (1 if time.kind == "month" else 3)
        return time.month if time.kind == "day" else default

    months = np.array([12 * t.year + month(t) if t else np.nan for t in times])
    known = ~np.isnan(months)
    months = np.nan_to_num(months)
    year, date = np.floor((months + 5.99) / 12).astype(int), "january"
    if (
        not (keep := known & (months % 12 == 0)).any()
        and (keep := known & (months % 12 == 6)).any()
    ):
        date = "mid-year"
    elif not keep.any():
        # The nearest count stands for mid-year if all are near it, as those "of June" are.
        if (abs(months % 12 - 6) < 2.5)[known].all():
            year, date = (months // 12).astype(int), "mid-year"
        distance = np.where(known, abs(months - 12 * year - 6 * (date == "mid-year")), np.inf)
        keep = known & np.array(
            [d == distance[year == y].min() for y, d in zip(year, distance, strict=True)]
        )
        day = "1 January" if date == "january" else date
        taken = listing(np.array(labels)[keep], 3)
        notes.append(f"No count is of {day}, so the nearest stands for it: {taken}.")
    if not keep.all():
        notes.append(f"Left out the counts of other days: {listing(np.array(labels)[~keep])}.")
    closing = np.array([t is not None and t.kind == "closing" for t in times])
    if closing.any():
        notes.append(
            f"The territory changed on 1 January {listing(sorted(set(year[closing])), 12)}; "
            "each of these years opens with the new one."
        )
    return Years(year, np.ones(len(labels), int), keep, closing, date)


def with_odd_ages_read(cube: Cube, dimension: Dimension) -> Dimension:
    """The dimension of ages with plain labels in place of the odd ones whose meaning is clear.

    Such a label is a group that a spreadsheet turned into a date, the sum of the others, or the
    group that is lacking at either end of the run of ages. Each reading is noted in the cube.
    """
    labels = list(dimension.labels)
    if sum(not age_of(label) for label in labels) > 6:  # not a column of ages with a few odd ones
        return dimension
    sums = np.bincount(dimension.codes, np.nan_to_num(cube.values))
    for at, label in enumerate(labels):
        if not age_of(label) and (group := age_from_date(label)):
            labels[at] = group
            cube.notes.append(f"Read {label!r} as the ages {group}, made a date by a spreadsheet.")
    ages = [age_of(label) for label in labels]
    parts = sums[[age != ALL_AGES for age in ages]].sum()
    lacks_infants = ages.count(None) == 1 and min((a.first for a in ages if a), default=0) == 1
    for at in range(len(labels)) if len(labels) > 3 and not lacks_infants else ():
        if not ages[at] and math.isclose(2 * sums[at], parts, rel_tol=0.003):
            cube.notes.append(f"Read {labels[at]!r} as all ages: it is the sum of the others.")
            labels[at] = "total"
            break
    meanings = [
        _meaning(at, labels, sums) if x and not age_of(x) else None for at, x in enumerate(labels)
    ]
    for at, meaning in enumerate(meanings):
        if meaning and meanings.count(meaning) == 1:
            cube.notes.append(
                f"Read the age {labels[at]!r} as {meaning!r}, by its place in the table."
            )
            labels[at] = meaning
    return dimension.relabelled(labels)


def with_open_group(labels: list[str], sums: np.ndarray, notes: list[str]) -> list[str]:
    """The labels of counts. A last single age is open if it holds far more than the one before."""
    single = {a.first: at for at, a in enumerate(map(age_of, labels)) if a and a.kind == "bare"}
    last = max((a.first for a in map(age_of, labels) if a), default=0)
    if (
        last < 65
        or not {last - 1, last} <= set(single)
        or sums[single[last]] <= 2 * sums[single[last - 1]]
    ):
        return labels
    notes.append(f"Read the last age as {last}+, since it holds far more than age {last - 1}.")
    return [f"{last}+" if at == single[last] else label for at, label in enumerate(labels)]


def _meaning(at: int, labels: list[str], sums: np.ndarray) -> str | None:
    """What the label at an index stands for, given the sum of the values under each label."""
    ages: dict[int, Age] = {
        index: age
        for index, age in enumerate(map(age_of, labels))
        if age and age != ALL_AGES and age.kind not in ("unknown", "rest")
    }
    if len(ages) < 2 or min(ages) < at < max(ages):
        return None
    youngest, oldest = min(ages, key=ages.__getitem__), max(ages, key=ages.__getitem__)
    first, end = ages[youngest].first, ages[oldest].last + 1
    if ages[oldest].kind == "bare":  # a lone number may start a group as wide as the one before
        end += ages[oldest].first - sorted(age.first for age in ages.values())[-2] - 1
    numbers = {int(number) for number in re.findall(r"\d+", labels[at][:200])}
    at_young_end = abs(at - youngest) < abs(at - oldest) or (first == 1 and math.isinf(end))
    if at_young_end:
        fits = first == 1 or (first > 0 and sums[at] <= 2 * sums[youngest])
        return f"under {first}" if fits and numbers <= {0, first - 1, first} else None
    # Without its number, the size of the values must speak for an open group.
    fits = bool(numbers) or 0.04 * sums[oldest] <= sums[at] <= 40 * sums[oldest]
    return f"{end:.0f}+" if fits and math.isfinite(end) and numbers <= {end - 1, end} else None

"""Labels among the ages that no word list knows, read from their place in the table."""

import math
import re

import numpy as np

from fmm.io.reading.cube import Cube, Dimension
from fmm.io.reading.labels import ALL_AGES, Age, age_from_date, age_of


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

"""Dimensions beyond year, sex and age, such as regions: chosen from, or added up."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from fmm.errors import InputError
from fmm.io import countries
from fmm.io.reading import sources, totals, words
from fmm.io.reading.cube import Cube, Dimension, listing
from fmm.io.reading.labels import time_of
from fmm.io.reading.options import SUM, UNNAMED, Options, advice

_OF_THE_SERIES = ("time", "sex", "age")


def key_of(cube: Cube, dimensions: list[Dimension]) -> np.ndarray:
    """One code for each combination of labels, numbered in order of appearance."""
    key = np.zeros(len(cube.values), np.int64)
    for dimension in dimensions:
        if len(dimension.labels) > 1:
            key = pd.factorize(key * len(dimension.labels) + dimension.codes)[0]
    return key


def collapse(
    cube: Cube, country: str, audit: totals.Audit | None, options: Options
) -> tuple[Cube, list[str]]:
    """The cube by year, sex and age alone, and the parts of a whole that it is confined to.

    Rates come with no ``audit`` and are never added.
    """
    core = cube.playing(*_OF_THE_SERIES)
    extras = cube.playing("", "region", "measure")
    cube, confined = replace(cube, dimensions=core + extras), []
    for extra in sorted(extras, key=lambda extra: _worth(extra, cube, country)):
        others = [d for d in cube.dimensions if d is not extra]
        if len(extra.labels) == 1:
            if _confines(extra, country):
                confined.append(f"{extra.name}={extra.labels[0]}")
        elif key_of(cube, others).max() < key_of(cube, cube.dimensions).max():
            continue
        elif extra.name and not any(d.determines(extra) for d in others):
            cube.notes.append(
                f"The rows differ in {extra.name} ({listing(extra.labels, 3)}), which was ignored."
            )
        cube = replace(cube, dimensions=others)
    while len(cube.dimensions) > len(core):
        # Where totals exist they go first: the parts of the others may be given for them alone.
        rest = cube.dimensions[len(core) :]
        extra = next((d for d in rest if _total(d, cube, country) is not None), rest[0])
        if len(extra.labels) == 1:
            cube = replace(cube, dimensions=[d for d in cube.dimensions if d is not extra])
        else:
            cube = _without(cube, extra, country, audit, options)
    return cube, confined


def _worth(extra: Dimension, cube: Cube, country: str) -> tuple[bool, bool, int]:
    """A sort key by which, of a code and its label, the one to keep comes last."""
    has_total = len(extra.labels) > 1 and _total(extra, cube, country) is not None
    return has_total, extra.role == "region", sum(map(len, extra.labels))


def _confines(extra: Dimension, country: str) -> bool:
    label = extra.labels[0]
    whole = words.is_total(label) or label == extra.total or countries.same_country(label, country)
    in_header = extra.across and extra.role != "region"
    return not (whole or in_header or extra.role == "measure" or label.isdigit() or not label)


def nation(region: Dimension, cube: Cube) -> str | None:
    """The label among regions that is their country, as Georgia is not among the United States."""
    sums = np.bincount(region.codes, np.nan_to_num(abs(cube.values)))
    label = region.labels[int(np.argmax(sums))]
    name = countries.plain_name(label)
    levels = sums.sum() / sums.max() - 1 if sums.any() else 0
    if len(name) < 4 or not countries.is_known(name):
        return None
    adds_up = levels < 1 or abs(levels - round(levels)) < 0.02
    return label if adds_up or not countries.countries_around(name) else None


def _total(extra: Dimension, cube: Cube, country: str) -> int | None:
    """The label that stands for all the others: the largest of those that claim to."""
    wholes = ("", extra.total, nation(extra, cube) if extra.role == "region" else None)
    claims = [
        index
        for index, label in enumerate(extra.labels)
        if label in wholes
        or words.is_total(label)
        or (len(label) > 3 and _is_country(label, country))
    ]
    sums = np.bincount(extra.codes, np.nan_to_num(abs(cube.values)))
    cells = np.bincount(extra.codes)
    return max(claims, key=lambda index: (cells[index], sums[index]), default=None)


def _is_country(label: str, country: str) -> bool:
    """Whether a label is the country, and no state within it of the same name, as México has."""
    same = countries.same_country(countries.plain_name(label), country)
    return same and countries.iso3(country) not in countries.countries_around(label)


def _without(
    cube: Cube, extra: Dimension, country: str, audit: totals.Audit | None, options: Options
) -> Cube:
    others = [d for d in cube.dimensions if d is not extra]
    key = key_of(cube, others)
    first = np.unique(key, return_index=True)[1]
    name = extra.name if extra.name not in ("", UNNAMED) else f"the {extra.role or UNNAMED}"
    told = options.choice(extra.name, extra.role) == SUM
    total = _total(extra, cube, country)
    if told and audit and total is not None:
        cube = cube.take(extra.codes != total)
        extra = next(d for d in cube.dimensions if (d.name, d.role) == (extra.name, extra.role))
        return _without(cube, extra, country, audit, options) if len(extra.labels) > 1 else cube
    if total is not None:
        is_total = extra.codes == total
        result = replace(cube, dimensions=others).take(is_total)
        result.notes.append(f"Used {extra.labels[total] or 'the total'!r} of {name}.")
        if lost := len(first) - len(np.unique(key[is_total])):
            result.notes.append(f"Left out {lost:,} cells that have parts of {name} but no total.")
        if audit:
            parts = np.bincount(key[~is_total], cube.values[~is_total], len(first))[key[is_total]]
            _check(result, parts, len(extra.labels) - 1, name, audit)
        return result

    sources.refuse_beyond(len(first) * len(extra.labels), sources.MAX_CELLS, "cells", cube.where)
    parts = np.full((len(first), len(extra.labels)), np.nan)
    parts[key, extra.codes] = cube.values
    whole = totals.nested(parts) if audit and not told else None
    choose = f"{extra.name or UNNAMED}={extra.labels[whole or 0]}"
    if whole is not None:
        label = extra.labels[whole]
        raise InputError(
            f"{cube.place_of(extra, label)}: {label!r} is the sum of other labels of {name}, so "
            f"adding them all would count twice. {advice('select', choose)}"
        )
    marital = len(extra.labels) > 3 and re.search(words.WORDS.marital, words.fold(extra.name))
    if not audit or not (told or marital or extra.role == "region"):
        why = ", or with another label"
        if not audit:
            why += "; rates cannot be added"
        elif _may_be_parts(extra, parts):
            why += f", or with {SUM} in its place if nobody is under two of them"
        raise InputError(
            f"{cube.where}: {name} has several labels and no total: {listing(extra.labels)}. "
            + advice("select", choose, why=why)
        )
    if np.isfinite(parts).sum() < np.isfinite(cube.values).sum():
        raise InputError(
            f"{cube.where}: {name} repeats a label for one year, sex and age, so its parts cannot "
            "be added. Remove the repeated rows."
        )
    repeated = np.all(np.isnan(parts) | (parts == np.fmax.reduce(parts, 1)[:, None]))
    if repeated and extra.role != "region" and np.isfinite(parts).sum() > 2 * len(parts) > 4:
        return replace(cube, dimensions=others).take(first)  # one population beside each cause
    result = replace(cube, dimensions=others).take(first)
    result.notes.append(
        f"There is no total of {name}, so its {len(extra.labels)} parts were summed: "
        f"{listing(extra.labels, 3)}."
    )
    if len(key) < parts.size:
        result.notes.append(f"Some parts of {name} have no row for some cells, and count as none.")
    return replace(result, values=np.bincount(key, cube.values))


def _may_be_parts(extra: Dimension, parts: np.ndarray) -> bool:
    """Whether labels may be parts of a whole, and not the same people on two days or two ways."""
    sums = np.nansum(parts, axis=0)
    dated = any(x.isdigit() or words.date_of(x) or time_of(x) for x in extra.labels)
    return not (extra.across or extra.role or dated or sums.max() < 1.25 * sums.min())


def _check(result: Cube, parts: np.ndarray, count: int, name: str, audit: totals.Audit) -> None:
    """Compare a total with its parts, which may come in several levels or be a selection."""
    known = np.isfinite(parts + result.values)
    whole = result.values[known].sum()
    levels = parts[known].sum() / whole if whole else 1
    if abs(levels - round(levels)) > 0.02 or round(levels) < 1:
        result.notes.append(f"The parts of {name} are a selection, so their total was not checked.")
        return
    time, sex, age = result.playing(*_OF_THE_SERIES)
    labels = (
        np.array([int(label.split()[0]) for label in time.labels])[time.codes],
        np.array(sex.labels)[sex.codes],
        np.array([int(label.split()[0]) for label in age.labels])[age.codes],
    )
    audit.compare(name, result.values, parts / round(levels), count, *labels)

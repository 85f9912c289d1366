"""Recognising what each dimension of a cube is, by its name or else by its labels."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fmm.errors import InputError
from fmm.io import countries
from fmm.io.reading import words
from fmm.io.reading.axes import with_odd_ages_read
from fmm.io.reading.cube import Cube, Dimension, listing
from fmm.io.reading.labels import (
    ALL_AGES,
    age_from_date,
    age_of,
    sex_of,
    take_apart,
    time_of,
    unguarded,
)
from fmm.io.reading.options import SUM, UNNAMED, Options, advice
from fmm.io.reading.words import WORDS, fold, measure_of

_PARSERS: dict[str, Callable[[str], object]] = {
    "time": time_of,
    "age": age_of,
    "sex": lambda label: sex_of(label, codes=True),
}
_SAME_ROLES = {"code": "country", "unit": "measure", "power": "measure"}
_ZERO = "0 (of 0 and 1)"  # no convention says which sex is which
_WANTED = {"time": "a year", "age": "an age", "sex": "a sex"}


def recognise(cube: Cube, options: Options) -> Cube:
    """The cube with at most one dimension each of ``time``, ``age``, ``sex`` and ``country``.

    What names the quantity gets the role ``measure``. Further dimensions keep the role
    ``region``, ``definition`` or none.
    """
    dimensions, titles, breaks = [], list(cube.titles), cube.breaks
    for dimension in cube.dimensions:
        labels = [options.renamed(unguarded(label), dimension.name) for label in dimension.labels]
        if dimension.role == "power":  # SDMX gives the unit as a power of ten
            labels = [{"3": "thousands", "6": "millions"}.get(label, label) for label in labels]
        if dimension.role in ("", "region"):  # "North" and "NORTH" are one
            spellings = {fold(label): label for label in reversed(labels)}
            labels = [spellings[fold(label)] for label in labels]
        if labels != dimension.labels:
            dimension = dimension.relabelled(labels)
        if dimension.role == "title":
            titles += labels[:3]
        elif dimension.role == "flag":
            flagged = [words.is_break(label) for label in dimension.labels]
            breaks = breaks | np.array(flagged, dtype=bool)[dimension.codes]
        elif dimension.role != "ignored":
            role = _SAME_ROLES.get(dimension.role, dimension.role)
            dimensions.append(replace(dimension, role=role))
    dimensions = _by_labels(dimensions, " ".join(titles))
    dimensions = [part for dimension in dimensions for part in _apart(dimension, dimensions)]
    dimensions = [replace(d, role="measure") if _names_quantities(d) else d for d in dimensions]
    cube = replace(cube, dimensions=dimensions, titles=titles, breaks=breaks)
    cube = _selected(cube, options)
    for role in ("age", "sex"):
        cube = _without_bystanders(cube, role, options)
    for role in (*_PARSERS, "country"):
        cube = _single(cube, role, options)
    return _with_widths(cube)


def _by_labels(dimensions: list[Dimension], title: str) -> list[Dimension]:
    taken = {dimension.role for dimension in dimensions}
    found = []
    for dimension in dimensions:
        if dimension.role in ("", "region", "measure"):
            role = _role_by_labels(dimension, taken)
            about = f"{dimension.name} {'' if dimension.role else title}"
            if role in ("country", "region") and re.search(WORDS.abroad, fold(about)):
                role = ""
            taken.add(role)
            dimension = replace(dimension, role=role or dimension.role)
        found.append(dimension)
    return found


def _role_by_labels(dimension: Dimension, taken: set[str]) -> str:
    labels = [label for label in dimension.labels if not words.is_total(label)]
    if not labels or len(labels) > 5000:
        return ""
    # A lone number may be any code, so it is an age only where nothing names it otherwise.
    unnamed = dimension.across or fold(dimension.name) in ("", "x", "section")
    if "time" not in taken and dimension.role != "region" and all(map(time_of, labels)):
        return "time"
    ages = [age for label in labels if (age := age_of(label) or age_of(age_from_date(label) or ""))]
    odd = len(labels) - len(ages)  # a few labels may be in words that fmm does not know
    if "age" not in taken and odd <= min(3, len(ages) / 3):
        kinds = {age.kind for age in ages}
        if kinds - {"bare", "unknown"} or (unnamed and "bare" in kinds):
            return "age"
    if "sex" not in taken:
        rests = (take_apart(label, {"sex"})["rest"] for label in labels)
        if all(rest in ("", "unknown") for rest in rests) and {"female", "male"} & set(
            map(sex_of, labels)
        ):
            return "sex"
        if {"f", "m"} <= set(map(fold, labels)) <= {"f", "m", "b"}:
            return "sex"
    if "country" not in taken and dimension.role != "measure":
        spelt = [len(x) > 3 or (len(x) == 3 and x.isupper()) or not x.isascii() for x in labels]
        known = np.logical_and(spelt, [countries.is_known(label) for label in labels])
        most = sum(known) > 0.6 * len(known) and len(labels) == len(dimension.labels)
        if most or (len(labels) > 1 and all(map(countries.is_known, labels))):
            return "country"
    if not dimension.role and not any(map(measure_of, labels)):
        around = Counter(code for label in labels for code in countries.countries_around(label))
        if max(around.values(), default=0) > max(1, 0.4 * len(labels)):
            return "region"
        names = [countries.plain_name(label) for label in labels]
        nations = [name for name in names if len(name) > 3 and countries.is_known(name)]
        if len(names) > 1 and nations in (names[:1], names[-1:]):  # a country and its parts
            return "region"
    return ""


def _apart(dimension: Dimension, all_: list[Dimension]) -> list[Dimension]:
    """The dimensions that are joined in one, such as "Males 2019 Population"."""
    missing = set(_PARSERS) - {other.role for other in all_}
    labels = dimension.labels
    if dimension.role not in ("", "measure") or not missing or len(labels) > 10**5:
        return [dimension]
    dashed = all(re.search(r"[^\W\d] - | - [^\W\d]", label) for label in labels)
    parts = [take_apart(label, missing, dashed=dashed) for label in labels]
    roles = {
        role for role in missing if _holds(dimension, role, [p[role] for p in parts if role in p])
    }
    if not roles:
        return [dimension]
    if roles != missing:
        parts = [take_apart(label, roles, dashed=dashed) for label in labels]
    # A label without a role is its total only if it says so, or has nothing strange in it.
    usual = {part["rest"] for part in parts if roles <= set(part)} | {""}
    plain = [part["rest"] in usual or measure_of(part["rest"], "deaths") for part in parts]
    found = [
        dimension.relabelled(
            [p.get(role, "total" if ok else p["rest"]) for p, ok in zip(parts, plain, strict=True)],
            name=role,
            role=role,
        )
        for role in sorted(roles)
    ]
    rest = dimension.relabelled([part["rest"] or "total" for part in parts])
    return found if rest.labels == ["total"] else [*found, rest]


def _holds(dimension: Dimension, role: str, given: list[str]) -> bool:
    """Whether the parts found for a role are more than a chance number or word."""
    if role == "age":
        kinds = {age.kind for age in map(age_of, given) if age} - {"unknown"}
        if not kinds or (kinds == {"bare"} and not dimension.across):
            return False
    return bool(given) and (dimension.across or 2 * len(given) >= len(dimension.labels))


def _names_quantities(dimension: Dimension) -> bool:
    if dimension.role:
        return False
    named = [any(measure_of(x, of) for of in ("deaths", "population")) for x in dimension.labels]
    dated = all(map(words.date_of, dimension.labels))
    return dated or (any(named) if dimension.across else 2 * sum(named) > len(named))


def _selected(cube: Cube, options: Options) -> Cube:
    for name, choice in options.select.items():
        named = [d for d in cube.dimensions if fold(name) in (fold(d.name or UNNAMED), d.role)]
        if not named:
            names = dict.fromkeys(d.name for d in cube.dimensions if d.name)
            raise InputError(
                f"{cube.where}: no dimension {name!r} to select in. It has {listing(names)}."
            )
        masks = [np.array([fold(x) == fold(choice) for x in d.labels])[d.codes] for d in named]
        if (mask := next((mask for mask in masks if mask.any()), None)) is not None:
            cube = cube.take(mask)
        elif choice != SUM:
            labels = listing(label for d in named for label in d.labels)
            raise InputError(f"{cube.where}: {name} has no label {choice!r}. It has {labels}.")
    return cube


def _without_bystanders(cube: Cube, role: str, options: Options) -> Cube:
    """Leave out what stands among the ages or beside the two sexes, and is none of them.

    Examples are the rows "Median age" and, below age 0, "Under 28 days", or a column "Married".
    """
    for dimension in cube.playing(role)[:1]:
        labels = [options.renamed(label, dimension.name) for label in dimension.labels]
        if role == "sex":
            both = dimension.across and {"female", "male"} <= set(map(sex_of, labels))
            odd = np.array([both and not sex_of(x, codes=True) for x in labels])
        else:
            infants = any(age and age[:2] in ((0, 0), (0, 1)) for age in map(age_of, labels))
            parts = [infants and words.has(WORDS.infancy, fold(x)) for x in labels]
            other = np.array([measure_of(x) == words.OTHER for x in labels]) | parts
            odd = other & [not age_of(x) for x in labels]
        if odd.any() and not odd.all():
            cube = cube.take(~odd[dimension.codes])
            cube.notes.append(f"Left out {listing(np.array(labels)[odd])}.")
    return cube


def _single(cube: Cube, role: str, options: Options) -> Cube:
    """Of the dimensions with one role, such as a code and its label, keep the most telling."""
    rivals = cube.playing(role)
    if not rivals:
        return cube
    best = rivals[0]
    if parse := _PARSERS.get(role):
        rivals = [
            d.relabelled([_readable(x, parse, options.renamed(x, d.name)) for x in d.labels])
            for d in rivals
        ]
        if role == "sex":
            rivals = [_with_plain_sexes(rival) for rival in rivals]
        elif role == "age" and not any(all(map(age_of, rival.labels)) for rival in rivals):
            rivals = [with_odd_ages_read(cube, rivals[0]), *rivals[1:]]
        faults = [
            [x for x in rival.labels if not parse(x) and not (role == "time" and words.is_total(x))]
            for rival in rivals
        ]
        sound = [rival for rival, fault in zip(rivals, faults, strict=True) if not fault]
        if not sound:
            raise _unreadable(cube, rivals[0], faults[0])
        # "0-4" tells more than its start "0", and a day more than its year.
        best = max(sound, key=lambda d: (len(d.labels), not all(map(str.isdigit, d.labels))))
    others = [d for d in cube.dimensions if d.role != role]
    others += [replace(d, role="") for d in rivals if d is not best and not best.determines(d)]
    notes = list(cube.notes)
    if role == "sex" and {"1", "2"} & set(best.labels):
        notes.append("Read sex 1 as male and 2 as female; the option rename can say otherwise.")
    return replace(cube, dimensions=[*others, best], notes=notes)


def _readable(label: str, parse: Callable[[str], object], renamed: str) -> str:
    """A label as it is, or renamed now that it stands alone, or without its code or footnotes."""
    forms = (label, renamed, re.sub(r"^\w+: |(?<=\S)(?: \d\d?)+$", "", label))
    return next(filter(parse, forms), label)


def _unreadable(cube: Cube, dimension: Dimension, labels: list[str]) -> InputError:
    """The error for labels that are no year, age or sex, with the option that gets past them."""
    what = f"cannot read {labels[0][:60]!r} as {_WANTED[dimension.role]}"
    meaning = "total" if dimension.role == "time" else "unknown"
    renamed = [f"{dimension.name}:{label}={meaning}" for label in labels]
    why = f" to leave it out, or with its meaning in place of {meaning}"
    if "" in labels:
        remedy = "A label is missing."
    elif labels == [_ZERO]:
        pairs = (f"{dimension.name}:{pair}" for pair in ("0=male", "1=female"))
        remedy = advice("rename", *pairs, why=", or the other way round")
    elif len(labels) < min(7, len(dimension.labels)):
        remedy = advice("rename", *renamed, why=why)
    else:
        remedy = f"Nor can it read {listing(labels[1:])}." if labels[1:] else ""
    return InputError(f"{cube.place_of(dimension, labels[0])}: {what}. {remedy}".strip())


def _with_plain_sexes(dimension: Dimension) -> Dimension:
    """Letters and digits whose meaning depends on their company."""
    folded = [fold(label) for label in dimension.labels]
    if "m" in folded and ("h" in folded or ("v" in folded and fold(dimension.name) == "sexo")):
        meaning = {"m": "female", "v": "male"}  # hombre or varón, and mujer
    elif "0" in folded and not {"1", "2"} <= set(folded):
        meaning = {"0": _ZERO}
    else:
        return dimension
    return dimension.relabelled([meaning.get(label, label) for label in folded])


def _with_widths(cube: Cube) -> Cube:
    """Join a column of widths or of last ages to the ages, and one of spans to the years."""
    for role, length in (("age", "open"), ("age", "width"), ("age", "last"), ("time", "span")):
        if not (cube.playing(role) and cube.playing(length)):
            continue
        starts, lengths = cube.playing(role, length)[:2]
        codes, pairs = starts.joined(lengths)
        labels = []
        for start, size in pairs:
            label = _with_length(length, start, size)
            if label is None:
                raise InputError(
                    f"{cube.place_of(lengths, size)}: {size!r} is not a number of years."
                )
            labels.append(label)
        joined = replace(starts, labels=labels, codes=codes).relabelled(labels)
        others = [d for d in cube.dimensions if d.role != role]
        cube = replace(cube, dimensions=[*others, joined])
    return cube


def _with_length(length: str, start: str, size: str) -> str | None:
    whole = re.fullmatch(r"([1-9]\d{0,1}|1[0-2]\d)(?:[.,]0+)?", size)
    if length == "span":
        time = time_of(start)
        if not time or time.kind != "year" or not size:
            return start
        return f"{time.year}/P{whole[1]}Y" if whole else None
    age = age_of(start) or ALL_AGES
    if age.kind != "bare":
        return start
    if length == "open":  # with a dash, which also suits the youngest mothers' open group
        return f"{age.first}-" if words.is_true(size) else start
    if length == "last" and size.isdecimal():
        return f"{age.first}-{size}" if int(size[:4]) < 120 else f"{age.first}+"
    if whole:
        return f"[{age.first},{age.first + int(whole[1])})"
    return f"{age.first}+" if fold(size) in ("", "-1", "inf", "na", "nan", "+", "open") else None

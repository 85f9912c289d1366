"""What the numbers of a table are: their measure, their unit and their day."""

from dataclasses import dataclass, replace

import numpy as np

from fmm.errors import InputError
from fmm.io.reading import extras, units
from fmm.io.reading.cube import Cube, Dimension, listing
from fmm.io.reading.options import Request, settle
from fmm.io.reading.origin import Origin
from fmm.io.reading.table import NotATableError
from fmm.io.reading.words import MEASURES, OTHER, date_of, fold, measure_of

_RATE_OF = {"deaths": "mortality", "births": "fertility"}


@dataclass(frozen=True)
class Quantity:
    """A measure as one table gives it."""

    measure: str
    unit: str | None
    date: str | None


def name_quantities(
    cube: Cube, origin: Origin, request: Request
) -> tuple[Cube, dict[str, Quantity]]:
    """The cube with a dimension ``quantity``, without the values that are of no use."""
    described = cube.playing("measure")
    key = extras.key_of(cube, described)
    firsts = np.unique(key, return_index=True)[1]
    texts = [[d.labels[d.codes[first]] for d in described] for first in firsts]
    measures = _measures(texts, cube, origin, request)
    if unused := [" ".join(t) for t, m in zip(texts, measures, strict=True) if m not in MEASURES]:
        cube.notes.append(f"Left out quantities that fmm does not use: {listing(unused)}.")

    quantities, names = {}, []
    for labels, measure in zip(texts, measures, strict=True):
        names.append("")
        if measure and measure != OTHER and request.measure in (None, measure):
            unit = units.stated(measure, labels, origin, request.options)
            date = request.options.date or next(filter(None, map(date_of, labels)), origin.date)
            quantity = Quantity(measure, unit, date if measure == "population" else None)
            names[-1] = repr(quantity)
            quantities[names[-1]] = quantity
    dimension = Dimension("quantity", "quantity", names, key).relabelled(names)
    cube = replace(cube, dimensions=[*cube.dimensions, dimension])
    return (cube if all(names) else cube.take(np.array(names, dtype=bool)[key])), quantities


def _measures(
    texts: list[list[str]], cube: Cube, origin: Origin, request: Request
) -> list[str | None]:
    """The measure of each set of labels: from itself, or else from the table as a whole."""
    told = request.options.measure
    titled = request.measure if origin.named == OTHER and request.measure else origin.named
    default = told or titled or request.measure or origin.hinted
    measures = [_measure(labels, default, origin) for labels in texts]
    distinct = set(measures)
    if distinct & set(MEASURES):
        for column in (d for d in cube.playing("measure") if fold(d.name) == "measure"):
            if strange := [label for label in column.labels if not measure_of(label, default)]:
                raise InputError(
                    f"{cube.place_of(column, strange[0])}: {strange[0]!r} is not a measure. "
                    f"The measures are {', '.join(MEASURES)}."
                )
        # A column "Deaths" below the title "Deaths per 1,000" holds rates.
        rates = (measures[0], titled) in _RATE_OF.items() and str(origin.unit).startswith("per-")
        return [default] * len(texts) if len(distinct) == 1 and (told or rates) else measures
    if default == OTHER or (distinct == {OTHER} and not told):
        raise NotATableError(f"{cube.where}: none of its quantities is one that fmm uses.")
    if default is None:
        raise InputError(
            f"{cube.where}: no title or column says what the numbers are. "
            + settle("measure", ", ".join(MEASURES))
        )
    return [default if len(distinct) == 1 else measure or default for measure in measures]


def _measure(labels: list[str], default: str | None, origin: Origin) -> str | None:
    """The measure that the labels of one value name, such as "Deaths" and "per 1,000"."""
    named = [measure for measure in map(measure_of, labels) if measure]
    if OTHER in named:
        return OTHER
    if default == "exposure" and named == ["population"] and origin.publisher:
        return default  # the UN heads its exposures PopFemale and PopMale
    measure = named[0] if named else None
    for label in labels:
        if not measure_of(label):
            measure = measure_of(label, measure or default) or measure
    return measure

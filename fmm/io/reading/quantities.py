"""What the numbers of a table are: their measure, their unit and their day."""

from dataclasses import dataclass, replace

import numpy as np

from fmm.demography.surface import RATES
from fmm.errors import InputError
from fmm.io.reading import extras, units
from fmm.io.reading.cube import Cube, Dimension, listing
from fmm.io.reading.labels import ALL_AGES, age_of
from fmm.io.reading.options import Request, advice
from fmm.io.reading.origin import Origin
from fmm.io.reading.table import MEAN_AS_MID_YEAR, NotATableError
from fmm.io.reading.words import (
    LX,
    MEASURES,
    OTHER,
    QX,
    RATE_OF,
    date_of,
    fold,
    measure_of,
    unit_of,
)

_USEFUL = {*MEASURES, QX, LX}


@dataclass(frozen=True)
class Quantity:
    """A measure as one table gives it. ``column`` is qx or lx, where death rates follow from it."""

    measure: str
    unit: str | None
    date: str | None
    column: str | None = None


def name_quantities(
    cube: Cube, origin: Origin, request: Request
) -> tuple[Cube, dict[str, Quantity]]:
    """The cube with a dimension ``quantity``, without the values that are of no use."""
    described = cube.playing("measure")
    key = extras.key_of(cube, described)
    firsts = np.unique(key, return_index=True)[1]
    texts = [[d.labels[d.codes[first]] for d in described] for first in firsts]
    measures = _of_life_table(_measures(texts, cube, origin, request))
    # Where only the mean population is at hand, it answers a request for the population.
    if request.measure == "population" and "population" not in measures and "exposure" in measures:
        measures = ["population" if one == "exposure" else one for one in measures]
        origin = replace(origin, date="mid-year")
        cube.notes.append(MEAN_AS_MID_YEAR)
    if unused := [" ".join(t) for t, m in zip(texts, measures, strict=True) if m not in _USEFUL]:
        cube.notes.append(f"Left out quantities that fmm does not use: {listing(unused)}.")

    quantities, names = {}, []
    for labels, measure in zip(texts, measures, strict=True):
        names.append("")
        column, measure = (measure, "mortality") if measure in (QX, LX) else (None, measure)
        if measure and measure != OTHER and request.measure in (None, measure):
            unit = units.stated(measure, labels, origin, request.options)
            date = request.options.date or next(filter(None, map(date_of, labels)), origin.date)
            quantity = Quantity(measure, unit, date if measure == "population" else None, column)
            names[-1] = repr(quantity)
            quantities[names[-1]] = quantity
    dimension = Dimension("quantity", "quantity", names, key).relabelled(names)
    cube = replace(cube, dimensions=[*cube.dimensions, dimension])
    return (cube if all(names) else cube.take(np.array(names, dtype=bool)[key])), quantities


def _of_life_table(measures: list[str | None]) -> list[str | None]:
    """The measures without a life table's counts, which are not of real people."""
    if LX in measures or (QX in measures and "exposure" not in measures):
        return [one if one in (*RATES, QX, LX) else OTHER for one in measures]
    return measures


def _measures(
    texts: list[list[str]], cube: Cube, origin: Origin, request: Request
) -> list[str | None]:
    """The measure of each set of labels: from itself, or else from the table as a whole."""
    told = request.options.measure
    titled = request.measure if origin.named == OTHER and request.measure else origin.named
    default = told or titled or request.measure or origin.hinted
    if default == "mortality" and QX in (origin.named, origin.hinted):
        default = QX  # which offices often call a mortality rate
    measures = [_measure(labels, default) for labels in texts]
    distinct = set(measures)
    if distinct & _USEFUL:
        for column in (d for d in cube.playing("measure") if fold(d.name) == "measure"):
            if strange := [label for label in column.labels if not measure_of(label, default)]:
                raise InputError(
                    f"{cube.place_of(column, strange[0])}: {strange[0]!r} is not a measure. "
                    f"The measures are {', '.join(MEASURES)}."
                )
        # A column "Deaths" below the title "Deaths per 1,000" holds rates.
        rates = (measures[0], titled) in RATE_OF.items() and str(origin.unit).startswith("per-")
        if distinct == {"mortality"} and default == QX:
            return measures if "mx" in fold(str(texts)) else [QX] * len(texts)
        # Beside a column "Rate per 1,000", one headed "Number" holds the counts.
        units_ = [next(filter(None, map(unit_of, labels)), "") for labels in texts]
        if "persons" in units_ and any(unit.startswith("per-") for unit in units_):
            counts = {rate: count for count, rate in RATE_OF.items()}
            return [
                counts.get(m or "", m) if u == "persons" else m
                for m, u in zip(measures, units_, strict=True)
            ]
        if len(distinct) == 1 and (told or rates) and not distinct & {QX, LX}:
            return [default] * len(texts)
        # Beside the mean of the year, a column such as "As at" is the population itself.
        rest = default if distinct == {"exposure", None} and default == "population" else None
        return [measure or rest for measure in measures]
    if default == OTHER or (distinct == {OTHER} and not told):
        raise NotATableError(f"{cube.where}: none of its quantities is one that fmm uses.")
    if default is None:
        raise InputError(
            f"{cube.where}: no title or column says what the numbers are. "
            + advice(
                "measure",
                _likely(cube),
                why=f", if they are that. The measures are {', '.join(MEASURES)}",
            )
        )
    return [default if len(distinct) == 1 else measure or default for measure in measures]


def _likely(cube: Cube) -> str:
    """The measure that the size of the values and their course over the ages suggest."""
    age, values = cube.playing("age")[0], np.nan_to_num(cube.values)
    starts = np.array([(age_of(label) or ALL_AGES).first for label in age.labels])[age.codes]
    if 35 <= starts.max() <= 55 and not ((starts > 0) & (starts < 10)).any():
        return "fertility" if values.max() < 1 else "births"
    old = values[starts >= 60].sum() > values[(starts > 0) & (starts < 60)].sum()
    return (
        "mortality"
        if np.median(values) < 1 and (values % 1).any()
        else "deaths"
        if old
        else "population"
    )


def _measure(labels: list[str], default: str | None) -> str | None:
    """The measure that the labels of one value name, such as "Deaths" and "per 1,000"."""
    named = [measure for measure in map(measure_of, labels) if measure]
    if named and named[-1] in (QX, LX):  # the symbol, below a header in words
        return named[-1]
    if OTHER in named:
        return OTHER
    if default == "exposure" and named == ["population"] and not any(map(date_of, labels)):
        return default  # the UN heads its exposures PopFemale, and others their mean Population
    measure = named[0] if named else None
    for label in labels:
        if not measure_of(label):
            measure = measure_of(label, measure or default) or measure
    return measure

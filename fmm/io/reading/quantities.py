"""What the numbers of a table are: their measure, their unit and their day."""

from dataclasses import dataclass, replace

import numpy as np

from fmm.demography.plausibility import are_too_high, likely_base
from fmm.demography.surface import RATES
from fmm.errors import InputError
from fmm.io.reading import extras, words
from fmm.io.reading.cube import Cube, Dimension, listing
from fmm.io.reading.labels import ALL_AGES, age_of
from fmm.io.reading.options import Options, Request, advice
from fmm.io.reading.origin import Origin
from fmm.io.reading.table import MEAN_AS_MID_YEAR, Cells, NotATableError, take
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
_AGEING = 0.1  # the yearly rise of log mortality at old ages, as in Gompertz's law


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
            unit = stated_unit(measure, labels, origin, request.options)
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


def stated_unit(measure: str, labels: list[str], origin: Origin, options: Options) -> str | None:
    """The unit from the options, the labels, the titles or the publisher's habit, in that order.

    A unit of rates never applies to counts, nor the reverse.
    """
    # "Persons" beside "Thousands" says what is counted, not how many.
    labelled = sorted(map(words.unit_of, labels), key=lambda unit: unit == "persons")
    found = [options.unit, *labelled, origin.unit, origin.units.get(measure)]
    suited = (u for u in found if u and u.startswith("per-") == (measure in RATES))
    return next(suited, None)


def check_unit(cube: Cube, measure: str, unit: str | None, column: str | None, tidy: bool) -> None:
    """Stop at values that no population has, and name the likely unit."""
    values = cube.values
    if measure != "net-migration" and (values < 0).any():
        index = int(np.argmax(values < 0))
        raise InputError(f"{cube.place(index)}: {measure} cannot be negative ({values[index]:g}).")
    time, sex, age = cube.playing("time", "sex", "age")
    groups = np.array([[float(n) for n in label.split()] for label in age.labels])[age.codes]
    starts, by_age = groups[:, 0], (groups[:, 0] > 0) | np.isfinite(groups[:, 1])
    known = (values > 0) & by_age
    if not known.any():
        return
    if measure == "population" and unit is None:
        # Thousands show as fractions of a person in a population too small to be a country's.
        largest = np.bincount(time.codes[known] * 4 + sex.codes[known], values[known]).max()
        if np.mean(values[known] % 1 > 0) > 0.5 and largest < (10**4 if tidy else 10**5):
            raise InputError(
                f"{cube.where}: a population of {largest:,.1f}, with fractions of persons, is "
                "probably in thousands. "
                + advice("unit", "thousands", why=", or else with persons")
            )
    if measure not in RATES or column == words.LX:
        return
    factor, ages, rates = words.FACTORS[unit or "per-1"], starts[known], values[known]
    if factor < 1 and measure == "fertility" and 25 in ages and rates.max() < 0.001:
        raise InputError(
            f"{cube.where}: at most {rates.max():g} births to a woman is too low, so the rates "
            f"are not {str(unit).replace('-', ' ')}. {advice('unit', 'per-1')}"
        )
    # No chance of dying, and no birth rate, is above 1.
    above_one = rates.max() > 1 and (measure == "fertility" or column is not None)
    if above_one or (unit != "per-1" and are_too_high(measure, rates, ages)):
        index = int(np.argmax(np.where(known, values / (1 + (starts >= 80) * 1e9), 0)))
        fault = f"{values[index]:g} is too high for {column or measure + ' per person-year'}."
        base = likely_base(measure, rates / factor, ages)
        if base and base * factor > 1.5:
            fault += f" The rates are probably per {base:,}. {advice('unit', f'per-{base}')}"
        raise InputError(f"{cube.place(index)}: {fault}")


def death_rates(cells: Cells, column: str, notes: list[str]) -> Cells:
    """Rates at a constant force within each group of ``n`` years, ``m = −log(1 − q) / n``.

    ``cells`` are in order of year, sex and age, and ``column`` says whether they hold qx or lx.
    The first group in which all die is the open one, and the table ends there.
    """
    age, width, q = cells["age"], cells["width"], cells["value"]
    continues = np.append(age[1:] == (age + width)[:-1], False)
    if column == LX:
        with np.errstate(divide="ignore", invalid="ignore"):
            q = 1 - np.where(continues, np.roll(q, -1), np.where(age >= 75, 0, np.nan)) / q
    closes = (q >= 1) | np.isinf(width)
    rates = -np.log1p(-np.where(closes, 0, q)) / width
    rates[closes | (rates < 0)] = np.nan
    before = np.where(np.roll(continues, 1), np.roll(rates, 1), np.nan)
    rates[closes] = _open_rate(before[closes], np.roll(width, 1)[closes])

    notes.append(f"Converted {column} to death rates, at a constant force within each age group.")
    if closes.any():
        notes.append("The open group's rate is not in the table, so it follows Gompertz's law.")
    table = np.cumsum(np.append(True, age[1:] <= age[:-1]))  # one number for each year and sex
    last_closed = np.maximum.accumulate(np.where(closes, table, 0))
    ended = np.append(False, last_closed[:-1] == table[1:])
    return take(cells | {"value": rates, "width": np.where(closes, np.inf, width)}, ~ended)


def _open_rate(before: np.ndarray, width: np.ndarray) -> np.ndarray:
    """One over the years left to live, if the rate of the group before goes on rising."""
    force = np.where(before > 0, before, np.nan) * np.exp(_AGEING * width / 2)
    step = 0.05
    times = np.arange(step / 2, 100, step)
    alive = np.exp(-force[:, None] * np.expm1(_AGEING * times) / _AGEING)
    return 1 / (step * alive.sum(axis=1))

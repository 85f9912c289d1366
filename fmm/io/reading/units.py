"""Units: the one that a file states, and whether its values could be in it."""

import numpy as np

from fmm.demography.plausibility import are_too_high, likely_base
from fmm.demography.surface import RATES
from fmm.errors import InputError
from fmm.io.reading import words
from fmm.io.reading.cube import Cube
from fmm.io.reading.options import Options, advice
from fmm.io.reading.origin import Origin


def stated(measure: str, labels: list[str], origin: Origin, options: Options) -> str | None:
    """The unit from the options, the labels, the titles or the publisher's habit, in that order.

    A unit of rates never applies to counts, nor the reverse.
    """
    # "Persons" beside "Thousands" says what is counted, not how many.
    labelled = sorted(map(words.unit_of, labels), key=lambda unit: unit == "persons")
    found = [options.unit, *labelled, origin.unit, origin.units.get(measure)]
    suited = (u for u in found if u and u.startswith("per-") == (measure in RATES))
    return next(suited, None)


def check(cube: Cube, measure: str, unit: str | None, column: str | None, tidy: bool) -> None:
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

"""Units: the one that a file states, and whether its values could be in it."""

import numpy as np

from fmm.demography.surface import RATES
from fmm.errors import InputError
from fmm.io.reading import words
from fmm.io.reading.cube import Cube
from fmm.io.reading.options import Options, settle
from fmm.io.reading.origin import Origin


def stated(measure: str, labels: list[str], origin: Origin, options: Options) -> str | None:
    """The unit from the options, the labels, the titles or the publisher's habit, in that order.

    A unit of rates never applies to counts, nor the reverse.
    """
    found = [options.unit, *map(words.unit_of, labels), origin.unit, origin.units.get(measure)]
    suited = (u for u in found if u and u.startswith("per-") == (measure in RATES))
    return next(suited, None)


def check(cube: Cube, measure: str, unit: str | None, tidy: bool) -> None:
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
                f"probably in thousands. {settle('unit', 'thousands, or persons')}"
            )
    if measure not in RATES:
        return
    if measure == "fertility":
        excess = values[known].max()
    else:  # at ages 5-59 even the worst years of famine and war stay below a quarter
        adult, younger = known & (starts >= 5) & (starts < 60), known & (starts < 80)
        excess = np.median(values[adult]) / 0.25 if adult.any() else np.median(values[known]) / 3
        excess = max(excess, np.quantile(values[younger], 0.9) / 1.5 if younger.any() else 0)
    if excess > 1 and unit != "per-1":
        index = int(np.argmax(np.where(known & (starts < 80), values, 0)))
        likely = "per-100000" if measure == "mortality" and excess > 200 else "per-1000"
        raise InputError(
            f"{cube.place(index)}: {values[index]:g} is too high for {measure} per person-year. "
            f"The rates are probably per {int(likely[4:]):,}. {settle('unit', likely)}"
        )

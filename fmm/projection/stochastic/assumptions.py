"""What a forecaster may assume, as the program BEGIN asks for it. ``None`` leaves it to the data.

A value by age is one number for all ages, a list with one for each, or a mapping such as
``{0: 0.04, 80: 0.01}`` that is interpolated between its ages. Where the sexes differ it is a
mapping of ``female`` and ``male`` to such values. A TOML file holds a table for each section.
"""

import json
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from fmm._options import require_keys
from fmm.demography.cohort import SEX_RATIO
from fmm.demography.surface import SEXES
from fmm.errors import InputError

ByAge = float | Sequence[float] | Mapping[Any, Any] | np.ndarray
#: The version of the TOML file.
FORMAT_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class JumpOff:
    """The population at the start.

    Attributes
    ----------
    highest_age : int
        The start of the last, open group.
    sex_ratio : float
        Boys born for each girl.
    counts : by age and sex, optional
        By default the country's latest population.
    year, date : optional
        When your own ``counts`` were taken: a year, and ``"january"`` or ``"mid-year"``.
    """

    highest_age: int = 100
    sex_ratio: float = SEX_RATIO
    year: int | None = None
    date: str | None = None
    counts: ByAge | None = None


@dataclass(frozen=True, kw_only=True)
class ErrorAssumptions:
    """A component's scaled model of error (7).

    Attributes
    ----------
    scale : by age, optional
        ``S``, the standard deviation of a year's increment of the error.
    kappa : float, optional
        The correlation between the increments of any two years.
    age_correlation : float, optional
        That between neighbouring ages. It falls geometrically with their distance.
    """

    scale: ByAge | None = None
    kappa: float | None = None
    age_correlation: float | None = None


@dataclass(frozen=True, kw_only=True)
class Fertility(ErrorAssumptions):
    """Total fertility and the mean age move in straight lines to ultimate values (section 7.1).

    Attributes
    ----------
    ages : (int, int)
        The lowest and the highest age of childbearing.
    initial : by age, optional
        Births per woman-year at those ages, in the year before the jump-off.
    total, mean_age : float, optional
        The ultimate values.
    total_years, mean_age_years : int, optional
        The forecast years that each takes to get there.
    """

    ages: tuple[int, int] = (15, 49)
    total: float | None = None
    total_years: int | None = None
    mean_age: float | None = None
    mean_age_years: int | None = None
    initial: ByAge | None = None


@dataclass(frozen=True, kw_only=True)
class Mortality(ErrorAssumptions):
    """Death rates fall at rates of decline that move in straight lines (section 7.2).

    Attributes
    ----------
    initial : by age and sex, optional
        Projective rates: each is a cohort's, by its age at the year's end, so that age 0 stands
        for the year's births.
    decline, ultimate_decline : by age and sex, optional
        The yearly fall of the logarithm, at first and after ``years``.
    sex_correlation : float, optional
        The correlation between the errors of women and men.
    """

    sex_correlation: float | None = None
    years: int | None = None
    decline: ByAge | None = None
    ultimate_decline: ByAge | None = None
    initial: ByAge | None = None


@dataclass(frozen=True, kw_only=True)
class Migration(ErrorAssumptions):
    """Net migration moves in a straight line to its ultimate value (section 7.3).

    Everything is in persons a year, by age at the year's end. Here a single number, for
    ``scale`` too, is a total over all ages, which is shared out like the country's migrants.

    Attributes
    ----------
    initial, ultimate : by age and sex, optional
        Net migrants at first and after ``years``.
    sex_correlation : float, optional
        The correlation between the errors of women and men.
    """

    sex_correlation: float | None = None
    years: int | None = None
    initial: ByAge | None = None
    ultimate: ByAge | None = None


Section = JumpOff | Fertility | Mortality | Migration
SECTIONS = {
    "jump_off": JumpOff,
    "fertility": Fertility,
    "mortality": Mortality,
    "migration": Migration,
}

_INTEGER_RANGES = {"highest_age": (2, 120), "year": (0, 9999)}
_INTEGER_RANGES |= dict.fromkeys(["years", "total_years", "mean_age_years"], (1, 1000))
_REAL_RANGES = {"sex_ratio": (0, 3), "total": (0, 15), "mean_age": (0, 120), "kappa": (0, 1)}
_REAL_RANGES |= {"age_correlation": (0, 1), "sex_correlation": (-1, 1)}
_RANGES_BY_AGE: dict[type, Mapping[str, tuple[float, float]]] = {
    JumpOff: {"counts": (0, 1e10)},
    Fertility: {"initial": (0, 5), "scale": (0, 0.5)},
    Mortality: {"initial": (0, 2), "scale": (0, 0.5)}
    | dict.fromkeys(["decline", "ultimate_decline"], (-0.2, 0.2)),
    Migration: {"initial": (-1e9, 1e9), "ultimate": (-1e9, 1e9), "scale": (0, 1e9)},
}


def check(name: str, section: Section, ages: np.ndarray) -> None:
    """Refuse a section unless each value has its form and lies in its range."""
    for key in (field.name for field in fields(section)):
        value, place = getattr(section, key), f"{name}.{key}"
        if value is None and key not in ("highest_age", "sex_ratio"):
            continue
        if key in _INTEGER_RANGES:
            require_range(place, value, *_INTEGER_RANGES[key], whole=True)
        elif key in _REAL_RANGES:
            require_range(place, value, *_REAL_RANGES[key])
        elif limits := _RANGES_BY_AGE[type(section)].get(key):
            values = by_age(value, ages, place, sexes=not isinstance(section, Fertility))
            for extreme in (values.min(), values.max()):
                require_range(place, float(extreme), *limits)


def require_range(place: str, value: Any, low: float, high: float, whole: bool = False) -> None:
    """Refuse anything but a number in a range."""
    if not is_number(value, whole) or not low <= value <= high:
        kind = "a whole number" if whole else "a number"
        raise InputError(f"{place} must be {kind} from {low:g} to {high:g}, not {value!r}.")


def is_number(value: Any, whole: bool = False) -> bool:
    """Whether this is a single number. True and False do not count."""
    return isinstance(value, Integral if whole else Real) and not isinstance(value, bool)


def by_age(value: Any, ages: np.ndarray, place: str = "", *, sexes: bool = True) -> np.ndarray:
    """A value by age as an array, with women and men on a first axis if ``sexes``.

    Examples
    --------
    >>> by_age({"female": {0: 1, 2: 2}, "male": 3}, np.arange(4))
    array([[1. , 1.5, 2. , 2. ],
           [3. , 3. , 3. , 3. ]])
    """
    if sexes:
        pair = value if isinstance(value, np.ndarray) and value.ndim == 2 else [value, value]
        if is_by_sex(value):
            pair = [value[sex] for sex in SEXES]
        return np.stack([by_age(one, ages, place, sexes=False) for one in pair])
    if is_number(value):
        return np.full(ages.size, float(value))
    if isinstance(value, Mapping) and value and all(map(is_number, value.values())):
        if all(str(age).isdecimal() for age in value):
            knots = sorted((int(age), number) for age, number in value.items())
            return np.interp(ages, *np.transpose(knots))
    elif isinstance(value, list | tuple | np.ndarray) and all(map(is_number, value)):
        if len(value) != ages.size:
            raise InputError(
                f"{place} has {len(value)} values, but ages {ages[0]}–{ages[-1]} need {ages.size}."
            )
        return np.array(value, dtype=float)
    raise InputError(
        f"{place} must be a number, a list by age, or a table such as {{ 0 = 0.04, 80 = 0.01 }}. "
        "Outside fertility it may be a table of both female and male, each in one of these forms."
    )


def is_by_sex(value: Any) -> bool:
    """Whether a value is given for women and men apart."""
    return isinstance(value, Mapping) and set(value) == set(SEXES)


def section(name: str, table: Any) -> Any:
    """Build one section of the assumptions from a table of its keys and values."""
    if not isinstance(table, Mapping):
        raise InputError(f"{name} must be a table of keys and values, as under a line [{name}].")
    require_keys(table, [field.name for field in fields(SECTIONS[name])], f"{name}.")
    return SECTIONS[name](**table)


def as_toml(model: Any) -> str:
    """The text that `StochasticModel.read` reads back as the same options."""
    lines = [f"format_version = {FORMAT_VERSION}", *_entries(model)]
    for name in SECTIONS:
        lines += ["", f"[{name}]", *_entries(getattr(model, name))]
    return "\n".join(lines) + "\n"


def _entries(section: Any) -> list[str]:
    values = {field.name: getattr(section, field.name) for field in fields(section)}
    given = {key: v for key, v in values.items() if v is not None and not is_dataclass(v)}
    return [line for key, value in given.items() for line in _lines(key, value)]


def _lines(key: str, value: Any) -> list[str]:
    if np.ndim(value) == 2:
        value = dict(zip(SEXES, value, strict=True))
    if isinstance(value, Mapping):
        return [line for part, one in value.items() for line in _lines(f"{key}.{part}", one)]
    text = f"{key} = {json.dumps(np.asarray(value).tolist())}"
    return textwrap.wrap(text, 100, subsequent_indent="  ", break_on_hyphens=False)

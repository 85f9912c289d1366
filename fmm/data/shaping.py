"""Regroup a source's data to the ages and years requested, with a note of every choice made."""

from dataclasses import dataclass
from numbers import Integral
from typing import NamedTuple

import numpy as np
import xarray as xr

from fmm.data.series import ALL_SEXES, Series, year_ranges
from fmm.demography.regroup import age_edges, edges_of, group_ages, group_years
from fmm.demography.surface import RATES, age_labels, coordinate, last_year, locate
from fmm.errors import InputError, MissingDataError

Years = tuple[int | None, int | None]

#: The highest open age that is chosen by default, and the lowest for mortality.
MAX_OPEN_AGE, MIN_OPEN_AGE = 100, 75
#: The person-years that every cell of a default open group of mortality must rest on.
MIN_EXPOSURE = 10
#: Between gaps, the latest run of this many columns is the default, or else the longest.
MIN_UNBROKEN_COLUMNS = 10
#: A forecast's window starts after the Second World War, unless that leaves it few years.
FIRST_YEAR, FEWEST_YEARS = 1950, 30


@dataclass(frozen=True)
class Request:
    """The options of ``Country.component``, checked."""

    sex: str | None = None
    years: Years | None = None
    step: int | None = None
    period: int | None = None
    open_age: int | None = None
    max_age: int | None = None

    def __post_init__(self) -> None:
        if self.sex not in (None, *ALL_SEXES):
            raise InputError(f"sex must be 'female', 'male', 'total' or None, not {self.sex!r}.")
        for option, least in (("step", 1), ("period", 1), ("open_age", 0), ("max_age", 0)):
            value = getattr(self, option)
            if value is not None and not (isinstance(value, Integral) and int(value) >= least):
                raise InputError(f"{option} must be a whole number from {least}, not {value!r}.")
        years = (None, None) if self.years is None else self.years
        if not (
            isinstance(years, tuple | list)
            and len(years) == 2
            and all(year is None or isinstance(year, Integral) for year in years)
        ):
            raise InputError(f"years must be a pair such as (1950, 1999), not {self.years!r}.")
        object.__setattr__(self, "years", self.years and tuple(self.years))
        if self.first > self.last:
            raise InputError(f"The window starts in {self.first}, after its end in {self.last}.")

    @property
    def first(self) -> float:
        return -np.inf if not self.years or self.years[0] is None else self.years[0]

    @property
    def last(self) -> float:
        return np.inf if not self.years or self.years[1] is None else self.years[1]


class Shaped(NamedTuple):
    """A regrouped surface, with its notes, the repairs to warn of, and its main series."""

    data: xr.DataArray
    notes: list[str]
    repairs: list[str]
    series: Series | None = None


def shape(data: xr.DataArray, request: Request) -> Shaped:
    """Group a source's surface as requested, and leave out what a model could not use."""
    notes, repairs = [data.attrs["note"]] if "note" in data.attrs else [], list[str]()
    if data.name == "fertility":
        data = _drop_incomplete_mothers(data, notes)
    elif data.name != "mortality":
        data = _fill_oldest_ages(data, notes)
    open_age = request.open_age
    if open_age is None and request.max_age is None:
        open_age = _default_open_age(data, request)
    grouped = group_ages(data, age_edges(data, request.step, open_age, request.max_age))
    if data.name != "population":
        grouped = _drop_gaps(grouped, request, repairs)
    periods = _in_periods(grouped, request)
    if periods.sizes["year"] == 0:
        raise MissingDataError(
            f"The {data.name} of {coverage(grouped, ages=False)} holds no whole period of "
            f"{request.period or request.step} years. Widen the window or take a shorter step."
        )
    if data.name != "population":
        start, end = coordinate(periods, "year")[0], last_year(periods)
        years = coordinate(grouped, "year")
        if years[0] < start:
            notes.append(f"{year_ranges(years[years < start])} is left out, as a partial period.")
        if years[-1] > end:
            repairs.append(f"{year_ranges(years[years > end])} is left out, as a partial period.")
    if data.name in RATES:
        pooled = (
            edges_of(periods)[:-1].size < np.sum(data.age.values < edges_of(periods)[-1])
        ) or (periods.year_width.values[0] > data.year_width.values[0])
        if "exposure" in periods.coords and np.isnan(periods.exposure.values).any():
            periods = periods.drop_vars("exposure")
        if pooled and "exposure" not in periods.coords:
            notes.append(_weighting_note(data))
    return Shaped(periods, notes, repairs)


def coverage(data: xr.DataArray, ages: bool = True) -> str:
    """A surface's years and ages in words, such as ``1950–2020 every 10 years, ages 0 to 100+``."""
    years, width = coordinate(data, "year"), int(coordinate(data, "year_width")[0])
    first, last, gaps = int(years[0]), last_year(data), np.diff(years)
    words = f"{first}–{last}" if last > first else f"{first}"
    if width > 1:
        words += f" in {width}-year periods"
    elif gaps.size and gaps.min() > 1:
        words += f" every {gaps.min()} years"
    return f"{words}, {age_coverage(data)}" if ages else words


def age_coverage(data: xr.DataArray) -> str:
    """A surface's ages in words."""
    labels = age_labels(data)
    if len(labels) == 1:
        return "all ages together" if labels == ["0+"] else f"ages {labels[0]}"
    if (data.age_width.values[:-1] == 1).all():
        return f"single ages {labels[0]} to {labels[-1]}"
    return f"{len(labels)} age groups from {labels[0]} to {labels[-1]}"


def _default_open_age(data: xr.DataArray, request: Request) -> int | None:
    ages = data.age.values
    if data.name in ("fertility", "births"):
        return 50 if (request.step or 1) > 1 and 50 in ages[:-1] else None
    if np.isfinite(data.age_width.values[-1]) and ages[-1] < MAX_OPEN_AGE:
        return None
    choices = [int(age) for age in ages[::-1] if MIN_OPEN_AGE <= age <= MAX_OPEN_AGE]
    choices = [age for age in choices if age % 5 == 0 or age == ages[-1]]
    if data.name != "mortality" or not choices:
        return MAX_OPEN_AGE if MAX_OPEN_AGE in choices else None
    # A year with no rate even at the youngest of these ages is a gap, not an empty old age.
    known = np.isfinite(data.values[:, ages == choices[-1]]).all(axis=(0, 1))
    observed = data if known.all() else data.isel(year=known)
    for age in choices if observed.size else ():
        old = _in_periods(group_ages(observed, age_edges(data, request.step, age)), request)
        thin = "exposure" in old.coords and (old.exposure.values[:, -1] < MIN_EXPOSURE).any()
        empty = np.isnan(old.values[:, old.age.values >= MIN_OPEN_AGE]).any()
        if not (thin or empty) and (old.values[:, -1] > 0).all():
            return age
    return choices[-1]


def _in_periods(data: xr.DataArray, request: Request) -> xr.DataArray:
    """Periods start in round years, unless the window itself is a whole number of them."""
    period = request.period or request.step or 1
    length = request.last - request.first + (data.name != "population")
    start = int(request.first) if np.isfinite(length) and length % period == 0 else 0
    return group_years(data, period, start)


def _drop_incomplete_mothers(rates: xr.DataArray, notes: list[str]) -> xr.DataArray:
    """Leave out the mothers below 15 or from 50 where only some years have them."""
    ages = rates.age.values
    patchy = np.isnan(rates.values).any(axis=(0, 2))
    youngest = ages[patchy & (ages + rates.age_width.values <= 15)].max(initial=-1)
    oldest = ages[patchy & (ages >= 50)].min(initial=ages[-1] + 1)
    kept = (ages > youngest) & (ages < oldest)
    if kept.all() or not kept.any():
        return rates
    notes.append("The youngest or oldest mothers are left out, since some years lack them.")
    return rates.isel(age=kept)


def _fill_oldest_ages(counts: xr.DataArray, notes: list[str]) -> xr.DataArray:
    """Fill in zeros above the last age given, in years whose counts end at age 95 or later."""
    known = np.isfinite(counts.values)
    old = (counts.age.values >= 95)[:, None]
    above_last = np.cumsum(known[:, ::-1], axis=1)[:, ::-1] == 0
    blank = above_last & (known & old).any(axis=1, keepdims=True)
    if not blank.any():
        return counts
    years = year_ranges(counts.year.values[blank.any(axis=(0, 1))])
    notes.append(f"The highest ages have no value in {years}, which counts as nobody.")
    return counts.copy(data=np.where(blank, 0, counts.values))


def _drop_gaps(data: xr.DataArray, request: Request, repairs: list[str]) -> xr.DataArray:
    """Drop incomplete years at either end and, with no first year named, keep one unbroken run."""
    years = data.year.values
    whole = np.flatnonzero(np.isfinite(data.values).all(axis=(0, 1)))
    if whole.size == 0:
        return data
    start, end = whole[0], whole[-1]
    if np.isinf(request.first) and whole.size > 1:
        runs = np.split(whole, np.flatnonzero(np.diff(years[whole]) > np.diff(years).min()) + 1)
        run = max(reversed(runs), key=lambda run: min(run.size, MIN_UNBROKEN_COLUMNS))
        start, end = (run[0], run[-1]) if run.size >= 3 else (start, end)
    for left_out, beside in ((years[:start], start - 1), (years[end + 1 :], end + 1)):
        if left_out.size:
            missing = data.isel(year=[beside]).isnull()
            side = f"before {years[start]}" if beside < start else f"after {years[end]}"
            why = f"there is no value at {locate(missing)}" if missing.any() else f"of a gap {side}"
            repairs.append(f"{year_ranges(left_out)} is left out, because {why}.")
    return data if whole.size == end - start + 1 == years.size else data[..., start : end + 1]


def _weighting_note(data: xr.DataArray) -> str:
    rule = "life-table weights" if data.name == "mortality" else "equal weights"
    if "exposure" not in data.coords or np.isnan(data.exposure.values).all():
        return f"The source has no exposures, so its rates are averaged with {rule}."
    known = data.year.values[np.isfinite(data.exposure.values).all(axis=(0, 1))]
    return (
        f"Rates are averaged with exposures as weights in {year_ranges(known)}, else with {rule}."
    )


def years_seen(data: xr.DataArray) -> np.ndarray:
    """For each column, the last calendar year whose data it depends on."""
    ends = data.year.values + data.year_width.values - 1
    mid_year = data.attrs.get("date") == "mid-year"
    if data.name == "population":
        return ends - (not mid_year)
    # A residual between mid-year populations needs the year after its last.
    return ends + (mid_year and "basis" in data.attrs)

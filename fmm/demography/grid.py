"""The ages and steps of a projection, and how components on other grids are brought onto them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import xarray as xr

from fmm.demography.lifetable import person_years, survival_ratios, thesis_survival
from fmm.demography.surface import (
    SEXES,
    age_labels,
    coordinate,
    coords_without,
    describe,
    finite_widths,
    labelled_array,
    year_span,
)
from fmm.errors import InputError, MissingDataError

Survival = Literal["life-table", "thesis"]


@dataclass(frozen=True, eq=False)
class Grid:
    """Age groups and steps of one width. Its methods give arrays with the steps on a first axis.

    Every method is monotone in its input, so it maps the ends of an interval to the ends of an
    interval. `migration` does so with ``even=False``.

    Attributes
    ----------
    step : int
        The years in a step, and in every age group but the last, which is open.
    starts : numpy.ndarray
        The year in which each step starts.
    profile : numpy.ndarray
        A population by age group, which shares out the migrants of an open group.
    mid_year : bool
        Whether the steps run from 1 July. They then take half of their first and last calendar
        years from yearly series. Longer periods are taken to run from mid-year too, as the UN's do.
    """

    step: int
    starts: np.ndarray
    profile: np.ndarray
    mid_year: bool = False

    @property
    def ages(self) -> np.ndarray:
        """The lower bounds of the age groups."""
        return self.step * np.arange(self.profile.size)

    def rates(self, data: xr.DataArray) -> np.ndarray:
        """Rates for each step: the mean of the columns that fill it, or else interpolated."""
        first, widths = _columns(data)
        values, begins = _years_first(data), self._start_times(data)
        result = np.empty((begins.size, *values.shape[1:]))
        for at, begin in enumerate(begins):
            shared = np.minimum(first + widths, begin + self.step) - np.maximum(first, begin)
            weights = np.maximum(shared, 0) / self.step
            if weights.sum() < 1 - 1e-9 or widths[weights > 0].max() > self.step:
                columns = np.arange(first.size)
                place = np.interp(begin + self.step / 2, first + widths / 2, columns)
                weights = np.maximum(1 - np.abs(columns - place), 0)
            result[at] = sum(weights[used] * values[used] for used in np.flatnonzero(weights))
        return result

    def survival(self, mortality: xr.DataArray, rule: Survival = "life-table") -> np.ndarray:
        """The survival ratios of each step, from death rates by single or grouped ages."""
        rates, ages = self.rates(by_sex(mortality)), mortality.age.values
        if rule == "thesis":
            abridged = np.insert(self.ages, 1, 1)
            if self.step != 5 or not np.array_equal(ages[: abridged.size], abridged):
                raise InputError("Equation 4.33 needs five-year steps and ages 0, 1–4, 5–9, ….")
            return thesis_survival(rates[..., : abridged.size])
        bounds = np.union1d(ages, self.ages)
        if bounds.size > ages.size:
            rates = rates[..., np.searchsorted(ages, bounds, side="right") - 1]
        lived = person_years(rates, np.diff(bounds, append=np.inf))
        if bounds.size > self.ages.size:
            lived = np.add.reduceat(lived, np.searchsorted(bounds, self.ages), axis=-1)
        return survival_ratios(lived, self.step)

    def fertility(self, fertility: xr.DataArray) -> np.ndarray:
        """The birth rates of each step by age group, with total fertility unchanged."""
        low = fertility.age.values
        inside = self._overlap(low, low + closed_widths(fertility)) / self.step
        return self.rates(fertility) @ inside

    def migration(self, counts: xr.DataArray, *, even: bool = True) -> np.ndarray:
        """The migrants of each step, by their age at its end.

        A column's migrants are spread evenly over its years and over the ages of each group. Their
        age is that at the move or, where ``attrs["basis"]`` is ``"cohort"``, at the column's end.

        Cohorts that are born late in a long column cannot move in its first steps. With ``even``,
        the youngest that can moves that much earlier, as it was then their age. So each step has
        its share of the column, and each cohort still has its own total.
        """
        counts = by_sex(counts)
        first, widths = _columns(counts)
        low, high, shares = self._split_open_group(counts)
        if counts.attrs.get("basis") != "cohort":
            ageing = shares @ self._shares_by_group(low + self.step / 2, high + self.step / 2)
            return self.step * self.rates(counts / counts.year_width) @ ageing
        values, begins = _years_first(counts), self._start_times(counts)
        flows = np.zeros((begins.size, *values.shape[1:-1], self.ages.size))
        # A cohort moves only in the years since its eldest were born.
        active = np.minimum(high[:, None], widths)
        youngest = np.argmax(active == widths, axis=0)
        for at, begin in enumerate(begins):
            end = begin + self.step
            for column in np.flatnonzero((first < end) & (first + widths > begin)):
                close = first[column] + widths[column]
                years = min(end, close) - np.maximum(begin, close - active[:, column])
                part = np.maximum(years, 0) / active[:, column]
                landing = self._shares_by_group(low + end - close, high + end - close)
                weights = shares * part @ landing
                if even:
                    youngest_active = youngest[column]
                    weights += np.outer(
                        shares @ (part[youngest_active] - part), landing[youngest_active]
                    )
                flows[at] += values[column] @ weights
        return flows

    def births(self, births: xr.DataArray) -> np.ndarray:
        """The births of each step, over all ages of the mother."""
        return self.step * self.rates(births / births.year_width).sum(axis=-1)

    def covered(self, data: xr.DataArray) -> np.ndarray:
        """Whether each step lies within the years of ``data``."""
        begins = self._start_times(data)
        first, widths = _columns(data)
        return (begins >= first[0]) & (begins + self.step <= first[-1] + widths[-1])

    def require(self, data: xr.DataArray) -> None:
        """Refuse a component that does not cover every step."""
        if not self.covered(data).all():
            begins = self._start_times(data)
            needed = f"{int(begins[0])}–{int(np.ceil(begins[-1])) + self.step - 1}"
            raise MissingDataError(
                f"{describe(data)} covers {year_span(data)}, but the projection needs {needed}."
            )

    def _start_times(self, data: xr.DataArray) -> np.ndarray:
        yearly = coordinate(data, "year_width").max() == 1 and data.attrs.get("basis") != "cohort"
        return self.starts + 0.5 * (self.mid_year and yearly)

    def _split_open_group(self, counts: xr.DataArray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Closed spans of age, and each group's shares in them. Only an open group is split."""
        low = counts.age.values.astype(float)
        high, shares = low + counts.age_width.values, np.eye(low.size)
        if np.isfinite(high[-1]):
            return low, high, shares
        above = np.append(low[-1], self.ages[self.ages > low[-1]])
        groups = np.minimum(above // self.step, self.ages.size - 1).astype(int)
        tops = np.append(above[1:], above[-1] + self.step)
        people = self.profile[groups] * (tops - above) + 1e-9
        shares = np.hstack([shares[:, :-1], np.outer(shares[:, -1], people / people.sum())])
        return np.append(low[:-1], above), np.append(high[:-1], tops), shares

    def _shares_by_group(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """The share of each span in each group. Ages below zero belong to the first group."""
        inside = self._overlap(low, high)
        inside[:, 0] += np.minimum(high, 0) - np.minimum(low, 0)
        return inside / (high - low)[:, None]

    def _overlap(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        tops = np.append(self.ages[1:], np.inf)
        return np.maximum(np.minimum(high[:, None], tops) - np.maximum(low[:, None], self.ages), 0)


def _columns(data: xr.DataArray) -> tuple[np.ndarray, np.ndarray]:
    return coordinate(data, "year"), coordinate(data, "year_width")


def _years_first(data: xr.DataArray) -> np.ndarray:
    """The values with years first, laid out so that each year is quick to read."""
    return np.ascontiguousarray(np.moveaxis(data.values, -1, 0))


def closed_widths(data: xr.DataArray) -> np.ndarray:
    """The widths of the age groups, as `finite_widths` has them, of data by age."""
    if data.age.size == 1 and np.isinf(data.age_width.values[0]):
        raise InputError(f"{describe(data)} is needed by age, not for all ages together.")
    return finite_widths(data)


def by_sex(data: xr.DataArray) -> xr.DataArray:
    """The surface with women and men, in that order, just before its ages."""
    found = np.atleast_1d(data.sex.values).tolist() if "sex" in data.coords else []
    if not set(SEXES) <= set(found):
        raise InputError(f"{describe(data)} is needed for both sexes: female and male.")
    ordered = data if found == list(SEXES) else data.sel(sex=list(SEXES))
    dims = ("sex", "age", "year")
    return ordered if ordered.dims[-3:] == dims else ordered.transpose(..., *dims)


def in_cohorts(population: xr.DataArray, mortality: xr.DataArray, step: int | None) -> xr.DataArray:
    """A population in groups of ``step`` years, open from the last age that both series tell apart.

    By default the step is the width of the population's own groups.
    """
    population = by_sex(population)
    for data in (population, mortality):
        if coordinate(data, "age")[0] != 0 or data.sizes["age"] < 3:
            raise InputError(f"{describe(data)} is needed by age from 0 for a projection.")
    ages = population.age.values
    step = int(np.diff(ages).max()) if step is None else step
    if step < 1:
        raise InputError(f"step must be a number of years, such as 1 or 5, not {step}.")
    bounds = np.arange(0, min(ages[-1], int(mortality.age[-1])) + 1, step)
    if bounds.size < 3 or not np.isin(bounds, ages).all():
        groups = ", ".join(age_labels(population)[:3])
        raise InputError(
            f"A step of {step} needs a population in {step}-year age groups, but it has {groups}, "
            f"…. Use a step of {np.diff(ages).max()}, or give a population by single years of age."
        )
    counts = np.add.reduceat(population.values, np.searchsorted(ages, bounds), axis=-2)
    coords = coords_without(population, "age")
    coords |= {"age": bounds, "age_width": ("age", np.diff(bounds, append=np.inf))}
    return labelled_array(counts, coords, population.dims, "population", population.attrs)

"""Sample paths of a population, and the questions that can be put to them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
import xarray as xr

from fmm._files import atomic_folder
from fmm._options import require_choice
from fmm.demography.surface import SEXES
from fmm.errors import InputError
from fmm.models.forecast import Interval, SimulatedForecast
from fmm.projection.result import require_ages
from fmm.projection.stochastic import storage
from fmm.projection.stochastic.simulation import BATCH

Ages = tuple[float, float]
ALL_AGES: Ages = (0, np.inf)


@dataclass(frozen=True, eq=False, repr=False)
class Paths:
    """Paths by year, sex and single age. Those in a file are read a batch or a year at a time.

    Attributes
    ----------
    data : xarray.Dataset
        The variables and attributes of the netCDF format.
    """

    data: xr.Dataset

    @classmethod
    def open(cls, path: str | Path) -> Paths:
        """The paths of the file at ``path``. `close` releases it, and so does a ``with`` block."""
        return cls(storage.read(Path(path)))

    def close(self) -> None:
        """Release the file, if there is one."""
        self.data.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def base(self) -> xr.DataArray:
        """The jump-off population."""
        return self._labelled(self.data.jump_off.expand_dims(year=[int(self.data.year[0]) - 1]))

    @cached_property
    def center(self) -> xr.DataArray:
        """The point forecast by sex, age and year, which is the path with no error."""
        return self._labelled(self.data.point_population)

    def interval(self, level: float = 0.95) -> Interval:
        """The equal-tailed interval at ``level`` by sex, age and year."""
        years = (self.in_year(year).interval(level) for year in self.data.year.values)
        return Interval(*(xr.concat(ends, "year") for ends in zip(*years, strict=True)))

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """A row per year, sex and age, with the interval at ``level``."""
        ends = xr.concat(self.interval(level), "draw")
        return SimulatedForecast(ends, self.center).to_frame(level=1)

    def in_year(self, year: int) -> SimulatedForecast:
        """Every path's population in one ``year``, by sex and age."""
        if year not in (years := self.data.year.values):
            raise InputError(f"The paths cover {years[0]}–{years[-1]}, not {year}.")
        at = int(year - years[0])
        draws = self._labelled(self.data.population.isel(year=slice(at, at + 1)))
        return SimulatedForecast(draws, self.center.sel(year=[year]))

    @cached_property
    def total(self) -> SimulatedForecast:
        """The whole population by year."""
        return self.sum()

    @property
    def life_expectancy(self) -> SimulatedForecast:
        """Life expectancy at birth by sex, in the twelve months before each population."""
        return self._stored("life_expectancy")

    @property
    def total_fertility(self) -> SimulatedForecast:
        """Total fertility in the twelve months before each population."""
        return self._stored("total_fertility")

    def sum(self, *, sex: str | None = None, ages: Ages = ALL_AGES) -> SimulatedForecast:
        """The people of one ``sex`` or both by year, from the first of ``ages`` to the last."""
        cells = self._cells(sex, ages)
        return self._query(lambda people: _count(people, cells), "population")

    def ratio(
        self, ages: Ages, per: Ages, *, sex: str | None = None, per_sex: str | None = None
    ) -> SimulatedForecast:
        """The people in ``ages`` for each person in the ages ``per``, within each path.

        ``ratio((65, math.inf), per=(15, 64))`` is old-age dependency. ``sex`` chooses among the
        former and ``per_sex`` among the latter.
        """
        above, below = self._cells(sex, ages), self._cells(per_sex, per)

        def divide(people: np.ndarray) -> np.ndarray:
            if not (divisor := _count(people, below)).all():
                raise InputError(f"Some paths have nobody aged {per[0]:g}–{per[1]:g} to divide by.")
            return _count(people, above) / divisor

        return self._query(divide, "ratio")

    def export(self, folder: str | Path) -> None:
        """Write PEP's two files for each year into ``folder``: a row for each path, men first."""
        header = "\t".join(f"{sex}{age}" for sex in "MF" for age in self.data.age.values)
        with atomic_folder(Path(folder)) as draft:
            for at, year in enumerate(self.data.year.values):
                with (draft / f"population-{year}.txt").open("w", newline="\n") as file:
                    file.write(header + "\n")
                    for part in self._batches(40 * BATCH):
                        people = self.data.population[part, at].values[:, ::-1]
                        rows = np.rint(people).reshape(len(people), -1)
                        np.savetxt(file, rows, "%d", "\t")
                expectancy = self.data.life_expectancy[:, at].values[:, ::-1]
                np.savetxt(draft / f"life-expectancy-{year}.txt", expectancy, "%.2f", "\t")

    def _query(self, measure: Callable[[np.ndarray], np.ndarray], name: str) -> SimulatedForecast:
        people = self.data.population.variable
        values = np.concatenate([measure(people[part].values) for part in self._batches(BATCH)])
        point = measure(self.data.point_population.values)
        years = {"year": self.data.year.values}
        return SimulatedForecast(
            self._labelled(xr.DataArray(values, years, ("draw", "year")), name),
            self._labelled(xr.DataArray(point, years, "year"), name),
        )

    def _stored(self, variable: str) -> SimulatedForecast:
        name = variable.replace("_", " ")
        arrays = (self._labelled(self.data[key], name) for key in (variable, f"point_{variable}"))
        return SimulatedForecast(*arrays)

    def _batches(self, size: int) -> Iterator[slice]:
        return (slice(first, first + size) for first in range(0, self.data.sizes["draw"], size))

    def _cells(self, sex: str | None, ages: Ages) -> tuple[slice, slice]:
        require_choice("sex", sex, (None, *SEXES))
        require_ages(ages)
        (first, last), highest = ages, int(self.data.age[-1])
        if first > highest or highest <= last < np.inf:
            raise InputError(
                f"The last group is {highest}+, which ages {first:g}–{last:g} would cut."
            )
        sexes = slice(None) if sex is None else slice(SEXES.index(sex), SEXES.index(sex) + 1)
        return sexes, slice(int(first), int(min(last, highest)) + 1)

    def _labelled(self, values: xr.DataArray, name: str = "population") -> xr.DataArray:
        """Stored values in memory, laid out and labelled like any other surface."""
        values = values.compute().astype(float).transpose(..., "year").rename(name)
        values = values.drop_vars("draw", errors="ignore")
        widths = {"year_width": ("year", np.ones(values.sizes["year"], int))}
        if "age" in values.dims:
            widths["age_width"] = ("age", np.diff(values.age, append=np.inf))
        return values.assign_coords(widths).assign_attrs(date=self.data.attrs["date"])

    def __repr__(self) -> str:
        years, highest = self.data.year.values, int(self.data.age[-1])
        span = f"from {years[0] - 1} to {years[-1]}"
        return f"<Paths: {self.data.sizes['draw']:,} {span}, ages 0 to {highest}+>"


def chance(
    forecast: SimulatedForecast,
    *,
    above: float = -np.inf,
    below: float = np.inf,
    ever: bool = False,
) -> xr.DataArray:
    """The share of paths that lie between two levels, by year.

    Parameters
    ----------
    forecast : SimulatedForecast
        Such as `Paths.total`, or the result of `Paths.sum` or `Paths.ratio`.
    above, below : float, optional
        The levels. Give one or both.
    ever : bool
        Count a path in every year from the first in which it lay there.

    Examples
    --------
    >>> import fmm, xarray as xr
    >>> paths = fmm.SimulatedForecast(xr.DataArray([[1, 3, 1], [1, 1, 3]], dims=("draw", "year")))
    >>> chance(paths, above=2).values, chance(paths, above=2, ever=True).values
    (array([0. , 0.5, 0.5]), array([0. , 0.5, 1. ]))
    """
    if not isinstance(forecast, SimulatedForecast):
        raise InputError(
            f"A chance needs a forecast with draws, not a {type(forecast).__name__}. Take "
            "paths.total of a simulation, or simulate() of a calibrated forecast."
        )
    if not above < below:
        raise InputError(f"No value is above {above:g} and below {below:g}.")
    inside = (forecast.draws > above) & (forecast.draws < below)
    return (inside.cumsum("year") > 0 if ever else inside).mean("draw").rename("chance")


def _count(people: np.ndarray, cells: tuple[slice, slice]) -> np.ndarray:
    return people[..., cells[0], cells[1]].sum(axis=(-2, -1), dtype=float)

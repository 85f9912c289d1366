"""Sample paths of a population, and the questions that can be put to them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
import xarray as xr

from fmm._files import atomic_folder
from fmm.errors import InputError
from fmm.models.forecast import Forecast, Interval, SimulatedForecast
from fmm.projection.queries import ALL_AGES, Ages, PopulationQueries, Statistic, by_year
from fmm.projection.result import SampledCuts
from fmm.projection.stochastic import storage
from fmm.projection.stochastic.simulation import BATCH


@dataclass(frozen=True, eq=False, repr=False)
class Paths(PopulationQueries[SimulatedForecast]):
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

    def in_year(self, year: int) -> SimulatedForecast:
        """Every path's population in one ``year``, by sex and age."""
        at = self._year_index(year)
        draws = self._labelled(self.data.population.isel(year=slice(at, at + 1)))
        return SimulatedForecast(draws, self.center.sel(year=[year]))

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
        count = self._counter(sex, ages)
        return self._statistic(lambda people, _: count(people), "population")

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

    def _statistic(self, statistic: Statistic, name: str) -> SimulatedForecast:
        batches = (self.data.population.variable[part].values for part in self._batches(BATCH))
        values = np.concatenate([statistic(people, people) for people in batches])
        point, years = self.data.point_population.values, self.data.year.values
        paths = (
            by_year(values, years, name, draw=None),
            by_year(statistic(point, point), years, name),
        )
        return SimulatedForecast(*(self._labelled(one, name) for one in paths))

    def _vital(self) -> dict[str, SimulatedForecast]:
        def in_calendar_years(values: xr.DataArray) -> xr.DataArray:
            return values.assign_coords(year=values.year - (self.data.attrs["date"] == "january"))

        return {
            "life-expectancy": self.life_expectancy.map(in_calendar_years),
            "total-fertility": self.total_fertility.map(in_calendar_years),
        }

    def _stored(self, variable: str) -> SimulatedForecast:
        name = variable.replace("_", " ")
        arrays = (self._labelled(self.data[key], name) for key in (variable, f"point_{variable}"))
        return SimulatedForecast(*arrays)

    def _batches(self, size: int) -> Iterator[slice]:
        return (slice(first, first + size) for first in range(0, self.data.sizes["draw"], size))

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
    forecast: Forecast,
    *,
    above: float = -np.inf,
    below: float = np.inf,
    ever: bool = False,
) -> xr.DataArray:
    """The share of paths that lie between two levels, by year.

    Parameters
    ----------
    forecast : Forecast
        One with sample paths, such as the ``total`` of a `PopulationForecast` or of `Paths`, or
        the result of its ``sum``, ``ratio`` or ``indicator``.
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
    forecast = forecast.paths if isinstance(forecast, SampledCuts) else forecast
    if not isinstance(forecast, SimulatedForecast):
        raise InputError(
            f"A chance needs a forecast with draws, not a {type(forecast).__name__}. Take "
            "the total of a population that has paths, or simulate() of a component's forecast."
        )
    if not above < below:
        raise InputError(f"No value is above {above:g} and below {below:g}.")
    inside = (forecast.draws > above) & (forecast.draws < below)
    return (inside.cumsum("year") > 0 if ever else inside).mean("draw").rename("chance")

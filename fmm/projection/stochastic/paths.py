"""Sample paths of a population, in memory or in a netCDF-4 file that is written batch by batch."""

from __future__ import annotations

import shutil
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import prod
from pathlib import Path
from typing import Any, Self

import numpy as np
import xarray as xr

import fmm
from fmm._files import atomic_folder, atomic_write
from fmm._reporting import Report
from fmm.errors import InputError
from fmm.models.forecast import Forecast, Interval, SimulatedForecast
from fmm.projection.result import ALL_AGES, Ages, PopulationQueries, SampledCuts, Statistic, by_year
from fmm.projection.stochastic.simulation import BATCH, VARIABLES, Batch

FORMAT, FORMAT_VERSION = "fmm-paths", 1
#: The most bytes of paths to hold in memory.
MAX_BYTES_IN_MEMORY = 1e9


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
        return cls(read(Path(path)))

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


def empty_dataset(
    base: xr.DataArray, point: Batch, draws: int, facts: dict[str, Any]
) -> xr.Dataset:
    """A dataset with the labels, the point forecast and the attributes, but no paths yet."""
    start = int(base.year[0])
    variables = {f"point_{name}": (dims, point[name]) for name, dims in VARIABLES.items()}
    variables["jump_off"] = (("sex", "age"), base.values[..., 0])
    labels = {"sex": base.sex.values, "age": base.age.values, "draw": np.arange(draws)}
    labels["year"] = start + 1 + np.arange(len(point["population"]))
    about = {"format": FORMAT, "format_version": FORMAT_VERSION, "fmm_version": fmm.__version__}
    return xr.Dataset(variables, labels, about | {"date": base.attrs["date"]} | facts)


def in_memory(empty: xr.Dataset, batches: Iterable[Batch], report: Report) -> xr.Dataset:
    """The dataset with all of its paths, held in memory."""
    if (size := _bytes(empty)) > MAX_BYTES_IN_MEMORY:
        raise InputError(f"These paths take {size / 1e9:.1f} GB. Give file= to keep them on disk.")
    arrays = {name: np.empty(_shape(empty, name), np.float32) for name in VARIABLES}
    _fill(arrays, batches, empty.sizes["draw"], report)
    return empty.assign({name: (("draw", *dims), arrays[name]) for name, dims in VARIABLES.items()})


def write(path: Path, empty: xr.Dataset, batches: Iterable[Batch], report: Report) -> None:
    """Write the dataset and its paths. A chunk of the population is one batch in one year."""
    import h5netcdf

    if path.is_dir():
        raise InputError(f"{path}: is a folder. Give a file name, such as paths.nc.")
    with atomic_write(path) as draft:
        size, free = _bytes(empty), shutil.disk_usage(draft.parent).free
        if size > free:
            raise InputError(
                f"{path}: the paths take {size / 1e9:.1f} GB, and {free / 1e9:.1f} GB are free."
            )
        empty.to_netcdf(draft, engine="h5netcdf")
        with h5netcdf.File(draft, "a") as file:
            for name, dims in VARIABLES.items():
                draws, years, *cells = _shape(empty, name)
                chunks = (min(draws, BATCH), 1 if name == "population" else years, *cells)
                file.create_variable(name, ("draw", *dims), np.float32, chunks=chunks)
            _fill(file.variables, batches, empty.sizes["draw"], report)


def read(path: Path) -> xr.Dataset:
    """Open a file without reading its paths."""
    if not path.is_file():
        raise InputError(f"{path}: there is no such file. `fmm simulate` writes paths.nc.")
    try:
        data = xr.open_dataset(path, engine="h5netcdf", cache=False, phony_dims="sort")
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: not a netCDF-4 file, or a damaged one.") from error
    needed = {"jump_off", *VARIABLES, *(f"point_{name}" for name in VARIABLES)}
    version = data.attrs.get("format_version")
    if data.attrs.get("format") != FORMAT:
        fault = "not a file of paths from `fmm simulate`"
    elif version != FORMAT_VERSION:
        fault = f"its format is version {version}, and this release reads {FORMAT_VERSION}"
    elif missing := needed - set(data.data_vars):
        fault = f"the variable {min(missing)} is missing"
    else:
        return data
    data.close()
    raise InputError(f"{path}: {fault}.")


def _fill(targets: Mapping[str, Any], batches: Iterable[Batch], draws: int, report: Report) -> None:
    done = 0
    for batch in batches:
        first, done = done, done + len(batch["population"])
        for name, values in batch.items():
            targets[name][first:done] = values
        if 10 * done // draws > 10 * first // draws:
            report(done, draws, "paths")


def _shape(data: xr.Dataset, name: str) -> tuple[int, ...]:
    return tuple(data.sizes[dim] for dim in ("draw", *VARIABLES[name]))


def _bytes(data: xr.Dataset) -> int:
    return 4 * sum(prod(_shape(data, name)) for name in VARIABLES)

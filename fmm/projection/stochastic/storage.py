"""Sample paths as a dataset, in memory or in a netCDF-4 file that is written batch by batch."""

import shutil
from collections.abc import Iterable, Mapping
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import fmm
from fmm._files import atomic_write
from fmm._reporting import Report
from fmm.errors import InputError
from fmm.projection.stochastic.simulation import BATCH, VARIABLES, Batch

FORMAT, FORMAT_VERSION = "fmm-paths", 1
#: The most bytes of paths to hold in memory.
MAX_BYTES_IN_MEMORY = 1e9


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

"""The Swiss series of Milivinti and Benini (2019), recognised by its content."""

import re
import warnings
from contextlib import suppress
from pathlib import Path

import xarray as xr

from fmm.data.folders import Data, data_paths
from fmm.errors import MissingDataError, RepairWarning
from fmm.io.monthly.own import read_monthly
from fmm.io.reading.sources import find

FETCH = "fmm data fetch CHE --source swiss-monthly"
CREDIT = "Swiss Federal Statistical Office, as prepared by Milivinti and Benini"
_COLUMNS = {b"date", b"x", b"xlog", b"trend"}


def swiss_immigration(data: Data = None, *, by_age: bool = False) -> xr.DataArray:
    """Foreign nationals who arrived in each month of 1981–2013, from ``data`` or the downloads.

    By age, a cell in which nobody arrived is NaN, because the authors' file leaves it out.
    """
    for path in find(data_paths(data)):
        columns = _columns(path)
        if columns >= _COLUMNS and (b"age" in columns) == by_age:
            with warnings.catch_warnings(action="ignore", category=RepairWarning):
                series = read_monthly(path, column="x")
            years = series.month.dt.year.values
            if (years[0], years[-1], years.size) == (1981, 2013, 396):
                source = f"{CREDIT}: monthly arrivals{' by age' * by_age}, 1981–2013."
                return series.rename("immigration").assign_attrs(source=source)
    raise MissingDataError(
        f"The Swiss monthly immigration{' by age' * by_age} is not at hand. Get it with `{FETCH}`."
    )


def _columns(path: Path) -> set[bytes]:
    with suppress(OSError), path.open("rb") as stream:
        return set(re.findall(rb"[a-z]+", stream.readline(200).lower()))
    return set()

"""The paper's inputs: the Swiss series, recognised by its content, and six simulated series."""

import re
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import ndtri

from fmm.data.folders import Data, data_paths
from fmm.errors import MissingDataError, RepairWarning
from fmm.io.monthly.own import read_monthly
from fmm.io.reading.sources import find
from fmm.models.monthly.series import as_monthly

FETCH = "fmm data fetch CHE --source swiss-monthly"
CREDIT = "Swiss Federal Statistical Office, as prepared by Milivinti and Benini"
_COLUMNS = {b"date", b"x", b"xlog", b"trend"}

#: The length of a simulated series, and the last of the 280 months that are fitted.
MONTHS, LAST_FITTED_MONTH = 360, "2004-04"
INTERACTIONS = ("no", "linear", "exponential")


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


def r_normals(seed: int, size: int) -> np.ndarray:
    """What R's ``rnorm(size)`` gives after ``set.seed(seed)``.

    R fills a Mersenne twister from a linear congruential generator, and inverts the normal
    distribution at a point made of two uniform numbers.

    Examples
    --------
    >>> r_normals(1, 3).round(7)
    array([-0.6264538,  0.1836433, -0.8356286])
    """
    words = [seed]
    for _ in range(675):
        words.append((69069 * words[-1] + 1) % 2**32)
    twister = np.random.MT19937()
    key = np.array(words[-624:], dtype=np.uint32)
    twister.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": 624}}
    coarse, fine = (twister.random_raw(2 * size) / 2**32).reshape(size, 2).T
    return ndtri((np.floor(2**27 * coarse) + fine) / 2**27)


def simulate(number: int, r_seed: int = 1) -> xr.DataArray:
    """Series 1–3 have one harmonic and 4–6 two, with no, linear and exponential interaction.

    The equations of section 2.2 describe other series than the code of section 6.2 makes. Tables 1
    and 2 come from the code, with R's random numbers for the seed 1, so that is simulated here.
    Series 3 and 6 take the root of a random walk. They start after its last negative month.
    """
    slope, level, noise = r_normals(r_seed, 3 * MONTHS).reshape(3, MONTHS)
    angle = np.pi / 6 * np.arange(1, MONTHS + 1)
    amplitudes = [(3, 6)] if number <= 3 else [(0.5, 1.2), (0.6, 0.2)]
    season = 0.3 + sum(
        a * np.cos(i * angle) + b * np.sin(i * angle) for i, (a, b) in enumerate(amplitudes, 1)
    )
    trend = np.cumsum(np.cumsum(slope) + level)
    if number in (1, 4):
        weight, height = (0.4, 10) if number == 1 else (0.1, 40)
        values = np.abs(weight * trend + height * season + 0.2 * noise)
    elif number in (2, 5):
        values = 0.4 * trend + (24 + 0.8 * trend) * season + 0.2 * noise
    else:
        walk = np.cumsum(np.cumsum(slope)) + level
        positive_from_here = np.minimum.accumulate(walk[::-1])[::-1] >= 0
        root = np.sqrt(np.where(positive_from_here, walk, np.nan))
        values = 3 + (15 + 10 * np.exp(season)) * root + 0.4 * noise
    months = pd.date_range("1981-01", periods=MONTHS, freq="MS")
    return as_monthly(pd.Series(values, months, name=f"simulation {number}"))

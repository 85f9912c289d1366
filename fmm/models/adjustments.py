"""Second estimates of Lee and Carter's index, which make each year match what was observed."""

from collections.abc import Callable
from typing import Literal

import numpy as np
import xarray as xr

from fmm.demography.surface import describe, year_labels
from fmm.errors import ConvergenceError
from fmm.models.exposure import required_exposure

Adjustment = Literal["none", "deaths", "life-expectancy", "poisson"]


def index_adjustment(
    data: xr.DataArray, logs: np.ndarray, b: np.ndarray, adjust: Adjustment
) -> np.ndarray:
    """The change in each year's k that makes the fitted log rates ``logs`` match the data.

    They match in total ``"deaths"``, in ``"life-expectancy"`` at the first age, or as closely as
    the ``"poisson"`` likelihood of the deaths by age allows.
    """
    if adjust == "none":
        return np.zeros(logs.shape[1])
    measure = _matched_quantity(data, b, adjust)
    target, change = measure(data.values), np.zeros(logs.shape[1])
    unit = 1 / np.abs(b).max()
    for _ in range(50):
        here, near = (measure(np.exp(logs + np.outer(b, change + d))) for d in (0, 1e-6 * unit))
        with np.errstate(divide="ignore", invalid="ignore"):
            step = np.clip(1e-6 * (target - here) / (near - here), -1, 1)
        change += unit * np.nan_to_num(step)
        if (converged := np.abs(step) < 1e-9).all():
            return change
    year = year_labels(data)[int(converged.argmin())]
    raise ConvergenceError(
        f"{describe(data)}: no index matches the {adjust} of {year}, "
        "as can happen when rates rise at some ages and fall at others. Use adjust='poisson'."
    )


def _matched_quantity(
    data: xr.DataArray, b: np.ndarray, adjust: Adjustment
) -> Callable[[np.ndarray], np.ndarray]:
    """The yearly function of the rates in which the fit must equal the observations."""
    if adjust == "life-expectancy":
        from fmm.demography.lifetable import life_expectancy

        return lambda rates: life_expectancy(data.copy(data=rates)).values
    exposure = required_exposure(data, "adjust the index to life expectancy, as lee-miller does")
    weights = b if adjust == "poisson" else np.ones(b.size)
    return lambda rates: weights @ (rates * exposure)

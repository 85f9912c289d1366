"""How good a forecast was, given what happened."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fmm.errors import InputError
from fmm.models.forecast import Forecast


def mape(observed: ArrayLike, predicted: ArrayLike) -> float:
    """The mean absolute percentage error, over the cells whose outcome is known and not zero.

    Examples
    --------
    >>> round(mape([100, 200], [110, 160]), 6)
    15.0
    """
    observed, predicted = np.broadcast_arrays(observed, predicted)
    known = np.isfinite(observed) & (observed != 0)
    return float(100 * np.abs(predicted[known] / observed[known] - 1).mean())


def ex_post(forecast: Forecast, observed: xr.DataArray, level: float = 0.95) -> dict[str, float]:
    """The thesis's three measures, over the cells that forecast and outcome share.

    They are ``mape`` and ``coverage`` in per cent, and the mean ``width`` in rates or counts.
    """
    arrays = xr.align(observed, forecast.center, *forecast.interval(level))
    outcome, center, lower, upper = (array.transpose(*arrays[1].dims).values for array in arrays)
    known = np.isfinite(outcome)
    if not known.any():
        raise InputError("No observation falls in the years of the forecast.")
    return {
        "mape": mape(outcome, center),
        "coverage": float(100 * ((lower <= outcome) & (outcome <= upper))[known].mean()),
        "width": float((upper - lower)[known].mean()),
    }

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
    if not known.any():
        return np.nan
    return float(100 * np.abs(predicted[known] / observed[known] - 1).mean())


def ex_post(forecast: Forecast, observed: xr.DataArray, level: float = 0.95) -> dict[str, float]:
    """The thesis's three measures, over the cells that forecast and outcome share.

    They are ``mape`` and ``coverage`` in per cent, and the mean ``width`` in rates or counts.
    A missing outcome counts for the width alone.
    """
    arrays = xr.align(observed, forecast.center, *forecast.interval(level))
    for name in {"age_width", "year_width"} & arrays[0].coords.keys() & arrays[1].coords.keys():
        if (arrays[0][name].values != arrays[1][name].values).any():
            raise InputError(
                f"The observations and the forecast differ in {name}. Group them in the same way."
            )
    if set(arrays[0].dims) != set(arrays[1].dims):
        raise InputError(
            f"The observations are by {observed.dims}, and the forecast by {arrays[1].dims}. "
            "Select the same part of both."
        )
    outcome, center, lower, upper = (array.transpose(*arrays[1].dims).values for array in arrays)
    known = np.isfinite(outcome)
    if not known.any():
        raise InputError("No observation falls in the years of the forecast.")
    return {
        "mape": mape(outcome, center),
        "coverage": float(100 * ((lower <= outcome) & (outcome <= upper))[known].mean()),
        "width": float((upper - lower).mean()),
    }

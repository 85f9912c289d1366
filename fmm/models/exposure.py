"""The person-years behind rates, for the models that count deaths."""

import numpy as np
import xarray as xr

from fmm.demography.surface import describe, exposure_of
from fmm.errors import InputError


def known_exposure(data: xr.DataArray) -> np.ndarray | None:
    """The person-years of each cell, if they are known wherever the rate is."""
    exposure = exposure_of(data)
    if exposure is None or (np.isnan(exposure) & ~np.isnan(data.values)).any():
        return None
    return exposure


def required_exposure(data: xr.DataArray, otherwise: str) -> np.ndarray:
    """The person-years of each cell, or an error that offers what to do ``otherwise``."""
    exposure = known_exposure(data)
    if exposure is None:
        raise InputError(
            f"{describe(data)} lacks the exposure of some or all of its cells, so deaths cannot "
            f"be counted. Choose years with exposures, or {otherwise}."
        )
    return exposure

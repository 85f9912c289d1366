"""Rates and counts as a model sees them: on its scale, with zeros repaired, and with exposures."""

from numbers import Real
from typing import Literal

import numpy as np
import xarray as xr

from fmm._options import require_choice
from fmm.demography.regroup import life_table_weights
from fmm.demography.surface import describe, exposure_of, locate
from fmm.errors import InputError, issue_note
from fmm.models.forecast import Scale

Zeros = float | Literal["error"]
COUNTS = ("immigration", "emigration", "deaths", "births", "population")
#: A repair of zeros that adds more than this share to the events gets a stronger warning.
TOLERATED = 0.02


def natural_scale(component: str) -> Scale:
    """Logarithms, but for net migration, which can be negative."""
    return "identity" if component == "net-migration" else "log"


def to_scale(data: xr.DataArray, scale: Scale, zeros: Zeros = 0.5) -> np.ndarray:
    """The values on ``scale``. On logarithms, a zero counts as ``zeros`` events."""
    require_choice("scale", scale, ("log", "identity"))
    return np.log(repair_zeros(data, zeros).values) if scale == "log" else data.values


def from_scale(values: np.ndarray, scale: Scale) -> np.ndarray:
    """Rates or counts again."""
    return np.exp(values) if scale == "log" else values


def require_zeros(zeros: object) -> None:
    """Refuse a repair that is neither a positive number of events nor ``"error"``."""
    if zeros != "error" and not (isinstance(zeros, Real) and 0 < float(zeros) < np.inf):
        raise InputError(f"zeros must be a positive number of events or 'error', not {zeros!r}.")


def repair_zeros(data: xr.DataArray, zeros: Zeros = 0.5) -> xr.DataArray:
    """Replace each zero by a fraction of an event, and count the repairs in a warning.

    For a rate, one event is one over the exposure. Where the exposure is unknown or zero, the
    smallest positive rate of that age group stands for one event, and for an age group of zeros
    alone the smallest of the whole surface. The warning says so if the repair adds over 2 % to
    the events.
    """
    require_zeros(zeros)
    if (data < 0).any():
        raise InputError(
            f"{describe(data)} is negative at {locate(data < 0)}, and has no logarithm. "
            "For net migration, use scale='identity'."
        )
    empty = data == 0
    if not empty.any():
        return data
    if zeros == "error" or empty.all():
        raise InputError(
            f"{describe(data)} is zero at {locate(empty)}, and has no logarithm. "
            "Use wider age groups, or a repair such as zeros=0.5 for half an event."
        )
    event, rule = _one_event(data)
    repaired = data.copy(data=np.where(empty, zeros * event, data.values))
    note = f"{describe(data)} is zero at {locate(empty)}; each zero counts as {zeros:g} {rule}."
    if (added := _added_share(data, repaired)) > TOLERATED:
        note += (
            f" That adds {100 * added:.1f} % to the events, and biases the forecast. "
            "The method pooled needs no repair of zeros."
        )
    issue_note(note)
    return repaired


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


def _added_share(data: xr.DataArray, repaired: xr.DataArray) -> float:
    """The events that a repair added, as a share of those observed."""
    weights = exposure_of(data)
    if weights is None:
        weights = life_table_weights(data) if data.name == "mortality" else np.ones(data.shape)
    return float(np.nansum(repaired.values * weights) / np.nansum(data.values * weights) - 1)


def _one_event(data: xr.DataArray) -> tuple[np.ndarray | float, str]:
    if data.name in COUNTS:
        return 1.0, "of an event"
    positive = np.where(data.values > 0, data.values, np.inf)
    smallest = positive.min(axis=-1, keepdims=True)
    smallest = np.where(np.isfinite(smallest), smallest, positive.min())
    if (exposure := exposure_of(data)) is None:
        return smallest, "of the smallest positive value at its age"
    return np.where(exposure > 0, 1 / np.where(exposure > 0, exposure, 1), smallest), "of an event"

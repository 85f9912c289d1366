"""Published standard schedules of fertility, and smooth curves through a schedule's groups."""

import numpy as np
import xarray as xr
from scipy.interpolate import CubicHermiteSpline, CubicSpline

from fmm.demography.surface import surface

# Coale and Trussell (1974), for the single ages 12 to 49 and 20 to 49, as tabulated in Germán
# Rodríguez's R package nuptfer.
# fmt: off
_NATURAL = (
    0.175, 0.225, 0.275, 0.325, 0.375, 0.421, 0.460, 0.475, 0.477, 0.475, 0.470, 0.465, 0.460,
    0.455, 0.449, 0.442, 0.435, 0.428, 0.420, 0.410, 0.400, 0.389, 0.375, 0.360, 0.343, 0.325,
    0.305, 0.280, 0.247, 0.207, 0.167, 0.126, 0.087, 0.055, 0.035, 0.021, 0.011, 0.003,
)
_CONTROL = (
    0.004, 0.03, 0.06, 0.10, 0.15, 0.20, 0.25, 0.31, 0.37, 0.44, 0.52, 0.60, 0.68, 0.76, 0.83,
    0.90, 0.97, 1.04, 1.11, 1.18, 1.25, 1.32, 1.39, 1.46, 1.53, 1.59, 1.64, 1.67, 1.69, 1.70,
)
# fmt: on
# Booth (1984), table 2, at the exact ages 15, 20, ..., 45, as given in John Bryant's R package
# agesim.
_BOOTH_GOMPITS = (-1.77306, -0.69130, 0.02564, 0.70000, 1.47872, 2.62602, 4.80970)


def natural_fertility(x: np.ndarray) -> np.ndarray:
    """Coale and Trussell's n(x): marital fertility without birth control, at exact ages."""
    return np.interp(x, np.arange(11, 51) + 0.5, (0, *_NATURAL, 0))


def fertility_control(x: np.ndarray) -> np.ndarray:
    """Coale and Trussell's v(x): the logarithm of the share that birth control leaves."""
    return -np.interp(x, np.arange(19, 50) + 0.5, (0, *_CONTROL))


def booth_standard() -> xr.DataArray:
    """Booth's standard for high fertility, in five-year groups, with one child in all.

    Examples
    --------
    >>> (5 * booth_standard()).values.ravel().round(3)
    array([0.003, 0.133, 0.241, 0.231, 0.188, 0.134, 0.062, 0.008])
    """
    shares = np.diff([0, *np.exp(-np.exp(-np.array(_BOOTH_GOMPITS))), 1])
    return surface(shares[:, None] / 5, np.arange(10, 50, 5), [0], measure="fertility")


def cumulated(edges: np.ndarray, rates: np.ndarray) -> CubicHermiteSpline:
    """The integral of rates along their last axis, as a smooth function of exact age.

    It is a cubic spline whose slopes are limited where it would overshoot. So its derivative keeps
    each group's mean and sign, and is zero outside the groups.
    """
    # An empty group at each end extends as a constant.
    ages = np.concatenate([edges[:1] - 1, edges, edges[-1:] + 1])
    zero = np.zeros_like(rates[..., :1])
    padded = np.concatenate([zero, zero, rates, zero, zero], axis=-1)
    before, after = padded[..., :-1], padded[..., 1:]
    sums = np.cumsum(before * np.diff(ages, prepend=ages[0]), axis=-1)
    slopes = CubicSpline(ages, sums, axis=-1)(ages, nu=1).clip(
        3 * np.maximum(before, after).clip(max=0), 3 * np.minimum(before, after).clip(min=0)
    )
    return CubicHermiteSpline(ages, sums, slopes, axis=-1)

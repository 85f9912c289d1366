"""Sample paths of period and cohort effects.

Every array of paths has ``draws + 1`` rows. The first is free of noise, and is the point forecast.
"""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from fmm.demography.surface import with_years
from fmm.models.base import Model, check_options
from fmm.models.forecast import SimulatedForecast

#: The largest size of an autoregressive coefficient, which keeps the process stationary.
MOST_PERSISTENT = 0.99


@dataclass(frozen=True, kw_only=True)
class Simulating(Model):
    """A model whose forecast is ``draws`` sample paths."""

    draws: int = 1000

    def __post_init__(self) -> None:
        check_options(self)


def noise(rng: np.random.Generator, draws: int, *shape: int) -> np.ndarray:
    """Standard normal variates, after a row of zeros."""
    variates = rng.standard_normal((draws + 1, *shape))
    variates[0] = 0
    return variates


def shocks_like(
    errors: np.ndarray, steps: int, draws: int, rng: np.random.Generator, lost: int = 1
) -> np.ndarray:
    """Normal shocks with the covariance of the rows of ``errors``, as draws by rows by steps.

    ``lost`` degrees of freedom went into the fit that left those errors.
    """
    left, singular, _ = np.linalg.svd(errors, full_matrices=False)
    root = (left * singular)[:, singular > 1e-9 * singular.max(initial=0)]
    return root / np.sqrt(max(errors.shape[1] - lost, 1)) @ noise(rng, draws, root.shape[1], steps)


def random_walk(
    series: np.ndarray,
    steps: int,
    draws: int,
    rng: np.random.Generator,
    weights: np.ndarray | None = None,
) -> np.ndarray:
    """The rows of ``series`` carried on as one random walk with drift, with the drift's error.

    The drift is the mean of the past changes, under ``weights`` if they are given.
    """
    changes = np.diff(series)
    weights = np.ones(changes.shape[1]) if weights is None else weights
    weights = weights / weights.sum()
    drift = (changes @ weights)[:, None]
    shocks = shocks_like(changes - drift, steps + 1, draws, rng)
    drifts = drift + shocks[..., :1] * np.linalg.norm(weights)
    return series[:, -1:] + np.cumsum(drifts + shocks[..., 1:], axis=-1)


def persistence(series: np.ndarray) -> np.ndarray:
    """The least-squares φ of ``z_t = φ z_{t−1} + ε_t`` for each row, kept stationary."""
    before, after = series[:, :-1], series[:, 1:]
    slope = (before * after).sum(axis=1) / np.maximum((before**2).sum(axis=1), 1e-300)
    return np.clip(slope, -MOST_PERSISTENT, MOST_PERSISTENT)


def autoregression(
    series: np.ndarray, steps: int, draws: int, rng: np.random.Generator
) -> np.ndarray:
    """The rows of ``series`` carried on as AR(1) processes about zero, with correlated shocks."""
    phi = persistence(series)
    errors = series[:, 1:] - phi[:, None] * series[:, :-1]
    return carried(series[:, -1], phi, shocks_like(errors, steps, draws, rng))


def carried(last: np.ndarray, phi: np.ndarray, shocks: np.ndarray) -> np.ndarray:
    """``z_t = φ z_{t−1} + shock_t`` along the last axis, starting after ``last``."""
    paths = np.empty_like(shocks)
    for step in range(shocks.shape[-1]):
        paths[..., step] = last = phi * last + shocks[..., step]
    return paths


def as_forecast(data: xr.DataArray, paths: np.ndarray, years: np.ndarray) -> SimulatedForecast:
    """Paths of rates, labelled like ``data``."""
    paths = paths.reshape(-1, *data.shape[:-1], years.size)
    return SimulatedForecast(with_years(data, paths[1:], years), with_years(data, paths[0], years))

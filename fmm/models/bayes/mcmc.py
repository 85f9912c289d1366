"""Markov chain Monte Carlo in NumPy alone, for models whose structure allows a Gibbs sampler.

Nothing is compiled. All chains advance together, along the first axis of every array.
"""

from collections.abc import Callable, Iterator
from itertools import chain, repeat

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

CHAINS = 8


def adaptation() -> Iterator[float]:
    """For each sweep, how fast a sampler may tune itself: 1 at first, then 0.1, and 0 for good.

    Only the sweeps with 0, which follow the warm-up, give draws.
    """
    return chain([1.0] * 50, [0.1] * 100, repeat(0.0))


def grid_step(
    log_density: Callable[[np.ndarray], np.ndarray],
    spacing: np.ndarray,
    rng: np.random.Generator,
    points: int = 12,
) -> np.ndarray:
    """A random shift of each of several independent scalars that preserves their distribution.

    A grid of random spacing is laid through the current value, which takes a random place in it,
    and one point is chosen in proportion to its density. The step is reversible for any
    ``spacing``, and nearly a fresh draw if that is about one standard deviation. ``log_density``
    receives all the shifts at once, with the grid along a new first axis.
    """
    places = np.arange(points).reshape(-1, *[1] * spacing.ndim)
    current = (points * rng.random(spacing.shape)).astype(int)
    spacing = spacing * (0.7 + 0.8 * rng.random(spacing.shape))
    logs = np.fmax(log_density((places - current) * spacing), -np.inf)
    return ((logs + rng.gumbel(size=logs.shape)).argmax(axis=0) - current) * spacing


def accepted(log_ratio: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Which proposals pass the Metropolis test."""
    return log_ratio > -rng.standard_exponential(log_ratio.shape)


def normal_draw(precision: np.ndarray, linear: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """For each chain, a draw from the density exp(linear·x − x·precision·x / 2)."""
    noise = np.linalg.cholesky(precision) @ rng.standard_normal((*linear.shape, 1))
    return np.linalg.solve(precision, linear[..., None] + noise)[..., 0]


def unit_normal_draw(mean: np.ndarray, sd: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Normal draws within the interval from 0 to 1, even where that lies far in a tail."""
    # By symmetry the interval can be put in the lower tail, where logarithms keep their precision.
    far = np.maximum(mean, 1 - mean)
    low, high, share = log_ndtr(-far / sd), log_ndtr((1 - far) / sd), rng.random(mean.shape)
    drawn = far + sd * ndtri_exp(high + np.log(share + (1 - share) * np.exp(low - high)))
    return np.where(mean < 0.5, 1 - drawn, drawn)

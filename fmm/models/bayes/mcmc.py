"""The parts of a Gibbs sampler in NumPy alone: its steps, and the likelihood of the cells.

Nothing is compiled. All chains advance together, along the first axis of every array.

A cell's value lies about a mean with normal noise. `NormalCells` are observed directly. In
`PoissonCells` the value is a log rate, and only a count is observed. A sampler treats both as
normal observations ``value`` with the variances ``noise² + variance``, and `accept` then corrects
each move to the exact likelihood. ``noise`` broadcasts against the means.
"""

from collections.abc import Callable, Iterator
from itertools import chain, repeat

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

CHAINS = 8
Axes = tuple[int, ...]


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


class NormalCells:
    """Values that are observed with the cell noise alone. NaN marks an unknown cell."""

    def __init__(self, values: np.ndarray) -> None:
        self.known = np.isfinite(values).astype(float)
        self.value = np.nan_to_num(values)
        self.variance = np.zeros(values.shape)

    def weight(self, noise: np.ndarray) -> np.ndarray:
        """The precision of each cell's value about its mean, and 0 where it is unknown."""
        return self.known / (noise**2 + self.variance)

    def log_likelihood(self, mean: np.ndarray, noise: np.ndarray) -> np.ndarray:
        """Each cell's normal log likelihood, but for a constant."""
        variance = noise**2 + self.variance
        return ((self.value - mean) ** 2 / variance + np.log(variance)) * (-0.5 * self.known)

    def refresh(
        self, mean: np.ndarray, noise: np.ndarray, rng: np.random.Generator, adapt: float
    ) -> None:
        """Redraw whatever is latent in the cells. A sampler calls this first in each sweep."""

    def accept(
        self, mean: np.ndarray, noise: np.ndarray, rng: np.random.Generator, over: Axes
    ) -> np.ndarray:
        """Which moves to a new mean and noise stand. One test covers the cells along ``over``.

        The proposal must be reversible for the posterior under the normal likelihood.
        """
        return np.ones(np.delete(mean.shape, over), bool)


class PoissonCells(NormalCells):
    """Counts that are Poisson, with log rates that are normal about the mean.

    The normal likelihood is a second-order expansion of the Poisson's. Warm-up moves its ``center``
    to the log rate's posterior mean, and takes its slope and curvature from the posterior mean of
    the ``expected`` count. Each cell's log rate is kept as a standard normal ``deviate`` from where
    that likelihood and the mean together put it, so that it follows the mean as far as its count
    allows. The expansion's ``remainder`` at those log rates enters every Metropolis test. So the
    chains sample the exact model, and the expansion decides only how often they move.
    """

    def __init__(self, counts: np.ndarray, exposure: np.ndarray) -> None:
        known = np.isfinite(counts) & (exposure > 0)
        self.known = known.astype(float)
        self.counts, self.exposure = np.where(known, counts, 1), np.where(known, exposure, 1)
        self.deviate = self.remainder = np.zeros(counts.shape)
        self.exact = False
        self._expand(np.log((self.counts + 0.5) / self.exposure), self.counts + 0.5)

    def _expand(self, center: np.ndarray, expected: np.ndarray) -> None:
        self.center, self.expected = center, np.maximum(expected, 1e-8)
        self.at_center, self.variance = self.exposure * np.exp(center), 1 / self.expected
        self.value = center + self.counts / self.expected - 1

    def _offset(self, mean: np.ndarray, noise: np.ndarray, deviate: np.ndarray) -> np.ndarray:
        """How far each log rate lies from the centre of the expansion."""
        share = noise**2 / (noise**2 + self.variance)
        pulled = mean + share * (self.value - mean)
        return (pulled - self.center + np.sqrt(share * self.variance) * deviate) * self.known

    def _remainder(self, offset: np.ndarray) -> np.ndarray:
        return self.expected * offset * (1 + 0.5 * offset) - self.at_center * np.expm1(offset)

    def refresh(
        self, mean: np.ndarray, noise: np.ndarray, rng: np.random.Generator, adapt: float
    ) -> None:
        """Redraw the log rates, after moving the expansion the share ``adapt`` of the way to them.

        While ``adapt`` is 1 the expansion is too rough to correct, and every move is accepted.
        """
        self.exact = adapt < 1
        if adapt:
            offset = self._offset(mean, noise, self.deviate)
            step = np.minimum(offset.mean(axis=0), 1)
            expected = self.at_center * np.exp(offset if self.exact else step[None]).mean(axis=0)
            change = adapt * (np.minimum(expected, 10 * self.counts + 10) - self.expected)
            self._expand(self.center + adapt * step, self.expected + change)
            self.remainder = self._remainder(self._offset(mean, noise, self.deviate))
        deviate = rng.standard_normal(mean.shape)
        remainder = self._remainder(self._offset(mean, noise, deviate))
        moved = accepted(remainder - self.remainder, rng) | (not self.exact)
        self.deviate = np.where(moved, deviate, self.deviate)
        self.remainder = np.where(moved, remainder, self.remainder)

    def accept(
        self,
        mean: np.ndarray,
        noise: np.ndarray,
        rng: np.random.Generator,
        over: Axes,
        log_ratio: np.ndarray | float = 0.0,
    ) -> np.ndarray:
        """As for `NormalCells`. A proposal that is not reversible adds its own ``log_ratio``."""
        remainder = self._remainder(self._offset(mean, noise, self.deviate))
        change = (remainder - self.remainder).sum(axis=over)
        moved = accepted(log_ratio + self.exact * change, rng)
        self.remainder = np.where(np.expand_dims(moved, over), remainder, self.remainder)
        return moved


class NoiseStep:
    """Proposals for noises σ ~ half-t(2.5, 0.5) that are reversible under the normal likelihood.

    The last axis of a noise runs over groups, and ``group`` gives that of each row of the cells.
    """

    def __init__(self, cells: NormalCells, group: np.ndarray, groups: int) -> None:
        self.cells, self.group = cells, group
        self.members = np.eye(groups)[group]

    def propose(
        self, mean: np.ndarray, noise: np.ndarray, rng: np.random.Generator, adapt: float
    ) -> np.ndarray:
        """New noises. During warm-up the step follows the standard error of ln σ."""

        def log_density(shift: np.ndarray) -> np.ndarray:
            moved = noise * np.exp(shift)
            rows = self.cells.log_likelihood(mean, moved[..., self.group, None]).sum(axis=-1)
            return rows @ self.members + np.log(moved) - 1.75 * np.log1p((moved / 0.5) ** 2 / 2.5)

        if adapt:
            by_row = noise[..., self.group, None]
            share = by_row**2 * self.cells.weight(by_row)
            information = 2 * (share**2).sum(axis=-1).mean(axis=0) @ self.members
            self.spacing = np.broadcast_to(1.3 / np.sqrt(information + 1), noise.shape)
        return noise * np.exp(grid_step(log_density, self.spacing, rng, points=5))

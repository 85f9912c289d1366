"""Past rates split into a level and random noise, from the data known at each date."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

#: The years of age over which a cell is compared with its neighbours to tell noise from signal.
NEIGHBOURS = 4.0
#: The years over which the weight of past noise falls by a factor e.
NOISE_MEMORY = 20.0
#: The same for the size of a flow of net migration.
SIZE_MEMORY = 10.0


@dataclass(frozen=True, eq=False)
class History:
    """Arrays of sexes by ages by periods, on the model's scale.

    Attributes
    ----------
    values, fitted : ndarray
        The observations, and the fitted surface ``a_x + b_x·k_t``.
    ages, widths : ndarray
        The middle and the width of each age group.
    step : int
        The years from one period to the next.
    logged : bool
        Whether the values are logarithms.
    """

    values: np.ndarray
    fitted: np.ndarray
    ages: np.ndarray
    widths: np.ndarray
    step: int
    logged: bool

    def kernel(self, bandwidth: float) -> np.ndarray:
        """Weights that fall by a factor e every ``bandwidth`` years of age. Rows sum to one."""
        weights = np.exp(-np.abs(self.ages[:, None] - self.ages) / bandwidth)
        return weights / weights.sum(axis=1, keepdims=True)

    def discounted_mean(self, series: np.ndarray, memory: float) -> np.ndarray:
        """The mean up to each date, with weights that fall by a factor e in ``memory`` years."""
        dates = self.step * np.arange(series.shape[-1])
        weights = np.triu(np.exp(-np.abs(dates[:, None] - dates) / memory))
        return series @ (weights / weights.sum(axis=0))

    @cached_property
    def unit(self) -> np.ndarray:
        """The unit of changes at each age: 1 for logarithms, or else the flow's recent size."""
        if self.logged:
            return np.ones((self.ages.size, 1))
        size = self.discounted_mean(np.abs(self.values), SIZE_MEMORY)[..., -1:].mean(axis=0)
        return np.maximum(self.kernel(NEIGHBOURS) @ size, 1e-100)

    @cached_property
    def noise(self) -> np.ndarray:
        """The variance of the noise: changes that do not last, and that nearby ages do not share.

        The second difference of white noise has six times its variance. Exposures are not needed,
        so the same rule serves rates, counts and smoothed estimates.
        """
        contrast = np.eye(self.ages.size) - self.kernel(NEIGHBOURS)
        rough = contrast @ np.diff(self.values, n=2)
        share = np.maximum((contrast**2).sum(axis=1, keepdims=True), 1e-9)
        variance = self.kernel(NEIGHBOURS / 2) @ self.discounted_mean(
            rough**2 / 6 / share, NOISE_MEMORY
        )
        return np.concatenate([variance[..., :1], variance[..., :1], variance], axis=-1)

    def filtered(self, signal: float, bandwidth: float) -> tuple[np.ndarray, np.ndarray]:
        """The level at each date without the noise, and a weight that is low for noisy cells.

        A change that neighbouring ages share enters the level in full. The rest is multiplied by
        the steady-state Kalman gain of a random walk with yearly deviation ``signal``. So a
        large population starts from its observed rates and a small one from smoother rates.
        """
        ratio = self.noise / ((signal * self.unit) ** 2 * self.step)
        gain, weight = 2 / (1 + np.sqrt(1 + 4 * ratio)), 1 / (1 + ratio)
        kernel = self.kernel(bandwidth)
        total = kernel @ weight
        level = self.values.copy()
        for date in range(1, level.shape[-1]):
            change = self.values[..., date] - level[..., date - 1]
            shared = (change * weight[..., date]) @ kernel.T / total[..., date]
            level[..., date] -= (1 - gain[..., date]) * (change - shared)
        return level, weight

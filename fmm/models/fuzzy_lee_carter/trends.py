"""The point forecasts of the calibrated method: a damped trend for each component.

Past rates are first split into a level and random noise, from the data known at each date.

The defaults were set on countries whose codes begin with J to Z, so that those from A to I can
score them. The chapter on skill says how each was chosen. All times are in years.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from functools import cached_property
from typing import ClassVar

import numpy as np

from fmm._options import require_number, require_share
from fmm.errors import InputError

#: The years of age over which a cell is compared with its neighbours to tell noise from signal.
NEIGHBOURS = 4.0
#: The years over which the weight of past noise falls by a factor e.
NOISE_MEMORY = 20.0
#: The same for the size of a flow of net migration.
SIZE_MEMORY = 10.0
#: The typical yearly change of log death rates, by age: the median of 1965–69 to 2005–09.
TYPICAL_DRIFT = {5: -0.035, 25: -0.015, 75: -0.015, 100: -0.003}
#: The largest yearly change of a log rate that is extrapolated. Faster ones come from crises.
MAX_DRIFT = 0.06
#: A decline of total fertility lasts longer above the first value, and longest from the second.
TRANSITION = (2.0, 4.0)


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


@dataclass(frozen=True, kw_only=True)
class NumericOptions:
    """Numeric options: those named in ``shares`` lie from 0 to 1, and the others are positive."""

    shares: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if field.name in self.shares:
                require_share(field.name, value)
            elif not isinstance(value, tuple):
                require_number(field.name, value, positive=True)


@dataclass(frozen=True, kw_only=True)
class Trend(NumericOptions, ABC):
    """A rule that extrapolates each age group from its latest level, with the noise filtered out.

    Parameters
    ----------
    signal : float
        The standard deviation of the real yearly change at one age, beyond the change that it
        shares with its neighbours. The larger it is, the less the observations are smoothed.
    bandwidth : float
        The years of age over which changes are smoothed.
    memory : float
        The time over which the weight of a past change falls by a factor e.
    """

    signal: float
    bandwidth: float
    memory: float

    @abstractmethod
    def centers(self, history: History, origins: np.ndarray, periods: int) -> np.ndarray:
        """Forecasts from each of the columns ``origins``: sexes by ages by origins by periods."""

    def _start(self, history: History, origins: np.ndarray) -> tuple[np.ndarray, ...]:
        """At each origin: the filtered level, its recent yearly change, and each cell's weight."""
        level, weight = history.filtered(self.signal, self.bandwidth)
        drift = history.discounted_mean(np.diff(level) / history.step, self.memory)
        recent = self._smooth(history, drift[..., origins - 1], weight[..., origins])
        return level[..., origins, None], recent, weight[..., origins]

    def _smooth(self, history: History, drift: np.ndarray, weight: np.ndarray) -> np.ndarray:
        kernel = history.kernel(self.bandwidth)
        return kernel @ (drift * weight) / (kernel @ weight)


@dataclass(frozen=True, kw_only=True)
class MortalityTrend(Trend):
    """The recent rate of change fades into a long-run decline that both sexes share.

    ``ln m(h) = level + long·h + trust·(recent − long)·τ·(1 − exp(−h/τ))``, with τ the
    ``persistence``. The long-run rate of change is a weighted mean of the country's own
    ``b_x × drift of k_t`` and the rate that is typical of that age in many countries. It is the
    same for both sexes, so the gap between them settles.

    Parameters
    ----------
    persistence : float
        The time over which the effect of recent change fades by a factor e.
    own : float
        The weight, from 0 to 1, of the country's own Lee–Carter trend in the long-run rate.
    trust : float
        The share, from 0 to 1, of the gap between the recent and the long-run rate of change that
        continues at the start of the forecast. With 0 the long-run rate applies at once.
    coherence : float
        How far each sex's recent change is drawn to the mean of both.
    """

    signal: float = 0.015
    bandwidth: float = 5.0
    memory: float = 5.0
    persistence: float = 10.0
    own: float = 0.25
    trust: float = 0.5
    coherence: float = 0.4

    shares = ("own", "trust", "coherence")

    def centers(self, history: History, origins: np.ndarray, periods: int) -> np.ndarray:
        start, recent, weight = self._start(history, origins)
        ahead = history.step * np.arange(1, periods + 1)
        fitted = (history.fitted[..., origins] - history.fitted[..., :1]) / (origins * history.step)
        own = np.clip(self._smooth(history, fitted, weight).mean(axis=0), -MAX_DRIFT, 0)
        usual = np.interp(history.ages, list(TYPICAL_DRIFT), list(TYPICAL_DRIFT.values()))
        long_run = self.own * own + (1 - self.own) * usual[:, None]
        recent += self.coherence * (recent.mean(axis=0) - recent)
        transient = self.trust * np.clip(recent - long_run, -MAX_DRIFT, MAX_DRIFT)
        return (
            start
            + long_run[..., None] * ahead
            + transient[..., None] * self.persistence * _decayed_fraction(ahead, self.persistence)
        )


@dataclass(frozen=True, kw_only=True)
class FertilityTrend(Trend):
    """The age pattern keeps shifting for a generation, while total fertility soon steadies.

    Parameters
    ----------
    persistence : float
        How long a shift of the age pattern lasts.
    momentum : float
        How long a change of total fertility lasts.
    transition : float
        How much longer a fall lasts where fertility is still high, as in a fertility transition.
    ultimate, reversion : float
        The total fertility that is approached in the end, and the time that takes. A surface that
        lacks some of the ages 20 to 39 has no total, and does not revert.
    """

    signal: float = 0.02
    bandwidth: float = 3.0
    memory: float = 1.0
    persistence: float = 25.0
    momentum: float = 3.0
    transition: float = 20.0
    ultimate: float = 1.7
    reversion: float = 120.0

    def centers(self, history: History, origins: np.ndarray, periods: int) -> np.ndarray:
        start, recent, _ = self._start(history, origins)
        ahead = history.step * np.arange(1, periods + 1)
        widths = history.widths[:, None, None]
        births = widths * np.exp(start)
        total = births.sum(axis=1, keepdims=True)
        overall = (recent[..., None] * births).sum(axis=1, keepdims=True) / total
        shift = np.clip(recent[..., None] - overall, -MAX_DRIFT, MAX_DRIFT)
        pattern = start + shift * self.persistence * _decayed_fraction(ahead, self.persistence)
        pattern -= np.log((widths * np.exp(pattern)).sum(axis=1, keepdims=True))
        falling = np.interp(total, TRANSITION, (0, 1)) * (overall < 0)
        lasting = self.momentum + self.transition * falling
        change = (
            np.clip(overall, -MAX_DRIFT, MAX_DRIFT) * lasting * _decayed_fraction(ahead, lasting)
        )
        future = np.log(total) + change
        if self._covers_childbearing_ages(history, total):
            future += (np.log(self.ultimate) - future) * _decayed_fraction(ahead, self.reversion)
        return pattern + future

    @staticmethod
    def _covers_childbearing_ages(history: History, total: np.ndarray) -> bool:
        half = history.widths / 2
        whole = history.ages[0] - half[0] <= 20 and history.ages[-1] + half[-1] >= 40
        if whole and total.min() > 20:
            raise InputError(
                f"Fertility sums to {total.min():.0f} births a woman or more. The values are "
                "probably per 1,000 women, or counts of births: give rates per woman-year."
            )
        return bool(whole)


@dataclass(frozen=True, kw_only=True)
class MigrationTrend(Trend):
    """A flow has no drift, and returns from its latest level to its recent mean.

    Parameters
    ----------
    reversion : float
        The time that the return takes.
    fading : float
        The time in which a net flow, which is not on logarithms, shrinks by a factor e.
    """

    signal: float = 0.1
    bandwidth: float = 5.0
    memory: float = 5.0
    reversion: float = 10.0
    fading: float = 40.0

    def centers(self, history: History, origins: np.ndarray, periods: int) -> np.ndarray:
        start = self._start(history, origins)[0]
        ahead = history.step * np.arange(1, periods + 1)
        mean = history.discounted_mean(history.values, self.memory)[..., origins, None]
        path = start + (mean - start) * _decayed_fraction(ahead, self.reversion)
        return path if history.logged else path * (1 - _decayed_fraction(ahead, self.fading))


def _decayed_fraction(ahead: np.ndarray, time: float | np.ndarray) -> np.ndarray:
    """``1 − exp(−ahead / time)``: how much of an exponential decay is over after some years."""
    return -np.expm1(-ahead / time)

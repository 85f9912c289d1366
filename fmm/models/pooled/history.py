"""The past of one level, with its crises set apart, at the five-year steps of the regression."""

from statistics import median
from typing import NamedTuple

import numpy as np

from fmm.models.pooled import constants

#: The years in a step of the regression.
STEP = 5
#: The years in which any shortfall of life expectancy is put down to the COVID-19 pandemic.
PANDEMIC = (2020, 2022)


class LevelHistory(NamedTuple):
    """A level in each period, as observed and as it would have been without a crisis.

    ``population`` is that at each period's start, for migration alone. ``region`` is the number of
    the country's world region, or 0.
    """

    years: np.ndarray
    width: int
    observed: np.ndarray
    underlying: np.ndarray
    population: np.ndarray | None = None
    region: int = 0

    @property
    def yearly(self) -> bool:
        return self.years.size > 2 and self.years[-1] - self.years[-3] == 2


class Steps(NamedTuple):
    """Levels at every fifth year, with a row for each country and NaN where there is none.

    Attributes
    ----------
    observed, underlying : ndarray
        As in `LevelHistory`.
    momentum : ndarray
        How much faster the level moved in the last two years than in the last five, per step.
    measured : ndarray
        1 where a value was observed, and 0 where it was interpolated between two that were.
    population : ndarray
        As in `LevelHistory`, or 0 where it is unknown.
    region : ndarray
        As in `LevelHistory`.
    pandemic : ndarray
        Above 0 where a level rests on a year of the COVID-19 pandemic.
    """

    observed: np.ndarray
    underlying: np.ndarray
    momentum: np.ndarray
    measured: np.ndarray
    population: np.ndarray
    region: np.ndarray
    pandemic: np.ndarray

    def until(self, end: int) -> "Steps":
        """The columns before ``end``."""
        return Steps(*(array[:, :end] for array in self))


def without_mortality_crises(years: np.ndarray, width: int, values: np.ndarray) -> LevelHistory:
    """Life expectancy, with each crisis replaced by the trend before it.

    A crisis is a sudden fall, which lasts at most five years or one period, or any shortfall
    during the pandemic. Each period is judged by the earlier ones alone.

    Examples
    --------
    >>> years = np.arange(1990, 1995)
    >>> without_mortality_crises(years, 1, np.array([70.0, 70, 70, 60, 70])).underlying
    array([70., 70., 70., 70., 70.])
    """
    underlying, normal = values.copy(), 0
    for at in range(1, years.size):
        first = min(int(np.searchsorted(years, years[normal] - 20)), max(normal - 1, 0))
        gain = (underlying[normal] - underlying[first]) / max(years[normal] - years[first], 1)
        since, fall = years[at] - years[normal], underlying[normal] - values[at]
        expected = underlying[normal] + constants.GAIN_IN_CRISIS * min(max(gain, 0), 0.4) * since
        if years[at] - years[at - 1] < STEP:
            # In a small population, chance alone moves life expectancy from year to year.
            chance = 4 * np.abs(np.diff(underlying[first:at])).sum() / (at - first)
            sudden = fall > max(constants.CRISIS_FALL[0], chance) and since <= STEP
        else:
            rose = normal == 0 or values[normal] >= values[normal - 1]
            sudden = fall > constants.CRISIS_FALL[1] and normal == at - 1 and rose
        if sudden or (in_pandemic(years[at], width) and values[at] < expected):
            underlying[at] = expected
        else:
            normal = at
    return LevelHistory(years, width, values, underlying)


def without_migration_waves(years: np.ndarray, width: int, values: np.ndarray) -> LevelHistory:
    """Net migration rates, with each wave replaced by the median of the twenty years before it."""
    underlying = values.copy()
    for at in range(2, years.size):
        earlier = values[min(int(np.searchsorted(years, years[at] - 20)), at - 2) : at].tolist()
        usual = median(earlier)
        spread = median(abs(one - usual) for one in earlier)
        if abs(values[at] - usual) > max(constants.WAVE, 4 * spread):
            underlying[at] = usual
    return LevelHistory(years, width, values, underlying)


def in_pandemic(year: int, width: int) -> bool:
    """Whether a period overlaps the COVID-19 pandemic."""
    return bool(year <= PANDEMIC[1] and year + width > PANDEMIC[0])


def levels_in_steps(history: LevelHistory, *, smooth: bool) -> Steps:
    """A level at every fifth year, counted back from its last period.

    With ``smooth``, a yearly value gives way to the line through the last five years.
    """
    years, width, observed, underlying, _, region = history
    dates = np.arange(years[-1], years[0] - 1, -STEP)[::-1]

    def at(values: np.ndarray, earlier: int = 0) -> np.ndarray:
        return np.interp(dates - earlier, years, values)

    level, momentum = at(underlying), np.zeros(dates.size)
    if history.yearly:
        full = dates - STEP >= years[0]
        momentum = full * ((level - at(underlying, 2)) * STEP / 2 - (level - at(underlying, STEP)))
        if smooth:
            line = sum(w * at(underlying, lag) for lag, w in enumerate((0.6, 0.4, 0.2, 0, -0.2)))
            level = np.where(full, line, level)
    pandemic = at(np.array([in_pandemic(year, width) for year in years], float))
    fields = at(observed), level, momentum, np.isin(dates, years), 0, region, pandemic
    return _one_row(*fields)


def rates_in_steps(history: LevelHistory) -> Steps:
    """The mean of a rate over each five years, counted back from the end of its last period."""
    years, width, observed, underlying, people, region = history
    ends = np.arange(years[-1] + width, years[0], -STEP)[::-1]
    columns = np.maximum(
        np.searchsorted(years, ends[:, None] - 1 - np.arange(STEP), "right") - 1, 0
    )
    means = observed[columns].mean(axis=1), underlying[columns].mean(axis=1)
    sizes = 0 if people is None else people[columns[:, 0]]
    return _one_row(*means, 0, np.isin(ends, years + width), sizes, region, 0)


def _one_row(*fields: np.ndarray | int) -> Steps:
    return Steps(*np.array(np.broadcast_arrays(*fields), float)[:, None])


def aligned(steps: list[Steps], lags: list[int]) -> Steps:
    """The steps of many countries in one table. Each ends ``lag`` columns before the last."""
    size = max(one.observed.size + lag for one, lag in zip(steps, lags, strict=True))
    table = np.full((len(Steps._fields), len(steps), size), np.nan)
    for row, (one, lag) in enumerate(zip(steps, lags, strict=True)):
        table[:, row, size - lag - one.observed.size : size - lag] = np.concatenate(one)
    return Steps(*table)

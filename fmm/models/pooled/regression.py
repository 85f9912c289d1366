"""The regressions that carry a level five years on, and their repeated use as a forecast."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fmm.models.pooled.history import STEP, Steps

#: The years in which the weight of a past observation falls by a factor e.
MEMORY = 30.0
#: The ridge penalty, in observations, and Huber's threshold, in robust standard deviations.
RIDGE, HUBER = 3.0, 0.7
#: Beyond the pool's record, gains in life expectancy fall by a factor e for every so many years.
BEYOND_RECORD = 10.0
#: Net migration rates are carried on nearly in full only well below this size, per 1,000 a year.
MODERATE = 10.0
#: The years by which women usually outlive men, to which the gap returns.
USUAL_GAP = 4.5


class State(NamedTuple):
    """What the regression knows of each country at one date.

    Attributes
    ----------
    recent : ndarray
        The level now and at the four steps before, with a row for each.
    record : ndarray
        The highest level so far.
    usual : ndarray
        The median of the last four levels that were observed. A forecast leaves it as it is.
    momentum : ndarray
        As in `Steps`. It is 0 after a forecast's first step.
    """

    recent: np.ndarray
    record: np.ndarray
    usual: np.ndarray
    momentum: np.ndarray

    @property
    def changes(self) -> np.ndarray:
        """The last four changes, the latest first."""
        return self.recent[:-1] - self.recent[1:]


class Level(NamedTuple):
    """How one level is forecast.

    Attributes
    ----------
    predictors : callable
        The regression's named predictors of the next change, or for a flow of the next value.
    error_predictors : callable
        What the size of an error depends on, apart from the horizon and the country's volatility.
    is_flow : bool
        Whether the level is a rate whose errors add up over the years.
    late_growth : float
        The power of the horizon with which errors grow beyond the horizons that were tested.
    """

    predictors: Callable[[State], dict[str, np.ndarray]]
    error_predictors: Callable[[np.ndarray], list[np.ndarray]]
    is_flow: bool
    late_growth: float


def _transition(log_fertility: np.ndarray) -> np.ndarray:
    """1 where total fertility is above 3.3, falling to 0 at 1.8."""
    return np.clip((np.exp(log_fertility) - 1.8) / 1.5, 0, 1)


def _fertility(state: State) -> dict[str, np.ndarray]:
    level, changes = state.recent[0], state.changes.clip(-0.4, 0.25)
    return {
        "constant": np.ones_like(level),
        "below 1.75": np.maximum(np.log(1.75) - level, 0),
        "in transition": _transition(level),
        "above 5": np.clip(level - np.log(5), 0, 0.4),
        "last change": changes[0],
        "last change in transition": changes[0] * _transition(level),
        "last rise": np.maximum(changes[0], 0),
        "change before": changes[1],
        "median change": _median_of_four(changes),
        "momentum": state.momentum.clip(-0.2, 0.2),
    }


def _life_expectancy(state: State) -> dict[str, np.ndarray]:
    level, changes = state.recent[0], state.changes
    gain = changes[0].clip(0, 4)
    return {
        "constant": np.ones_like(level),
        "level above 60": level.clip(60, 80) - 70,
        "level below 60": level.clip(40, 60) - 60,
        "last gain": gain,
        "last gain below 75": gain * np.clip((75 - level) / 15, 0, 1),
        "last loss": np.minimum(changes[0], 0),
        "median change": _median_of_four(changes),
        "below own record": state.record - level,
    }


def _gap(state: State) -> dict[str, np.ndarray]:
    return {
        "above the usual": state.recent[0] - USUAL_GAP,
        "last change": state.changes[0].clip(-1, 1),
        "median change": _median_of_four(state.changes).clip(-1, 1),
    }


def _migration(state: State) -> dict[str, np.ndarray]:
    median = _median_of_four(state.recent[:4])
    return {
        "last rate": MODERATE * np.tanh(state.recent[0] / MODERATE),
        "usual rate": MODERATE * np.tanh(state.usual / MODERATE),
        "excess of the median rate": median - MODERATE * np.tanh(median / MODERATE),
    }


def _development(life_expectancy: np.ndarray) -> list[np.ndarray]:
    return [(life_expectancy.clip(50, 85) - 70) / 10]


#: Log total fertility, women's life expectancy, its lead over men's, and the net migration rate.
LEVELS = {
    "fertility": Level(_fertility, lambda x: [_transition(x), (x - 1.3).clip(0, 0.6)], False, 0.25),
    "life-expectancy": Level(_life_expectancy, _development, False, 0.5),
    "gap": Level(_gap, lambda gap: [], False, 0.25),
    "migration": Level(_migration, lambda rate: [], True, 0.5),
}


def state_of(level: Level, steps: Steps) -> State:
    """The state at the last column. A short history is taken to have begun as it went on."""
    values = steps.underlying
    recent = np.full((5, len(values)), np.nan)
    recent[: values.shape[1]] = values[:, :-6:-1].T
    for lag in range(1, len(recent)):
        trend = recent[lag - 1] - recent[lag - 2] if lag > 1 and not level.is_flow else 0
        recent[lag] = np.where(np.isnan(recent[lag]), recent[lag - 1] + trend, recent[lag])
    record = np.fmax.reduce(values, axis=1)
    return State(recent, record, _median_of_four(recent[:4]), steps.momentum[:, -1])


def fit_coefficients(level: Level, steps: Steps) -> list[np.ndarray | None]:
    """For each column, the coefficients fitted to the steps up to it, or None if they are few."""
    rows: list[tuple[np.ndarray, ...]] = []
    fits: list[np.ndarray | None] = [None] * min(2, steps.observed.shape[1])
    for end in range(2, steps.observed.shape[1]):
        state = state_of(level, steps.until(end))
        target = steps.underlying[:, end] - (0 if level.is_flow else state.recent[0])
        usable = (steps.measured[:, end - 1] == 1) & np.isfinite(
            target + steps.observed[:, end - 2]
        )
        rows.append((_design(level, state)[usable], target[usable], np.full(usable.sum(), end)))
        design, targets, dates = map(np.concatenate, zip(*rows, strict=True))
        enough = targets.size >= 10 * design.shape[1]
        weights = np.exp(STEP * (dates - end) / MEMORY)
        fits.append(huber_regression(design, targets, weights) if enough else None)
    return fits


def huber_regression(design: np.ndarray, target: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Robust ridge regression, by iteratively reweighted least squares.

    Examples
    --------
    >>> x = np.linspace(1, 2, 2000)
    >>> y = np.where(np.arange(2000) % 10, 3 * x, 1000)
    >>> huber_regression(x[:, None], y, np.ones(2000)).round(1)
    array([3.])
    """
    size = np.sqrt(np.average(design**2, axis=0, weights=weights)) + 1e-9
    scaled, robust = design / size, weights
    for _ in range(12):
        weighted = scaled.T * robust
        solved = np.linalg.solve(weighted @ scaled + RIDGE * np.eye(size.size), weighted @ target)
        errors = np.abs(target - scaled @ solved) + 1e-12
        robust = weights * np.minimum(1, HUBER * 1.48 * np.median(errors) / errors)
    return solved / size


def extrapolate(
    level: Level, state: State, coefficients: np.ndarray, count: int, record: float
) -> np.ndarray:
    """The next ``count`` steps of each country. ``record`` is the highest level in the pool."""
    path = np.empty((state.record.size, count))
    for ahead in range(count):
        value, now = _design(level, state) @ coefficients, state.recent[0]
        if level.predictors is _life_expectancy:
            value *= np.exp(-np.maximum(now - record, 0) / BEYOND_RECORD)
        path[:, ahead] = value = value if level.is_flow else now + value
        recent = np.vstack([value, state.recent[:-1]])
        state = State(recent, np.maximum(state.record, value), state.usual, 0 * value)
    return path


def _design(level: Level, state: State) -> np.ndarray:
    return np.column_stack(list(level.predictors(state).values()))


def _median_of_four(rows: np.ndarray) -> np.ndarray:
    return (rows.sum(axis=0) - rows.max(axis=0) - rows.min(axis=0)) / 2

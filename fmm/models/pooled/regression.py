"""The regressions that carry a level five years on, and their repeated use as a forecast."""

from statistics import median
from typing import NamedTuple

import numpy as np

from fmm.models.pooled import constants
from fmm.models.pooled.history import STEP, Steps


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
    region : ndarray
        As in `Steps`.
    """

    recent: np.ndarray
    record: np.ndarray
    usual: np.ndarray
    momentum: np.ndarray
    region: np.ndarray

    @property
    def changes(self) -> np.ndarray:
        """The last four changes, the latest first."""
        return self.recent[:-1] - self.recent[1:]


def in_transition(log_fertility: np.ndarray) -> np.ndarray:
    """1 where the fertility transition is in full course, falling to 0 where it has ended."""
    return np.interp(np.exp(log_fertility), constants.TRANSITION, (0, 1))


def _changes(name: str, state: State) -> np.ndarray:
    fall, rise = constants.LARGEST_CHANGE[name]
    return state.changes.clip(-fall, rise)


def _fertility(state: State) -> dict[str, np.ndarray]:
    level, changes = state.recent[0], _changes("fertility", state)
    low, high = np.log(constants.FERTILITY_KNOTS)
    return {
        "constant": np.ones_like(level),
        "very low": np.maximum(low - level, 0),
        "in transition": in_transition(level),
        "very high": np.clip(level - high, 0, 0.4),
        "last change": changes[0],
        "last change in transition": changes[0] * in_transition(level),
        "last rise": np.maximum(changes[0], 0),
        "change before": changes[1],
        "median change": _median_of_four(changes),
        "momentum": state.momentum.clip(-0.2, 0.2),
        "region's lead in level": _regional_lead(level, state.region),
        "region's lead in change": _regional_lead(changes[0], state.region),
    }


def _regional_lead(values: np.ndarray, regions: np.ndarray) -> np.ndarray:
    """The median of each country's region less its own value, or 0 if it has no region."""
    lead, known = np.zeros(values.size), (regions > 0) & np.isfinite(values)
    for region in np.unique(regions[known]):
        members = known & (regions == region)
        lead[members] = median(values[members].tolist()) - values[members]
    return lead


def _life_expectancy(state: State) -> dict[str, np.ndarray]:
    level, change = state.recent[0], _changes("life-expectancy", state)[0]
    lowest, low, high, highest = constants.LIFE_KNOTS
    return {
        "constant": np.ones_like(level),
        "level if high": level.clip(low, highest) - 70,
        "level if low": level.clip(lowest, low) - low,
        "last gain": np.maximum(change, 0),
        "last gain if low": np.maximum(change, 0) * np.interp(level, (low, high), (1, 0)),
        "last loss": np.minimum(change, 0),
        "median change": _median_of_four(state.changes),
        "below own record": state.record - level,
    }


def _gap(state: State) -> dict[str, np.ndarray]:
    changes = _changes("gap", state)
    return {
        "above the usual": state.recent[0] - constants.USUAL_GAP,
        "last change": changes[0],
        "median change": _median_of_four(changes),
    }


def _migration(state: State) -> dict[str, np.ndarray]:
    rates = np.array([state.recent[0], state.usual, _median_of_four(state.recent[:4])])
    last, usual, middle = constants.MODERATE_RATE * np.tanh(rates / constants.MODERATE_RATE)
    return {"last rate": last, "usual rate": usual, "excess of the median rate": rates[2] - middle}


#: The named predictors of each level: of the next change in log total fertility, in women's life
#: expectancy and in its lead over men's, and of the next net migration rate.
PREDICTORS = {
    "fertility": _fertility,
    "life-expectancy": _life_expectancy,
    "gap": _gap,
    "migration": _migration,
}


def state_of(level: str, steps: Steps) -> State:
    """The state at the last column. A short history is taken to have begun as it went on."""
    values = steps.underlying
    recent = np.full((5, len(values)), np.nan)
    recent[: values.shape[1]] = values[:, :-6:-1].T
    for lag in range(1, len(recent)):
        trend = recent[lag - 1] - recent[lag - 2] if lag > 1 and level != "migration" else 0
        recent[lag] = np.where(np.isnan(recent[lag]), recent[lag - 1] + trend, recent[lag])
    record = np.fmax.reduce(values, axis=1)
    usual = _median_of_four(recent[:4])
    return State(recent, record, usual, steps.momentum[:, -1], steps.region[:, -1])


def fit_coefficients(level: str, steps: Steps) -> list[np.ndarray | None]:
    """For each column, the coefficients fitted to the steps up to it, or None if they are few."""
    rows: list[tuple[np.ndarray, ...]] = []
    fits: list[np.ndarray | None] = [None] * min(2, steps.observed.shape[1])
    for end in range(2, steps.observed.shape[1]):
        state = state_of(level, steps.until(end))
        target = steps.underlying[:, end] - (0 if level == "migration" else state.recent[0])
        usable = np.isfinite(target + steps.observed[:, end - 2])
        usable &= steps.measured[:, end - 1] == 1
        if level != "fertility":
            # The pandemic hid the trend of mortality everywhere at once, so it teaches no trend.
            usable &= steps.pandemic[:, end] == 0
        rows.append((_design(level, state)[usable], target[usable], np.full(usable.sum(), end)))
        design, targets, dates = map(np.concatenate, zip(*rows, strict=True))
        enough = targets.size >= 10 * design.shape[1]
        weights = np.exp(STEP * (dates - end) / constants.MEMORY)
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
    size = np.sqrt(np.average(design**2, axis=0, weights=weights))
    # A predictor that has hardly ever left zero must not be magnified, or the ridge would miss it.
    size = np.maximum(size, np.median(np.abs(target)) / 2) + 1e-9
    scaled, robust = design / size, weights
    for _ in range(12):
        weighted = scaled.T * robust
        solved = np.linalg.solve(
            weighted @ scaled + constants.RIDGE * np.eye(size.size), weighted @ target
        )
        errors = np.abs(target - scaled @ solved) + 1e-12
        robust = weights * np.minimum(1, constants.HUBER * 1.48 * np.median(errors) / errors)
    return solved / size


def extrapolate(
    level: str, state: State, coefficients: np.ndarray, count: int, record: float
) -> np.ndarray:
    """The next ``count`` steps of each country. ``record`` is the highest level in the pool."""
    path = np.empty((state.record.size, count))
    for ahead in range(count):
        value, now = _design(level, state) @ coefficients, state.recent[0]
        if level == "life-expectancy":
            value *= np.exp(-np.maximum(now - record, 0) / constants.BEYOND_RECORD)
        path[:, ahead] = value = value if level == "migration" else now + value
        recent = np.vstack([value, state.recent[:-1]])
        state = State(recent, np.maximum(state.record, value), state.usual, 0 * value, state.region)
    return path


def _design(level: str, state: State) -> np.ndarray:
    return np.column_stack(list(PREDICTORS[level](state).values()))


def _median_of_four(rows: np.ndarray) -> np.ndarray:
    return (rows.sum(axis=0) - rows.max(axis=0) - rows.min(axis=0)) / 2

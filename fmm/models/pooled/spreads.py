"""The distribution of a level's errors, estimated from the pool's out-of-sample errors."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from fmm.models.pooled.history import STEP, Steps
from fmm.models.pooled.regression import MEMORY, Level, extrapolate, state_of

#: The longest horizon whose errors are measured, in steps.
TESTED = 8
#: The probabilities at which the quantiles of the standardised errors are kept.
PROBABILITIES = np.array([NormalDist().cdf(score) for score in np.linspace(-2.8, 2.8, 29)])
#: The powers of the horizon with which errors are expected to grow, up to 10 years and after.
EARLY_GROWTH, LATER_GROWTH = 0.8, 0.5
#: The weight of each error with its sign reversed, since the bias of one era need not last.
MIRRORED = 0.5


class Spreads(NamedTuple):
    """An error is a scale times a standardised error, and a Gaussian copula links the horizons.

    Attributes
    ----------
    coefficients : ndarray
        Those of the logarithm of the mean absolute error, on the predictors of `_design`.
    volatility : ndarray
        One number, the countries' median volatility.
    quantiles : ndarray
        Those of the standardised errors at ``PROBABILITIES``, with a row for each horizon.
    persistence : ndarray
        One number γ. The errors at the horizons h < k have the rank correlation (h / k)^γ.
    """

    coefficients: np.ndarray
    volatility: np.ndarray
    quantiles: np.ndarray
    persistence: np.ndarray

    def scale(self, level: Level, past: Steps, ahead: np.ndarray, center: np.ndarray) -> np.ndarray:
        """The mean absolute error of a country's forecasts, which lie ``ahead`` steps away."""
        tested = np.minimum(ahead, TESTED - 2)
        volatility = _volatility(level, past) / self.volatility
        design = _design(level, tested, center, volatility, past.population[:, -1], np.zeros(1))
        return np.exp(design @ self.coefficients) * (ahead / tested) ** level.late_growth

    def draw(self, ahead: np.ndarray, draws: int, rng: np.random.Generator) -> np.ndarray:
        """Paths of standardised errors. At each horizon they are evenly spaced quantiles."""
        scores = correlated_normals((ahead[:-1] / ahead[1:]) ** self.persistence, (draws,), rng)
        shares = (scores.argsort(axis=0).argsort(axis=0) + 0.5) / draws
        tables = self.quantiles[np.clip(np.round(ahead).astype(int), 1, TESTED) - 1]
        columns = zip(shares.T, tables, strict=True)
        return np.transpose([np.interp(share, PROBABILITIES, table) for share, table in columns])


def correlated_normals(
    correlations: np.ndarray, shape: tuple[int, ...], rng: np.random.Generator
) -> np.ndarray:
    """Standard normal Markov chains along a last axis, with these correlations of neighbours."""
    scores = rng.standard_normal((correlations.size + 1, *shape))
    for at, kept in enumerate(correlations):
        scores[at + 1] = kept * scores[at] + np.sqrt(1 - kept**2) * scores[at + 1]
    return np.moveaxis(scores, 0, -1)


def fit_spreads(level: Level, steps: Steps, fits: list[np.ndarray | None]) -> Spreads | None:
    """Forecast every country from every earlier date, with the coefficients of that date."""
    countries, dates = steps.observed.shape
    errors, centers = np.full((2, dates, countries, TESTED), np.nan)
    volatility = np.full((dates, countries), np.nan)
    for origin, coefficients in enumerate(fits[:-1]):
        if coefficients is None:
            continue
        past, later = steps.until(origin + 1), slice(origin + 1, origin + 1 + TESTED)
        count, record = steps.observed[:, later].shape[1], np.nanmax(past.underlying)
        center = extrapolate(level, state_of(level, past), coefficients, count, record)
        error = steps.observed[:, later] - center
        error = error.cumsum(axis=1) if level.is_flow else error
        measured = past.measured[:, -1:] * steps.measured[:, later] == 1
        errors[origin, :, :count] = np.where(measured, error, np.nan)
        centers[origin, :, :count], volatility[origin] = center, _volatility(level, past)
    known = np.isfinite(errors + volatility[..., None])
    if known.sum() < 100:
        return None
    origins, rows, ahead = np.nonzero(known)
    usual = np.median(volatility[origins, rows]) + 1e-6
    traits = volatility[origins, rows] / usual, steps.population[rows, origins]
    # The first forecasts had little to learn from, and they alone have reached the long horizons.
    inexperience = 1 / (origins - origins.min() + 1) - 1 / (np.ptp(origins) + 1)
    ahead, weights = ahead + 1, np.exp(STEP * (origins + ahead + 1 - dates) / MEMORY)
    design = _design(level, ahead, centers[known], *traits, inexperience)
    coefficients = _scale_regression(design, np.abs(errors[known]), weights)
    errors[known] /= np.exp(design @ coefficients)
    errors[~known] = np.nan
    quantiles = [
        _quantiles(errors[known], weights * np.minimum(ahead / near, near / ahead) ** 2)
        for near in range(1, TESTED + 1)
    ]
    return Spreads(coefficients, np.array(usual), np.array(quantiles), _persistence(errors))


def _volatility(level: Level, steps: Steps) -> np.ndarray:
    """How unsteady each country has been, crises included, or NaN if its history is too short.

    It is the mean absolute second difference of a level, or first difference of a flow, with more
    weight on recent steps.
    """
    surprises = np.abs(np.diff(steps.observed, 1 if level.is_flow else 2))
    weights = np.exp(STEP * np.arange(surprises.shape[1]) / MEMORY) * np.isfinite(surprises)
    total = weights.sum(axis=1)
    return np.nansum(surprises * weights, axis=1) / np.where(total > 0, total, np.nan)


def _design(
    level: Level,
    ahead: np.ndarray,
    center: np.ndarray,
    volatility: np.ndarray,
    population: np.ndarray,
    inexperience: np.ndarray,
) -> np.ndarray:
    """The predictors of an error's size. An unknown volatility or population is the usual one."""
    unsteady = np.log((np.nan_to_num(volatility, nan=1).clip(max=8) + 0.5) / 1.5)
    size = np.log(np.where(population > 0, population / 1e7, 1).clip(0.01, 30))
    early, later = np.log(np.minimum(ahead / 2, 1)), np.log(np.maximum(ahead / 2, 1))
    terms = [np.ones(1), early, later, unsteady, unsteady * later, size, inexperience]
    return np.column_stack(np.broadcast_arrays(*terms, *level.error_predictors(center)))


def _scale_regression(design: np.ndarray, sizes: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """A gamma regression with a log link, in which no error counts over five times its mean.

    The growth with the horizon has a firm prior, because all countries share a few eras, and so
    their many errors say less about it than their number suggests.
    """
    prior, penalty = np.zeros(design.shape[1]), np.full(design.shape[1], 10.0)
    prior[:3] = np.log(sizes.mean() + 1e-9), EARLY_GROWTH, LATER_GROWTH
    penalty[:3] = 0, 10, 200
    weighted, solved = design.T * weights, prior.copy()
    for _ in range(20):
        ratio = np.minimum(sizes / np.exp(design @ solved), 5)
        gradient = weighted @ (ratio - 1) - penalty * (solved - prior)
        solved += np.linalg.solve(weighted @ design + np.diag(penalty), gradient)
    return solved


def _quantiles(errors: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Weighted quantiles, with the median moved to zero and the tails left where they are."""
    errors, weights = np.append(errors, -errors), np.append(weights, MIRRORED * weights)
    order = errors.argsort()
    shares = (weights[order].cumsum() - weights[order] / 2) / weights.sum()
    quantiles = np.interp(PROBABILITIES, shares, errors[order])
    return np.sort(quantiles - quantiles[quantiles.size // 2] * (1 - np.abs(2 * PROBABILITIES - 1)))


def _persistence(errors: np.ndarray) -> np.ndarray:
    """The γ that best fits the rank correlations between horizons. A random walk has 0.5."""
    distances, decays = [0.1], [0.05]
    for near, far in zip(*np.triu_indices(TESTED, 1), strict=True):
        pairs = errors[..., [near, far]].reshape(-1, 2)
        ranks = pairs[np.isfinite(pairs).all(axis=1)].argsort(axis=0).argsort(axis=0)
        if len(ranks) >= 100:
            distances.append(np.log((far + 1) / (near + 1)))
            decays.append(-np.log(max(np.corrcoef(ranks.T)[0, 1], 0.05)))
    return np.array(np.dot(distances, decays) / np.dot(distances, distances))

"""The distribution of a level's errors, estimated from the pool's out-of-sample errors."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from fmm.models.pooled import constants
from fmm.models.pooled.history import STEP, Steps
from fmm.models.pooled.regression import extrapolate, in_transition, state_of

#: The longest horizon whose errors are measured, in steps.
TESTED = 8
#: The probabilities at which the quantiles of the standardised errors are kept.
PROBABILITIES = np.array([NormalDist().cdf(score) for score in np.linspace(-2.8, 2.8, 29)])
#: The share of errors that are smaller than their scale.
WITHIN_SCALE = 0.9


class Spreads(NamedTuple):
    """An error is a scale times a standardised error, and a Gaussian copula links the horizons.

    Attributes
    ----------
    coefficients : ndarray
        Those of the logarithm of the scale, on the predictors of `_design`.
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

    def scale(self, level: str, past: Steps, ahead: np.ndarray, center: np.ndarray) -> np.ndarray:
        """The scale of the errors of a country's forecasts, which lie ``ahead`` steps away."""
        tested, volatility = ahead.clip(1, TESTED - 2), _volatility(level, past) / self.volatility
        design = _design(level, tested, center, volatility, past.population[:, -1], np.zeros(1))
        growth = np.where(
            ahead < 1, constants.FIRST_GROWTH.get(level, 1), constants.LATE_GROWTH[level]
        )
        return np.exp(design @ self.coefficients) * (ahead / tested) ** growth

    def draw(
        self, level: str, ahead: np.ndarray, draws: int, rng: np.random.Generator
    ) -> np.ndarray:
        """Paths of standardised errors. At each horizon they are evenly spaced quantiles.

        Migration's errors are sums of rates. They are correlated as in the fractional Brownian
        motion that grows as they do, so that the rates between two horizons keep their own spread.
        """
        if level == "migration":
            power = 2 * np.clip(self.coefficients[2], 0.5, 0.9)
            between = ahead**power + ahead[:, None] ** power - abs(ahead - ahead[:, None]) ** power
            scores = rng.standard_normal((draws, ahead.size)) @ np.linalg.cholesky(between).T
        else:
            kept = (ahead[:-1] / ahead[1:]) ** self.persistence
            scores = correlated_normals(kept, (draws,), rng)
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


def to_error_scale(level: str, values: np.ndarray) -> np.ndarray:
    """Log fertility as the logit of its share of the ceiling. Other levels stay as they are."""
    if level != "fertility":
        return values
    return values - np.log1p(-np.minimum(np.exp(values) / constants.FERTILITY_CEILING, 0.99))


def with_errors(level: str, center: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """The paths that errors on the scale of `to_error_scale` make of a centre."""
    paths = to_error_scale(level, center) + errors
    if level != "fertility":
        return paths
    return paths - np.log1p(np.exp(paths) / constants.FERTILITY_CEILING)


def fit_spreads(level: str, steps: Steps, fits: list[np.ndarray | None]) -> Spreads | None:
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
        error = to_error_scale(level, steps.observed[:, later]) - to_error_scale(level, center)
        error = error.cumsum(axis=1) if level == "migration" else error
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
    ahead, weights = ahead + 1, np.exp(STEP * (origins + ahead + 1 - dates) / constants.MEMORY)
    design = _design(level, ahead, centers[known], *traits, inexperience)
    coefficients = _scale_regression(design, np.abs(errors[known]), weights)
    errors[known] /= np.exp(design @ coefficients)
    errors[~known] = np.nan
    quantiles = [
        _quantiles(errors[known], weights * np.minimum(ahead / near, near / ahead) ** 2)
        for near in range(1, TESTED + 1)
    ]
    return Spreads(coefficients, np.array(usual), np.array(quantiles), _persistence(errors))


def _volatility(level: str, steps: Steps) -> np.ndarray:
    """How unsteady each country has been, crises included, or NaN if its history is too short.

    It is the mean absolute second difference of a level, or first difference of a rate, with more
    weight on recent steps. Interpolated steps do not count, since they lie on a straight line.
    """
    order = 1 if level == "migration" else 2
    surprises = np.abs(np.diff(steps.observed, order))
    counted = np.isfinite(surprises) & (steps.measured[:, order - 1 : -1] == 1)
    weights = np.exp(STEP * np.arange(surprises.shape[1]) / constants.MEMORY) * counted
    total = weights.sum(axis=1)
    return np.nansum(surprises * weights, axis=1) / np.where(total > 0, total, np.nan)


def _design(
    level: str,
    ahead: np.ndarray,
    center: np.ndarray,
    volatility: np.ndarray,
    population: np.ndarray,
    inexperience: np.ndarray,
) -> np.ndarray:
    """The predictors of an error's size. An unknown volatility or population is the usual one."""
    floor = constants.VOLATILITY_FLOOR
    unsteady = np.log((np.nan_to_num(volatility, nan=1).clip(max=8) + floor) / (1 + floor))
    size = np.log(np.where(population > 0, population / 1e7, 1).clip(0.01, 30))
    early, later = np.log(np.minimum(ahead / 2, 1)), np.log(np.maximum(ahead / 2, 1))
    terms = [np.ones(1), early, later, unsteady, unsteady * later, size, inexperience]
    if level == "fertility":
        terms += [in_transition(center), (center - 1.3).clip(0, 0.6)]
    if level == "life-expectancy":
        # Errors shrink ever faster as life expectancy rises, since crises become rare.
        terms.append(2 * np.log((92 - center.clip(60, 84)) / 22))
    return np.column_stack(np.broadcast_arrays(*terms))


def _scale_regression(design: np.ndarray, sizes: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """A smoothed quantile regression of the logarithm of the errors' sizes.

    The growth with the horizon has a firm prior, because all countries share a few eras, and so
    their many errors say less about it than their number suggests.
    """
    prior, penalty = np.zeros(design.shape[1]), np.full(design.shape[1], 10.0)
    prior[:3] = np.log(np.quantile(sizes, WITHIN_SCALE) + 1e-9), *constants.PRIOR_GROWTH
    penalty[:3] = 0, 10, 200
    weighted, solved, logs = design.T * weights, prior.copy(), np.log(sizes + 1e-12)
    for _ in range(40):
        above = (1 + np.tanh(4 * (logs - design @ solved))) / 2
        gradient = 3 * weighted @ (above - 1 + WITHIN_SCALE) - penalty * (solved - prior)
        solved += np.linalg.solve(weighted @ design + np.diag(penalty), gradient)
    return solved


def _quantiles(errors: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Weighted quantiles, with the median moved to zero and the tails left where they are."""
    errors, weights = np.append(errors, -errors), np.append(weights, constants.MIRRORED * weights)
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

r"""The monthly models' priors, and the posterior of their Gaussian regression.

Given the standard deviations and α, the coefficients are normal and can be integrated out exactly.
NUTS then samples those few parameters from cross-products of the columns, so a step costs the same
for 300 rows as for 35,000. Each draw is completed by a draw of the coefficients from their exact
conditional distribution. One density serves every specification and prior.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from scipy.linalg.lapack import dpotrf, dtrtri, dtrtrs

from fmm._cache import Arrays
from fmm.errors import InputError
from fmm.models.bayes.sampling import Diagnostics, SamplerSettings, sample_nuts
from fmm.models.monthly.design import Columns

#: A flat prior is a normal one with this many standard deviations of the series. It has to be
#: proper, because the splines of one model repeat each other's straight parts.
FLAT = 1e3
#: With a few parameters and no funnel, short chains pass the checks. The horseshoe's scales trade
#: off against each other, and need longer ones.
SETTINGS = SamplerSettings(tune=150, length=500, target_accept=0.8)
HORSESHOE_SETTINGS = SamplerSettings(tune=300, length=1000, target_accept=0.85)


@dataclass(frozen=True, kw_only=True)
class Priors:
    """Beliefs about a monthly model. The defaults are equations (21) and (23) of the paper.

    A pair is the mean and the standard deviation of a normal distribution, and an infinite
    standard deviation is a flat prior.

    Attributes
    ----------
    intercept : tuple
        The level at the centre of the data. A mean of None is the mean of the series, which is
        how the paper arrives at 9 for Switzerland.
    trend : tuple
        The linear trend's coefficient. For a smooth trend it is that of the spline's straight
        part, which is measured in standard deviations of the trend.
    coefficients : float
        The standard deviation of every other coefficient that has no penalty.
    autocorrelation : tuple
        The errors' α, cut to lie between −1 and 1.
    scale, tails : float
        The scale and the degrees of freedom of the half Student's t on the errors' standard
        deviation and on each smoothing parameter. One degree of freedom is the half-Cauchy.
    horseshoe : bool
        Shrink the trend and the other unpenalised coefficients by a horseshoe prior instead.
    relative : bool
        Count ``trend``, ``coefficients``, ``scale`` and the intercept's standard deviation in
        robust standard deviations of the series, so that they suit values of any size.
    """

    intercept: tuple[float | None, float] = (None, 0.5)
    trend: tuple[float, float] = (0.0, 0.5)
    coefficients: float = 0.5
    autocorrelation: tuple[float, float] = (0.0, math.inf)
    scale: float = 2.0
    tails: float = 1.0
    horseshoe: bool = False
    relative: bool = False

    def __post_init__(self) -> None:
        pairs = self.intercept, self.trend, self.autocorrelation
        spreads = [spread for _, spread in pairs] + [self.coefficients, self.scale, self.tails]
        finite = [mean or 0 for mean, _ in pairs] + [self.scale, self.tails]
        if not (all(spread > 0 for spread in spreads) and all(map(math.isfinite, finite))):
            raise InputError(f"Priors need finite means and positive spreads, not {self}.")


_FLAT = Priors(
    intercept=(None, math.inf), trend=(0, math.inf), coefficients=math.inf, scale=1, tails=3
)

#: Section 3.2's priors and their two alternatives, the scenarios of Table 5, and ``vague``, which
#: is ``flat`` in the units of the series.
PRIORS = {
    "paper": Priors(),
    "flat": _FLAT,
    "horseshoe": replace(_FLAT, horseshoe=True),
    "vague": replace(_FLAT, relative=True),
    "historical": Priors(trend=(0, 1), coefficients=1, autocorrelation=(0, 1)),
    "middle": Priors(trend=(1.5, 0.2), autocorrelation=(0.5, 0.25)),
    "high": Priors(trend=(2, 0.1), autocorrelation=(0.8, 0.1)),
}


def log_density(data: Arrays, point: np.ndarray) -> tuple[float, np.ndarray]:
    """The log posterior and its gradient.

    ``point`` holds the logarithms of the scales, with σ first, and for AR(1) errors artanh α.
    """
    moments, loadings, tails = data["moments"], data["loadings"], data["tails"]
    logs, autoregressive = point[: tails.size], point.size > tails.size
    alpha = np.tanh(point[-1]) if autoregressive else 0.0
    log_spreads = data["log_base"] + loadings @ logs
    precision = np.exp(-2 * log_spreads)
    factor, singular = _cholesky(moments, alpha, precision)
    if singular:
        return -np.inf, np.zeros(point.size)
    # With the response as the last column, one Cholesky factor gives both the determinant and
    # the penalised sum of squares. Its inverse gives their derivatives.
    error = factor[-1, -1] * np.exp(-logs[0])
    inverse = dtrtri(factor, lower=True)[0]
    inverse[-1] *= error
    rows, ratio = float(data["rows"]), (np.exp(logs) / data["scales"]) ** 2 / tails
    value = -(np.log(factor.diagonal()[:-1]) + log_spreads).sum() - rows * logs[0] - error**2 / 2
    gradient = ((inverse**2).sum(axis=0)[:-1] * precision - 1) @ loadings
    gradient[0] += error**2 - rows
    # The scales have half Student's t priors, with the Jacobian of exp.
    value += (logs - (tails + 1) / 2 * np.log1p(ratio)).sum()
    gradient += 1 - (tails + 1) * ratio / (1 + ratio)
    if not autoregressive:
        return value, gradient
    # α has a normal prior. The Jacobian of tanh and each run's first error add powers of 1 − α².
    mean, deviation = data["autocorrelation"]
    power = 1 + float(data["runs"]) / 2
    value += power * np.log1p(-(alpha**2)) - ((alpha - mean) / deviation) ** 2 / 2
    slope = np.vdot(inverse @ (moments[1] + 2 * alpha * moments[2]), inverse) / 2
    slope += (alpha - mean) / deviation**2
    return value, np.append(gradient, -2 * power * alpha - (1 - alpha**2) * slope)


def _cholesky(moments: np.ndarray, alpha: float, precision: np.ndarray) -> tuple[np.ndarray, int]:
    """The lower factor of the cross-products plus the prior precisions, and whether it failed."""
    products = moments[0] + alpha * (moments[1] + alpha * moments[2])
    products.flat[: -1 : precision.size + 2] += precision
    return dpotrf(products, lower=True)


def cross_products(table: np.ndarray, follows: np.ndarray) -> np.ndarray:
    """M₀, M₁ and M₂ such that the columns, rid of AR(1) errors, have products M₀ + αM₁ + α²M₂.

    ``follows`` marks each row that is the month after the row before it. Any other row starts a
    run, and its error has the stationary variance.
    """
    now, before, first = table[follows], table[np.flatnonzero(follows) - 1], table[~follows]
    lagged = now.T @ before
    return np.stack([table.T @ table, -lagged - lagged.T, before.T @ before - first.T @ first])


def draw(
    columns: Columns,
    response: np.ndarray,
    follows: np.ndarray | None,
    priors: Priors,
    *,
    what: str,
    draws: int,
    seed: int,
) -> tuple[xr.Dataset, Diagnostics]:
    """Sample the posterior. For independent errors ``follows`` is None, and ``alpha`` zero."""
    unit = _robust_deviation(response) if priors.relative else 1.0
    mean, base = _coefficient_priors(columns, response, priors, unit)
    centres = np.append(0, columns.matrix[:, 1:].mean(axis=0))
    matrix = columns.matrix - centres
    table = np.column_stack([matrix, response - matrix @ mean])
    moments = cross_products(table, np.zeros(len(table), bool) if follows is None else follows)

    # A column's prior deviation, in units of σ, is `base` times the scales that load on it.
    smooths = [name for name in dict.fromkeys(columns.smooths) if name]
    governed = [np.equal(columns.smooths, name) for name in smooths]
    scales = [unit * priors.scale] * (1 + len(smooths))
    tails = [priors.tails] * len(scales)
    of_sigma = np.full(len(base), -1.0)
    if priors.horseshoe:
        shrunk = np.equal(columns.smooths, "") & (np.arange(len(base)) > 0)
        governed += [shrunk, *np.eye(len(base), dtype=bool)[shrunk]]
        scales, tails = (old + [1.0] * (1 + shrunk.sum()) for old in (scales, tails))
        base[shrunk], of_sigma[shrunk] = 1, 0
    loadings = np.column_stack([of_sigma, *governed])

    start = np.log([response.std(), *scales[1:]])
    data = {
        "moments": moments,
        "rows": len(table),
        "runs": 0 if follows is None else (~follows).sum(),
        "log_base": np.log(base),
        "loadings": loadings,
        "start": start if follows is None else np.append(start, 0),
        "scales": scales,
        "tails": tails,
        "autocorrelation": priors.autocorrelation,
    }
    settings = HORSESHOE_SETTINGS if priors.horseshoe else SETTINGS
    found = sample_nuts(log_density, data, settings, what=what, seed=seed, draws=draws)
    logs, unbounded = np.split(found["point"], [len(scales)], axis=1)
    sigma, alpha = np.exp(logs[:, 0]), np.tanh(unbounded).sum(axis=1)
    spreads = base * np.exp(logs @ loadings.T)
    rng = np.random.default_rng([seed, 1])
    coefficients = mean + _conditional(moments, spreads, sigma, alpha, rng)
    coefficients[:, 0] -= coefficients @ centres
    parameters = {
        "coefficient": (("draw", "term"), coefficients),
        "smoothing": (("draw", "smooth"), np.exp(logs[:, 1 : 1 + len(smooths)])),
        "sigma": ("draw", sigma),
        "alpha": ("draw", alpha),
    }
    labels = {"term": columns.names, "smooth": np.array(smooths, dtype=str)}
    return xr.Dataset(parameters, labels), found.diagnostics


def _coefficient_priors(
    columns: Columns, response: np.ndarray, priors: Priors, unit: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each coefficient's prior mean and deviation. That of a wiggly column is one, times σ_λ."""
    mean = np.zeros(len(columns.names))
    deviation = np.full(mean.size, unit * priors.coefficients)
    level, spread = priors.intercept
    mean[0], deviation[0] = response.mean() if level is None else level, unit * spread
    if not priors.horseshoe:
        trend = np.isin(columns.names, ["trend", "f(trend)[0]"])
        mean[trend], deviation[trend] = (unit * value for value in priors.trend)
    deviation[np.isinf(deviation)] = FLAT * response.std()
    deviation[np.not_equal(columns.smooths, "")] = 1
    return mean, deviation


def _robust_deviation(values: np.ndarray) -> float:
    return float(1.4826 * np.median(np.abs(values - np.median(values))) or values.std())


def _conditional(
    moments: np.ndarray,
    spreads: np.ndarray,
    sigmas: np.ndarray,
    alphas: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """For each draw of the rest, a draw of the coefficients' departure from their prior mean."""
    found = sigmas[:, None] * rng.standard_normal(spreads.shape)
    for values, precision, alpha in zip(found, spreads**-2.0, alphas, strict=True):
        factor, _ = _cholesky(moments, alpha, precision)
        values[:] = dtrtrs(factor[:-1, :-1].T, factor[-1, :-1] + values)[0]
    return found

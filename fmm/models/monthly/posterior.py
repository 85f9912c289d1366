r"""The posterior of a Gaussian regression, with its coefficients integrated out.

Given the standard deviations and α, the coefficients are normal and can be integrated out exactly.
NUTS then samples those few parameters from cross-products of the columns, so a step costs the same
for 300 rows as for 35,000. Each draw is completed by a draw of the coefficients from their exact
conditional distribution. One PyMC model serves every specification and prior.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.linalg.lapack import dtrtrs

from fmm.models.bayes.diagnostics import Diagnostics
from fmm.models.bayes.nuts import SamplerSettings
from fmm.models.bayes.sampling import sample
from fmm.models.monthly.design import Columns
from fmm.models.monthly.priors import Priors

#: A flat prior is a normal one with this many standard deviations of the series. It has to be
#: proper, because the splines of one model repeat each other's straight parts.
FLAT = 1e3
#: With a few parameters and no funnel, short chains pass the checks. The horseshoe's scales trade
#: off against each other, and need longer ones.
SETTINGS = SamplerSettings(tune=150, length=500, target_accept=0.8)
HORSESHOE_SETTINGS = SamplerSettings(tune=300, length=1000, target_accept=0.85)


class Draws(NamedTuple):
    """Posterior draws along the first axis. ``alpha`` is zero for independent errors."""

    coefficients: np.ndarray
    sigma: np.ndarray
    alpha: np.ndarray
    smoothing: dict[str, np.ndarray]
    diagnostics: Diagnostics


def marginal_model(
    moments: Any,
    rows: Any,
    runs: Any,
    log_base: Any,
    loadings: Any,
    start: Any,
    scales: Any,
    tails: Any,
    alpha_mean: Any,
    alpha_precision: Any,
) -> None:
    """The PyMC model. The first scale is σ, and ``alpha_mean`` is empty for independent errors."""
    import pymc as pm
    import pytensor.tensor as pt
    from pytensor.tensor.slinalg import cholesky

    logs = pm.Flat("logs", shape=start.shape[0], initval=start)
    alphas = pt.tanh(pm.Flat("unbounded", shape=alpha_mean.shape[0], initval=0 * alpha_mean))
    pm.Deterministic("parameters", pt.concatenate([logs, alphas]))
    # Half Student's t and truncated normal priors, with the Jacobians of exp and tanh.
    half_t = logs - (tails + 1) / 2 * pt.log1p((pt.exp(logs) / scales) ** 2 / tails)
    normal = pt.log1p(-(alphas**2)) - alpha_precision * (alphas - alpha_mean) ** 2 / 2
    pm.Potential("priors", half_t.sum() + normal.sum())

    # With the response as the last column, one Cholesky factor gives both the determinant and
    # the penalised sum of squares.
    alpha = alphas.sum()
    log_spreads = log_base + pt.dot(loadings, logs)
    products = moments[0] + alpha * (moments[1] + alpha * moments[2])
    at = pt.arange(log_base.shape[0])
    factor = cholesky(pt.inc_subtensor(products[at, at], pt.exp(-2 * log_spreads)), on_error="nan")
    determinant = (pt.log(factor[at, at]) + log_spreads).sum() + rows * logs[0]
    squares = (factor[-1, -1] * pt.exp(-logs[0])) ** 2
    pm.Potential("likelihood", runs * pt.log1p(-(alpha**2)) / 2 - determinant - squares / 2)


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
) -> Draws:
    """Sample the posterior. ``follows`` is None for independent errors."""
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

    alpha_mean, alpha_deviation = priors.autocorrelation
    data = {
        "moments": moments,
        "rows": float(len(table)),
        "runs": 0.0 if follows is None else float((~follows).sum()),
        "log_base": np.log(base),
        "loadings": loadings,
        "start": np.log([response.std(), *scales[1:]]),
        "scales": np.array(scales, dtype=float),
        "tails": np.array(tails, dtype=float),
        "alpha_mean": np.full(int(follows is not None), float(alpha_mean)),
        "alpha_precision": alpha_deviation**-2.0,
    }
    found = sample(
        marginal_model,
        data,
        report=["parameters"],
        what=what,
        seed=seed,
        draws=draws,
        settings=HORSESHOE_SETTINGS if priors.horseshoe else SETTINGS,
    )
    logs, alphas = np.split(found["parameters"], [len(scales)], axis=1)
    sigma, alpha = np.exp(logs[:, 0]), alphas.sum(axis=1)
    spreads = base * np.exp(logs @ loadings.T)
    rng = np.random.default_rng([seed, 1])
    coefficients = mean + _conditional(moments, spreads, sigma, alpha, rng)
    coefficients[:, 0] -= coefficients @ centres
    smoothing = {name: np.exp(logs[:, at]) for at, name in enumerate(smooths, 1)}
    return Draws(coefficients, sigma, alpha, smoothing, found.diagnostics)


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
    size = spreads.shape[1]
    for values, precision, alpha in zip(found, spreads**-2.0, alphas, strict=True):
        products = moments[0] + alpha * (moments[1] + alpha * moments[2])
        products.flat[: -1 : size + 2] += precision
        factor = np.linalg.cholesky(products)
        values[:] = dtrtrs(factor[:-1, :-1].T, factor[-1, :-1] + values)[0]
    return found

"""Importance weights that turn draws under one prior into draws under another."""

import numpy as np

from fmm.models.bayes.lee_carter import BayesianFit, Priors
from fmm.models.bayes.sampling import quiet


def log_prior(priors: Priors, fit: BayesianFit) -> np.ndarray:
    """The priors' log density at each draw of a fit, but for a constant."""
    posterior, scales = fit.posterior, priors.scales(fit.scale)
    ages, draws = posterior.sizes["age"], posterior.sizes["draw"]
    standardised = (
        posterior.a / scales["a_scale"],
        (ages * posterior.b - posterior.direction) / scales["b_scale"],
        np.log(posterior.shock / ages / scales["k_scale"]),
        posterior.drift / ages / scales["drift_scale"],
    )
    flat = np.hstack([np.asarray(z).reshape(draws, -1) for z in standardised])
    return -0.5 * (flat**2).sum(axis=1)


def smoothed_weights(log_ratios: np.ndarray) -> tuple[np.ndarray, float]:
    """Pareto-smoothed importance weights that sum to one, and the tail's shape k.

    Equal ratios have no tail, and get a k of minus infinity.
    """
    if np.ptp(log_ratios) < 1e-9:
        return np.full(log_ratios.size, 1 / log_ratios.size), -np.inf
    with quiet():
        import arviz

        if hasattr(arviz, "psislw"):
            logs, shape = arviz.psislw(log_ratios.copy())
        else:
            from arviz_stats.base import array_stats

            # ArviZ 1 takes log likelihoods, and negates them.
            logs, shape = array_stats.psislw(-log_ratios)
    weights = np.exp(logs - logs.max())
    return weights / weights.sum(), float(shape)

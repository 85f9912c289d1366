"""The quadrature against dense matrices, closed forms and PyMC."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp

from fmm.models.index import FORMS, IndexPriors, Posterior

SERIES = np.array([4.1, 3.9, 1.2, 1.6, -0.3, 0.4, -1.9, -1.2, -3.6, -3.1])
QUANTILES = np.array([0.05, 0.25, 0.5, 0.75, 0.95])


def dense(series, name, priors):
    """The log evidence, and the next value's distribution function, with no shortcut taken."""
    form, n = FORMS[name], series.size - 1
    theta = priors.arma_mean + priors.arma_sd * np.linspace(-6, 6, 121)
    theta = np.reshape(theta if form.moving_average else 0.0, (-1, 1, 1, 1))
    log_tau = np.arange(-22, 9, 0.25)
    time = np.arange(2, n + 3)
    shared = priors.constant_sd**2 * (form.constant + form.trend * np.outer(time, time))
    shared = shared + (form.lag is None) * priors.arma_sd**2 * np.outer(series, series)
    errors = (1 + theta**2) * np.eye(n + 1) - theta * (np.eye(n + 1, k=1) + np.eye(n + 1, k=-1))
    root = np.linalg.cholesky(shared + errors / np.exp(log_tau)[:, None, None])
    mean = (priors.arma_mean if form.lag is None else form.lag) * series
    white = np.linalg.solve(root[..., :n, :n], (series[1:] - mean[:n])[:, None])[..., 0]
    diagonal = np.diagonal(root, axis1=-2, axis2=-1)
    log_mass = (stats.norm.logpdf(white) - np.log(diagonal[..., :n])).sum(axis=-1)
    log_mass += stats.loggamma.logpdf(
        log_tau, priors.precision_shape, -np.log(priors.precision_rate)
    ) + np.log(0.25)
    log_prior = stats.norm.logpdf(theta[..., 0, 0], priors.arma_mean, priors.arma_sd)
    log_mass += log_prior - logsumexp(log_prior)
    evidence = logsumexp(log_mass)
    following = stats.norm(mean[n] + (root[..., n, :n] * white).sum(axis=-1), diagonal[..., n])
    return evidence, lambda x: (np.exp(log_mass - evidence) * following.cdf(x)).sum()


@pytest.mark.parametrize("name", FORMS)
@pytest.mark.parametrize(
    ("series", "priors"),
    [
        (SERIES, IndexPriors()),
        (SERIES[:3], IndexPriors()),
        (SERIES[:6] * 300, IndexPriors()),
        (np.full(5, 2.0), IndexPriors()),
        (SERIES, IndexPriors(constant_sd=1, arma_mean=-1, arma_sd=0.3, precision_shape=3)),
    ],
    ids=["usual", "short", "large", "constant", "other priors"],
)
def test_evidence_and_next_value_agree_with_dense_matrices(series, priors, name):
    evidence, share_below = dense(series, name, priors)
    posterior = Posterior(series, FORMS[name], priors)
    assert posterior.log_evidence == pytest.approx(evidence, abs=0.01)
    following = posterior.paths(1, 20_000, np.random.default_rng(0))
    shares = [share_below(x) for x in np.quantile(following, QUANTILES)]
    np.testing.assert_allclose(shares, QUANTILES, atol=0.01)


@pytest.mark.parametrize("name", ["M2", "M3"])
def test_the_paths_of_a_random_walk_follow_students_t(name):
    steps, ahead, estimated = np.diff(SERIES), np.arange(1, 11), name == "M3"
    drift = estimated * steps.mean()
    freedom = 1 + steps.size - estimated
    variance = (1 + ((steps - drift) ** 2).sum()) / freedom
    scale = np.sqrt(variance * (ahead + estimated * ahead**2 / steps.size))
    posterior = Posterior(SERIES, FORMS[name], IndexPriors(constant_sd=1e4))
    ends = np.quantile(posterior.paths(10, 20_000, np.random.default_rng(0)), QUANTILES, axis=0)
    shares = stats.t.cdf(ends, freedom, SERIES[-1] + drift * ahead, scale)
    np.testing.assert_allclose(shares - QUANTILES[:, None], 0, atol=0.01)


def test_a_moving_average_remembers_one_step():
    priors = IndexPriors(arma_mean=0.8, arma_sd=1e-3, constant_sd=1e-3, precision_shape=50)
    paths = Posterior(SERIES, FORMS["M5"], priors).paths(4, 20_000, np.random.default_rng(0))
    np.testing.assert_allclose(np.corrcoef(paths.T)[1, 2:], [-0.8 / 1.64, 0], atol=0.02)


def test_the_quadrature_agrees_with_pymc():
    import pymc as pm

    with pm.Model():
        constant, phi = pm.Normal("constant", 0, 100), pm.Normal("phi", 0.5, 1)
        tau = pm.Gamma("tau", 0.5, 0.5)
        pm.Normal("following", constant + phi * SERIES[:-1], tau=tau, observed=SERIES[1:])
        trace = pm.sample(2000, chains=2, cores=1, random_seed=0, progressbar=False)
    drawn = {name: trace.posterior[name].values.ravel() for name in ("constant", "phi", "tau")}
    posterior = Posterior(SERIES, FORMS["M4"], IndexPriors())
    theirs = {"constant": drawn["constant"], "phi": drawn["phi"], "sigma": drawn["tau"] ** -0.5}
    for name, mean in posterior.means().items():
        assert mean == pytest.approx(theirs[name].mean(), abs=0.12 * theirs[name].std())
    rng, value = np.random.default_rng(0), SERIES[-1]
    for ours in posterior.paths(3, 10_000, rng).T:
        value = rng.normal(theirs["constant"] + theirs["phi"] * value, theirs["sigma"])
        assert stats.ks_2samp(ours, value).statistic < 0.04

"""The marginal density that NUTS samples, against SciPy's multivariate normal."""

import numpy as np
import pytest
from scipy import linalg, optimize, stats

from fmm.models.monthly.posterior import cross_products, log_density


@pytest.mark.parametrize("autoregressive", [False, True])
def test_the_density_and_its_gradient_are_those_of_the_dense_model(autoregressive):
    rng = np.random.default_rng(0)
    table, follows = rng.normal(size=(12, 4)), (np.arange(12) % 6 > 0) & autoregressive
    data = {
        "moments": cross_products(table, follows),
        "rows": 12,
        "runs": 2,
        "log_base": np.log([2.0, 1, 1]),
        "loadings": np.array([[-1.0, 0], [-1, 1], [-1, 1]]),
        "scales": np.array([2.0, 0.5]),
        "tails": np.array([1.0, 3]),
        "autocorrelation": (0.5, 0.25),
    }

    def dense(point):
        scales, alpha = np.exp(point[:2]), np.tanh(point[2:]).sum()
        errors = np.kron(np.eye(2), linalg.toeplitz(alpha ** np.arange(6))) / (1 - alpha**2)
        columns = table[:, :3] * [2, scales[1], scales[1]]
        covariance = scales[0] ** 2 * errors + columns @ columns.T
        priors = stats.t.logpdf(scales, data["tails"], scale=data["scales"]) + point[:2]
        prior = stats.norm.logpdf(alpha, 0.5, 0.25) + np.log(1 - alpha**2)
        return stats.multivariate_normal.logpdf(table[:, 3], cov=covariance) + priors.sum() + prior

    one, other = rng.normal(0, 0.5, (2, 2 + autoregressive))
    value, gradient = log_density(data, one)
    assert value - log_density(data, other)[0] == pytest.approx(dense(one) - dense(other))
    assert gradient == pytest.approx(optimize.approx_fprime(one, dense), rel=1e-4)

"""The exact posterior of one index model, by quadrature in place of MCMC.

Each of the six models (4.24–4.29) is a regression on at most two terms, with errors
``ε_t − θ·ε_{t−1}``. Given θ and the precision τ, the coefficients (φ among them) are Gaussian and
integrate out. The errors' covariance is tridiagonal Toeplitz, so one sine transform diagonalises it
for every θ. What remains is a smooth integral over log τ and θ, for the trapezoidal rule.
"""

from dataclasses import dataclass
from math import inf, lgamma
from typing import NamedTuple

import numpy as np

from fmm._options import require_number
from fmm.errors import InputError


class Form(NamedTuple):
    """Which terms a model has. ``lag`` is the weight of the last value, or None to estimate it."""

    title: str
    constant: bool = True
    trend: bool = False
    lag: float | None = 0.0
    moving_average: bool = False

    @property
    def terms(self) -> list[str]:
        """The names of the regression's coefficients."""
        present = {"constant": self.constant, "trend": self.trend, "phi": self.lag is None}
        return [name for name, has in present.items() if has]

    @property
    def size(self) -> int:
        """The number of parameters, the variance among them."""
        return len(self.terms) + self.moving_average + 1


FORMS = {
    "M1": Form("linear trend", trend=True),
    "M2": Form("random walk", constant=False, lag=1.0),
    "M3": Form("random walk with drift", lag=1.0),
    "M4": Form("AR(1)", lag=None),
    "M5": Form("MA(1)", moving_average=True),
    "M6": Form("ARMA(1,1)", lag=None, moving_average=True),
}


@dataclass(frozen=True, kw_only=True)
class IndexPriors:
    """The ``priors`` of `IndexModel`, which explains them. The defaults are the thesis's."""

    constant_sd: float = 100.0
    arma_mean: float = 0.5
    arma_sd: float = 1.0
    precision_shape: float = 0.5
    precision_rate: float = 0.5
    models: tuple[float, ...] = tuple(2.0**-form.size for form in FORMS.values())

    def __post_init__(self) -> None:
        for name in ("constant_sd", "arma_sd", "precision_shape", "precision_rate"):
            require_number(name, getattr(self, name), positive=True)
        require_number("arma_mean", self.arma_mean)
        object.__setattr__(self, "models", tuple(self.models))  # a list would not hash
        if len(self.models) != len(FORMS) or min(self.models) < 0 or not 0 < sum(self.models) < inf:
            raise InputError(f"models must be six weights, for M1 to M6, not {self.models}.")


class Posterior:
    """One model's posterior on a grid of θ by τ, conditional on the series' first value.

    Attributes
    ----------
    log_evidence : float
        The logarithm of the marginal likelihood.
    """

    def __init__(self, series: np.ndarray, form: Form, priors: IndexPriors) -> None:
        self.series, self.form = series, form
        n = series.size - 1
        is_phi = np.array([name == "phi" for name in form.terms], dtype=bool)
        self._mean = np.where(is_phi, priors.arma_mean, 0.0)
        self._sd = np.where(is_phi, priors.arma_sd, priors.constant_sd)
        self._design = self._terms(np.arange(2, n + 2), series[:-1])
        response = series[1:] - (form.lag or 0) * series[:-1] - self._design @ self._mean
        columns = np.column_stack([self._design * self._sd, response])

        self.theta, log_weight = _theta_grid(n, form, priors)
        angles = np.pi * np.arange(1, n + 1) / (n + 1)
        sines = np.sqrt(2 / (n + 1)) * np.sin(np.outer(np.arange(1, n + 1), angles))
        variances = 1 + self.theta[:, None] ** 2 - 2 * self.theta[:, None] * np.cos(angles)
        rotated = sines @ columns
        # The last row of the inverse covariance gives the last error, which forecasts start from.
        self._last_error = (sines[-1] / variances) @ rotated
        self._last_variance = np.maximum(1 - (sines[-1] ** 2 / variances).sum(axis=1), 0)

        white = rotated / np.sqrt(variances)[..., None]
        basis, self._singular, self._axes = np.linalg.svd(white[..., :-1], full_matrices=False)
        self._projection = np.einsum("gnp,gn->gp", basis, white[..., -1])
        misfit = ((white[..., -1] - np.einsum("gnp,gp->gn", basis, self._projection)) ** 2).sum(1)

        shape, rate = priors.precision_shape, priors.precision_rate
        log_tau = _precision_grid(shape + n / 2, rate + misfit / 2, self._projection)
        self.tau = np.exp(log_tau)
        shrink = 1 + self.tau * self._singular.T[..., None] ** 2
        squares = misfit[:, None] + (self._projection.T[..., None] ** 2 / shrink).sum(axis=0)
        log_density = (
            (shape + n / 2) * log_tau
            - self.tau * (rate + squares / 2)
            - np.log(shrink.prod(axis=0)) / 2
            + (log_weight - np.log(variances).sum(axis=1) / 2)[:, None]
            + np.log(log_tau[:, 1:2] - log_tau[:, :1])
        )
        peak = log_density.max()
        mass = np.exp(log_density - peak)
        self.weights = mass / mass.sum()
        constant = shape * np.log(rate) - lgamma(shape) - n / 2 * np.log(2 * np.pi)
        self.log_evidence = float(peak + np.log(mass.sum()) + constant)

    def means(self) -> dict[str, float]:
        """The posterior means of the parameters."""
        node, column = np.indices(self.tau.shape).reshape(2, -1)
        standard = self.weights.ravel() @ self._standard(node, self.tau[node, column], 0.0)
        means = dict(zip(self.form.terms, self._mean + self._sd * standard, strict=True))
        if self.form.moving_average:
            means["theta"] = self.weights.sum(axis=1) @ self.theta
        return means | {"sigma": (self.weights / np.sqrt(self.tau)).sum()}

    def fitted(self) -> np.ndarray:
        """The regression part at the posterior means. The first value stands as it is."""
        means = self.means()
        regression = self._design @ np.array([means[name] for name in self.form.terms])
        return np.append(self.series[0], regression + (self.form.lag or 0) * self.series[:-1])

    def paths(self, steps: int, pairs: int, rng: np.random.Generator) -> np.ndarray:
        """``2·pairs`` paths from the predictive distribution, as an array of draws by steps.

        The two paths of a pair have opposite normal variates. So the median of a linear model
        carries no Monte Carlo error to speak of, and that of a random walk is its last value.
        """

        def normal(*shape: int) -> np.ndarray:
            half = rng.standard_normal((pairs, *shape))
            return np.concatenate([half, -half])

        cells = np.tile(rng.choice(self.weights.size, pairs, p=self.weights.ravel()), 2)
        node, tau = cells // self.tau.shape[1], self.tau.ravel()[cells]
        standard = self._standard(node, tau, normal(self._mean.size))
        coefficient = dict(zip(self.form.terms, (self._mean + self._sd * standard).T, strict=True))
        last = self._last_error[node]
        noise = normal(steps + 1).T / np.sqrt(tau)
        noise[0] *= np.sqrt(self._last_variance[node])
        noise[0] += last[:, -1] - (last[:, :-1] * standard).sum(axis=1)
        time = self.series.size + np.arange(1, steps + 1)[:, None]
        paths = noise[1:] - self.theta[node] * noise[:-1]
        paths += coefficient.get("constant", 0) + coefficient.get("trend", 0) * time
        value, lag = self.series[-1], coefficient.get("phi", self.form.lag)
        with np.errstate(over="ignore"):  # an explosive φ may overflow; the median does not mind
            for step in range(steps):
                value = paths[step] = paths[step] + lag * value
        return paths.T

    def _terms(self, time: np.ndarray, previous: np.ndarray) -> np.ndarray:
        columns = {"constant": np.ones(time.size), "trend": time, "phi": previous}
        return np.array([columns[name] for name in self.form.terms]).reshape(-1, time.size).T

    def _standard(
        self, node: np.ndarray, tau: np.ndarray, normal: np.ndarray | float
    ) -> np.ndarray:
        """The coefficients in units of their priors, ``normal`` deviations from their mean."""
        singular, tau = self._singular[node], tau[:, None]
        precision = 1 + tau * singular**2
        rotated = tau * singular * self._projection[node] / precision + normal / np.sqrt(precision)
        return np.einsum("dp,dpq->dq", rotated, self._axes[node])


def _theta_grid(n: int, form: Form, priors: IndexPriors) -> tuple[np.ndarray, np.ndarray]:
    """Nodes for θ, with their log prior weights. Peaks near ±1 are about 1/n wide."""
    if not form.moving_average:
        return np.zeros(1), np.zeros(1)
    first, last = np.arcsinh(priors.arma_mean + priors.arma_sd * np.array([-7, 7]))
    nodes = np.linspace(first, last, max(int(1.5 * n * (last - first)), 121))
    theta = np.sinh(nodes)
    log_prior = -(((theta - priors.arma_mean) / priors.arma_sd) ** 2) / 2
    width = (nodes[1] - nodes[0]) * np.cosh(nodes)
    return theta, log_prior + np.log(width / (priors.arma_sd * np.sqrt(2 * np.pi)))


def _precision_grid(shape: float, rate: np.ndarray, projection: np.ndarray) -> np.ndarray:
    """Nodes for log τ at each θ.

    The posterior lies between two gamma distributions: that of the best coefficients, and that
    of coefficients held at their prior mean.
    """
    width = 1 / np.sqrt(shape)
    first = np.log(shape / (rate + (projection**2).sum(axis=1) / 2)) - 6 * width - 12 / shape
    last = np.log(shape / rate) + 6 * width
    count = int((last - first).max() / (0.8 * width)) + 2
    return first[:, None] + np.outer(last - first, np.linspace(0, 1, count))

"""The six Bayesian time series models that carry an index into the future (section 4.3.3).

Each of them (4.24–4.29) is a regression on at most two terms, with errors ``ε_t − θ·ε_{t−1}``. Its
exact posterior comes from quadrature in place of MCMC. Given θ and the precision τ, the
coefficients (φ among them) are Gaussian and integrate out. The errors' covariance is tridiagonal
Toeplitz, so one sine transform diagonalises it for every θ. What remains is a smooth integral over
log τ and θ, for the trapezoidal rule.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf, lgamma
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd
import xarray as xr

from fmm._options import from_mapping, require_choice, require_number
from fmm.demography.surface import with_years
from fmm.errors import InputError
from fmm.models.base import Fit, Model
from fmm.models.forecast import SimulatedForecast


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


class Extrapolator(Protocol):
    """Whatever can carry an index forward."""

    def extrapolate(self, series: np.ndarray, steps: int, rng: np.random.Generator) -> np.ndarray:
        """The point forecasts of the next ``steps`` values."""


@dataclass(frozen=True, kw_only=True)
class IndexModel(Model):
    """Six Bayesian models of one time series, weighed by their marginal likelihoods (4.24–4.30).

    Each is a case of ``k_t = c + d·t + φ·k_(t−1) + ε_t − θ·ε_(t−1)``. M1 is a linear trend, M2 a
    random walk, M3 a random walk with drift, M4 an AR(1), M5 an MA(1) and M6 an ARMA(1,1). The
    fit's ``chosen`` names its model, and its ``evidence()`` is a table of all six.

    Parameters
    ----------
    choice : str
        ``"select"`` takes the most probable model, and ``"average"`` mixes all by their
        probabilities. A name from ``"M1"`` to ``"M6"`` imposes that model.
    priors : dict
        Those that differ from the thesis's, such as ``{"arma_sd": 0.2}``. c and d are normal about
        0 with ``constant_sd`` (100). φ and θ are normal with ``arma_mean`` (0.5) and ``arma_sd``
        (1). The precision of ε is gamma with ``precision_shape`` and ``precision_rate`` (both 0.5),
        which swamps a series of size 0.1. ``models`` holds six weights, for M1 to M6; by default
        they halve with each parameter.
    draws : int
        The number of paths, which come in pairs. The centre is their median, since an
        unrestricted φ lets some explode.

    Examples
    --------
    >>> index = [9.0, 7.4, 4.9, 3.2, 0.8, -1.1, -2.7, -5.2, -6.9, -9.4]
    >>> fit = IndexModel().fit(index)
    >>> fit.chosen
    'M3'
    >>> fit.forecast(to=11).center.values.round(1)
    array([[-11.4, -13.5]])
    """

    choice: str = "select"
    priors: IndexPriors | Mapping[str, Any] = field(default_factory=IndexPriors)
    draws: int = 2000

    def __post_init__(self) -> None:
        require_choice("choice", self.choice, ("select", "average", *FORMS))
        if not isinstance(self.draws, int | np.integer) or self.draws < 2 or self.draws % 2:
            raise InputError(f"draws must be an even number from 2 up, not {self.draws!r}.")
        object.__setattr__(self, "priors", self._priors)

    @property
    def _priors(self) -> IndexPriors:
        return from_mapping(IndexPriors, "priors", self.priors)

    def extrapolate(self, series: np.ndarray, steps: int, rng: np.random.Generator) -> np.ndarray:
        """The median forecast of a plain series. A constant series stays as it is."""
        if np.ptp(series) == 0:
            return np.full(steps, series[-1])
        return np.median(self._paths(series, steps, rng), axis=0)

    def _paths(self, series: np.ndarray, steps: int, rng: np.random.Generator) -> np.ndarray:
        """Predictive paths of a plain series, as an array of draws by steps."""
        if self.choice in FORMS:
            posteriors, shares = [Posterior(series, FORMS[self.choice], self._priors)], np.ones(1)
        else:
            posteriors, shares = self._weigh(series)
        if self.choice == "select":
            shares = np.eye(shares.size)[shares.argmax()]
        counts = np.diff(np.round(np.cumsum(shares) * (self.draws // 2)), prepend=0).astype(int)
        parts = zip(posteriors, counts, strict=True)
        return np.concatenate([model.paths(steps, pairs, rng) for model, pairs in parts if pairs])

    def _weigh(self, series: np.ndarray) -> tuple[list[Posterior], np.ndarray]:
        """Each model's posterior, and its probability by Bayes's rule (4.30)."""
        posteriors = [Posterior(series, form, self._priors) for form in FORMS.values()]
        with np.errstate(divide="ignore"):
            odds = np.log(self._priors.models) + [model.log_evidence for model in posteriors]
        shares = np.exp(odds - odds.max())
        return posteriors, shares / shares.sum()

    def _fit(self, data: xr.DataArray) -> IndexFit:
        if data.sizes["age"] != 1:
            raise InputError(f"An index is one series, not {data.sizes['age']} age groups.")
        posteriors, shares = self._weigh(data.values[0])
        names = list(FORMS)
        chosen = names.index(self.choice) if self.choice in FORMS else int(shares.argmax())
        by_model = {
            "log_evidence": [model.log_evidence for model in posteriors],
            "prior": np.divide(self._priors.models, sum(self._priors.models)),
            "probability": shares,
        }
        variables = {name: ("model", values) for name, values in by_model.items()}
        fitted = posteriors[chosen].fitted()
        parameters = xr.Dataset({**variables, **posteriors[chosen].means()}, {"model": names})
        return IndexFit._from_arrays(
            self, data, parameters, fitted, data.values - fitted, chosen=names[chosen]
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class IndexFit(Fit):
    """A series with the evidence for each model. ``chosen`` is the imposed or most probable one."""

    model: IndexModel
    chosen: str

    def evidence(self) -> pd.DataFrame:
        """Each model's log marginal likelihood, and its prior and posterior probability."""
        table = self.parameters[["log_evidence", "prior", "probability"]].to_dataframe()
        return table.assign(form=[form.title for form in FORMS.values()])[["form", *table]]

    def _forecast(self, years: np.ndarray, rng: np.random.Generator) -> SimulatedForecast:
        paths = self.model._paths(self.data.values[0], years.size, rng)
        return SimulatedForecast(with_years(self.data, paths[:, None], years))

    def _facts(self) -> dict[str, Any]:
        probability = float(self.parameters.probability.sel(model=self.chosen))
        return {"chosen": self.chosen, "probability": probability}

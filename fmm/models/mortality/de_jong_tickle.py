"""De Jong and Tickle's Lee–Carter model in state space, smooth over age."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from fmm._options import checked, require_count
from fmm.demography.surface import midpoints
from fmm.models.base import Fit, labelled
from fmm.models.factors import normalised
from fmm.models.forecast import SimulatedForecast
from fmm.models.mortality.paths import Simulating, as_forecast, noise
from fmm.models.mortality.splines import basis
from fmm.models.scale import Zeros, to_scale


@dataclass(frozen=True, kw_only=True)
class DeJongTickle(Simulating):
    """``ln m_t = Xa + Xb k_t + ε_t`` (2.12), where k is a hidden random walk with drift.

    X holds cubic B-splines over age, and the errors have one variance. Everything is estimated
    together by maximum likelihood, with the first k and the drift integrated out. The walk's
    changes, seen through the noise, have a tridiagonal covariance. Given the ratio of the two
    variances, the best b is an eigenvector, so the search is over that ratio alone.

    Parameters
    ----------
    splines : int
        The columns of X. With as many as there are ages, X is the identity.
    zeros : float or "error"
        The events that a zero counts as.

    Examples
    --------
    >>> rates = np.exp([[-5.0], [-3.0]] + np.outer([0.75, 0.25], [3.0, 0.5, -0.5, -3.0]))
    >>> round(float(DeJongTickle().fit(rates).parameters.drift), 4)
    -2.0
    """

    min_periods: ClassVar[int] = 4

    splines: int = checked(15, require_count, least=4)
    zeros: Zeros = 0.5

    def _fit(self, data: xr.DataArray) -> "DeJongTickleFit":
        from scipy.optimize import minimize_scalar

        logs = to_scale(data, "log", self.zeros)
        design = np.linalg.qr(basis(midpoints(data), self.splines)[0]).Q
        a = design @ (design.T @ logs.mean(axis=1))
        centred = design.T @ (logs - a[:, None])
        total, periods = ((logs - a[:, None]) ** 2).sum(), logs.shape[1]

        def profile(log_ratio: float) -> tuple[float, np.ndarray, float]:
            """−2 ln L but for a constant, the unit loadings, and the errors' variance."""
            covariance, log_determinant = _smoother(periods, np.exp(log_ratio))
            explained, vectors = np.linalg.eigh(centred @ covariance @ centred.T)
            variance = max(total - explained[-1], 1e-14 * total, 1e-300) / (logs.size - 2)
            return (logs.size - 2) * np.log(variance) + log_determinant, vectors[:, -1], variance

        coarse = min(np.arange(-10.0, 17, 2), key=lambda at: profile(at)[0])
        best = minimize_scalar(lambda at: profile(at)[0], bounds=(coarse - 2, coarse + 2)).x
        _, direction, variance = profile(best)
        covariance = _smoother(periods, np.exp(best))[0]
        _, b, k = factors = normalised(a, design @ direction, covariance @ (direction @ centred))
        # The last k, and the drift, which is the mean change of the smoothed k.
        ends = np.zeros((2, periods))
        ends[0, -1], ends[1, [0, -1]] = 1, np.array([-1, 1]) / (periods - 1)
        walk = variance * np.exp(best) / (b @ b)
        state = ends @ covariance @ ends.T * variance / (b @ b) + np.diag([0, walk / (periods - 1)])
        fitted = factors.values()
        parameters = labelled(
            data,
            a=("age", factors.a),
            b=("age", b),
            k=("year", k),
            drift=((), ends[1] @ k),
            sigma_k=((), np.sqrt(walk)),
            sigma=((), np.sqrt(variance)),
        )
        return DeJongTickleFit._from_arrays(
            self, data, parameters, np.exp(fitted), logs - fitted, state_covariance=state
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DeJongTickleFit(Fit):
    """Smooth ``a`` and ``b``, the smoothed ``k``, its ``drift`` and the two deviations.

    Attributes
    ----------
    state_covariance : numpy.ndarray
        That of the last k and the drift, given the data.
    """

    model: DeJongTickle
    state_covariance: np.ndarray

    def _forecast(self, years: np.ndarray, rng: np.random.Generator) -> SimulatedForecast:
        names, draws = ("a", "b", "k", "drift", "sigma_k", "sigma"), self.model.draws
        a, b, k, drift, sigma_k, sigma = (self.parameters[name].values for name in names)
        variances, axes = np.linalg.eigh(self.state_covariance)
        state = [k[-1], drift] + noise(rng, draws, 2) * np.sqrt(np.abs(variances)) @ axes.T
        index = state[:, :1] + np.cumsum(state[:, 1:] + sigma_k * noise(rng, draws, years.size), 1)
        logs = a[:, None] + b[:, None] * index[:, None]
        logs += sigma * noise(rng, draws, *logs.shape[1:])
        return as_forecast(self.data, np.exp(logs), years)

    def _facts(self) -> dict[str, Any]:
        return {name: float(self.parameters[name]) for name in ("drift", "sigma_k", "sigma")}


def _smoother(periods: int, ratio: float) -> tuple[np.ndarray, float]:
    """For a walk seen through noise of variance 1: its covariance given the data, and a term of
    −2 ln L. The covariance is also the matrix that smooths the data.

    ``ratio`` is the variance of the walk's shocks. The changes have the covariance
    ``ratio·I + DDᵀ``, whose eigenvectors are sines, and whose eigenvalues are known.
    """
    angles = np.pi * np.arange(1, periods) / periods
    spectrum = ratio + 2 - 2 * np.cos(angles)
    sines = np.sqrt(2 / periods) * np.sin(np.outer(np.arange(periods + 1), angles))
    changes, ones = np.diff(sines, axis=0) / np.sqrt(spectrum), sines.sum(0) / np.sqrt(spectrum)
    trend = changes @ ones
    covariance = np.eye(periods) - changes @ changes.T + np.outer(trend, trend) / (ones @ ones)
    return covariance, np.log(spectrum).sum() + np.log(ones @ ones)

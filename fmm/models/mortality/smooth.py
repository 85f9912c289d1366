"""Models that are smooth over age: Hyndman and Ullah's, and De Jong and Tickle's."""

from dataclasses import dataclass
from numbers import Real
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np
import xarray as xr

from fmm._options import checked, require_count
from fmm.demography.surface import midpoints
from fmm.errors import InputError
from fmm.models.base import Fit, labelled
from fmm.models.factors import normalised
from fmm.models.forecast import SimulatedForecast
from fmm.models.mortality.paths import Simulating, as_forecast, autoregression, noise, random_walk
from fmm.models.scale import Zeros, known_exposure, to_scale

DECAYS = (0.0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5)
#: Bending the age axis by this power gives infancy and youth the knots that they need.
AGE_POWER = 0.4
#: The weight, relative to the data's, that holds a curve monotone.
STIFF = 1e6


@dataclass(frozen=True, kw_only=True)
class HyndmanUllah(Simulating):
    """``ln m_{x,t} = a(x) + Σ_j b_j(x) k_{t,j} + e_t(x)`` (2.13–2.15), for any positive rates.

    Each year's log rates are smoothed over age, with the events as weights where exposures are
    known. The first score is forecast as a random walk with drift, and the others as AR(1). The
    paths include the residuals' variance at each age. The fit's ``parameters`` are ``a``, ``b``,
    ``k``, the years' ``weight`` and the ``smooth`` rates.

    Parameters
    ----------
    factors : int
        J, the number of principal components, as far as the data have that many.
    decay : float or "auto"
        λ of the years' weights ``λ(1 − λ)^(n−t)``, per period, with 0 for equal weights. They
        weigh the mean, the components and the drift. ``"auto"`` takes the λ that would have
        forecast the later half of the fitting window best.
    splines : int
        The number of cubic B-splines over age.
    monotone_from : int, optional
        The age from which the smooth curves of mortality may not fall, or None to leave them free.
    zeros, draws
        As in `Model`.

    Examples
    --------
    >>> rates = np.exp(np.add.outer([-6.0, -4.0], -0.02 * np.arange(8)))
    >>> forecast = HyndmanUllah(factors=1).fit(rates).forecast(to=10)
    >>> np.log(forecast.center.values[:, -1]).round(6)
    array([-6.2, -4.2])
    """

    min_periods: ClassVar[int] = 4

    factors: int = checked(6, require_count)
    decay: float | Literal["auto"] = 0.0
    splines: int = checked(30, require_count, least=4)
    monotone_from: int | None = 65
    zeros: Zeros = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("monotone_from", self.monotone_from or 0, 0)
        if self.decay != "auto" and not (isinstance(self.decay, Real) and 0 <= self.decay < 1):
            raise InputError(f"decay must be 'auto' or from 0 to below 1, not {self.decay!r}.")

    def _fit(self, data: xr.DataArray) -> "HyndmanUllahFit":
        logs, exposure = to_scale(data, "log", self.zeros), known_exposure(data)
        events = np.ones(data.shape) if exposure is None else np.exp(logs) * exposure
        curves = smooth(
            logs,
            np.maximum(events, 0.01),
            midpoints(data),
            size=self.splines,
            rising_from=self.monotone_from if data.name == "mortality" else None,
        )
        decay = self.decay
        if decay == "auto":
            decay = min(DECAYS, key=lambda decay: self._past_error(curves, decay))
        a, b, k, weights = parts = decompose(curves, self.factors, decay)
        parameters = labelled(
            data,
            a=("age", a),
            b=(("factor", "age"), b),
            k=(("factor", "year"), k),
            weight=("year", weights),
            smooth=(("age", "year"), np.exp(curves)),
        )
        fitted = parts.logs(k)
        parameters = parameters.assign_coords(factor=np.arange(1, len(k) + 1))
        return HyndmanUllahFit._from_arrays(
            self, data, parameters, np.exp(fitted), logs - fitted, decay=decay
        )

    def _past_error(self, curves: np.ndarray, decay: float) -> float:
        """The squared error of forecasts from up to ten origins to the window's end."""
        periods, error = curves.shape[1], 0.0
        for origin in np.unique(np.linspace(max(periods // 2, 3), periods - 1, 10).astype(int)):
            parts = decompose(curves[:, :origin], self.factors, decay)
            point = parts.paths(periods - origin, 0, np.random.default_rng(0))[0]
            error += ((point - curves[:, origin:]) ** 2).sum()
        return error


class Components(NamedTuple):
    """The mean curve, the components and their scores as rows, and the years' weights."""

    a: np.ndarray
    b: np.ndarray
    k: np.ndarray
    weights: np.ndarray

    def logs(self, scores: np.ndarray) -> np.ndarray:
        """The curves that have these scores."""
        return self.a[:, None] + self.b.T @ scores

    def paths(self, steps: int, draws: int, rng: np.random.Generator) -> np.ndarray:
        """Paths of the curves."""
        first = random_walk(self.k[:1], steps, draws, rng, self.weights[1:])
        return self.logs(np.hstack([first, autoregression(self.k[1:], steps, draws, rng)]))


def decompose(curves: np.ndarray, factors: int, decay: float = 0.0) -> Components:
    """The weighted mean (2.14) and principal components (2.15) of curves, ages by years.

    Examples
    --------
    >>> decompose(np.array([[7.0, 0, 7]]), 1, decay=0.5).a
    array([5.])
    """
    weights = (1 - decay) ** np.arange(curves.shape[1])[::-1]
    weights = weights / weights.sum()
    a = curves @ weights
    centred = curves - a[:, None]
    b = np.linalg.svd(centred * weights, full_matrices=False)[0].T
    b = b[: min(factors, curves.shape[1] - 2)]
    b = b * np.where(b.sum(axis=1, keepdims=True) < 0, -1, 1)
    return Components(a, b, b @ centred, weights)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HyndmanUllahFit(Fit):
    """The ``smooth`` rates, their mean ``a``, components ``b``, scores ``k`` and ``weight``."""

    model: HyndmanUllah
    decay: float

    def _forecast(self, years: np.ndarray, rng: np.random.Generator) -> SimulatedForecast:
        parts = Components(*(self.parameters[name].values for name in ("a", "b", "k", "weight")))
        logs = parts.paths(years.size, self.model.draws, rng)
        deviation = np.sqrt(self.residuals.values**2 @ parts.weights)
        logs += deviation[:, None] * noise(rng, self.model.draws, *logs.shape[1:])
        return as_forecast(self.data, np.exp(logs), years)

    def _facts(self) -> dict[str, Any]:
        return {"components": self.parameters.sizes["factor"], "decay": self.decay}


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


def basis(ages: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """At most ``size`` cubic B-splines at these ages, and the place of each on the bent axis."""
    from scipy.interpolate import BSpline

    bent = ages**AGE_POWER
    size = min(size, ages.size)
    if size == ages.size:
        return np.eye(size), bent
    # Even spacing, drawn towards equal numbers of ages as far as needed to leave no span empty.
    shares = np.linspace(0, 1, size - 2)
    even = np.interp(bent[0] + shares * np.ptp(bent), bent, np.arange(ages.size))
    spare = 1 - size / ages.size
    ranks = spare * even + (1 - spare) * shares * (ages.size - 1)
    knots = np.pad(np.interp(ranks, np.arange(ages.size), bent), 3, mode="edge")
    knots[-4:] = bent[-1]
    places = np.convolve(knots[1:-1], np.ones(3) / 3, mode="valid")
    return BSpline.design_matrix(bent, knots, 3).toarray(), places


def smooth(
    values: np.ndarray,
    weights: np.ndarray,
    ages: np.ndarray,
    *,
    size: int,
    rising_from: float | None = None,
) -> np.ndarray:
    """A penalised spline through each column of ``values``, which are ages by years (2.13).

    The penalty on curvature is the same in every year, and is chosen by generalised
    cross-validation. From the age ``rising_from`` no curve may fall.
    """
    if ages.size < 4:
        return values
    design, places = basis(ages, size)
    slopes = np.diff(np.eye(places.size), axis=0) / np.diff(places)[:, None]
    bends = np.diff(slopes, axis=0) / np.sqrt(places[2:] - places[:-2])[:, None]
    information = (design.T * weights.T[:, None]) @ design
    moments = ((weights * values).T @ design)[..., None]
    scale = np.trace(information.mean(axis=0))
    roughness = bends.T @ bends * scale / (bends**2).sum()

    def score(penalty: float) -> float:
        inverse = np.linalg.inv(information + penalty * roughness)
        errors = values - design @ (inverse @ moments)[..., 0].T
        return (weights * errors**2).sum() / (values.size - (inverse * information).sum()) ** 2

    system = information + min(np.logspace(-4, 4, 17), key=score) * roughness
    old = ages >= (np.inf if rising_from is None else rising_from)
    rises = np.diff(design[old], axis=0)
    held = np.zeros((values.shape[1], len(rises)), dtype=bool)
    while True:
        ties = STIFF * scale * (rises.T * held[:, None]) @ rises
        coefficients = np.linalg.solve(system + ties, moments)[..., 0]
        falling = (coefficients @ rises.T < 0) & ~held
        if not falling.any():
            break
        held |= falling
    curves = design @ coefficients.T
    # The ties are stiff but not rigid, and leave falls in the fifth decimal place.
    curves[old] = np.maximum.accumulate(curves[old])
    return curves

"""Hyndman and Ullah's functional model: principal components of smoothed curves."""

from dataclasses import dataclass
from numbers import Real
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np
import xarray as xr

from fmm._options import checked, require_count
from fmm.demography.surface import midpoints
from fmm.errors import InputError
from fmm.models.base import Fit, labelled
from fmm.models.forecast import SimulatedForecast
from fmm.models.mortality.paths import Simulating, as_forecast, autoregression, noise, random_walk
from fmm.models.mortality.splines import smooth
from fmm.models.scale import Zeros, known_exposure, to_scale

DECAYS = (0.0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5)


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

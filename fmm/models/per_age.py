"""Extrapolation of each age group alone: a random walk, a straight line in time, or ARIMA.

The random walk is the naive forecast that any model has to beat.
"""

import warnings
from dataclasses import dataclass

import numpy as np
import xarray as xr

from fmm._options import require_count
from fmm.demography.surface import age_labels, describe
from fmm.errors import ConvergenceError, InputError
from fmm.models.base import Fit, Model, check_options, labelled
from fmm.models.forecast import Forecast, Scale, SimulatedForecast
from fmm.models.joint import TAILS, JointForecast
from fmm.models.mortality.paths import Simulating, as_forecast, shocks_like
from fmm.models.scale import Zeros, from_scale, to_scale


@dataclass(frozen=True, kw_only=True)
class RandomWalk(Model):
    """A random walk for each age group, which starts from its last value. It may have a drift.

    With n past changes of deviation s, the interval h periods ahead is Student's t times
    ``s·√h`` without drift, and times ``s·√(h + h²/n)`` with it, since the drift is uncertain too.
    Sample paths have the correlation of the past changes.

    Examples
    --------
    >>> forecast = RandomWalk(drift=True, scale="identity").fit([10, 12, 16]).forecast(to=4)
    >>> forecast.center.values
    array([[19., 22.]])
    """

    drift: bool = True
    scale: Scale = "log"
    zeros: Zeros = 0.5

    joint = True

    def __post_init__(self) -> None:
        check_options(self)

    def _fit(self, data: xr.DataArray) -> Fit:
        values = to_scale(data, self.scale, self.zeros)
        changes = np.diff(values)
        drift = changes.mean(axis=-1, keepdims=True) * self.drift
        errors = changes - drift
        deviation = np.sqrt((errors**2).sum(axis=-1) / (changes.shape[-1] - self.drift))
        by_age = data.isel(year=-1, drop=True).drop_vars("exposure", errors="ignore")
        estimates = {"start": values[..., -1], "drift": drift[..., 0], "deviation": deviation}
        residuals = np.concatenate([np.zeros_like(drift), errors], axis=-1)
        parameters = xr.Dataset({name: by_age.copy(data=x) for name, x in estimates.items()})
        return RandomWalkFit._from_arrays(
            self, data, parameters, from_scale(values - residuals, self.scale), residuals
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RandomWalkFit(Fit):
    """The last value, the drift and the deviation of each age group."""

    model: RandomWalk

    def _forecast(self, years: np.ndarray, rng: np.random.Generator) -> Forecast:
        from scipy.special import stdtrit

        start, drift, deviation = (
            self.parameters[name].values[..., None] for name in ("start", "drift", "deviation")
        )
        changes, ahead = self.data.sizes["year"] - 1, np.arange(1, years.size + 1)
        error = deviation * np.sqrt(ahead + self.model.drift * ahead**2 / changes)
        multiples = np.append(-stdtrit(changes - self.model.drift, TAILS[:-1]), 0)
        center, half = start + drift * ahead, np.multiply.outer(multiples, error)
        # An age group that never changed still needs a row of loadings that is not zero.
        loadings = self.residuals.values.copy()
        loadings[..., 0] = ~loadings.any(axis=-1)
        return JointForecast.around(center, half, loadings, self.data, years, self.model.scale)


@dataclass(frozen=True, kw_only=True)
class LinearTrend(Simulating):
    """``ln m_{x,t} = a_x + b_x t + ε_{x,t}`` (2.1), with t in years since the first period.

    The paths carry the error of the line and independent errors about it, correlated between
    ages as the residuals are. Real residuals persist, so the intervals tend to be too narrow.

    Examples
    --------
    >>> LinearTrend().fit([8, 4, 2]).forecast(to=4).center.values.round(6)
    array([[1. , 0.5]])
    """

    scale: Scale = "log"
    zeros: Zeros = 0.5

    def _fit(self, data: xr.DataArray) -> "LinearTrendFit":
        values, time = to_scale(data, self.scale, self.zeros), data.year.values - int(data.year[0])
        b, a = np.polyfit(time, values.T, 1)
        line = a[:, None] + np.outer(b, time)
        parameters = labelled(data, a=("age", a), b=("age", b))
        return LinearTrendFit._from_arrays(
            self, data, parameters, from_scale(line, self.scale), values - line
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LinearTrendFit(Fit):
    """The intercept ``a`` and the yearly slope ``b`` of each age group."""

    model: LinearTrend

    def _forecast(self, years: np.ndarray, rng: np.random.Generator) -> SimulatedForecast:
        past = self.data.year.values
        line = self.parameters.a.values[:, None] + np.outer(self.parameters.b, years - past[0])
        shocks = shocks_like(self.residuals.values, years.size + 2, self.model.draws, rng, lost=2)
        of_line = shocks[..., :1] + shocks[..., 1:2] * (years - past.mean()) / past.std()
        values = line + of_line / np.sqrt(past.size) + shocks[..., 2:]
        return as_forecast(self.data, from_scale(values, self.model.scale), years)


@dataclass(frozen=True, kw_only=True)
class Arima(Simulating):
    """ARMA(p, q) about a mean μ for each age group's values, differenced d times (2.28).

    statsmodels finds the exact maximum-likelihood estimates. The paths follow the expected values
    (2.29) with the variance of the shocks to come (2.30), correlated between ages as the residuals
    are. They take the coefficients as known.

    Parameters
    ----------
    order : tuple of int
        (p, d, q). The default is a random walk with drift seen through noise.

    Examples
    --------
    >>> fit = Arima(order=(0, 1, 0), scale="identity").fit([10, 12, 16, 19])
    >>> fit.forecast(to=5).center.values.round(3)
    array([[22., 25.]])
    """

    order: tuple[int, int, int] = (0, 1, 1)
    scale: Scale = "log"
    zeros: Zeros = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        if np.shape(self.order) != (3,):
            raise InputError(f"order must be three numbers (p, d, q), not {self.order!r}.")
        for number in self.order:
            require_count("Each part of order", number, 0)

    def _fit(self, data: xr.DataArray) -> "ArimaFit":
        p, d, q = self.order
        if data.sizes["year"] < (needed := p + d + q + 3):
            raise InputError(
                f"{describe(data)} has {data.sizes['year']} periods, and ARIMA{self.order} needs "
                f"{needed}. Widen the window or lower the order."
            )
        values = to_scale(data, self.scale, self.zeros)
        places = (f"{describe(data).lower()} at age {age}" for age in age_labels(data))
        fits = map(self._fit_series, np.diff(values, d), places)
        coefficients, errors, expected = map(np.array, zip(*fits, strict=True))
        errors = np.pad(errors, ((0, 0), (d, 0)))
        parameters = labelled(
            data,
            mu=("age", coefficients[:, 0]),
            phi=(("age", "ar"), coefficients[:, 1 : 1 + p]),
            theta=(("age", "ma"), coefficients[:, 1 + p : -1]),
            sigma=("age", coefficients[:, -1]),
        )
        return ArimaFit._from_arrays(
            self,
            data,
            parameters,
            from_scale(values - errors, self.scale),
            errors,
            last=values[:, values.shape[1] - d :],
            expected=expected,
        )

    def _fit_series(self, series: np.ndarray, place: str) -> tuple[np.ndarray, ...]:
        """(μ, φ, θ, σ), the one-step errors, and as many forecasts as it takes to carry on."""
        from statsmodels.tsa.arima.model import ARIMA

        p, _, q = self.order
        mean, spread = series.mean(), series.std()
        if p + q == 0 or spread <= 1e-12 * (1 + abs(mean)):
            return np.r_[mean, np.zeros(p + q), spread], series - mean, np.full(max(p, q), mean)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            model = ARIMA((series - mean) / spread, order=(p, 0, q), concentrate_scale=True)
            for method, steps in (("lbfgs", 100), ("nm", 2000)):
                found = model.fit(
                    start_params=np.zeros(1 + p + q),
                    cov_type="none",
                    method_kwargs={"method": method, "maxiter": steps},
                )
                if found.mle_retvals["converged"]:
                    break
            else:
                raise ConvergenceError(f"ARIMA{self.order} did not converge on {place}.")
        mu, sigma = mean + spread * found.params[0], spread * np.sqrt(found.scale)
        expected = mean + spread * found.forecast(max(p, q))
        return np.r_[mu, found.params[1:], sigma], spread * found.resid, expected


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ArimaFit(Fit):
    """``mu``, ``phi``, ``theta`` and ``sigma`` for each age group.

    Attributes
    ----------
    last : numpy.ndarray
        The last d values, on the model's scale.
    expected : numpy.ndarray
        The first max(p, q) forecasts of the differences. Later ones follow from φ.
    """

    model: Arima
    last: np.ndarray
    expected: np.ndarray

    def _forecast(self, years: np.ndarray, rng: np.random.Generator) -> SimulatedForecast:
        from scipy.signal import lfilter

        mu, phi, theta, sigma = (self.parameters[n].values for n in ("mu", "phi", "theta", "sigma"))
        errors = self.residuals.values
        errors = errors / np.maximum(np.linalg.norm(errors, axis=1, keepdims=True), 1e-300)
        values = shocks_like(errors, years.size, self.model.draws, rng, lost=errors.shape[1])
        for age, known in enumerate(self.expected - mu[:, None]):
            expected = list(known)
            while len(expected) < years.size:
                expected.append(phi[age] @ np.array(expected[::-1][: phi.shape[1]]))
            surprise = lfilter(np.r_[1, theta[age]], np.r_[1, -phi[age]], values[:, age])
            values[:, age] = mu[age] + np.array(expected[: years.size]) + sigma[age] * surprise
        for order in reversed(range(self.last.shape[1])):
            values = np.diff(self.last, order)[:, -1:] + values.cumsum(axis=-1)
        return as_forecast(self.data, from_scale(values, self.model.scale), years)

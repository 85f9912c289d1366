"""The calibrated method: a damped trend, with α-cuts from the errors that it made in the past."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import xarray as xr

from fmm.demography.surface import finite_widths, midpoints, with_years, year_step
from fmm.fuzzy import FuzzyArray
from fmm.models.base import Fit
from fmm.models.forecast import Forecast, FuzzyForecast, Scale
from fmm.models.fuzzy_lee_carter.trends import (
    FertilityTrend,
    History,
    MigrationTrend,
    MortalityTrend,
    NumericOptions,
    Trend,
)
from fmm.models.joint import TAILS, JointForecast

if TYPE_CHECKING:
    from fmm.models.fuzzy_lee_carter.model import FuzzyLeeCarter

#: The share of the estimated noise variance that counts. The estimate includes some real change.
NOISE_SHARE = 0.7
#: The ratio of the scale of Student's t to the mean absolute error of the past.
SCALE_PER_MEAN_ERROR = 1.2
#: The degrees of freedom of Student's t.
DEGREES_OF_FREEDOM = 6
#: An interval ends within this factor of its centre, so that no noisy cell dominates a total.
MAX_FACTOR = 20
#: The longest horizon and the oldest origin of the past forecasts, in years.
MAX_HORIZON, MAX_LOOKBACK = 15, 50


class ErrorCalibration(NamedTuple):
    """Calibration estimated from past out-of-sample errors.

    ``ratio`` scales the typical error of each age group. ``loadings`` has a row of unit length for
    each age group, and the product of two rows is the correlation of their errors.
    """

    ratio: np.ndarray
    loadings: np.ndarray


@dataclass(frozen=True, kw_only=True)
class Spreads(NumericOptions):
    """The cut at α is ``centre ± t(1 − α/2) · ratio_x · usual_x(h)``, on the model's scale.

    ``usual_x(h)`` is the typical error h years ahead. It combines the random noise in the data with
    a trend error that grows with h. The ratio adapts it to the country, much as in conformal
    prediction. The trend is run from every earlier date, and its errors, divided by the typical
    error, are averaged over horizons, neighbouring ages and the sexes. A short series has few past
    errors, so its ratio stays near 1.

    Parameters
    ----------
    usual : tuple of (age, error)
        The typical trend error ten years ahead at some ages, interpolated between them. It is in
        log points, or for net migration in multiples of the flow's recent size.
    growth, saturation : float
        That error is proportional to ``(1 − exp(−h / saturation)) ** growth``.
    beyond : float
        What each year beyond the fifteenth counts for in h: less than 1 if errors level off.
    memory : float
        The years in which the weight of a past error falls by a factor e.
    bandwidth : float
        The years of age over which errors are pooled.
    prior : float
        The weight of the typical error, as a number of years of the country's own errors.
    """

    usual: tuple[tuple[float, float], ...]
    growth: float
    saturation: float
    beyond: float = 1.0
    memory: float = 10.0
    bandwidth: float = 15.0
    prior: float = 5.0

    def calibrate(self, history: History, trend: Trend) -> ErrorCalibration:
        """Forecast from each earlier date, and measure the errors against what followed."""
        last, step = history.values.shape[-1] - 1, history.step
        periods = max(MAX_HORIZON // step, 1)
        origins = np.arange(max(last - max(MAX_LOOKBACK // step, 1), 1), last)
        targets = origins[:, None] + np.arange(1, periods + 1)
        outcomes = history.values[..., np.minimum(targets, last)]
        errors = outcomes - trend.centers(history, origins, periods)
        errors /= self._typical_error(history, origins, periods)
        age = np.abs(last - targets) * step
        weights = (targets <= last) * np.exp(-age / self.memory) * step / periods
        # An age with hardly any net flow must not lend its large relative errors to the others.
        pool = history.kernel(self.bandwidth) * history.unit.T
        pool /= pool.sum(axis=1, keepdims=True)
        size = pool @ np.tensordot(np.abs(errors), weights)[..., None]
        size = (size + size.mean(axis=0)) / 2
        ratio = (SCALE_PER_MEAN_ERROR * size[..., 0] + self.prior) / (weights.sum() + self.prior)
        return ErrorCalibration(
            ratio, self._loadings(history, (errors * np.sqrt(weights)).sum(axis=-1))
        )

    def half_widths(self, history: History, ratio: np.ndarray, periods: int) -> np.ndarray:
        """The distance from the centre to the ends of each stored cut, along a first axis."""
        from scipy.special import stdtrit

        usual = self._typical_error(history, np.array([-1]), periods)[..., 0, :]
        multiples = np.append(-stdtrit(DEGREES_OF_FREEDOM, TAILS[:-1]), 0)
        half = np.multiply.outer(multiples, ratio[..., None] * usual)
        return np.minimum(half, np.log(MAX_FACTOR)) if history.logged else half

    def _typical_error(self, history: History, origins: np.ndarray, periods: int) -> np.ndarray:
        years = history.step * np.arange(1, periods + 1)
        ahead = np.minimum(years, MAX_HORIZON) + self.beyond * np.maximum(years - MAX_HORIZON, 0)
        shape = (
            np.expm1(-ahead / self.saturation) / np.expm1(-10 / self.saturation)
        ) ** self.growth
        lasting = np.interp(history.ages, *np.transpose(self.usual))[:, None] * history.unit * shape
        return np.sqrt(NOISE_SHARE * history.noise[..., origins, None] + lasting[:, None] ** 2)

    def _loadings(self, history: History, past: np.ndarray) -> np.ndarray:
        """Loadings that average two correlations: that of past errors, and a smooth one by age."""
        knots = np.arange(history.ages[0], history.ages[-1] + self.bandwidth, self.bandwidth / 2)
        local = _unit_rows(np.exp(-(((history.ages[:, None] - knots) / self.bandwidth) ** 2)))
        usual = _unit_rows(np.column_stack([local, np.ones(len(local))]))
        usual = np.broadcast_to(usual, (len(past), *usual.shape))
        return _unit_rows(np.concatenate([_unit_rows(past), usual], axis=-1))


def _unit_rows(rows: np.ndarray) -> np.ndarray:
    return rows / np.maximum(np.linalg.norm(rows, axis=-1, keepdims=True), 1e-9)


_FLOW = MigrationTrend(), Spreads(usual=((0, 0.65),), growth=0.8, saturation=5)

#: The trend and the spreads of each component. The chapter on skill says how they were set.
PRESETS: dict[str, tuple[Trend, Spreads]] = {
    "mortality": (
        MortalityTrend(),
        Spreads(usual=((25, 0.11), (90, 0.05)), growth=0.75, saturation=100),
    ),
    "fertility": (
        FertilityTrend(),
        Spreads(
            usual=((15, 0.33), (28, 0.135), (45, 0.275)), growth=1.4, saturation=10, beyond=0.05
        ),
    ),
    "immigration": _FLOW,
    "emigration": _FLOW,
    "net-migration": (
        MigrationTrend(signal=0.3, memory=10),
        Spreads(usual=((0, 2.0),), growth=0.5, saturation=10),
    ),
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CalibratedFit(Fit):
    """A fuzzy Lee–Carter fit of each sex, with the rules that forecast the sexes together.

    With out-of-sample spreads, ``parameters`` also holds ``error_ratio``, the size of each age's
    past errors in multiples of the typical error. ``plain`` is the fit without trend or spreads.
    """

    model: FuzzyLeeCarter
    plain: Fit
    trend: Trend
    loadings: np.ndarray | None = None

    @classmethod
    def of(cls, model: FuzzyLeeCarter, trend: Trend, plain: Fit) -> CalibratedFit:
        """Learn from the errors that ``trend`` would have made on the data of ``plain``."""
        parameters, loadings = plain.parameters, None
        if model.spreads is not None:
            ratio, loadings = model.spreads.calibrate(_history(plain, model.scale), trend)
            dims, shape = plain.data.dims[:-1], plain.data.shape[:-1]
            parameters = parameters.assign(error_ratio=(dims, ratio.reshape(shape)))
            loadings = loadings.reshape(*shape, -1)
        return cls(
            model=model,
            data=plain.data,
            parameters=parameters,
            fitted=plain.fitted,
            residuals=plain.residuals,
            plain=plain,
            trend=trend,
            loadings=loadings,
        )

    def _forecast(self, years: np.ndarray, rng: np.random.Generator) -> Forecast:
        scale, shape = self.model.scale, (*self.data.shape[:-1], years.size)
        history = _history(self.plain, scale)
        last = np.array([self.data.sizes["year"] - 1])
        center = self.trend.centers(history, last, years.size).reshape(shape)
        if self.model.spreads is None or self.loadings is None:
            support = self.plain._forecast(years, rng).interval(1)
            lower, upper = (_scaled(end, scale) for end in support)
            numbers = FuzzyArray(center, (upper - lower) / 2)
            return FuzzyForecast.triangular(numbers, with_years(self.data, center, years), scale)
        ratio = np.atleast_2d(self.parameters["error_ratio"].values)
        half = self.model.spreads.half_widths(history, ratio, years.size).reshape(-1, *shape)
        forecast = JointForecast.around(center, half, self.loadings, self.data, years, scale)
        if isinstance(self.trend, MigrationTrend) and scale == "log":
            # A flow several times its usual size, kept up for decades, would swamp any population.
            return replace(forecast, carry=float(np.exp(-history.step / self.trend.reversion)))
        return forecast

    def _facts(self) -> dict[str, Any]:
        ratio = self.parameters.get("error_ratio")
        past = {} if ratio is None else {"past errors / usual": float(ratio.mean())}
        return {"trend": type(self.trend).__name__} | past


def _history(fit: Fit, scale: Scale) -> History:
    """The observed and fitted values on the model's scale, with zeros already replaced."""
    fitted = _scaled(fit.fitted, scale).reshape(-1, *fit.data.shape[-2:])
    values = fit.data.values.reshape(fitted.shape)
    if scale == "log":
        values = fitted + fit.residuals.values
    ages, widths = midpoints(fit.data), finite_widths(fit.data)
    return History(values, fitted, ages, widths, year_step(fit.data), scale == "log")


def _scaled(values: xr.DataArray, scale: Scale) -> np.ndarray:
    return np.log(values.values) if scale == "log" else values.values

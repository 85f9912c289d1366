"""The calibrated method: a damped trend, with α-cuts from the errors that it made in the past."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from fmm.demography.surface import finite_widths, midpoints, with_years, year_step
from fmm.fuzzy import FuzzyArray
from fmm.models.base import Fit
from fmm.models.forecast import Forecast, FuzzyForecast, Scale
from fmm.models.fuzzy_lee_carter.history import History
from fmm.models.fuzzy_lee_carter.spreads import Spreads
from fmm.models.fuzzy_lee_carter.trends import FertilityTrend, MigrationTrend, MortalityTrend, Trend
from fmm.models.joint import JointForecast

if TYPE_CHECKING:
    from fmm.models.fuzzy_lee_carter.model import FuzzyLeeCarter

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

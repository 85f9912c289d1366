"""The naive forecasts that any model has to beat: a random walk at each age."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from fmm.models.base import Fit, Model, check_options
from fmm.models.forecast import Forecast, Scale
from fmm.models.joint import TAILS, JointForecast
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

"""The classical Lee–Carter model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np
import xarray as xr

from fmm.demography.surface import COMPONENTS, with_years
from fmm.models.base import Fit, Method, Model, require_choice
from fmm.models.factors import Estimator, rank_one
from fmm.models.forecast import Scale, SimulatedForecast
from fmm.models.scale import Zeros, from_scale, natural_scale, to_scale


@dataclass(frozen=True, kw_only=True)
class LeeCarter(Model):
    """Lee and Carter's model ``ln m_xt = a_x + b_x·k_t + ε_xt`` (3.1).

    The index is a random walk with drift. Intervals hold its future steps and the error of its
    drift, and nothing for ε, as in the original.

    Parameters
    ----------
    estimator : {"svd", "column-sums"}
    start : {"fitted", "observed"}
        Whether centre, interval and paths set out from the last fitted or observed values.
    scale : {"log", "identity"}
    zeros : float or "error"
        The events that a zero counts as before its logarithm is taken.
    draws : int
        The number of paths.

    Examples
    --------
    >>> rates = np.exp([[-4.0, -4.2, -4.4, -4.6], [-2.0, -2.1, -2.2, -2.3]])
    >>> np.log(LeeCarter().fit(rates).forecast(to=4).center.values).round(6)
    array([[-4.8],
           [-2.4]])
    """

    estimator: Estimator = "svd"
    start: Literal["fitted", "observed"] = "fitted"
    scale: Scale = "log"
    zeros: Zeros = 0.5
    draws: int = 1000

    def __post_init__(self) -> None:
        require_choice("estimator", self.estimator, get_args(Estimator))
        require_choice("start", self.start, ("fitted", "observed"))

    def _fit(self, data: xr.DataArray) -> LeeCarterFit:
        values = to_scale(data, self.scale, self.zeros)
        a, b, k = factors = rank_one(values, self.estimator)
        parameters = xr.Dataset(
            {
                "a": ("age", a),
                "b": ("age", b),
                "k": ("year", k),
                "drift": np.diff(k).mean(),
                "sigma": np.diff(k).std(ddof=1),
            },
            {name: data[name].variable for name in ("age", "age_width", "year", "year_width")},
        )
        return LeeCarterFit(
            model=self,
            data=data,
            parameters=parameters,
            fitted=data.copy(data=from_scale(factors.values(), self.scale)),
            residuals=data.copy(data=values - factors.values()),
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LeeCarterFit(Fit):
    """``parameters`` holds ``a``, ``b``, ``k``, and the ``drift`` and ``sigma`` of k's steps."""

    model: LeeCarter

    def _forecast(self, years: np.ndarray, rng: np.random.Generator) -> SimulatedForecast:
        a, b, k, drift, sigma = (
            self.parameters[n].values for n in ("a", "b", "k", "drift", "sigma")
        )
        if self.model.start == "observed":
            a = a + self.residuals.values[:, -1]
        ahead = np.arange(1, years.size + 1)
        noise = sigma * rng.standard_normal((self.model.draws, years.size + 1))
        errors = noise[:, :1] * ahead / np.sqrt(k.size - 1) + noise[:, 1:].cumsum(axis=1)

        def values(index: np.ndarray) -> xr.DataArray:
            linear = a[:, None] + b[:, None] * index[..., None, :]
            return with_years(self.data, from_scale(linear, self.model.scale), years)

        line = k[-1] + drift * ahead
        return SimulatedForecast(values(line + errors), point=values(line))

    def _facts(self) -> dict[str, Any]:
        return {name: float(self.parameters[name]) for name in ("drift", "sigma")}


METHODS = {"lee-carter": Method(COMPONENTS, lambda name: LeeCarter(scale=natural_scale(name)))}

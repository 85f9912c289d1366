"""A fitted model of trend and season, and its forecasts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from fmm._options import Seed, generator
from fmm.errors import InputError
from fmm.models.bayes.sampling import NUTS_CHAINS, Diagnostics, rhat_and_ess
from fmm.models.forecast import SimulatedForecast
from fmm.models.monthly.design import Design
from fmm.models.monthly.series import (
    MonthlyLike,
    When,
    as_monthly,
    month_dates,
    month_label,
    month_number,
    month_numbers,
    months_and_ages,
    span,
    yearly_totals,
)
from fmm.models.scale import from_scale

if TYPE_CHECKING:
    from fmm.models.monthly.model import TrendSeason

#: The most numbers that a forecast may hold, which keeps it within about a gigabyte.
MAX_NUMBERS = 40_000_000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TrendSeasonFit:
    """A monthly model fitted to data.

    Attributes
    ----------
    model : TrendSeason
    data, fitted : xarray.DataArray
        The observations, and the posterior mean of the regression turned back into counts.
    parameters : xarray.Dataset
        Draws of each ``coefficient``, of each spline's ``smoothing`` parameter σ_λ, of the
        deviation ``sigma`` of the errors' innovations, and of their autocorrelation ``alpha``.
    residuals : xarray.DataArray
        The errors ε on the model's scale. With AR(1) errors they are still autocorrelated.
    """

    model: TrendSeason
    data: xr.DataArray
    parameters: xr.Dataset
    fitted: xr.DataArray
    residuals: xr.DataArray
    design: Design
    diagnostics: Diagnostics

    def forecast(self, to: When, *, seed: Seed = 0) -> MonthlyForecast:
        """Forecast every month after the fit, to the end of the year ``to`` or to that month."""
        last, stop = month_numbers(self.data.month.values)[-1], month_number(to, end=True)
        if stop <= last:
            raise InputError(
                f"Cannot forecast to {to}: the fitting window runs to {month_label(last)}."
            )
        future = self.data.reindex(month=month_dates(np.arange(last + 1, stop + 1)))
        paths = self._regression(future)
        sigma, alpha = (self._by_draw(name, paths.ndim - 1) for name in ("sigma", "alpha"))
        rng = generator(seed)

        expected, variance = self._last_errors(alpha, sigma)
        error = expected + np.sqrt(variance) * rng.standard_normal(expected.shape)
        point = paths.mean(axis=0)
        for month in range(paths.shape[-1]):
            expected = alpha * expected
            error = alpha * error + sigma * rng.standard_normal(error.shape)
            point[..., month] += expected.mean(axis=0)
            paths[..., month] += error
        return self._labelled(paths, point, future)

    def one_month_ahead(self, observed: MonthlyLike, *, seed: Seed = 0) -> MonthlyForecast:
        """Predict each month of ``observed`` from the fit and the observed month before it.

        The parameters stay as fitted. This is no forecast from the end of the fitting window: with
        AR(1) errors, each month corrects the next.
        """
        observed = as_monthly(observed)
        paths = self._regression(observed)
        errors = np.nan_to_num(self.model.on_scale(observed).values - paths)
        paths[..., 1:] += self._by_draw("alpha", paths.ndim) * errors[..., :-1]
        noise = generator(seed).standard_normal(paths.shape)
        noisy = paths + self._by_draw("sigma", paths.ndim) * noise
        return self._labelled(noisy, paths.mean(axis=0), observed)

    def summary(self) -> pd.DataFrame:
        """The fit in a few figures."""
        facts = {
            "model": self.model.label,
            "months": span(self.data),
            "observations": int(self.residuals.count()),
            "coefficients": self.parameters.sizes["term"],
            "RMSE on the model's scale": float(np.sqrt((self.residuals**2).mean())),
        }
        return pd.Series(facts | self.diagnostics.facts(), dtype=object).to_frame("value")

    def posterior_table(self) -> pd.DataFrame:
        """R-hat, mean, deviation and quantiles of each parameter but the splines' coefficients."""
        found = self.parameters
        draws = found.coefficient.to_pandas().filter(regex=r"^(?!f\()")
        draws = draws.join(found.smoothing.to_pandas().rename(columns="σ_λ({})".format))
        if self.model.errors == "ar1":
            draws["α"] = found.alpha.values
        draws["σ"] = found.sigma.values
        length = len(draws) // NUTS_CHAINS
        chains = draws.to_numpy()[: NUTS_CHAINS * length].reshape(NUTS_CHAINS, length, -1)
        table = {"R-hat": rhat_and_ess(chains)[0], "mean": draws.mean(), "sd": draws.std()}
        table |= {f"{share:g}%": draws.quantile(share / 100) for share in (2.5, 50, 97.5)}
        return pd.DataFrame(table).rename_axis("parameter")

    def _regression(self, like: xr.DataArray) -> np.ndarray:
        """Draws of the regression function at every cell of ``like``."""
        coefficients = self.parameters.coefficient.values
        if like.size * len(coefficients) > MAX_NUMBERS:
            raise InputError(
                f"{len(coefficients):,} draws of {like.size:,} cells are too many to hold. "
                "Choose an earlier end, or fewer draws."
            )
        matrix = self.design.columns(self.design.variables(*months_and_ages(like))).matrix
        return (coefficients @ matrix.T).reshape(-1, *like.shape)

    def _last_errors(self, alpha: np.ndarray, sigma: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the variance of the last fitted month's error, given the latest one seen."""
        residuals = np.atleast_2d(self.residuals.values)
        lag = np.isfinite(residuals)[:, ::-1].argmax(axis=1)
        at = residuals.shape[1] - 1 - lag
        latest = residuals[np.arange(len(at)), at]
        ages = self.data.age.values.astype(float) if "age" in self.data.dims else None
        variables = self.design.variables(month_numbers(self.data.month.values)[at], ages)
        coefficients = self.parameters.coefficient.values
        moved = (coefficients - coefficients.mean(axis=0)) @ self.design.columns(variables).matrix.T
        shape = (-1, *self.data.shape[:-1])
        kept = np.where(np.isfinite(latest), alpha.reshape(-1, 1) ** lag, 0).reshape(shape)
        expected = kept * np.nan_to_num(latest - moved).reshape(shape)
        return expected, sigma**2 * (1 - kept**2) / (1 - alpha**2)

    def _by_draw(self, name: str, dimensions: int) -> np.ndarray:
        return self.parameters[name].values.reshape(-1, *[1] * (dimensions - 1))

    def _labelled(
        self, paths: np.ndarray, point: np.ndarray, like: xr.DataArray
    ) -> MonthlyForecast:
        scale = self.model.scale
        with np.errstate(over="ignore"):
            paths, point = from_scale(paths, scale), from_scale(point, scale)
        if not np.isfinite(paths).all():
            raise InputError(
                f"The trend of {self.model.label} runs beyond all bounds within {span(like)}. "
                "Choose an earlier end, or a linear trend."
            )
        draws = xr.DataArray(paths, like.coords, ("draw", *like.dims), like.name)
        return MonthlyForecast(draws, like.copy(data=point))

    def __repr__(self) -> str:
        return f"<{self.model.label} fitted to {self.data.name or 'data'}, {span(self.data)}>"


@dataclass(frozen=True, eq=False, repr=False)
class MonthlyForecast(SimulatedForecast):
    """Sample paths by ``month``, and by ``age`` if the data had ages.

    The centre is the posterior mean on the model's scale, turned back into counts.
    """

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """A row per month and age: ``year, month, age, lower, center, upper``."""
        lower, upper = self.interval(level)
        cells = xr.Dataset({"lower": lower, "center": self.center, "upper": upper})
        cells = cells.expand_dims([] if "month" in cells.dims else ["month"])
        order = [dim for dim in ("month", "age") if dim in cells.dims]
        frame = cells.to_dataframe(dim_order=order).reset_index()
        frame = frame.assign(year=frame["month"].dt.year, month=frame["month"].dt.month)
        return frame[["year", *order, "lower", "center", "upper"]]

    def yearly(self) -> SimulatedForecast:
        """Totals of the whole calendar years, path by path. The centre is their median.

        It lies above the sum of the monthly centres, because a logarithm's errors are skewed.
        """
        totals = yearly_totals(self.draws)
        return SimulatedForecast(totals.assign_coords(year_width=xr.ones_like(totals.year)))

    def __repr__(self) -> str:
        months = self.center if "month" in self.center.dims else self.center.expand_dims("month")
        return f"<MonthlyForecast of {self.center.name or 'values'}, {span(months)}>"

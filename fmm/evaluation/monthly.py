"""Backtests and residual autocorrelations of the monthly models."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import xarray as xr

from fmm._reporting import Report, silent
from fmm.errors import InputError, RepairWarning
from fmm.evaluation.scores import coverage, mape
from fmm.models.monthly.design import SPECIFICATIONS
from fmm.models.monthly.model import MonthlyForecast, TrendSeason, TrendSeasonFit
from fmm.models.monthly.series import When, month_label, month_number, month_numbers, span, window

NAIVE = "last year again"


@dataclass(frozen=True, eq=False)
class MonthlyBacktest:
    """A fit, its forecast of the months that were held out, and what happened in them."""

    fit: TrendSeasonFit
    forecast: MonthlyForecast
    outcome: xr.DataArray

    @classmethod
    def run(cls, model: TrendSeason, data: xr.DataArray, fit_until: When) -> "MonthlyBacktest":
        """Fit up to a year or month, and forecast the rest of the data."""
        after, last = month_number(fit_until, end=True) + 1, month_numbers(data.month.values)[-1]
        if after > last:
            raise InputError(f"No month after {fit_until} is left to test on: {span(data)}.")
        fit = model.fit(window(data, last=fit_until))
        forecast = fit.forecast(month_label(last), seed=model.seed)
        return cls(fit, forecast, window(data, first=month_label(after)))

    def scores(self) -> dict[str, float]:
        """The paper's measures, and the ordinary MAPE.

        ``RMSFE`` is on the model's scale. So is ``relative error``, which the paper calls MAPE and
        which divides by the forecast. ``MAPE`` is in per cent of the observed counts, and
        ``cover 95`` and ``cover 90`` are the per cent of outcomes inside each interval.
        """
        found = _point_scores(self.fit.model, self.forecast.center, self.outcome)
        for level in (95, 90):
            found[f"cover {level}"] = coverage(self.outcome, *self.forecast.interval(level / 100))
        return found

    def naive_scores(self) -> dict[str, float]:
        """The errors of repeating the latest fitted value of each calendar month."""
        latest = self.fit.data.groupby("month.month").last()
        repeated = latest.sel(month=self.outcome.month.dt.month.values).transpose(..., "month")
        return _point_scores(self.fit.model, self.outcome.copy(data=repeated.values), self.outcome)


def _point_scores(
    model: TrendSeason, center: xr.DataArray, outcome: xr.DataArray
) -> dict[str, float]:
    with warnings.catch_warnings(action="ignore", category=RepairWarning):
        predicted, observed = (model.on_scale(one).values for one in (center, outcome))
    known = np.isfinite(observed) & np.isfinite(predicted)
    return {
        "RMSFE": float(np.sqrt(np.mean((predicted - observed)[known] ** 2))),
        "relative error": mape(predicted[known], observed[known]) / 100,
        "MAPE": mape(outcome.values[known], center.values[known]),
    }


def backtest_specifications(
    model: TrendSeason, data: xr.DataArray, fit_until: When, report: Report = silent
) -> dict[str, MonthlyBacktest]:
    """A backtest of each of the five specifications, with the model's other options."""
    backtests: dict[str, MonthlyBacktest] = {}
    for done, name in enumerate(SPECIFICATIONS, 1):
        backtests[name] = MonthlyBacktest.run(replace(model, specification=name), data, fit_until)
        report(done, len(SPECIFICATIONS), name)
    return backtests


def score_table(backtests: dict[str, MonthlyBacktest]) -> pd.DataFrame:
    """A row of scores for each backtest of one window, and one for the naive forecast."""
    rows = {name: backtest.scores() for name, backtest in backtests.items()}
    rows[NAIVE] = next(iter(backtests.values())).naive_scores()
    return pd.DataFrame(rows).T.rename_axis("model").drop(columns="relative error")


def default_fit_until(data: xr.DataArray) -> str:
    """The last month to fit so that a quarter of the data, and at most ten years, is held out."""
    months = month_numbers(data.month.values)
    return month_label(months[-1] - min(months.size // 4, 120))


def innovations(fit: TrendSeasonFit) -> xr.DataArray:
    """The residuals less their AR(1) prediction. A good model leaves these independent."""
    before = fit.residuals.shift(month=1).fillna(0)
    return fit.residuals - float(fit.parameters.alpha.mean()) * before


def autocorrelations(errors: xr.DataArray, lags: int = 24) -> np.ndarray:
    """The autocorrelation at lags 1, 2, … months, pooled over any ages.

    Examples
    --------
    >>> autocorrelations(xr.DataArray([1.0, -1, 1, -1], dims="month"), 2)
    array([-0.75,  0.5 ])
    """
    centred = np.nan_to_num(errors.values - np.nanmean(errors.values))
    products = [(centred[..., lag:] * centred[..., :-lag]).sum() for lag in range(1, lags + 1)]
    return np.array(products) / (centred**2).sum()

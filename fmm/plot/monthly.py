"""Figures of monthly series: forecasts and residuals."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtr

from fmm.evaluation.monthly import autocorrelations, innovations
from fmm.models.monthly.model import MonthlyForecast, TrendSeasonFit
from fmm.plot import style
from fmm.plot.series import middle_years
from fmm.plot.style import house_style, panels

COLOURS = {
    "LMNI": style.SKY,
    "AMNI": style.GREEN,
    "LMI": style.PURPLE,
    "AMI": style.BLUE,
    "NPM": style.VERMILION,
}


def sum_over_ages(data: xr.DataArray) -> xr.DataArray:
    return data.sum("age", min_count=1) if "age" in data.dims else data


def draw_forecast(
    ax: Axes, observed: xr.DataArray, fit: TrendSeasonFit, ahead: MonthlyForecast, level: float
) -> None:
    """Observations, the fitted line and the forecast's band, summed over any ages."""
    shade, ahead = COLOURS[fit.model.specification], ahead.map(sum_over_ages)
    x = middle_years(ahead.center)
    ax.plot(
        middle_years(observed), sum_over_ages(observed), ".", color=style.INK, ms=2, label="Data"
    )
    ax.plot(middle_years(fit.fitted), sum_over_ages(fit.fitted), color=shade, linewidth=0.7)
    ax.plot(x, ahead.center, color=shade, linewidth=0.9)
    ax.fill_between(x, *ahead.interval(level), color=shade, alpha=0.2, linewidth=0)
    style.window_end(ax, x[0] - 1 / 24)


@house_style
def forecast(
    observed: xr.DataArray, fit: TrendSeasonFit, ahead: MonthlyForecast, level: float = 0.95
) -> Figure:
    """A series with its fit, its forecast and the forecast's interval."""
    figure, (ax,) = panels()
    draw_forecast(ax, observed, fit, ahead, level)
    ax.set_title(f"{fit.model.label}, with its {100 * level:g} % interval")
    style.year_axis(ax)
    style.value_axis(ax, "Value in the month", fit.model.scale == "log")
    style.legend(figure)
    return figure


@house_style
def diagnostics(fit: TrendSeasonFit) -> Figure:
    """Four checks of the residuals: by fitted value, histogram, P–P plot and autocorrelations."""
    errors = innovations(fit)
    known = np.isfinite(errors.values)
    z = errors.values[known] / errors.values[known].std()
    shade = COLOURS[fit.model.specification]
    figure, (spread, histogram, agreement, memory) = panels(2, 2, height=2.4)

    fitted = fit.fitted.values[known]
    logged = fit.model.scale == "log"
    spread.plot(np.log(fitted) if logged else fitted, z, ".", color=shade, ms=2)
    spread.set(xlabel="Fitted logarithm" if logged else "Fitted value", ylabel="Residual (sd)")
    histogram.hist(z, bins=25, density=True, color=shade, alpha=0.6)
    grid = np.linspace(-4, 4, 101)
    histogram.plot(grid, np.exp(-(grid**2) / 2) / np.sqrt(2 * np.pi), color=style.INK, lw=1)
    histogram.set(xlabel="Residual (sd)", ylabel="Density")
    agreement.axline((0, 0), slope=1, color=style.INK, lw=1)
    agreement.plot(ndtr(np.sort(z)), (np.arange(z.size) + 0.5) / z.size, color=shade)
    agreement.set(xlabel="Normal probability", ylabel="Share of residuals")
    memory.axhspan(
        -1.96 / np.sqrt(z.size), 1.96 / np.sqrt(z.size), color=style.GREY, alpha=0.2, lw=0
    )
    memory.bar(np.arange(1, 25), autocorrelations(errors, 24), width=0.5, color=shade)
    memory.set(xlabel="Lag (months)", ylabel="Autocorrelation", xticks=[1, 6, 12, 18, 24])
    return figure

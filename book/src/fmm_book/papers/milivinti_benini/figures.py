"""Figures of the simulated series, the backtests, the Swiss scenarios and the age profiles."""

from collections.abc import Mapping

import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from fmm.evaluation.monthly import MonthlyBacktest
from fmm.models.monthly.model import MonthlyForecast
from fmm.models.monthly.series import yearly_totals
from fmm.plot import style
from fmm.plot.monthly import draw_forecast, sum_over_ages
from fmm.plot.series import OUTLINES, middle_years
from fmm.plot.style import house_style, panels
from fmm_book.papers.milivinti_benini.inputs import INTERACTIONS, simulate


@house_style
def scenarios(
    observed: xr.DataArray, forecasts: Mapping[tuple[str, str], MonthlyForecast]
) -> Figure:
    """Yearly totals by scenario and trend, with a panel for each kind of trend."""
    names, trends = (list(dict.fromkeys(keys)) for keys in zip(*forecasts, strict=True))
    figure, axes = panels(1, len(trends), height=3.0, sharey=True)
    totals = yearly_totals(observed)
    for (name, trend), ahead in forecasts.items():
        ax, shade = axes[trends.index(trend)], style.PALETTE[names.index(name)]
        yearly = ahead.yearly()
        years = yearly.center.year
        ax.plot(years, yearly.center, color=shade, label=name.capitalize())
        if name == names[0]:
            ax.fill_between(years, *yearly.interval(), color=shade, alpha=0.15, linewidth=0)
        else:
            for end in yearly.interval():
                ax.plot(years, end, OUTLINES[names.index(name) - 1], color=shade, linewidth=1)
    for ax, trend in zip(axes, trends, strict=True):
        ax.plot(totals.year, totals, "o", color=style.INK, ms=2.5, label="Observed")
        style.window_end(ax, int(totals.year[-1]) + 0.5)
        ax.set_title(f"Trend: {trend}")
        style.year_axis(ax)
        style.value_axis(ax, "Arrivals in the year" if ax is axes[0] else "", log=True)
    style.legend(figure, columns=5)
    return figure


@house_style
def age_profiles(profiles: pd.DataFrame) -> Figure:
    """A line over age for each column."""
    figure, (ax,) = panels(height=3.2)
    for at, (name, values) in enumerate(profiles.items()):
        ax.plot(values, linestyle="-" if at < 3 else (0, (2, at - 1)), label=str(name).capitalize())
    ax.set_xlabel("Age")
    style.value_axis(ax, "Arrivals a year")
    ax.legend()
    return figure


@house_style
def backtest_panels(
    found: Mapping[str, MonthlyBacktest], unit: str = "Value in the month"
) -> Figure:
    """A panel for each backtest, titled by its key. Panels of one series share their scale."""
    same = len({backtest.outcome.name for backtest in found.values()}) == 1
    figure, axes = panels(-(-len(found) // 2), 2, height=2.1, sharey=same)
    for ax, (title, backtest) in zip(axes, found.items(), strict=False):
        observed = xr.concat([backtest.fit.data, backtest.outcome], "month")
        draw_forecast(ax, observed, backtest.fit, backtest.forecast, 0.95)
        ax.set_title(title)
        style.year_axis(ax, "")
        log = backtest.fit.model.scale == "log"
        if log:  # One runaway interval must not flatten every panel.
            totals = sum_over_ages(observed)
            ax.set_ylim(float(totals.where(totals > 0).min()) / 3, float(totals.max()) * 3)
        style.value_axis(ax, "", log)
    for ax in axes[len(found) :]:
        ax.remove()
    figure.supylabel(unit, fontsize="medium")
    style.legend(figure)
    return figure


@house_style
def simulated_series() -> Figure:
    """The six simulated series, with a row for each number of harmonics."""
    figure, axes = panels(2, 3, sharex=True)
    for number, ax in enumerate(axes, 1):
        series = simulate(number)
        ax.plot(middle_years(series), series, color=style.INK, linewidth=0.6)
        ax.set_title(f"{number}: {INTERACTIONS[(number - 1) % 3]}\ninteraction", fontsize=9)
        style.year_axis(ax, "Year" if number > 3 else "")
        style.value_axis(ax, "")
    figure.supylabel("Simulated value", fontsize="medium")
    return figure

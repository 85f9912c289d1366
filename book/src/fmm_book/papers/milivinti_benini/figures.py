"""Figures of the Swiss scenarios and age profiles."""

from collections.abc import Mapping

import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from fmm.models.monthly import MonthlyForecast
from fmm.models.monthly.series import yearly_totals
from fmm.plot import style
from fmm.plot.style import house_style, panels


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
        ax.fill_between(years, *yearly.interval(), color=shade, alpha=0.13, linewidth=0)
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

"""Pyramids and fan charts of population forecasts.

Where a function takes several forecasts, their labels choose their colours, so a method's name
gives that method's colour.
"""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from fmm.demography.grid import closed_widths
from fmm.demography.regroup import edges_of, group_ages
from fmm.demography.surface import SEXES
from fmm.errors import InputError
from fmm.models.forecast import Forecast, FuzzyForecast
from fmm.plot import style
from fmm.plot.style import INK, colour, house_style, panels
from fmm.projection import PopulationForecast

Population = PopulationForecast | Forecast


def pyramid(
    ax: Axes,
    forecast: Population,
    year: int,
    observed: xr.DataArray | None = None,
    *,
    method: str = "calibrated",
    level: float = 0.95,
) -> None:
    """Draw one year of a forecast on ``ax``: men to the left, women to the right.

    The centre is a line in a band, and an observed population is points. Of several observed
    years, ``year`` is shown if it is among them, and otherwise the last, in hollow points.
    """
    cells = forecast.population if isinstance(forecast, PopulationForecast) else forecast
    if year not in cells.center.year:
        raise InputError(f"The forecast has no {year}, only {cells.center.year.values.tolist()}.")
    cells = cells.sel(year=year)
    center, (lower, upper) = cells.center, cells.interval(level)
    edges = np.append(center.age, center.age[-1] + closed_widths(center)[-1])
    unit, words = (1e3, "thousands") if center.max() > 5e3 else (1, "persons")
    if observed is not None:
        seen = year if year in observed.year else int(observed.year[-1])
        observed = group_ages(observed.sel(year=[seen]), edges_of(center))
    drawn = max(float(upper.max()), 0 if observed is None else float(observed.max())) / unit
    ages, tint = np.repeat(edges, 2)[1:-1], colour(method)
    band = _band_label(forecast, method, level)
    for sex, side in zip(SEXES, (1 / unit, -1 / unit), strict=True):
        low, middle, high = (
            side * np.repeat(v.sel(sex=sex).values, 2) for v in (lower, center, upper)
        )
        ax.fill_betweenx(ages, low, high, color=tint, alpha=0.25, linewidth=0, label=band)
        ax.plot(middle, ages, color=tint, linewidth=1.2, label="Centre")
        if observed is not None:
            people, middles = side * observed.sel(sex=sex).values, (edges[:-1] + edges[1:]) / 2
            (dots,) = ax.plot(people, middles, "o", color=INK, label=f"Observed, {seen}")
            dots.set(markersize=3.5 if edges.size < 40 else 1.5, markeredgewidth=0.7)
            dots.set_fillstyle("full" if seen == year else "none")
    ax.axvline(0, color="0.6", linewidth=0.6)
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{abs(value):,.8g}"))
    ax.update_datalim([(-1.05 * drawn, 0), (1.05 * drawn, 0)])
    ax.autoscale(axis="x", tight=True)
    ax.set_ylim(0, edges[-1])
    ax.set(xlabel=f"Men  ←  {words}  →  Women", ylabel=f"Age (the last group is {edges[-2]:g}+)")


@house_style
def pyramids(
    forecasts: Mapping[str, Population],
    year: int,
    observed: xr.DataArray | None = None,
    level: float = 0.95,
) -> Figure:
    """The pyramids of several forecasts in one year, side by side and on one scale."""
    figure, axes = panels(1, len(forecasts), height=4.2, sharex=True, sharey=True)
    for ax, (label, forecast) in zip(axes, forecasts.items(), strict=True):
        pyramid(ax, forecast, year, observed, method=label, level=level)
        ax.set_title(f"{style.label(label)}, {year}")
        ax.label_outer()
    style.legend(figure)
    return figure


@house_style
def fan_chart(totals: Mapping[str, Population], observed: xr.DataArray | None = None) -> Figure:
    """Forecasts of a total as three nested intervals or cuts, a panel for each on one scale.

    ``observed`` is a population by year, which is summed over its sexes and ages.
    """
    figure, axes = panels(1, len(totals), height=3.4, sharey=True)
    forecasts = {k: v.total if isinstance(v, PopulationForecast) else v for k, v in totals.items()}
    unit, words = _unit(max(float(one.center.max()) for one in forecasts.values()))
    for ax, (label, total) in zip(axes, forecasts.items(), strict=True):
        years, tint, start = total.center.year.values, colour(label), []
        if isinstance(given := totals[label], PopulationForecast):
            years, start = np.append(given.base.year, years), [float(given.base.sum())]
            ax.axvline(years[0], color=style.GREY, linewidth=0.9, linestyle=":", label="Base year")
        ax.plot(years, np.append(start, total.center) / unit, color=tint, label="Centre")
        if observed is not None:
            seen = observed.sum([dim for dim in observed.dims if dim != "year"], skipna=False)
            ax.plot(seen.year, seen / unit, "o", color=INK, markersize=2.5, label="Observed")
        # A single year is drawn a little wide, so that its bands show.
        across = years if years.size > 1 else years + np.array([-0.4, 0.4])
        for level, shade in ((0.95, 0.15), (0.8, 0.3), (0.5, 0.45)):
            ends = (np.append(start, end) / unit for end in total.interval(level))
            band = _band_label(given, label, level, short=len(totals) == 1)
            ax.fill_between(across, *ends, color=tint, alpha=shade, lw=0, label=band)
        style.year_axis(ax)
        ax.set_title(style.label(label))
    axes[0].set_ylabel(f"Population ({words})")
    style.legend(figure, columns=6 if len(totals) == 1 else 3)
    return figure


def _band_label(forecast: Population, method: str, level: float, short: bool = False) -> str:
    """A band's name in a legend. A cut from fuzzy arithmetic promises no probability."""
    if isinstance(forecast, PopulationForecast):
        is_cut = forecast.paths is None
    else:
        is_cut = isinstance(forecast, FuzzyForecast) and method not in ("bayes", "calibrated")
    if is_cut:
        return f"{'' if short else 'Cut at '}α = {1 - level:.3g}"
    return f"{100 * level:g} %{'' if short else ' interval'}"


def _unit(largest: float) -> tuple[float, str]:
    if largest >= 2e6:
        return 1e6, "millions"
    return (1e3, "thousands") if largest >= 2e3 else (1, "persons")

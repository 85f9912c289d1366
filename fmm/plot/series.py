"""Figures that suit any component: its surface, and fits or forecasts beside what was observed."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fmm.demography.surface import age_group, age_labels, midpoints
from fmm.models.forecast import Forecast, FuzzyForecast
from fmm.plot import style
from fmm.plot.style import house_style, panels


def by_sex(data: xr.DataArray) -> dict[str, dict[str, str]]:
    """A panel's title and the selection for it, for each sex that the data have."""
    if "sex" not in data.dims:
        return {"": {}}
    return {str(sex).capitalize(): {"sex": str(sex)} for sex in data.sex.values}


def middle_years(data: xr.DataArray) -> np.ndarray:
    """Where a column belongs on a time axis: 1997 for 1995–1999."""
    return data.year.values + (data.year_width.values - 1) / 2


def band(ax: Axes, x: np.ndarray, forecast: Forecast, method: str, level: float = 0.95) -> None:
    """A one-dimensional forecast: its centre, and its interval. Fuzzy ones get nested cuts."""
    shade = style.colour(method)
    fuzzy = isinstance(forecast, FuzzyForecast)
    for share in (level, level * 2 / 3, level / 3) if fuzzy else (level,):
        lower, upper = forecast.interval(share)
        if len(x) == 1:
            ax.vlines(x, lower, upper, color=shade, alpha=0.25, linewidth=8)
        else:
            ax.fill_between(x, lower, upper, color=shade, alpha=0.13, linewidth=0)
    marker = "_" if len(x) == 1 else ""
    ax.plot(x, forecast.center, color=shade, marker=marker, label=style.label(method))


def points(ax: Axes, x: np.ndarray, values: xr.DataArray) -> None:
    """Observed values, or the net migration that was computed in their place."""
    label = "Cohort residual" if values.attrs.get("basis") == "cohort" else "Observed"
    ax.plot(x, values, "o", color=style.INK, label=label, zorder=5)


@house_style
def age_profiles(data: xr.DataArray, logs: Sequence[bool] = (False, True)) -> Figure:
    """A line over age for each year. Sexes lie side by side, and each scale has a row."""
    sexes = by_sex(data)
    figure, axes = panels(len(logs), len(sexes)) if len(sexes) > 1 else panels(1, len(logs))
    shades = ScalarMappable(Normalize(*data.year.values[[0, -1]]), colormaps["viridis"])
    cells = [(log, title, which) for log in logs for title, which in sexes.items()]
    for ax, (log, title, which) in zip(axes, cells, strict=True):
        ax.set_prop_cycle(color=shades.to_rgba(data.year.values))
        ax.plot(midpoints(data), data.sel(which).values, linewidth=1)
        scale = "log scale" if log else "" if title else "plain scale"
        ax.set(title=", ".join(filter(None, [title, scale])).capitalize(), xlabel="Age")
        style.value_axis(ax, style.unit(data), log)
    ticks = MaxNLocator(8, integer=True, steps=[1, 2, 5, 10])
    figure.colorbar(shades, ax=axes, label="Year", ticks=ticks, shrink=0.8, aspect=30)
    return figure


@house_style
def over_time(
    observed: xr.DataArray,
    forecasts: Mapping[str, Forecast],
    age: int,
    *,
    level: float = 0.95,
    fit_until: int | None = None,
    log: bool = False,
) -> Figure:
    """One age group through the years, a panel for each sex: each method's band, and the data."""
    sexes = by_sex(observed)
    figure, axes = panels(1, len(sexes), height=3.3)
    for ax, (title, which) in zip(axes, sexes.items(), strict=True):
        draw_over_time(ax, observed, forecasts, age, which, level, log)
        ax.set_title(", ".join(filter(None, [title, ax.get_title("left")])).capitalize())
        if fit_until is not None:
            style.window_end(ax, fit_until + 0.5)
    style.legend(figure)
    return figure


def draw_over_time(
    ax: Axes,
    observed: xr.DataArray,
    forecasts: Mapping[str, Forecast],
    age: int,
    which: Mapping[str, str],
    level: float = 0.95,
    log: bool = False,
) -> None:
    """One panel of `over_time`."""
    cell = {"age": age_group(observed, age), **which}
    for method, forecast in forecasts.items():
        band(ax, middle_years(forecast.center), forecast.sel(**cell), method, level)
    points(ax, middle_years(observed), observed.sel(cell))
    ax.set_title(f"age {age_labels(observed.sel(cell))[0]}")
    style.year_axis(ax)
    style.value_axis(ax, style.unit(observed), log)

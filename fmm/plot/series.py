"""Figures that suit any component: values by age, and forecasts beside what was observed."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import CenteredNorm, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from fmm.demography.grid import closed_widths
from fmm.demography.surface import (
    SurfaceLike,
    age_group,
    age_labels,
    as_surface,
    midpoints,
    year_labels,
)
from fmm.errors import InputError
from fmm.models.base import Fit
from fmm.models.forecast import Forecast, FuzzyForecast
from fmm.plot import style
from fmm.plot.style import Canvas, Panels, house_style, unit, year_axis

#: The outlines of the second, third and later forecasts in a panel. The first one is shaded.
OUTLINES = ("--", ":", "-.")


@house_style
def forecast(
    forecasts: Forecast | Mapping[str, Forecast],
    observed: xr.DataArray | None = None,
    *,
    age: int | None = None,
    level: float = 0.95,
    log: bool = False,
    ax: Panels = None,
) -> Figure:
    """Forecasts with their intervals, beside the observations, in a panel for each sex.

    Parameters
    ----------
    forecasts : Forecast or dict
        One forecast, or several by name. The first has a shaded band, with nested α-cuts if it is
        fuzzy, and the others have outlines. A fit's ``in_sample`` serves too.
    observed : xarray.DataArray, optional
        Observations, which are drawn as points.
    age : int, optional
        The age whose group is followed through the years. Without it, a forecast of several ages
        is drawn by age, for its last period.
    level : float
        The level of the intervals.
    log : bool
        Whether the vertical axis is logarithmic.
    ax : matplotlib.axes.Axes or a list of them, optional
        Where to draw, with one axes for each sex.

    Examples
    --------
    >>> import fmm
    >>> rates = fmm.load("FIN", data=[]).mortality(years=(1955, 2009), step=5)
    >>> fit = fmm.FuzzyLeeCarter().fit(fmm.split(rates, 1999)[0])
    >>> figure = fmm.plot.forecast({"FMM": fit.forecast(to=2024)}, rates, age=65, log=True)
    """
    named = style.by_name(forecasts)
    first = next(iter(named.values())).center
    _require_surface(first)
    by_age = age is None and first.sizes.get("age", 1) > 1
    cell: dict[str, Any] = {}
    if by_age:
        cell = {"year": int(np.max(first.year))} if "year" in first.dims else {}
    elif "age" in first.dims:
        cell = {"age": age_group(first, int(first.age[0]) if age is None else age)}
    sexes = by_sex(first)
    canvas = style.Canvas.of(ax, len(sexes), height=3.3)
    for panel, (title, sex) in zip(canvas.axes, sexes.items(), strict=True):
        parts = {name: one.sel(**cell, **sex) for name, one in named.items()}
        (_draw_by_age if by_age else draw_over_time)(
            panel, parts, _observed_at(observed, cell | sex), level
        )
        subject = _subject(first.sel(cell), by_age)
        panel.set_title(", ".join(filter(None, [title, subject])).capitalize())
        style.value_axis(panel, style.unit(first), log)
    # The five entries of two forecasts fit on one line only if their names are short.
    one_line = len(named) == 2 and len("".join(named)) <= 10
    return canvas.with_legend(columns=5 if one_line else 4)


@house_style
def age_profiles(
    data: SurfaceLike | Forecast, *, log: bool = False, level: float = 0.95, ax: Panels = None
) -> Figure:
    """A line over age for each year, in a panel for each sex.

    Parameters
    ----------
    data : xarray.DataArray, pandas.DataFrame or Forecast
        Rates or counts. For a forecast the lines are its centres, and the last has its interval.
    log, level, ax
        As for `forecast`.
    """
    values = as_surface(data.center if isinstance(data, Forecast) else data)
    _require_surface(values)
    sexes, years = by_sex(values), values.year.values
    canvas = style.Canvas.of(ax, len(sexes))
    shades = ScalarMappable(Normalize(years[0], years[-1]), colormaps["viridis"])
    for panel, (title, sex) in zip(canvas.axes, sexes.items(), strict=True):
        if isinstance(data, Forecast):
            ends = data.sel(year=years[-1], **sex).interval(level)
            panel.fill_between(midpoints(values), *ends, color=style.GREY, alpha=0.25, linewidth=0)
        panel.set_prop_cycle(color=shades.to_rgba(years))
        panel.plot(midpoints(values), values.sel(sex).values, linewidth=1)
        panel.set(title=title, xlabel="Age")
        style.value_axis(panel, style.unit(values), log)
    ticks = MaxNLocator(8, integer=True, steps=[1, 2, 5, 10])
    canvas.figure.colorbar(shades, ax=canvas.axes, label="Year", ticks=ticks, aspect=30)
    return canvas.figure


@house_style
def fitted(fit: Fit, ax: Panels = None) -> Figure:
    """A fit beside its data: by age in three periods, or over time if there is one age group."""
    data = fit.data
    _require_surface(data)
    sexes = by_sex(data)
    canvas = style.Canvas.of(ax, len(sexes), height=3.3)
    shown = np.unique(np.linspace(0, data.sizes["year"] - 1, 3).astype(int))
    for panel, (title, sex) in zip(canvas.axes, sexes.items(), strict=True):
        observed, estimated = data.sel(sex).values, fit.fitted.sel(sex).values
        if data.sizes["age"] == 1:
            points(panel, middle_years(data), data.sel(sex)[0])
            panel.plot(middle_years(data), estimated[0], color=style.BLUE, label="Fitted")
            style.year_axis(panel)
        else:
            for at, shade in zip(shown, style.PALETTE, strict=False):
                panel.plot(midpoints(data), observed[:, at], "o", color=shade, markersize=2.5)
                label = f"Fitted, {year_labels(data)[at]}"
                panel.plot(midpoints(data), estimated[:, at], color=shade, lw=1, label=label)
            panel.plot([], [], "o", color=style.INK, label="Observed")
            panel.set_xlabel("Age")
        panel.set_title(title)
        style.value_axis(panel, style.unit(data), log=data.name == "mortality")
    return canvas.with_legend()


def draw_over_time(
    ax: Axes, forecasts: Mapping[str, Forecast], observed: xr.DataArray | None, level: float = 0.95
) -> None:
    """Forecasts of one series and its observations. A line marks where the forecasts begin."""
    _bands(ax, forecasts, middle_years, level)
    if observed is not None:
        points(ax, middle_years(observed), observed)
        start = min(_first_year(one.center) for one in forecasts.values())
        # A population is projected from a base year, and has no fitting window.
        if _first_year(observed) < start and observed.name != "population":
            style.window_end(ax, _end_before(observed, start) - 0.5)
    style.year_axis(ax)


def band(
    ax: Axes,
    x: np.ndarray,
    forecast: Forecast,
    method: str,
    level: float = 0.95,
    outline: str | None = None,
) -> None:
    """A forecast along one dimension: its centre, and its interval, shaded or as an ``outline``."""
    shade, name = style.colour(method), style.label(method)
    across = style.widened(x)
    center = np.broadcast_to(forecast.center, across.shape)
    # A thinner line leaves a centre beneath it in view.
    ax.plot(across, center, color=shade, label=name, linewidth=0.9 if outline else None)
    nested = isinstance(forecast, FuzzyForecast) and not outline
    for share in (level, level * 2 / 3, level / 3) if nested else (level,):
        lower, upper = (np.broadcast_to(end, across.shape) for end in forecast.interval(share))
        if outline:
            ax.plot(across, lower, outline, color=shade, lw=1.1, label=f"{name}, bounds")
            ax.plot(across, upper, outline, color=shade, lw=1.1)
        else:
            ax.fill_between(across, lower, upper, color=shade, alpha=0.15, linewidth=0)


def points(ax: Axes, x: np.ndarray, values: xr.DataArray) -> None:
    """Observed values, or the net migration that was computed in their place."""
    label = "Cohort residual" if values.attrs.get("basis") == "cohort" else "Observed"
    ax.plot(x, values, "o", color=style.INK, label=label, zorder=5)


def by_sex(data: xr.DataArray) -> dict[str, dict[str, str]]:
    """A panel's title and the selection for it, for each sex that the data have."""
    if "sex" not in data.dims:
        return {"": {}}
    return {str(sex).capitalize(): {"sex": str(sex)} for sex in data.sex.values}


def middle_years(data: xr.DataArray) -> np.ndarray:
    """Where each column belongs on a time axis: 1997 for 1995–1999, and 2000.04 for January."""
    if "month" in data.dims:
        return (data.month.dt.year + (data.month.dt.month - 0.5) / 12).values
    width = data.year_width.values if "year_width" in data.coords else 1
    return np.atleast_1d(data.year.values + (width - 1) / 2)


def _end_before(observed: xr.DataArray, start: float) -> float:
    """The end of the last observed period before a forecast, which may start years after it."""
    if "year_width" not in observed.coords:
        return start
    ends = np.atleast_1d(observed.year.values + observed.year_width.values)
    return float(max(ends[ends <= start], default=start))


def _first_year(data: xr.DataArray) -> float:
    return middle_years(data)[0] + 0.46 if "month" in data.dims else float(np.min(data.year))


def _draw_by_age(
    ax: Axes, forecasts: Mapping[str, Forecast], observed: xr.DataArray | None, level: float
) -> None:
    _bands(ax, forecasts, midpoints, level)
    if observed is not None:
        points(ax, midpoints(observed), observed)
    ax.set_xlabel("Age")


def _bands(ax: Axes, forecasts: Mapping[str, Forecast], positions: Any, level: float) -> None:
    outlines = cycle(OUTLINES)
    for at, (name, one) in enumerate(forecasts.items()):
        band(ax, positions(one.center), one, name, level, next(outlines) if at else None)


def _observed_at(observed: xr.DataArray | None, cell: Mapping[str, Any]) -> xr.DataArray | None:
    """The observations of one panel, or None if they do not reach its year."""
    if observed is None or ("year" in cell and cell["year"] not in observed.year):
        return None
    try:
        return observed.sel({dim: label for dim, label in cell.items() if dim in observed.dims})
    except KeyError:
        raise InputError(f"The observations have nothing at {dict(cell)}.") from None


def _subject(cell: xr.DataArray, by_age: bool) -> str:
    if by_age:
        return year_labels(cell)[0] if "year" in cell.coords else ""
    return f"age {age_labels(cell)[0]}" if "age_width" in cell.coords else ""


def _require_surface(data: xr.DataArray) -> None:
    if others := [str(dim) for dim in data.dims if dim not in ("sex", "age", "year", "month")]:
        raise InputError(f"Select one {others[0]} to draw, with .sel({others[0]}=...).")


@house_style
def surface(data: SurfaceLike | Forecast, *, ax: Panels = None) -> Figure:
    """Values by age and year as a map of colours, with a panel for each sex and one scale for all.

    Mortality is on a logarithmic scale, where a zero is blank. The years between observed columns
    are blank too. Of a forecast, the centre is drawn.
    """
    data = as_surface(data.center if isinstance(data, Forecast) else data)
    sexes = by_sex(data)
    canvas = Canvas.of(ax, len(sexes), height=3, sharey=True)
    figure, axes = canvas.figure, canvas.axes
    ages = np.append(data.age.values, data.age.values[-1] + closed_widths(data)[-1])
    # A single year in every ten is drawn wider than it is, so that its colour can be seen.
    spacing = np.diff(data.year.values).min(initial=10 * data.year_width.values[0])
    half = max(data.year_width.values[0], spacing * 0.6) / 2
    years = (middle_years(data)[:, None] + [-half, half]).ravel()
    scale, shades = _scale(data)
    for panel, (title, which) in zip(axes, sexes.items(), strict=True):
        cells = np.full((data.sizes["age"], years.size - 1), np.nan)
        cells[:, ::2] = data.sel(which).values
        mesh = panel.pcolormesh(years, ages, cells, norm=scale, cmap=shades)
        panel.set_title(title)
        panel.grid(False)
        year_axis(panel)
    axes[0].set_ylabel("Mother's age" if data.name == "fertility" else "Age")
    figure.colorbar(mesh, ax=axes, label=unit(data), format=StrMethodFormatter("{x:,g}"))
    return figure


def _scale(data: xr.DataArray) -> tuple[Normalize, str]:
    values = data.values[np.isfinite(data.values)]
    if data.name == "mortality" and (values > 0).any():
        return LogNorm(values[values > 0].min(), values.max()), "magma_r"
    if data.name == "net-migration":
        return CenteredNorm(halfrange=np.abs(values).max(initial=1)), "RdBu"
    return Normalize(0, values.max(initial=0) or 1), "magma_r"

"""Figures of population forecasts: pyramids, fan charts, totals and indicators.

Where a function takes several forecasts, their labels choose their colours, so a method's name
gives that method's colour.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import offset_copy

from fmm.data.country import Country
from fmm.data.shaping import FIRST_YEAR
from fmm.demography.grid import closed_widths
from fmm.demography.regroup import edges_of, group_ages
from fmm.demography.surface import SEXES
from fmm.errors import InputError
from fmm.evaluation.totals import TotalPopulation
from fmm.models.forecast import Forecast, FuzzyForecast
from fmm.plot import series, style
from fmm.plot.style import GREY, INK, SEX_COLOURS, Panels, colour, house_style, panels
from fmm.projection.indicators import TITLES, band_name, observed_indicators, with_total
from fmm.projection.result import PopulationForecast, PopulationQueries

Population = PopulationQueries | Forecast
FUZZY = "Fuzzy time series"
_UNITS = {
    "life-expectancy": (1, "Years at birth"),
    "total-fertility": (1, "Births per woman"),
    "median-age": (1, "Years"),
    "share-65": (0.01, "Per cent"),
    "old-age-dependency": (0.01, "Per 100 aged 15–64"),
}


@house_style
def pyramid(
    forecasts: Population | Mapping[str, Population],
    observed: xr.DataArray | None = None,
    *,
    year: int | None = None,
    level: float = 0.95,
    ax: Panels = None,
) -> Figure:
    """A population by age and sex with its intervals, in a panel for each forecast.

    Parameters
    ----------
    forecasts : PopulationForecast, Paths or dict
        One forecast, or several by name.
    observed : xarray.DataArray, optional
        Observed populations, drawn as points: that of ``year``, or else the last, in hollow points.
    year : int, optional
        By default the last year of the forecast.
    level, ax
        As for `forecast`.
    """
    named = style.by_name(forecasts)
    year = year or int(next(iter(named.values())).center.year[-1])
    canvas = style.Canvas.of(ax, len(named), height=4.2, sharex=True, sharey=True)
    for panel, (label, forecast) in zip(canvas.axes, named.items(), strict=True):
        draw_pyramid(panel, forecast, year, observed, method=label, level=level)
        panel.set_title(f"{style.label(label)}, {year}")
        if canvas.is_new:
            panel.label_outer()
    return canvas.with_legend()


@house_style
def fan_chart(
    forecasts: Population | Mapping[str, Population],
    observed: xr.DataArray | None = None,
    *,
    level: float = 0.95,
    ax: Panels = None,
) -> Figure:
    """The total population with nested intervals, in a panel for each forecast.

    Parameters
    ----------
    forecasts : PopulationForecast, Paths or dict
        One forecast or several by name, or totals such as ``result.sum(ages=(15, 64))``.
    observed : xarray.DataArray, optional
        Observed populations, which are summed over their sexes and ages.
    level : float
        The level of the outer band. Bands at 80 % and 50 % are drawn if they lie inside it.
    ax
        As for `forecast`.
    """
    named = style.by_name(forecasts)
    totals = {label: getattr(one, "total", one) for label, one in named.items()}
    if any(total.center.dims != ("year",) for total in totals.values()):
        raise InputError("A fan chart needs a population forecast, or a total by year alone.")
    canvas = style.Canvas.of(ax, len(named), height=3.4, sharey=True)
    unit, words = people_unit(max(float(one.center.max()) for one in totals.values()))
    levels = [level, *(inner for inner in (0.8, 0.5) if inner < level)]
    for panel, (label, total) in zip(canvas.axes, totals.items(), strict=True):
        years, tint, start = total.center.year.values, colour(label), []
        base = getattr(named[label], "base", None)
        if base is not None and "year" in base.coords and base.year.item() < years[0]:
            years, start = np.append(base.year, years), [float(base.sum())]
            panel.axvline(years[0], color=style.GREY, lw=0.9, linestyle=":", label="Base year")
        panel.plot(years, np.append(start, total.center) / unit, color=tint, label="Centre")
        if observed is not None:
            seen = observed.sum([dim for dim in observed.dims if dim != "year"], skipna=False)
            panel.plot(seen.year, seen / unit, "o", color=INK, markersize=2.5, label="Observed")
        across = style.widened(years)
        for share, shade in zip(levels, (0.15, 0.3, 0.45), strict=False):
            ends = (np.append(start, end) / unit for end in total.interval(share))
            band = _band_label(named[label], label, share, short=len(named) == 1)
            panel.fill_between(across, *ends, color=tint, alpha=shade, lw=0, label=band)
        style.year_axis(panel)
        panel.set_title(style.label(label))
    canvas.axes[0].set_ylabel(f"Population ({words})")
    return canvas.with_legend(columns=6 if len(named) == 1 else 3)


def draw_pyramid(
    ax: Axes,
    forecast: Population,
    year: int,
    observed: xr.DataArray | None = None,
    *,
    method: str = "forecast",
    level: float = 0.95,
) -> None:
    """Draw one year of a forecast on ``ax``: men to the left, women to the right.

    The centre is a line in a band, and an observed population is points. Of several observed
    years, ``year`` is shown if it is among them, and otherwise the last, in hollow points.
    """
    if year not in (years := forecast.center.year.values):
        raise InputError(f"The forecast has no {year}, only {years.tolist()}.")
    cells = forecast if isinstance(forecast, Forecast) else forecast.in_year(year)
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


def _band_label(forecast: Population, method: str, level: float, short: bool = False) -> str:
    """A band's name in a legend. A cut from fuzzy arithmetic promises no probability."""
    if isinstance(forecast, PopulationForecast):
        is_cut = forecast.paths is None
    else:
        has_probability = style.label(method) in ("BMM", "Calibrated", "Pooled")
        is_cut = isinstance(forecast, FuzzyForecast) and not has_probability
    if is_cut:
        return f"{'' if short else 'Cut at '}α = {1 - level:.3g}"
    return f"{100 * level:g} %{'' if short else ' interval'}"


def people_unit(largest: float) -> tuple[float, str]:
    """The unit in which to show numbers of people up to ``largest``, and its name."""
    if largest >= 2e6:
        return 1e6, "millions"
    return (1e3, "thousands") if largest >= 2e3 else (1, "persons")


@house_style
def total_forecast(totals: TotalPopulation, to: int, level: float = 0.95) -> Figure:
    """The total and its changes, by fuzzy time series and by the naive forecast."""
    figure, (left, right) = panels(1, 2, height=3.4)
    frame, observed = totals.to_frame(to, level) / 1000, totals.observed[0] / 1000
    thousands = totals.forecast(to).map(lambda persons: persons / 1000)
    series.band(left, frame.index.to_numpy(), thousands, FUZZY, level)
    left.plot(frame.naive, "--", color=style.colour("naive"), label="Last change repeated")
    for column, dashes, method in (("center", "-", FUZZY), ("naive", "--", "naive")):
        changes = np.diff(frame[column], prepend=totals.data.values[0, -1] / 1000)
        right.plot(frame.index, changes, dashes, color=style.colour(method))
    for ax, title, values in (
        (left, "Population", observed),
        (right, "Change", observed.diff("year")),
    ):
        series.points(ax, values.year.values, values)
        style.window_end(ax, int(totals.data.year[-1]) + 0.5)
        ax.set_title(title)
        style.year_axis(ax)
        style.value_axis(ax, "Thousands of persons")
    style.legend(figure)
    return figure


def overview(
    forecast: PopulationQueries | Forecast, country: Country | None = None, *, level: float = 0.95
) -> Figure:
    """A panel for the total population and for each indicator that a forecast has.

    Parameters
    ----------
    forecast : PopulationForecast, Paths or Forecast
        As for `fmm.indicator_table`.
    country : Country, optional
        Its observations since 1950 are drawn as points.
    level : float
        The level of the bands.

    Examples
    --------
    >>> import fmm
    >>> japan = fmm.load("JPN", data=[])
    >>> len(overview(fmm.forecast_population(japan, to=2030, method="naive"), japan).axes)
    9
    """
    history = None if country is None else observed_indicators(country)
    title = "" if country is None else country.name
    return draw_overview(with_total(forecast, level), history, title, band_name(forecast, level))


@house_style
def draw_overview(
    table: pd.DataFrame, history: pd.DataFrame | None, title: str, band: str
) -> Figure:
    """The figure of `overview`, from the tables of a forecast and of its history."""
    names = list(dict.fromkeys(table["indicator"]))
    if not names:
        raise InputError("This forecast has no indicator to draw.")
    columns = min(len(names), 3)
    rows = -(-len(names) // columns)
    height = 0.7 + (2.8 if columns == 1 else 2.05) * rows
    # Fixed margins spare the trial drawing that an automatic layout needs.
    figure = Figure(figsize=(7.8, height))
    margins = {"left": 0.08, "right": 0.975, "top": 1 - 0.62 / height, "bottom": 0.62 / height}
    grid = figure.add_gridspec(rows, columns, wspace=0.42, hspace=0.42, **margins)
    for at, name in enumerate(names):
        past = None if history is None else history[history["indicator"] == name]
        _panel(figure.add_subplot(grid[at]), name, table[table["indicator"] == name], past)
    key = {"Forecast": Line2D([], [], color=GREY), band: Patch(color=GREY, alpha=0.25, lw=0)}
    if history is not None:
        key = {"Observed": Line2D([], [], color=INK, marker="o", linestyle=""), **key}
    figure.legend(key.values(), key, loc="lower center", ncols=3)
    figure.text(0.01, 1 - 0.1 / height, title, size=12, weight="bold", va="top", parse_math=False)
    return figure


def _panel(ax: Axes, name: str, table: pd.DataFrame, history: pd.DataFrame | None) -> None:
    size, unit = people_unit(table["center"].abs().max())
    size, unit = _UNITS.get(name, (size, unit.capitalize() + " a year" * (name != "population")))
    by_sex = table["sex"].nunique() > 1
    for sex, rows in table.groupby("sex"):
        tint = SEX_COLOURS[sex] if by_sex else colour("forecast")
        years, ends = (
            rows["year"].to_numpy(),
            rows[["lower", "center", "upper"]].to_numpy().T / size,
        )
        across = style.widened(years)
        lower, center, upper = np.broadcast_to(ends, (3, across.size))
        ax.fill_between(across, lower, upper, color=tint, alpha=0.25, linewidth=0)
        ax.plot(across, center, color=tint)
        if history is not None:
            first = min(FIRST_YEAR, years[0] - 30)
            seen = history[(history["sex"] == sex) & (history["year"] >= first)]
            middles = seen["year"] + (seen["years"] - 1) / 2
            ax.plot(middles, seen["value"] / size, "o", color=tint if by_sex else INK, markersize=2)
        if by_sex:
            x, y, word = (0.04, 0.88, "Women") if sex == "female" else (0.76, 0.06, "Men")
            ax.text(x, y, word, color=tint, transform=ax.transAxes)
    ax.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 2.5, 4, 5, 10]))
    ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.6g}".replace("-", "−")))
    ax.set_title(TITLES[name], y=1)
    ax.set_ylabel(unit)
    # Labels at fixed places need no measuring of the ticks.
    ax.xaxis.set_label_coords(0.5, 0)
    ax.yaxis.set_label_coords(0, 0.5, offset_copy(ax.transAxes, ax.figure.figure, -0.44))

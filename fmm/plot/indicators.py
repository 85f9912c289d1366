"""A forecast's indicators on one figure, with their history."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import offset_copy

from fmm.data.country import Country
from fmm.data.windows import FIRST_YEAR
from fmm.errors import InputError
from fmm.models.forecast import Forecast
from fmm.plot.population import people_unit
from fmm.plot.style import GREY, INK, SEX_COLOURS, colour, house_style
from fmm.projection.indicators import TITLES, band_name, observed_indicators, with_total
from fmm.projection.queries import PopulationQueries

_UNITS = {
    "life-expectancy": (1, "Years at birth"),
    "total-fertility": (1, "Births per woman"),
    "median-age": (1, "Years"),
    "share-65": (0.01, "Per cent"),
    "old-age-dependency": (0.01, "Per 100 aged 15–64"),
}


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
        # A single year is drawn a little wide, so that it shows.
        across = years if years.size > 1 else years + np.array([-0.4, 0.4])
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

"""The house style: one look, and one colour for each method throughout the book."""

import io
import re
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import Any, ParamSpec, TypeVar, cast

import matplotlib as mpl
import numpy as np
import xarray as xr
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, NullLocator

from fmm.errors import InputError

P = ParamSpec("P")
R = TypeVar("R")
Panels = Axes | Sequence[Axes] | np.ndarray | None

# Okabe and Ito's palette, which readers with colour blindness can tell apart.
BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, GREY, INK = "#E69F00", "#56B4E9", "#7F7F7F", "#222222"
PALETTE = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, GREY)

#: The name that the book gives each of the main methods, and its colour.
METHODS = {
    "thesis": ("FMM", BLUE),
    "bayes": ("BMM", VERMILION),
    "calibrated": ("Calibrated", GREEN),
    "pooled": ("Pooled", "#332288"),
    "lee-carter": ("Lee–Carter", PURPLE),
    "koissi-shapiro": ("KSM", ORANGE),
    "stochastic": ("Stochastic forecast", "#117733"),
    "fuzzy-time-series": ("Fuzzy time series", "#8C510A"),
    "wholly-fuzzy": ("Wholly fuzzy", "#8C510A"),
    "un": ("UN projection", SKY),
    "naive": ("Naive", GREY),
    "forecast": ("Forecast", BLUE),
    "observed": ("Observed", INK),
}
SEX_COLOURS = {"female": "#882255", "male": "#44AA99", "total": INK}

UNITS = {
    "mortality": "Deaths per person-year",
    "fertility": "Births per woman-year",
    "immigration": "Immigrants",
    "emigration": "Emigrants",
    "net-migration": "Net migrants",
    "population": "Persons",
}

_SETTINGS: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#666666",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "axes.formatter.useoffset": False,
    "font.size": 9.5,
    "grid.color": "#E8E8E8",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "lines.markersize": 3.5,
    "figure.dpi": 130,
}


def house_style(draw: Callable[P, R]) -> Callable[P, R]:
    """Run a plotting function in the house style, and leave the user's own settings alone."""

    @wraps(draw)
    def styled(*args: P.args, **kwargs: P.kwargs) -> R:
        with mpl.rc_context(_SETTINGS):
            return draw(*args, **kwargs)

    return styled


class NotebookFigure(Figure):
    """A figure that shows itself in a notebook, although pyplot does not manage it."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=130, metadata={"Software": None})
        return buffer.getvalue()


@dataclass(frozen=True)
class Canvas:
    """A row of panels to draw on: the user's own axes, or those of a new figure."""

    figure: Figure
    axes: list[Axes]
    is_new: bool

    @classmethod
    def of(cls, ax: Panels, count: int, **layout: Any) -> "Canvas":
        """``count`` panels. ``layout`` holds the options of `panels` for a new figure."""
        if ax is None:
            return cls(*panels(1, count, **layout), is_new=True)
        axes = [ax] if isinstance(ax, Axes) else list(np.ravel(np.array(ax, dtype=object)))
        if len(axes) != count:
            raise InputError(
                f"This figure has {count} panels, one for each sex or forecast, and ax has "
                f"{len(axes)}. Give a list of {count} axes, or select a part with .sel(sex=...)."
            )
        return cls(cast(Figure, axes[0].figure.figure), axes, is_new=False)

    def with_legend(self, columns: int = 4) -> Figure:
        """The figure with its legend: under a new figure, or inside the user's first axes."""
        if self.is_new:
            legend(self.figure, columns)
        else:
            entries = _legend_entries(self.axes)
            self.axes[0].legend(entries.values(), entries, fontsize="small")
        return self.figure


def by_name(forecasts: Any) -> dict[str, Any]:
    """Forecasts by their labels, whether one was given or a dict of several."""
    named = dict(forecasts) if isinstance(forecasts, Mapping) else {"forecast": forecasts}
    if not named or not all(hasattr(one, "interval") for one in named.values()):
        raise InputError("Give a forecast, or a dict of forecasts by name. A fit has forecast(to).")
    return {str(name): one for name, one in named.items()}


def panels(
    rows: int = 1,
    cols: int = 1,
    *,
    height: float | None = None,
    sharex: bool = False,
    sharey: bool = False,
) -> tuple[Figure, list[Axes]]:
    """A figure as wide as the page, and its axes row by row. ``height`` is a row's, in inches."""
    height = height or (3.4 if cols == 1 else 2.9 if cols == 2 else 2.3)
    figure = NotebookFigure(figsize=(7.2, rows * height), layout="constrained")
    axes = figure.subplots(rows, cols, sharex=sharex, sharey=sharey, squeeze=False)
    return figure, list(axes.flat)


def colour(method: str) -> str:
    """The colour of a method, given by its name or its label. Other names keep one of their own."""
    for name, (title, shade) in METHODS.items():
        if method == name or method.split(",")[0] == title:
            return shade
    return SEX_COLOURS.get(method) or PALETTE[zlib.crc32(method.encode()) % (len(PALETTE) - 1)]


def label(method: str) -> str:
    """What the book calls a method. In any other name, a dollar sign stays a dollar sign."""
    return METHODS[method][0] if method in METHODS else method.replace("$", r"\$")


def unit(data: xr.DataArray) -> str:
    """The label of an axis that shows these values."""
    title = UNITS.get(str(data.name), re.sub("[-_]", " ", str(data.name or "Value")).capitalize())
    if str(data.name).endswith("migration") and "year_width" in data.coords:
        years = int(np.max(data.year_width.values))
        title += " a year" if years == 1 else f" in {years} years"
    return title


def legend(figure: Figure, columns: int = 4) -> None:
    """One legend under all panels, with each label once."""
    entries = _legend_entries(figure.axes)
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns)


def _legend_entries(axes: Sequence[Axes]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for ax in axes:
        handles, labels = ax.get_legend_handles_labels()
        entries |= {text: entries.get(text, one) for one, text in zip(handles, labels, strict=True)}
    return entries


def year_axis(ax: Axes, title: str = "Year") -> None:
    """Whole years along the bottom."""
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.set_xlabel(title)


def value_axis(ax: Axes, title: str, log: bool = False) -> None:
    """Plain numbers up the side, on a logarithmic scale if asked. Call it after drawing."""
    if log:
        ax.set_yscale("log", nonpositive="mask")
        decades = np.log10(np.divide(*ax.get_ylim()[::-1]))
        steps = (1,) if decades > 2.5 else (1, 2, 5) if decades > 0.8 else None
        ax.yaxis.set_major_locator(LogLocator(subs=steps) if steps else MaxNLocator(5))
        ax.yaxis.set_minor_formatter(NullFormatter())
        if not steps:
            ax.yaxis.set_minor_locator(NullLocator())
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: _plain(value)))
    ax.set_ylabel(title)


def widened(x: np.ndarray) -> np.ndarray:
    """The places along an axis. A single one becomes a short span, so that a band there shows."""
    return x if len(x) > 1 else x[0] + np.array([-0.4, 0.4])


def window_end(ax: Axes, year: float) -> None:
    """Mark where the fitting window ends."""
    ax.axvline(year, color=GREY, linewidth=0.9, linestyle=":", label="End of fitting window")


def _plain(value: float) -> str:
    text = f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.9f}".rstrip("0").rstrip(".")
    return text.replace("-", "−")

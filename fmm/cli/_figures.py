"""The pyramid and the fan chart of ``fmm forecast``, drawn quickly for many countries."""

import warnings
from functools import cache
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from fmm.data.country import Country
from fmm.data.latest import CONTINUED
from fmm.errors import RepairWarning
from fmm.plot import fan_chart, pyramid, style
from fmm.projection import PopulationForecast


@style.house_style
def draw_population(result: PopulationForecast, country: Country, method: str, out: Path) -> None:
    """Write ``pyramid.png`` and ``fan-chart.png``."""
    first, last = int(result.base.year[0]), int(result.center.year[-1])
    with warnings.catch_warnings(action="ignore", category=RepairWarning):
        past = country.population(years=(first - max(last - first, 30), first))
        # A base that was continued is an estimate, so the last observed population is shown.
        continued = CONTINUED in result.base.attrs["source"]
        latest = country.population(years=(None, first - 1)) if continued else result.base
    for name, draw, observed, height in (
        ("pyramid", pyramid, latest, 4.2),
        ("fan-chart", fan_chart, past, 3.4),
    ):
        ax = _axes(height)
        for artist in (*ax.lines, *ax.collections):
            artist.remove()
        ax.relim()
        ax.set_autoscale_on(True)
        figure = draw({method: result}, observed, ax=ax)
        _move_legend_below(ax, figure, f"{method} in steps of {result.step}")
        # A title at a fixed height needs no measuring of the axes' labels.
        ax.set_title(ax.get_title("left"), y=1)
        save_png(figure, out / f"{name}.png")


def save_png(figure: Figure, path: Path) -> None:
    """Save a figure with light compression, which takes a third of the usual time."""
    canvas = (
        figure.canvas if isinstance(figure.canvas, FigureCanvasAgg) else FigureCanvasAgg(figure)
    )
    canvas.draw()
    image = Image.frombuffer("RGBA", canvas.get_width_height(), bytes(canvas.buffer_rgba()))
    image.convert("RGB").save(path, compress_level=1)


@cache
def _axes(height: float) -> Axes:
    """One axes that serves every country, since making axes and ticks costs more than drawing."""
    ax = Figure(figsize=(7.2, height)).add_axes((0.1, 0.78 / height, 0.87, 0.92 - 0.78 / height))
    ax.xaxis.set_label_coords(0.5, -0.3 / (0.92 * height - 0.78))
    ax.yaxis.set_label_coords(-0.08, 0.5)
    return ax


def _move_legend_below(ax: Axes, figure: Figure, kind: str) -> None:
    """Replace the legend in the axes by one under them, or keep the last if it is the same."""
    handles, labels = ax.get_legend_handles_labels()
    entries = dict(zip(labels, handles, strict=True))
    ax.legend_ = None
    key = repr([kind, *entries])
    if not figure.legends or figure.legends[0].get_gid() != key:
        figure.legends.clear()
        figure.legend(entries.values(), entries, loc="lower center", ncols=6).set_gid(key)

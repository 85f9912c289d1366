"""The pyramid and the fan chart of ``fmm forecast``, drawn quickly for many countries."""

import warnings
from functools import cache
from pathlib import Path
from typing import Any

from matplotlib.artist import setp
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from fmm.data.country import Country
from fmm.data.latest import CONTINUED
from fmm.errors import RepairWarning
from fmm.plot import fan_chart, pyramid, style
from fmm.projection.result import PopulationForecast

_backgrounds: dict[tuple, Any] = {}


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
        draw({method: result}, observed, ax=ax)
        _draw(ax, ax.yaxis if draw is pyramid else ax.xaxis, result.step)
        _write_png(ax.figure.canvas, out / f"{name}.png")


def save_png(figure: Figure, path: Path) -> None:
    """Save a figure with light compression, which takes a third of the usual time."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    _write_png(canvas, path)


def _write_png(canvas: Any, path: Path) -> None:
    image = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba())
    image.convert("RGB").save(path, compress_level=1)


@cache
def _axes(height: float) -> Axes:
    """One axes that serves every country, since making axes and ticks costs more than drawing."""
    ax = Figure(figsize=(7.2, height)).add_axes((0.1, 0.78 / height, 0.87, 0.92 - 0.78 / height))
    FigureCanvasAgg(ax.figure.figure)
    # Labels at fixed places need no measuring of the ticks.
    ax.xaxis.set_label_coords(0.5, -0.3 / (0.92 * height - 0.78))
    ax.yaxis.set_label_coords(-0.08, 0.5)
    return ax


def _draw(ax: Axes, shared: Axis, step: int) -> None:
    """Draw a figure. The pixels of its title, its legend and its ``shared`` axis are used again."""
    figure: Any = ax.figure
    handles, labels = ax.get_legend_handles_labels()
    entries = dict(zip(labels, handles, strict=True))
    ax.legend_ = None
    other = ax.xaxis if shared is ax.yaxis else ax.yaxis
    own: Any = [other, *ax.collections, *ax.lines, ax.spines["left"], ax.spines["bottom"]]
    key = (
        ax.get_title("left"),
        step,
        shared.get_label_text(),
        *shared.get_view_interval(),
        *labels,
    )
    if key not in _backgrounds:
        figure.legends.clear()
        figure.legend(entries.values(), entries, loc="lower center", ncols=6)
        setp(own, visible=False)
        figure.canvas.draw()
        setp(own, visible=True)
        _backgrounds[key] = figure.canvas.copy_from_bbox(figure.bbox)
    figure.canvas.restore_region(_backgrounds[key])
    for artist in own:
        figure.draw_artist(artist)

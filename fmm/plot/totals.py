"""The figure of a total population that is forecast by fuzzy time series."""

import numpy as np
from matplotlib.figure import Figure

from fmm.evaluation.totals import TotalPopulation
from fmm.plot import series, style
from fmm.plot.style import house_style, panels

FUZZY = "Fuzzy time series"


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

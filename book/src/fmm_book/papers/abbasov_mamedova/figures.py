"""Figures 1 and 2 of the paper, and that of `fmm series` for any country."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from fmm.models.fuzzy_time_series import Partition
from fmm.plot import series, style
from fmm.plot.population import FUZZY, total_forecast
from fmm.plot.style import house_style, panels

__all__ = ["fuzzy_sets", "replicated_totals", "total_forecast"]


@house_style
def fuzzy_sets(sets: Partition, unit: str) -> Figure:
    """The membership function of each set over the universe (Figure 1)."""
    figure, (ax,) = panels(height=2.7)
    changes = np.linspace(sets.lower, sets.upper, 400)
    ax.plot(changes, sets.fuzzify(changes))
    for number, middle in enumerate(sets.midpoints, 1):
        ax.text(middle, 1.03, f"$A_{{{number}}}$", ha="center")
    edges = np.linspace(sets.lower, sets.upper, sets.intervals + 1)
    ax.set(xlabel=unit, ylabel="Membership", xticks=edges, ylim=(0, 1.15))
    return figure


@house_style
def replicated_totals(observed: pd.Series, tables: Sequence[pd.DataFrame]) -> Figure:
    """Thousands of persons and their changes: observed, printed and recomputed (Figure 2)."""
    figure, axes = panels(1, 2, height=3.3)
    known = {"population": observed, "change": observed.diff()}
    for ax, (name, values) in zip(axes, known.items(), strict=True):
        for table in tables:
            ax.plot(table[f"{name}, ours"], color=style.colour(FUZZY), label=FUZZY)
            ax.plot(table[f"{name}, printed"], "x", color=style.GREY, markersize=5, label="Printed")
        series.points(ax, values.index.to_numpy(), xr.DataArray(values))
        style.window_end(ax, observed.index[-1] + 0.5)
        ax.set_title(name.capitalize())
        style.year_axis(ax)
        style.value_axis(ax, "Thousands of persons")
    style.legend(figure)
    return figure

"""Figures for the modified Lee–Carter method and for fuzzy time series."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fmm.demography.surface import age_group, age_labels
from fmm.evaluation.modified import Rivals
from fmm.evaluation.totals import Totals
from fmm.models.fuzzy_time_series import Partition
from fmm.plots import series, style
from fmm.plots.style import house_style, panels

#: What the 2015 paper calls its three methods.
RIVALS = {"koissi-shapiro": "Koissi–Shapiro", "thesis": "Modified", "lee-carter": "Lee–Carter"}
FUZZY = "Fuzzy time series"


@house_style
def fitted_centres(rivals: Rivals, ages: Sequence[int] = (5, 40)) -> Figure:
    """The three methods' centres and the data, a panel for each age (Figures 2 and 3)."""
    rates, years = rivals.rates, series.middle_years(rivals.rates)
    figure, axes = panels(1, len(ages), height=3.3)
    for ax, age in zip(axes, ages, strict=True):
        row = rates.indexes["age"].get_loc(age_group(rates, age))
        for method, numbers in rivals.estimates.items():
            dashes = "--" if method == "lee-carter" else "-"
            centre = np.exp(numbers.center[row])
            ax.plot(years, centre, dashes, color=style.colour(method), label=RIVALS[method])
        series.points(ax, years, rates[row])
        ax.set_title(f"Age {age_labels(rates)[row]}")
        style.year_axis(ax)
        style.value_axis(ax, style.unit(rates), log=True)
    style.legend(figure)
    return figure


@house_style
def spreads_and_sign(plain: Rivals, signed: Rivals) -> Figure:
    """The index, and the mean spread with and without its sign."""
    figure, (left, right) = panels(1, 2, height=3.4)
    years, index = series.middle_years(plain.rates), plain.on_index.f
    left.plot(years, np.abs(index), "-", years, index, "--", color=style.colour("thesis"))
    left.set_title("Index")
    style.year_axis(left)
    style.value_axis(left, "Sum of log rates")
    _mean_spreads(right, plain, signed)
    style.legend(figure)
    return figure


@house_style
def spreads_beside_print(plain: Rivals, signed: Rivals, printed: np.ndarray) -> Figure:
    """The mean spread with and without the sign, and the ``printed`` one of three periods."""
    figure, (ax,) = panels(height=3.0)
    _mean_spreads(ax, plain, signed)
    years = series.middle_years(plain.rates)[list(plain.shown.values())]
    ax.plot(years, printed, "D", color=style.INK, markersize=5, label="Printed")
    style.legend(figure)
    return figure


def _mean_spreads(ax: Axes, plain: Rivals, signed: Rivals) -> None:
    years = series.middle_years(plain.rates)
    for spreads, dashes, method, name in (
        (plain.spreads, "-", "thesis", "Modified, with $|f_t|$"),
        (signed.spreads, "--", "thesis", "Modified, with $f_t$"),
        (plain.on_time.numbers.spread, "-", "koissi-shapiro", RIVALS["koissi-shapiro"]),
    ):
        ax.plot(years, spreads.mean(axis=0), dashes, color=style.colour(method), label=name)
    ax.set(title="Mean spread", ylim=(min(0, ax.get_ylim()[0]), 1.05 * ax.get_ylim()[1]))
    style.year_axis(ax)
    style.value_axis(ax, "Log rate")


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


@house_style
def total_forecast(totals: Totals, to: int, level: float = 0.95) -> Figure:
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

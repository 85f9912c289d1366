"""Figures for the modified Lee–Carter method."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fmm.demography.surface import age_group, age_labels
from fmm.plot import series, style
from fmm.plot.style import house_style, panels
from fmm_book.papers.demirel_basak.tables import Comparison

#: What the 2015 paper calls its three methods.
LABELS = {"koissi-shapiro": "Koissi–Shapiro", "thesis": "Modified", "lee-carter": "Lee–Carter"}


@house_style
def fitted_centres(comparison: Comparison, ages: Sequence[int] = (5, 40)) -> Figure:
    """The three methods' centres and the data, a panel for each age (Figures 2 and 3)."""
    rates, years = comparison.rates, series.middle_years(comparison.rates)
    figure, axes = panels(1, len(ages), height=3.3)
    for ax, age in zip(axes, ages, strict=True):
        row = rates.indexes["age"].get_loc(age_group(rates, age))
        for method, numbers in comparison.estimates.items():
            dashes = "--" if method == "lee-carter" else "-"
            centre = np.exp(numbers.center[row])
            ax.plot(years, centre, dashes, color=style.colour(method), label=LABELS[method])
        series.points(ax, years, rates[row])
        ax.set_title(f"Age {age_labels(rates)[row]}")
        style.year_axis(ax)
        style.value_axis(ax, style.unit(rates), log=True)
    style.legend(figure)
    return figure


@house_style
def spreads_and_sign(plain: Comparison, signed: Comparison) -> Figure:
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
def spreads_beside_print(plain: Comparison, signed: Comparison, printed: np.ndarray) -> Figure:
    """The mean spread with and without the sign, and the ``printed`` one of three periods."""
    figure, (ax,) = panels(height=3.0)
    _mean_spreads(ax, plain, signed)
    years = series.middle_years(plain.rates)[list(plain.key_periods.values())]
    ax.plot(years, printed, "D", color=style.INK, markersize=5, label="Printed")
    style.legend(figure)
    return figure


def _mean_spreads(ax: Axes, plain: Comparison, signed: Comparison) -> None:
    years = series.middle_years(plain.rates)
    for spreads, dashes, method, name in (
        (plain.spreads, "-", "thesis", "Modified, with $|f_t|$"),
        (signed.spreads, "--", "thesis", "Modified, with $f_t$"),
        (plain.on_time.numbers.spread, "-", "koissi-shapiro", LABELS["koissi-shapiro"]),
    ):
        ax.plot(years, spreads.mean(axis=0), dashes, color=style.colour(method), label=name)
    ax.set(title="Mean spread", ylim=(min(0, ax.get_ylim()[0]), 1.05 * ax.get_ylim()[1]))
    style.year_axis(ax)
    style.value_axis(ax, "Log rate")

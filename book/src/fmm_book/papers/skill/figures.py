"""Figures of skill out of sample: calibration, errors by horizon and age, and the UN."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fmm.io.countries import resolve
from fmm.plot import style
from fmm.plot.style import house_style, panels

TITLES = {"horizon": "Years ahead", "age": "Age", "coverage": "Coverage (%)", "mape": "MAPE (%)"}


def by_test(scores: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """A table split into the panels of a figure."""
    return {str(name).capitalize(): rows for name, rows in scores.groupby("test", sort=False)}


@house_style
def calibration(tables: Mapping[str, pd.DataFrame]) -> Figure:
    """Coverage against the nominal level, a panel for each table of ``Backtest.calibration``."""
    figure, axes = panels(1, len(tables), height=3.1, sharey=True)
    for ax, (title, table) in zip(axes, tables.items(), strict=True):
        ax.plot([0, 100], [0, 100], color=style.INK, linewidth=0.8, linestyle="--", label="Ideal")
        _lines(ax, table, "level", "coverage")
        ax.set(title=title, xlabel="Nominal level (%)", xlim=(0, 102), ylim=(0, 102))
    axes[0].set_ylabel("Outcomes in the interval (%)")
    style.legend(figure, columns=6)
    return figure


@house_style
def profiles(tables: Mapping[str, pd.DataFrame], by: str) -> Figure:
    """The MAPE above the coverage at 95 %, a column for each table of ``Backtest.scores(by)``."""
    figure, axes = panels(2, len(tables), height=2.3)
    columns = zip(axes[: len(tables)], axes[len(tables) :], tables.items(), strict=True)
    for top, bottom, (title, table) in columns:
        _lines(top, table, by, "mape")
        _lines(bottom, table, by, "coverage")
        bottom.axhline(95, color=style.INK, linewidth=0.8, linestyle="--", label="Ideal")
        top.set(title=title, ylim=(0, None))
        bottom.set(xlabel=TITLES[by], ylim=(0, 103))
        for ax in (top, bottom):
            ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    axes[0].set_ylabel(TITLES["mape"])
    axes[len(tables)].set_ylabel(TITLES["coverage"])
    style.legend(figure, columns=6)
    return figure


@house_style
def against_the_un(errors: pd.DataFrame, named: int = 2) -> Figure:
    """Each country's error under the pooled method and under the UN's projection.

    ``errors`` has the columns ``country``, ``pooled`` and ``un``. The ``named`` largest wins
    and losses are labelled.
    """
    figure, (ax,) = panels(height=4.6)
    both = errors[["un", "pooled"]].to_numpy()
    ends = 0.8 * both.min(), 1.25 * both.max()
    ax.plot(ends, ends, color=style.INK, linewidth=0.8, linestyle="--", label="Equal errors")
    ratio = errors["pooled"] / errors["un"]
    for method, won in (("pooled", ratio < 1), ("un", ratio >= 1)):
        closer = f"{style.label(method)} closer"
        ax.plot(*both[won].T, "o", color=style.colour(method), markersize=4.5, label=closer)
    for extremes, offset in ((ratio.nsmallest(named), (4, -9)), (ratio.nlargest(named), (-4, 5))):
        for row in errors.loc[extremes.index].itertuples():
            place, point = resolve(row.country), (row.un, row.pooled)
            ax.annotate(place.name, point, offset, textcoords="offset points", size=8)
    ax.set(xscale="log", xlim=ends, ylim=ends, xlabel="Error of the UN's projection (%)")
    style.value_axis(ax, "Error of the pooled method (%)", log=True)
    ticks = [tick for tick in ax.get_yticks() if ends[0] <= tick <= ends[1]]
    ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.minorticks_off()
    style.legend(figure)
    return figure


def _lines(ax: Axes, table: pd.DataFrame, x: str, y: str) -> None:
    """A line for each method. A second line in one method's colour is dotted."""
    taken = set()
    for method, rows in table.groupby("method", sort=False):
        shade, name = style.colour(str(method)), style.label(str(method))
        line = (":" if shade in taken else "-") + ("o" if len(rows) <= 15 else "")
        ax.plot(rows[x], rows[y], line, color=shade, label=name)
        taken.add(shade)

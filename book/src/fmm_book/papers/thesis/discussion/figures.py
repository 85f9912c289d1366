"""Figures that sum up the replication."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from fmm.models.forecast import Forecast
from fmm.plot import series, style
from fmm.plot.style import house_style, panels

VERDICT_COLOURS = {"reproduced": style.BLUE, "differs": style.ORANGE, "needs-data": "#BBBBBB"}


@house_style
def side_by_side(
    forecasts: Mapping[str, Forecast], observed: xr.DataArray, scores: pd.DataFrame
) -> Figure:
    """Each method's forecast of one series, in a panel of its own.

    The titles give the ``coverage`` and ``relative_width`` that ``scores`` has for each method.
    """
    figure, axes = panels(1, len(forecasts), height=3.6, sharex=True, sharey=True)
    for ax, (method, forecast) in zip(axes, forecasts.items(), strict=True):
        series.draw_over_time(ax, {method: forecast}, observed)
        ax.lines[0].set_label("")  # The title names the method.
        coverage, width = scores.loc[method, ["coverage", "relative_width"]]
        title = f"{style.label(method)}\ncovers {coverage:.0f} %\nwidth {width:.1f} × FMM's"
        ax.set_title(title, loc="left")
        ax.label_outer()
    style.value_axis(axes[0], style.unit(observed), log=True)
    style.legend(figure)
    return figure


@house_style
def ledger_bars(counts: pd.DataFrame) -> Figure:
    """The share of each verdict, a bar for each row of counts."""
    return stacked_bars(
        100 * counts.div(counts.sum(axis=1), axis=0),
        counts,
        VERDICT_COLOURS,
        "Share of the printed numbers (%)",
    )


@house_style
def since(table: pd.DataFrame) -> Figure:
    """The totals that the thesis printed, beside what was counted."""
    figure, (ax,) = panels()
    millions = table.set_index("year") / 1e6
    ends = millions.lower, millions.upper
    ax.fill_between(millions.index, *ends, color=style.BLUE, alpha=0.15, lw=0)
    for name in ("FMM", "BMM"):
        ax.plot(millions[name], color=style.colour(name), label=f"{name}, as printed")
        ax.plot(millions[f"Our {name}"], "--", color=style.colour(name), label=f"{name}, ours")
    ax.plot(millions.observed, "o", color=style.INK, markersize=5, label="Observed")
    style.year_axis(ax)
    ax.set_ylabel("Population (millions)")
    style.legend(figure, columns=3)
    return figure


def stacked_bars(
    shares: pd.DataFrame, labels: pd.DataFrame, colours: dict[str, str], title: str
) -> Figure:
    """A bar for each row of percentages, with a labelled part for each column in ``colours``."""
    figure, (ax,) = panels(height=1.2 + 0.26 * len(shares))
    rows, left = np.arange(len(shares)), np.zeros(len(shares))
    for column, colour in colours.items():
        name = column.replace("-", " ").capitalize()
        bars = ax.barh(rows, shares[column], left=left, color=colour, label=name)
        texts = np.where(shares[column] > 4, labels[column].astype(str), "")
        ax.bar_label(
            bars, texts, label_type="center", color="white" if colour == style.BLUE else style.INK
        )
        left += shares[column].to_numpy()
        # A last part that is too narrow for its number has it beside the bar.
        for row in rows[(shares[column] > 0) & (texts == "") & np.isclose(left, 100)]:
            ax.text(100.7, row, str(labels[column].iloc[row]), va="center")
    ax.set_yticks(rows, shares.index)
    ax.set(xlabel=title, xlim=(0, 100), ylim=(len(shares) - 0.4, -0.6))
    ax.grid(False)
    style.legend(figure)
    return figure

"""Figures that sum up the replication."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fmm.plots import style
from fmm.plots.style import house_style, panels

VERDICT_COLOURS = {"reproduced": style.BLUE, "differs": style.ORANGE, "needs-data": "#BBBBBB"}


@house_style
def ledger_bars(counts: pd.DataFrame) -> Figure:
    """The share of each verdict, a bar for each row of counts."""
    return _stacked(
        100 * counts.div(counts.sum(axis=1), axis=0),
        counts,
        VERDICT_COLOURS,
        "Share of the printed numbers (%)",
    )


@house_style
def bands(shares: pd.DataFrame) -> Figure:
    """The shares of the young, the working ages and the old, a bar for each year and source."""
    named = shares.set_axis(["0–14", "15–64", "65+"], axis=1)
    named.index = [f"{year}, {source}" for year, source in shares.index]
    colours = dict(zip(named, ("#CFE3F0", "#DDDDDD", "#F3D9A4"), strict=True))
    return _stacked(named, named.round(1), colours, "Share of the population (%)")


@house_style
def since(table: pd.DataFrame) -> Figure:
    """The totals that the thesis printed, beside what was counted."""
    figure, (ax,) = panels()
    millions = table.set_index("year") / 1e6
    ax.fill_between(
        millions.index, millions.lower, millions.upper, color=style.BLUE, alpha=0.15, lw=0
    )
    for column, method in {"FMM": "thesis", "BMM": "bayes"}.items():
        ax.plot(millions[column], color=style.colour(method), label=f"{column}, as printed")
    ax.plot(millions["Our FMM"], "--", color=style.BLUE, label="FMM, replicated")
    ax.plot(millions.observed, "o", color=style.INK, markersize=5, label="Observed")
    style.year_axis(ax)
    ax.set_ylabel("Population (millions)")
    style.legend(figure)
    return figure


def _stacked(
    shares: pd.DataFrame, labels: pd.DataFrame, colours: dict[str, str], title: str
) -> Figure:
    figure, (ax,) = panels(height=1.2 + 0.26 * len(shares))
    rows, left = np.arange(len(shares)), np.zeros(len(shares))
    for column, colour in colours.items():
        bars = ax.barh(rows, shares[column], left=left, color=colour, label=column)
        texts = np.where(shares[column] > 4, labels[column].astype(str), "")
        ax.bar_label(
            bars, texts, label_type="center", color="white" if colour == style.BLUE else style.INK
        )
        left += shares[column].to_numpy()
    ax.set_yticks(rows, shares.index)
    ax.set(xlabel=title, xlim=(0, 100), ylim=(len(shares) - 0.4, -0.6))
    ax.grid(False)
    style.legend(figure)
    return figure

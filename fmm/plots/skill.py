"""Skill out of sample, for the page: league tables, calibration plots, and a contest."""

from collections.abc import Mapping, Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fmm.plots import style
from fmm.plots.style import house_style, panels

_TITLES = {
    "horizon": "Years ahead",
    "age": "Age",
    "coverage": "Coverage (%)",
    "mape": "MAPE (%)",
    "mae": "Mean absolute error",
    "interval_score": "Interval score",
    "width": "Width",
    "bias": "Bias",
    "error": "Error by age (%)",
    "total_error": "Error of total (%)",
    "total_coverage": "Totals covered (%)",
    "countries": "Countries",
    "wins": "Beats the UN in",
    "mape_ratio": "MAPE / naive",
    "interval_score_ratio": "Interval score / naive",
}

_METHODS = {
    "level-1": "FMM, Level I only",
    "level-2": "FMM, with Level II",
    "observed-start": "FMM, from observed rates",
    "trend-only": "FMM, with the calibrated trend",
    "own-pace-only": "Calibrated FMM, own pace only",
    "apc": "Age–period–cohort",
    "booth-maindonald-smith": "Booth–Maindonald–Smith",
    "cbd": "Cairns–Blake–Dowd",
    "de-jong-tickle": "De Jong–Tickle",
    "hyndman-ullah": "Hyndman–Ullah",
    "hyndman-ullah-weighted": "Hyndman–Ullah, weighted",
    "lee-miller": "Lee–Miller",
    "li-lee": "Li–Lee",
    "m7": "Cairns–Blake–Dowd, M7",
    "plat": "Plat",
    "poisson-lee-carter": "Poisson Lee–Carter",
    "renshaw-haberman-2": "Renshaw–Haberman, simplified",
}


def label(method: str) -> str:
    """What a league table calls a method."""
    return _METHODS.get(method, style.label(method))


def table(
    scores: pd.DataFrame,
    columns: Sequence[str] = ("mape", "coverage", "width", "interval_score"),
    by: Sequence[str] = (),
) -> pd.DataFrame:
    """Scores under the book's names for methods and measures, a row for each method."""
    names = scores["method"].map(label)
    shown = scores.assign(method=names).set_index([*by, "method"])[list(columns)]
    return shown.rename(columns=_TITLES).rename_axis(index=str.capitalize).reset_index()


def by_test(scores: pd.DataFrame, column: str = "test") -> dict[str, pd.DataFrame]:
    """A table split into the panels of a figure."""
    return {str(name).capitalize(): rows for name, rows in scores.groupby(column, sort=False)}


@house_style
def calibration(tables: Mapping[str, pd.DataFrame]) -> Figure:
    """Coverage against the nominal level, a panel for each table of ``Backtest.calibration``."""
    figure, axes = panels(1, len(tables), height=3.1, sharey=True)
    for ax, (title, table) in zip(axes, tables.items(), strict=True):
        ax.plot([0, 100], [0, 100], color=style.INK, linewidth=0.8, linestyle="--", label="Ideal")
        _lines(ax, table, "level", "coverage")
        ax.set(title=title, xlabel="Nominal level (%)", xlim=(0, 102), ylim=(0, 102))
    axes[0].set_ylabel("Outcomes in the interval (%)")
    style.legend(figure, columns=5)
    return figure


@house_style
def profiles(
    tables: Mapping[str, pd.DataFrame], by: str, error: str = "mape", level: float = 0.95
) -> Figure:
    """The error above the coverage, a column for each table of ``Backtest.scores(by)``."""
    figure, axes = panels(2, len(tables), height=2.3)
    columns = zip(axes[: len(tables)], axes[len(tables) :], tables.items(), strict=True)
    for top, bottom, (title, table) in columns:
        _lines(top, table, by, error)
        _lines(bottom, table, by, "coverage")
        bottom.axhline(100 * level, color=style.INK, linewidth=0.8, linestyle="--", label="Ideal")
        top.set(title=title, ylim=(0, None))
        bottom.set(xlabel=_TITLES[by], ylim=(0, 103))
        for ax in (top, bottom):
            ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    axes[0].set_ylabel(_TITLES[error])
    axes[len(tables)].set_ylabel(_TITLES["coverage"])
    style.legend(figure, columns=5)
    return figure


@house_style
def against_the_un(errors: pd.DataFrame, named: int = 2) -> Figure:
    """Each country's error under the calibrated method and under the UN's projection.

    ``errors`` has the columns ``country``, ``calibrated`` and ``un``. The ``named`` largest wins
    and losses are labelled.
    """
    figure, (ax,) = panels(height=4.6)
    both = errors[["un", "calibrated"]].to_numpy()
    ends = 0.8 * both.min(), 1.25 * both.max()
    ax.plot(ends, ends, color=style.INK, linewidth=0.8, linestyle="--", label="Equal errors")
    ratio = errors["calibrated"] / errors["un"]
    for method, won in (("calibrated", ratio < 1), ("un", ratio >= 1)):
        closer = f"{style.label(method)} closer"
        ax.plot(*both[won].T, "o", color=style.colour(method), markersize=4.5, label=closer)
    for row in errors.loc[
        [*ratio.nsmallest(named).index, *ratio.nlargest(named).index]
    ].itertuples():
        ax.annotate(
            row.country, (row.un, row.calibrated), (4, 2), textcoords="offset points", size=8
        )
    ax.set(xscale="log", xlim=ends, ylim=ends, xlabel="Error of the UN's projection (%)")
    style.value_axis(ax, "Error of calibrated FMM (%)", log=True)
    ticks = [tick for tick in ax.get_yticks() if ends[0] <= tick <= ends[1]]
    ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.minorticks_off()
    style.legend(figure)
    return figure


def _lines(ax: Axes, table: pd.DataFrame, x: str, y: str) -> None:
    for method, rows in table.groupby("method", sort=False):
        marker = "o" if len(rows) <= 15 else None
        name = str(method)
        ax.plot(rows[x], rows[y], marker=marker, color=style.colour(name), label=style.label(name))

"""League tables, and the targets that the calibrated method is held to."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fmm.evaluation.backtest import Backtest

#: Countries whose codes come before this letter had no say in the calibrated method's constants.
FIRST_TUNING_LETTER = "J"
ALL, HELD_OUT, TUNING = "all", "held out", "tuning"


class Target(NamedTuple):
    """Bounds on one figure of the calibrated method."""

    test: str
    measure: str
    least: float
    most: float


TARGETS = (
    Target("mortality", "MAPE / naive", 0, 0.92),
    Target("mortality", "Interval score / naive", 0, 0.90),
    Target("mortality", "Coverage (%)", 91, 98),
    Target("fertility", "MAPE / naive", 0, 1),
    Target("fertility", "Interval score / naive", 0, 1),
    Target("fertility", "Coverage (%)", 88, 98),
    Target("migration", "Interval score / FMM", 0, 1),
    Target("migration", "Coverage (%)", 88, 98),
    Target("population", "Median error / UN", 0, 1.10),
)


def part_of(countries: pd.Series) -> pd.Series:
    """Whether each country helped to set the constants, or only scores them.

    Examples
    --------
    >>> part_of(pd.Series(["FIN", "SWE"])).tolist()
    ['held out', 'tuning']
    """
    return (countries.str[0] >= FIRST_TUNING_LETTER).map({True: TUNING, False: HELD_OUT})


def in_parts(rows: pd.DataFrame) -> pd.DataFrame:
    """Each row twice, in a column ``part``: under ``all``, and under its country's own part."""
    parts = rows.assign(part=ALL), rows.assign(part=part_of(rows["country"]))
    return pd.concat(parts, ignore_index=True)


def league(found: Backtest) -> pd.DataFrame:
    """The scores of each method in each part, the best interval score first."""
    cells = in_parts(found.cells)
    parts = {name: replace(found, cells=rows) for name, rows in cells.groupby("part")}
    tables = [
        one.scores(common=False).assign(part=name, countries=one.cells["country"].nunique())
        for name, one in parts.items()
    ]
    table = pd.concat(tables).sort_values(["part", "interval_score"], ignore_index=True)
    failed = found.failures["method"].value_counts()
    return table.assign(failed=table["method"].map(failed).fillna(0).astype(int))


def pooled(found: Sequence[Backtest]) -> Backtest:
    """Several backtests on one scale as one, such as those of immigration and of emigration."""
    marked = [one.cells.assign(sex=one.cells["sex"] + f" {one.design.component}") for one in found]
    return replace(
        found[0],
        cells=pd.concat(marked, ignore_index=True),
        failures=pd.concat([one.failures for one in found], ignore_index=True),
    )


def targets(leagues: pd.DataFrame, contest: pd.DataFrame) -> pd.DataFrame:
    """Each target with the figure reached in each part, and whether all of them meet it."""
    scores = leagues.set_index(["test", "method", "part"]).sort_index()
    errors = contest.set_index(["method", "part"])["error"]
    rows = []
    for test, measure, least, most in TARGETS:
        if test == "population":
            figures = errors["calibrated"] / errors["un"]
        else:
            ours, thesis = scores.loc[test, "calibrated"], scores.loc[test, "thesis"]
            figures = {
                "MAPE / naive": ours["mape_ratio"],
                "Interval score / naive": ours["interval_score_ratio"],
                "Interval score / FMM": ours["interval_score"] / thesis["interval_score"],
                "Coverage (%)": ours["coverage"],
            }[measure]
        rows.append(
            {
                "Test": f"{test.capitalize()}: {measure}",
                "Target": f"{least:g}–{most:g}" if least else f"≤ {most:.2f}",
                **{part.capitalize(): figures[part] for part in (ALL, HELD_OUT, TUNING)},
                "Verdict": "met" if np.all((least <= figures) & (figures <= most)) else "missed",
            }
        )
    return pd.DataFrame(rows)

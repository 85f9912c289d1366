"""Rankings of methods by their backtests, for held-out and for tuning countries."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from fmm.evaluation.backtest import Backtest

#: Countries whose codes come before this letter did not help to set constants by age.
FIRST_TUNING_LETTER = "J"
ALL, HELD_OUT, TUNING = "all", "held out", "tuning"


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


def rank_methods(found: Backtest) -> pd.DataFrame:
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


def combined(found: Sequence[Backtest]) -> Backtest:
    """Several backtests on one scale as one, such as those of immigration and of emigration."""
    marked = [one.cells.assign(sex=one.cells["sex"] + f" {one.design.component}") for one in found]
    return replace(
        found[0],
        cells=pd.concat(marked, ignore_index=True),
        failures=pd.concat([one.failures for one in found], ignore_index=True),
    )

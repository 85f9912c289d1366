"""A backtest as files, and as a few lines for the terminal."""

from pathlib import Path

from fmm._files import write_csv
from fmm.evaluation.backtest.result import Backtest


def write_tables(found: Backtest, folder: Path) -> None:
    """Write the scores at four levels of detail, and the notes."""
    apart = _apart(found)
    tables = {
        "scores": found.scores(["country", "sex", "origin", "horizon"]),
        "summary": found.scores(apart),
        "by-horizon": found.scores([*apart, "horizon"]),
        "by-age": found.scores(["sex", "age"]),
        "calibration": found.calibration(apart),
        "failures": found.failures,
        "repairs": found.repairs,
    }
    for name, table in tables.items():
        write_csv(table, folder / f"{name}.csv")


def overview(found: Backtest) -> str:
    """The mean scores of each method on the cells that all share, as aligned text."""
    table = found.scores(_apart(found))
    # Net migration is often near zero, where an error in per cent means nothing.
    hidden = ["mape", "mape_ratio"] if found.design.component == "net-migration" else ["mae"]
    shown = table.drop(columns=[*hidden, "cells"])
    text = shown.to_string(index=False, float_format=lambda x: f"{x:.{3 if abs(x) < 10 else 1}f}")
    shared, most = (
        max(found.scores(common=common)["cells"], default=0) for common in (True, False)
    )
    if shared < most:
        ages = found.cells.groupby("method", observed=True)["age"].min()
        late = [f" {name} starts at age {age}." for name, age in ages.items() if age > ages.min()]
        text += f"\nScored on the {shared:,} of {most:,} cells that every method forecast."
        text += "".join(late)
    return text


def _apart(found: Backtest) -> list[str]:
    """A population's total is never averaged with its age groups."""
    return ["sex"] if found.design.component == "population" else []

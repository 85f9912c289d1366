"""A backtest as files, and as a few lines for the terminal."""

import json
from dataclasses import asdict
from pathlib import Path

from fmm import __version__
from fmm._files import write_csv
from fmm.evaluation.backtest.result import Backtest

#: The layout of the files.
FORMAT = 1


def write(found: Backtest, folder: Path) -> None:
    """Write the scores at four levels of detail, the notes, and what the run was."""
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
    manifest = {"format": FORMAT, "fmm": __version__, "options": asdict(found.design)}
    text = json.dumps(manifest | {"sources": found.sources}, indent=2, ensure_ascii=False)
    (folder / "manifest.json").write_text(f"{text}\n", encoding="utf-8")


def overview(found: Backtest) -> str:
    """The mean scores of each method, as aligned text."""
    table = found.scores(_apart(found)).drop(columns=["mae", "cells"])
    return table.to_string(index=False, float_format=lambda x: f"{x:.{3 if abs(x) < 10 else 1}f}")


def _apart(found: Backtest) -> list[str]:
    """A population's total is never averaged with its age groups."""
    return ["sex"] if found.design.component == "population" else []

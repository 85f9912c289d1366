"""The budgets of the book: from an empty cache, and again with nothing changed."""

import shutil
from pathlib import Path

from benchmarks.commands import FMM, budget, measured, open_edition
from benchmarks.harness import Comparison

SCRATCH = Path(__file__).parents[1] / "_build" / "benchmarks" / "edition"


def run() -> list[Comparison]:
    """PyTensor keeps its own cache of compiled code, which is left as it is."""
    shutil.rmtree(SCRATCH, ignore_errors=True)
    command, environment = [FMM, "book", "--out", f"{SCRATCH}/book"], open_edition(str(SCRATCH))
    cold, memory = measured(command, environment)
    warm, _ = measured(command, environment)
    return [
        budget("The open edition from an empty cache", cold, 600),
        budget("The open edition when nothing changed", warm, 30),
        budget("The largest process of the book", memory, 2, "GB"),
    ]

"""The budgets of the book: from an empty cache, and again with nothing changed."""

import tempfile

from benchmarks.commands import FMM, budget, measured, open_edition
from benchmarks.harness import Comparison


def run() -> list[Comparison]:
    """PyTensor keeps its own cache of compiled code, which is left as it is."""
    with tempfile.TemporaryDirectory() as scratch:
        command, environment = [FMM, "book", "--out", f"{scratch}/book"], open_edition(scratch)
        cold, memory = measured(command, environment)
        warm, _ = measured(command, environment)
    return [
        budget("The open edition from an empty cache", cold, 600),
        budget("The open edition when nothing changed", warm, 30),
        budget("The largest process of the book", memory, 2, "GB"),
    ]

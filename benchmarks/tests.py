"""The budget of the test suite."""

import os

from benchmarks.harness import Comparison, budget
from benchmarks.release import measured


def run() -> list[Comparison]:
    """With FMM_DATA set, the tests on the publishers' files count too."""
    seconds, memory = measured(["make", "test"], dict(os.environ))
    return [
        budget("make test", seconds, 300),
        budget("The largest process of the tests", memory, 2, "GB"),
    ]

"""The forecasts of all embedded countries, beside the last release's."""

import tempfile

from benchmarks.harness import Comparison, budget
from benchmarks.release import beside_release, versions


def run() -> list[Comparison]:
    with tempfile.TemporaryDirectory() as scratch:
        command = "forecast", "--country", "all", "--to", "2050"
        ours, release = (one.run(*command) for one in versions(scratch))
    how = "One run each from an empty cache, with each version's default method and outputs."
    return [
        beside_release("fmm forecast, all countries to 2050", ours, release, 0.5, how),
        budget("The largest process of the forecasts of all countries", ours.memory, 2, "GB"),
    ]

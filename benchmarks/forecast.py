"""One country's forecast with its figures, beside the last release's, and the start of ``fmm``."""

import tempfile

from benchmarks.harness import Comparison, budget
from benchmarks.release import beside_release, versions

WORK = "fmm forecast, Finland to 2050 with figures"


def run() -> list[Comparison]:
    """The two versions take turns, so that a busy moment falls on both."""
    command = "forecast", "--country", "FIN", "--to", "2050"
    with tempfile.TemporaryDirectory() as scratch:
        both = versions(scratch)
        ours, release = zip(*([one.run(*command) for one in both] for _ in range(5)), strict=True)
        helped = min(both[0].run("forecast", "--help") for _ in range(3))
    how = (
        "The best of five runs each, with each version's default method and outputs. From an "
        f"empty cache, the first took {ours[0].seconds:.1f} s against {release[0].seconds:.1f} s."
    )
    return [
        beside_release(WORK, min(ours), min(release), 1, how),
        budget(WORK, min(ours).seconds, 3),
        budget("fmm forecast --help", helped.seconds, 0.5),
    ]

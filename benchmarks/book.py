"""The open edition from an empty cache, beside the last release's, and with nothing changed."""

import shutil
import tempfile

from benchmarks.harness import Comparison, budget
from benchmarks.release import beside_release, versions

WORK = "The open edition from an empty cache"


def run() -> list[Comparison]:
    """The release first builds two chapters untimed, so that it has compiled its PyMC models."""
    with tempfile.TemporaryDirectory() as scratch:
        ours, release = versions(scratch)
        release.run("book", "--chapter", "bayesian-migration", "--chapter", "fertility")
        shutil.rmtree(release.folder)
        before, cold, warm = release.run("book"), ours.run("book"), ours.run("book")
    how = (
        "One run each, of each version's own chapters. The release's time leaves out the "
        "compilation of its PyMC models."
    )
    return [
        beside_release(WORK, cold, before, 0.6, how),
        budget("The open edition when nothing changed", warm.seconds, 30),
        budget("The largest process of the book", cold.memory, 2, "GB"),
    ]

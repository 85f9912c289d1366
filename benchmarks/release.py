"""Whole commands, of this checkout and of the last release, as a user meets them.

Each is a new process, timed by the clock, with the embedded data alone. Both versions run in this
interpreter, with their own defaults, from bytecode that was compiled beforehand.
"""

import compileall
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import ROOT, SCRATCH, Comparison

RELEASE = "56b216c"


class Cost(NamedTuple):
    """A command's seconds, and the gigabytes of its largest process."""

    seconds: float
    memory: float


@dataclass(frozen=True)
class Version:
    """The sources of one version of fmm, and a folder for its cache and its output."""

    sources: Path
    folder: Path

    def run(self, *arguments: str) -> Cost:
        """Run ``fmm`` with these arguments."""
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(map(str, [self.sources, self.sources / "book" / "src"])),
            "FMM_DATA": "",
            "FMM_CACHE": str(self.folder / "cache"),
            "FMM_DOWNLOADS": str(self.folder / "none"),
            "PYTENSOR_FLAGS": f"base_compiledir={SCRATCH / 'pytensor'}",
        }
        program = [sys.executable, "-P", "-c", "from fmm.cli import main; main()"]
        # Outside the sources, since a notebook's kernel drops its working folder from the path.
        self.folder.mkdir(parents=True, exist_ok=True)
        return measured([*program, *arguments, "--out", "out"], environment, self.folder)


def versions(scratch: str) -> tuple[Version, Version]:
    """This checkout and the release, which git unpacks. Each has an empty cache."""
    release = SCRATCH / RELEASE
    release.mkdir(parents=True, exist_ok=True)
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], stdout=subprocess.PIPE)
    if archive.returncode:
        sys.exit(f"This benchmark needs a clone whose history reaches the commit {RELEASE}.")
    subprocess.run(["tar", "-x", "-C", release], input=archive.stdout, check=True)
    for package in (release / "fmm", ROOT / "fmm", ROOT / "book" / "src"):
        compileall.compile_dir(package, quiet=1)
    return Version(ROOT, Path(scratch, "ours")), Version(release, Path(scratch, "release"))


def measured(command: list[str], environment: dict[str, str], folder: Path = ROOT) -> Cost:
    """Run a command to its end."""
    start = time.perf_counter()
    process = subprocess.Popen(command, env=environment, cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{' '.join(command)} failed.")
    return Cost(time.perf_counter() - start, usage.ru_maxrss / 1e6)


def beside_release(work: str, ours: Cost, theirs: Cost, share: float, how: str) -> Comparison:
    """Our time, which may be at most this share of the release's."""
    ratio, target = ours.seconds / theirs.seconds, f"≤ {share:g} × its time"
    figures = ours.seconds, theirs.seconds, ratio
    return Comparison(
        work, f"First release ({RELEASE})", *figures, target, ratio <= share, how, section="release"
    )

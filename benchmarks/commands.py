"""The budgets of the commands, each as a user meets it: a new process, timed by the clock."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.harness import Comparison

FMM = str(Path(sys.executable).with_name("fmm"))


def measured(command: list[str], environment: dict[str, str]) -> tuple[float, float]:
    """A command's seconds, and the gigabytes of its largest process."""
    start = time.perf_counter()
    process = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{' '.join(command)} failed.")
    return time.perf_counter() - start, usage.ru_maxrss / 1e6


def budget(work: str, ours: float, allowed: float, unit: str = "s") -> Comparison:
    """A measurement beside what it may be at most."""
    target = f"≤ {allowed:g} {unit}"
    return Comparison(
        work, "budget", ours, allowed, ours / allowed, target, ours <= allowed, "", unit, "budgets"
    )


def open_edition(scratch: str) -> dict[str, str]:
    """An environment with the embedded data alone, and an empty cache."""
    return os.environ | {
        "FMM_DATA": "",
        "FMM_CACHE": f"{scratch}/cache",
        "FMM_DOWNLOADS": f"{scratch}/none",
    }


def run() -> list[Comparison]:
    """The quick commands at their best of three, and all countries once."""
    with tempfile.TemporaryDirectory() as scratch:
        environment = open_edition(scratch)
        forecast = [FMM, "forecast", "--to", "2050", "--out", f"{scratch}/out", "--country"]
        helped = min(measured([FMM, "--help"], environment)[0] for _ in range(3))
        one = min(measured([*forecast, "FIN"], environment)[0] for _ in range(3))
        every, memory = measured([*forecast, "all"], environment)
    return [
        budget("fmm --help", helped, 0.5),
        budget("fmm forecast, Finland to 2050 with figures", one, 3),
        budget("fmm forecast, all 187 countries", every, 120),
        budget("The largest process of those 187 forecasts", memory, 2, "GB"),
    ]

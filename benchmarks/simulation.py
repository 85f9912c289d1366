"""Sample paths beside NumPy drawing as many normal variates, and at ten times the size."""

import subprocess
import sys
import tempfile
import warnings
from collections import deque
from dataclasses import replace
from pathlib import Path

import numpy as np

import fmm
from benchmarks.harness import Comparison, timed
from fmm.errors import RepairWarning
from fmm.projection.stochastic.model import StochasticFit, simulation_of
from fmm.projection.stochastic.simulation import BATCH
from fmm_book.papers.yanulevskaya import inputs as examples

PATHS, YEARS, START = 1500, 50, 2004
# The peak is the process's own, which resource.getrusage would mix with its parent's.
_MEASURED = """
import sys
from fmm.cli import main
try:
    main(sys.argv[1:])
finally:
    print(next(line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line))
"""


def run() -> list[Comparison]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RepairWarning)
        fit = examples.finland().fit(fmm.load("FIN", data=[]))
    return [beside_numpy(fit), *scaling(fit), *([memory()] if sys.platform == "linux" else [])]


def variates(fit: StochasticFit) -> int:
    """The normal variates that the paths take: one set for each path, and one for each year."""
    errors = simulation_of(fit, START + YEARS).errors
    yearly = sum(len(one.scale) if one.age_correlation == 1 else one.scale.size for one in errors)
    return -(-PATHS // BATCH) * BATCH * (YEARS + 1) * yearly


def beside_numpy(fit: StochasticFit) -> Comparison:
    """The whole of ``forecast``, with the paths kept in memory."""
    count, rng = variates(fit), np.random.default_rng(0)
    ours, paths = timed(lambda: fit.forecast(START + YEARS, draws=PATHS), 5)
    theirs, _ = timed(lambda: rng.standard_normal(count), 5)
    single, _ = timed(lambda: rng.standard_normal(count, dtype=np.float32), 5)
    # After one year the error is too small to move the median from the point forecast.
    first = paths.total.sel(year=START + 1)
    gap = abs(float(first.draws.median() / first.center) - 1)
    return Comparison(
        f"{PATHS:,} paths × {YEARS} years × 101 ages × 2 sexes",
        f"NumPy drawing the same {count:,} normal variates",
        ours,
        theirs,
        ours / theirs,
        "≤ 3 × its time",
        ours <= 3 * theirs and gap < 1e-4,
        f"The first year's median is within {gap:.0e} of the point forecast. The paths are in "
        f"single precision, in which NumPy takes {single:.2f} s ({ours / single:.1f} ×).",
    )


def scaling(fit: StochasticFit) -> list[Comparison]:
    """Batches are drawn and dropped, so that neither the disk nor the memory is timed."""
    # Five centuries of the paper's fertility errors would overflow, and their size costs no time.
    whole = fit.assumptions
    fit = replace(whole, fertility=replace(whole.fertility, scale=0.006)).fit()

    def seconds(paths: int, years: int) -> float:
        return timed(lambda: deque(simulation_of(fit, START + years).batches(paths, 0), 0), 2)[0]

    usual, rows = seconds(PATHS, YEARS), []
    for paths, years in ((10 * PATHS, YEARS), (PATHS, 10 * YEARS)):
        large = seconds(paths, years)
        work, beside = f"{paths:,} paths × {years} years", f"{PATHS:,} paths × {YEARS} years"
        ratio, target = large / usual, "≤ 12 × the time"
        rows.append(
            Comparison(work, beside, large, usual, ratio, target, ratio <= 12, section="scaling")
        )
    return rows


def memory(paths: int = 100_000, years: int = YEARS) -> Comparison:
    """The peak of ``fmm simulate``, which writes the paths and then reads them for its tables."""
    with tempfile.TemporaryDirectory() as folder:
        options = f"--country FIN --fit-until {START} --to {START + years} --draws {paths}".split()
        command = [sys.executable, "-c", _MEASURED, "simulate", *options, "--out", folder]
        result = subprocess.run(command, capture_output=True, text=True, check=True)
        size = Path(folder, "paths.nc").stat().st_size / 1e9
    peak = int(result.stdout.split()[-1]) * 1024 / 1e9
    work, answers = f"Peak memory of {paths:,} paths × {years} years", f"{size:.1f} GB on disk."
    return Comparison(
        work, "Budget", peak, 2, peak / 2, "≤ 2 GB", peak <= 2, answers, "GB", "budgets"
    )

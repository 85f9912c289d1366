"""Lee–Carter, Renshaw–Haberman and M7 beside R's gnm and pystmomo, and at larger sizes.

All three fit the same cells by binomial likelihood: males aged 55–89, less three cohorts at each
end. Every side reports the processor seconds of the fit alone, as the best of ten in one process.
Each peer keeps its default stopping rule. pystmomo takes no starting values.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import fmm
from benchmarks.harness import PEERS, SCRATCH, Comparison, speed_up, timed
from fmm.demography.surface import surface
from fmm.models.mortality.declarations import CairnsBlakeDowd, PoissonLeeCarter, RenshawHaberman
from fmm.models.mortality.family import Family, FamilyFit

# pystmomo is under the GPL and needs an older pandas, so it lives apart from the project.
ENVIRONMENT = SCRATCH / "pystmomo"
REPEATS = 10

MODELS: dict[str, tuple[str, Family]] = {
    "lee_carter": ("Lee–Carter", PoissonLeeCarter(likelihood="binomial")),
    "renshaw_haberman": (
        "Renshaw–Haberman",
        RenshawHaberman(likelihood="binomial", cohort_trend=True),
    ),
    "m7": ("M7", CairnsBlakeDowd(likelihood="binomial", cohort="constant", quadratic=True)),
}


def run() -> list[Comparison]:
    """The comparisons with each peer that can be had, and the growth with size."""
    return [*beside_peers(), *with_size()]


def beside_peers() -> Iterator[Comparison]:
    """Each model's time and deviance beside each peer's."""
    place, rates = _males()
    cohort = rates.year - rates.age
    rates = rates.assign_coords(weight=(cohort >= cohort.min() + 3) & (cohort <= cohort.max() - 3))
    deaths = rates * rates.exposure
    cells = xr.Dataset({"deaths": deaths, "lives": rates.exposure + deaths / 2}).to_dataframe()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "cells.csv")
        cells[["deaths", "lives", "weight"]].astype(float).to_csv(path)
        for peer, target, command in _peers():
            for key, (name, model) in MODELS.items():
                ours, fit = _timed(model, rates)
                printed = subprocess.check_output([*command, path, key], text=True)
                theirs, deviance = map(float, printed.split())
                deviances = fit.deviance, deviance
                yield speed_up(
                    f"{name} on {place}", peer, (ours, theirs), deviances, "deviance", target
                )


def with_size() -> Iterator[Comparison]:
    """Time and memory on simulated deaths, with ten times the ages, the years, and both."""
    for name, model in MODELS.values():
        usual = _timed(model, _simulated(35, 51))[0]
        for ages, years, limit in ((350, 51, 15), (35, 510, 10), (350, 510, 100)):
            rates = _simulated(ages, years)
            seconds, fit = _timed(model, rates)
            tracemalloc.start()
            model.fit(rates)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            yield Comparison(
                f"{name} on {ages} ages × {years} years",
                "35 ages × 51 years",
                seconds,
                usual,
                seconds / usual,
                f"≤ {limit} × the time",
                seconds / usual <= limit,
                f"{fit.steps} steps, {peak / 1e6:.0f} MB at the peak",
                section="scaling",
            )


def _timed(model: Family, rates: xr.DataArray) -> tuple[float, FamilyFit]:
    seconds, fit = timed(lambda: model.fit(rates), REPEATS)
    assert isinstance(fit, FamilyFit)
    return seconds, fit


def _males() -> tuple[str, xr.DataArray]:
    """StMoMo's England and Wales if it lies beside FMM_DATA, and else the embedded Finland."""
    path = Path(os.environ.get("FMM_DATA", "data")).parent / "oracles" / "england-wales-males.csv"
    if not path.is_file():
        rates = fmm.load("FIN", data=[]).mortality("male", years=(1981, 2013))
        return "Finland", rates.sel(age=slice(55, 89))
    cells = pd.read_csv(path).pivot(index="age", columns="year").loc[55:89]
    table = cells["deaths"] / cells["exposure"]
    return "England and Wales", surface(table, table.index, table.columns, exposure=cells.exposure)


def _simulated(ages: int, years: int) -> xr.DataArray:
    """The same range of rates on a finer grid, with a wave along the cohorts."""
    rng = np.random.default_rng(0)
    age, year = np.ogrid[:ages, :years]
    index = np.cumsum(rng.normal(-1 / years, 0.2 / np.sqrt(years), years))
    logs = -4.5 + 3 * age / ages + (1.2 - age / ages) * index + 0.05 * np.sin((year - age) / 3)
    return surface(rng.poisson(1e5 * np.exp(logs)) / 1e5, range(ages), range(years), exposure=1e5)


def _peers() -> Iterator[tuple[str, int, list[str | Path]]]:
    """Each peer's name, the speed-up to reach, and its command."""
    if shutil.which("Rscript") and _succeeds("Rscript", "-e", "library(gnm)"):
        yield "R's gnm", 10, ["Rscript", PEERS / "mortality_gnm.R"]
    else:
        print("gnm is left out: install R and its package gnm.", file=sys.stderr)
    python = ENVIRONMENT / "bin" / "python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT], check=True)
    if _succeeds(python, "-m", "pip", "install", "pystmomo==0.1.1"):
        yield "pystmomo", 5, [python, PEERS / "mortality_pystmomo.py"]
    else:
        print("pystmomo is left out: pip could not install it.", file=sys.stderr)


def _succeeds(*command: str | Path) -> bool:
    return subprocess.run(command, capture_output=True, check=False).returncode == 0

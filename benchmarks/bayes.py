"""BMM beside JAGS on the same model, and on single ages.

Each side runs once, with nothing cached, and reports its processor seconds with warm-up included.
JAGS's time leaves out its compilation. Ours takes in the convergence check and the summaries.
"""

import os
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

import fmm
from benchmarks.harness import PEERS, Comparison, budget, timed
from fmm.models.bayes.mcmc import CHAINS
from fmm.models.bayes.sampling import SWEEPS, rhat_and_ess

JAGS_CHAINS = 4
# The power of the number of age groups that takes each parameter to the JAGS model's scale.
POWERS = {"a": 0, "b": 1, "k": -1, "drift": -1, "slope": 0, "shock": -1, "noise": 0}


def run() -> list[Comparison]:
    """Both use Finland's data from ``FMM_DATA``."""
    with tempfile.TemporaryDirectory() as cache, patch.dict(os.environ, FMM_CACHE=cache):
        return [beside_jags(), single_ages()]


def single_ages() -> Comparison:
    """Both sexes in one fit, by the clock."""
    rates = fmm.load("FIN").mortality(years=(1950, 2009), open_age=100)
    seconds, fit = timed(lambda: fmm.BayesianLeeCarter().fit(rates), 1, time.perf_counter)
    found = fit.diagnostics
    answers = f"The largest R-hat is {found.rhat:.3f}, and the smallest ESS {found.ess:,.0f}."
    work = "BMM on mortality, {} sexes × {} ages × {} years".format(*rates.shape)
    return budget(work, seconds, 120, answers=answers)


def beside_jags() -> Comparison:
    """Effective samples a second, for the worst parameter, on female emigration of 1990–2010."""
    counts = fmm.load("FIN").emigration("female", years=(1990, 2010), step=5, period=1, open_age=75)
    model = replace(fmm.model_for("bayes", "emigration"), draws=CHAINS * SWEEPS)
    our_time, fit = timed(lambda: model.fit(counts), repeats=1)
    with tempfile.TemporaryDirectory() as scratch:
        np.savetxt(Path(scratch, "counts.csv"), counts.values, "%d", ",")
        np.savetxt(Path(scratch, "direction.csv"), fit.posterior.direction.values, "%d")
        walk = str(int(model.index == "walk"))
        command = ["Rscript", PEERS / "bayes_jags.R", PEERS / "bayes.jags", scratch, walk]
        their_time = float(subprocess.run(command, check=True, capture_output=True).stdout)
        jags = pd.read_csv(Path(scratch, "draws.csv"))

    ages = counts.sizes["age"]
    ours = np.column_stack([fit.posterior[name] * ages**power for name, power in POWERS.items()])
    theirs = np.column_stack([jags.filter(regex=rf"^{name}(\[|$)") for name in POWERS])
    varies = np.ptp(ours, axis=0) > 0
    ours, theirs = ours[:, varies], theirs[:, varies]
    our_ess = rhat_and_ess(ours.reshape(CHAINS, -1, ours.shape[1]))[1]
    their_ess = rhat_and_ess(theirs.reshape(JAGS_CHAINS, -1, ours.shape[1]))[1]
    error = np.sqrt(ours.var(axis=0) / our_ess + theirs.var(axis=0) / their_ess)
    apart = np.abs(ours.mean(axis=0) - theirs.mean(axis=0))
    gap, shift = (apart / error).max(), (apart / theirs.std(axis=0)).max()
    names = [column for name in POWERS for column in jags.filter(regex=rf"^{name}(\[|$)")]
    worst = np.array(names)[varies][(apart / error).argmax()]
    spread = np.abs(ours.std(axis=0) / theirs.std(axis=0) - 1).max()
    our_speed, their_speed = our_ess.min() / our_time, their_ess.min() / their_time
    return Comparison(
        work="BMM on female emigration, 16 ages × 21 years",
        beside="JAGS, on our own code for the same model",
        ours=our_speed,
        theirs=their_speed,
        ratio=our_speed / their_speed,
        target="≥ 20 × the ESS/s",
        met=bool(our_speed >= 20 * their_speed and gap < 4),
        answers=(
            f"The {ours.shape[1]} posterior means differ by at most {gap:.1f} Monte Carlo errors "
            f"({worst}), where fewer than 4 count as the same answer, and by at most {shift:.2f} "
            f"posterior standard deviations. These differ by at most {100 * spread:.0f} %."
        ),
        unit="ESS/s",
    )

"""BMM beside JAGS on the same model: effective samples a second, for the worst parameter."""

import os
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

import fmm
from benchmarks.harness import Comparison, timed
from fmm.models.bayes.diagnostics import rhat_and_ess
from fmm.models.bayes.nuts import CHAINS
from fmm.models.bayes.sampling import USUAL

PEERS = Path(__file__).parent / "peers"
# The power of the number of age groups that takes each parameter to the JAGS model's scale.
POWERS = {"a": 0, "b": 1, "k": -1, "drift": -1, "slope": 0, "shock": -1, "noise": 0}


def run() -> list[Comparison]:
    """Finland's female emigration of 1990–2010, from ``FMM_DATA``: four chains on one core each."""
    counts = fmm.load("FIN").emigration("female", years=(1990, 2010), step=5, period=1, open_age=75)
    model = replace(fmm.model_for("bayes", "emigration"), draws=CHAINS * USUAL.length)
    with tempfile.TemporaryDirectory() as scratch, patch.dict(os.environ, FMM_CACHE=scratch):
        replace(model, seed=1).fit(counts)  # Compiles. Another seed keeps its draws out of the way.
        our_time, fit = timed(lambda: model.fit(counts), repeats=1)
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
    our_ess, their_ess = (
        rhat_and_ess(x.reshape(CHAINS, -1, x.shape[1]))[1] for x in (ours, theirs)
    )
    error = np.sqrt(ours.var(axis=0) / our_ess + theirs.var(axis=0) / their_ess)
    apart = np.abs(ours.mean(axis=0) - theirs.mean(axis=0))
    gap, shift = (apart / error).max(), (apart / theirs.std(axis=0)).max()
    names = [column for name in POWERS for column in jags.filter(regex=rf"^{name}(\[|$)")]
    worst = np.array(names)[varies][(apart / error).argmax()]
    spread = np.abs(ours.std(axis=0) / theirs.std(axis=0) - 1).max()
    our_speed, their_speed = our_ess.min() / our_time, their_ess.min() / their_time
    return [
        Comparison(
            work="BMM on female emigration, 16 ages × 21 years",
            beside="JAGS on the same model",
            ours=our_speed,
            theirs=their_speed,
            ratio=our_speed / their_speed,
            target="≥ 5 × the effective samples a second, for the worst parameter",
            met=bool(our_speed >= 5 * their_speed and gap < 4),
            answers=(
                f"The {ours.shape[1]} posterior means differ by at most {gap:.1f} Monte Carlo "
                f"errors ({worst}), where fewer than 4 count as the same answer, and by at most "
                f"{shift:.2f} posterior standard deviations. These differ by at most "
                f"{100 * spread:.0f} %."
            ),
            unit="ESS/s",
        )
    ]

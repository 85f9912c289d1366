"""Milivinti and Benini's Swiss exercises. The series states no licence: keep results only."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from fmm.evaluation.monthly import league, residual_checks
from fmm.plot import monthly as plots
from fmm_book.papers.milivinti_benini import figures, swiss
from fmm_book.papers.milivinti_benini.inputs import swiss_immigration

SEED = 2019  # the ledger's, so that the two share their draws


def compute(data: list[Path]) -> dict[str, pd.DataFrame | Figure]:
    """Tables 3, 4 and 6 to 16, the other priors, the scenarios, and the checks of residuals."""
    series, by_age = swiss_immigration(data), swiss_immigration(data, by_age=True)
    trials = swiss.backtests(series, SEED)
    short, remembering = trials["short", "independent"], trials["short", "ar1"]
    forecasts = swiss.scenarios(series, SEED)
    age_scores, age_fits = swiss.age_backtests(by_age, SEED)
    naive = [
        {"run": run} | trials[run, "independent"]["AMI"].naive_scores() for run in ("short", "long")
    ]
    fits = [trial.fit for models in (short, remembering) for trial in models.values()]
    return {
        "backtests": swiss.backtest_scores(trials),
        "naive": pd.DataFrame(naive),
        "phases": swiss.phases(series, SEED),
        "priors": league(swiss.other_priors(series, SEED))[:-1].rename_axis("priors").reset_index(),
        "scenarios": swiss.scenario_table(series, forecasts),
        "ages": age_scores,
        "posterior": swiss.posterior_tables({name: one.fit for name, one in remembering.items()}),
        "age-posterior": swiss.posterior_tables(age_fits),
        "residuals": residual_checks(fits).reset_index(),
        "short-run": plots.trials(short, "Arrivals in the month"),
        "diagnostics": plots.diagnostics(remembering["AMI"].fit),
        "scenario-paths": figures.scenarios(series, forecasts),
        "age-profiles": figures.age_profiles(swiss.age_profiles(by_age, SEED)),
    }

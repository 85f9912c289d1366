"""Milivinti and Benini's Swiss exercises. The series states no licence: keep results only."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from fmm.evaluation.monthly import score_table
from fmm.plot import monthly as plots
from fmm_book.papers.milivinti_benini import figures, tables
from fmm_book.papers.milivinti_benini.inputs import swiss_immigration

SEED = 2019  # the ledger's, so that the two share their draws


def compute(data: list[Path]) -> dict[str, pd.DataFrame | Figure]:
    """Tables 3, 4 and 6 to 16, the other priors, the scenarios, and the checks of residuals."""
    series, by_age = swiss_immigration(data), swiss_immigration(data, by_age=True)
    tests = tables.backtests(series, SEED)
    short, autoregressive = tests["short", "independent"], tests["short", "ar1"]
    forecasts = tables.scenarios(series, SEED)
    age_scores, age_fits = tables.age_backtests(by_age, SEED)
    naive = [
        {"run": run} | tests[run, "independent"]["AMI"].naive_scores() for run in ("short", "long")
    ]
    fits = [backtest.fit for models in (short, autoregressive) for backtest in models.values()]
    return {
        "backtests": tables.backtest_scores(tests),
        "naive": pd.DataFrame(naive),
        "phases": tables.phases(series, SEED),
        "priors": score_table(tables.other_priors(series, SEED))[:-1]
        .rename_axis("priors")
        .reset_index(),
        "scenarios": tables.scenario_table(series, forecasts),
        "ages": age_scores,
        "posterior": tables.posterior_tables(
            {name: one.fit for name, one in autoregressive.items()}
        ),
        "age-posterior": tables.posterior_tables(age_fits),
        "residuals": tables.residual_checks(fits).reset_index(),
        "short-run": figures.backtest_panels(short, "Arrivals in the month"),
        "diagnostics": plots.diagnostics(autoregressive["AMI"].fit),
        "scenario-paths": figures.scenarios(series, forecasts),
        "age-profiles": figures.age_profiles(tables.age_profiles(by_age, SEED)),
    }

"""Choosing among the six index models and forecasting, beside JAGS on the same models.

JAGS gives draws but no marginal likelihood. Its draws therefore guide an importance sampler, whose
time is not counted against it. Both sides report their best processor time of three runs.
"""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import logsumexp

from benchmarks.harness import PEERS, Comparison, timed
from fmm.models.index import FORMS, IndexFit, IndexModel
from fmm_book.papers.thesis.methodology.appendices import appendix_b

STEPS, DRAWS = 15, 10_000
QUARTILES = (0.25, 0.5, 0.75)


def run() -> list[Comparison]:
    """The index of women's emigration in Appendix B, 21 years, forecast 15 years ahead."""
    series = appendix_b()[1].f

    def choose_and_forecast() -> IndexFit:
        fit = IndexModel(draws=DRAWS).fit(series)
        fit.forecast(to=series.size - 1 + STEPS).interval()
        return fit

    our_time, fit = timed(choose_and_forecast)
    with tempfile.TemporaryDirectory() as scratch:
        np.savetxt(Path(scratch, "series.csv"), series)
        command = ["Rscript", PEERS / "index_jags.R", scratch, str(STEPS), str(DRAWS)]
        their_time = float(subprocess.run(command, check=True, capture_output=True).stdout)
        jags = {name: pd.read_csv(Path(scratch, f"{name}.csv")) for name in FORMS}

    evidence = fit.evidence()
    theirs = pd.Series({name: log_evidence(series, name, draws) for name, draws in jags.items()})
    choice = (theirs + np.log(evidence.prior)).idxmax()
    evidence_gap = (theirs - evidence.log_evidence).abs().max()
    forecast_gap = max(quartile_gap(series, name, draws) for name, draws in jags.items())
    agree = choice == fit.chosen and evidence_gap < 0.1 and forecast_gap < 0.1
    return [
        Comparison(
            work=f"Choosing among the six index models on {series.size} years, and forecasting",
            beside=f"JAGS, on our own code for the same models, {DRAWS:,} draws each",
            ours=our_time,
            theirs=their_time,
            ratio=their_time / our_time,
            target="≥ 20 × faster",
            met=bool(their_time >= 20 * our_time and agree),
            answers=(
                f"fmm chooses {fit.chosen} and JAGS {choice}. The log marginal likelihoods differ "
                f"by at most {evidence_gap:.3f}, and the quartiles of the six forecasts by at most "
                f"{100 * forecast_gap:.0f} % of the distance between them."
            ),
        )
    ]


def quartile_gap(series: np.ndarray, name: str, draws: pd.DataFrame) -> float:
    """The largest gap between the two sides' quartiles, in interquartile ranges."""
    fit = IndexModel(choice=name, draws=DRAWS).fit(series)
    paths = fit.forecast(series.size - 1 + STEPS, seed=2019).draws.values[:, 0]
    ours, theirs = (np.quantile(x, QUARTILES, axis=0) for x in (paths, draws.filter(like="z[")))
    return float((np.abs(ours - theirs) / (ours[-1] - ours[0])).max())


def log_evidence(series: np.ndarray, name: str, draws: pd.DataFrame) -> float:
    """The log marginal likelihood, by importance sampling from a t distribution round the draws."""
    found = draws.filter(regex=r"^[^z]").assign(tau=np.log(draws.tau))
    proposal = stats.multivariate_t(found.mean(), found.cov(), df=4, seed=2019)
    points = proposal.rvs(10 * DRAWS).reshape(-1, found.shape[1])
    value = dict(zip(found, points.T, strict=True))
    log_tau = value.pop("tau")
    log_weight = stats.loggamma.logpdf(log_tau, 0.5, np.log(2)) - proposal.logpdf(points)
    for term, x in value.items():
        log_weight += stats.norm.logpdf(x, *((0.5, 1) if term in ("phi", "theta") else (0, 100)))
    constant, trend, theta = (value.get(term, 0) for term in ("constant", "trend", "theta"))
    lag, gain, error = value.get("phi", FORMS[name].lag), 0, 0
    for t in range(1, series.size):
        variance = 1 + theta**2 - theta * gain
        error = series[t] - constant - trend * (t + 1) - lag * series[t - 1] + gain * error
        log_weight += stats.norm.logpdf(error, 0, np.sqrt(variance) * np.exp(-log_tau / 2))
        gain = theta / variance
    return float(logsumexp(log_weight) - np.log(log_weight.size))

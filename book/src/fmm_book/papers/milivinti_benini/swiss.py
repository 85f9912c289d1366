"""The Swiss exercises of sections 3 and 4.

Where the paper is silent or its authors' published source differs from it, the source is followed:
the long backtest is fitted to 1998, the one by age to 2005 on ages below 97, and the scenarios run
to 2021.
"""

from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from fmm.evaluation.monthly import Trial, compare
from fmm.models.monthly import SPECIFICATIONS, MonthlyForecast, TrendSeason, TrendSeasonFit
from fmm.models.monthly.design import Specification
from fmm.models.monthly.priors import PRIORS, SCENARIOS
from fmm.models.monthly.series import yearly_totals

FIT_UNTIL = {"short": 2003, "long": 1998, "age": 2005}
OLDEST, HORIZON = 96, 2021
TRENDS: dict[str, int | Literal["linear"]] = {"linear": "linear", "k=4": 4, "k=6": 6}


def _model(seed: int, priors: str = "paper", **options: Any) -> TrendSeason:
    """The paper's options: a trend of t/396, and an intercept of 9 unless its prior is flat."""
    beliefs = PRIORS[priors]
    if np.isfinite(spread := beliefs.intercept[1]):
        beliefs = replace(beliefs, intercept=(9.0, spread))
    return replace(TrendSeason(priors=beliefs, seed=seed, trend_months=396), **options)


def backtests(series: xr.DataArray, seed: int) -> dict[tuple[str, str], dict[str, Trial]]:
    """The trials of Tables 3 and 4, by run and kind of errors. The long run has a linear trend."""
    return {
        (run, errors): compare(_model(seed, errors=errors, trend=trend), series, FIT_UNTIL[run])
        for errors in ("independent", "ar1")
        for run, trend in (("short", None), ("long", "linear"))
    }


def backtest_scores(trials: dict[tuple[str, str], dict[str, Trial]]) -> pd.DataFrame:
    """Scores by run and model. With AR(1) errors there are two: forecast, and one month ahead."""
    rows = []
    for (run, errors), models in trials.items():
        for name, trial in models.items():
            kinds = {errors: trial}
            if errors == "ar1":
                kinds["ar1, one month ahead"] = trial.one_month_ahead()
            rows += [
                {"run": run, "errors": kind, "model": name} | one.scores()
                for kind, one in kinds.items()
            ]
    return pd.DataFrame(rows)


def phases(series: xr.DataArray, seed: int) -> pd.DataFrame:
    """The LMI's RMSFE with the paper's season, with a free phase, and with all six harmonics."""
    seasons = [("fixed", 2), ("free", 2), ("free", 6)]
    rows = []
    for phase, order in seasons:
        model = _model(seed, specification="LMI", phase=phase, order=order)
        errors = {
            run: Trial.run(model, series, FIT_UNTIL[run]).scores()["RMSFE"]
            for run in ("short", "long")
        }
        rows.append({"phase": phase, "harmonics": order} | errors)
    return pd.DataFrame(rows)


def other_priors(series: xr.DataArray, seed: int) -> dict[str, Trial]:
    """Figure 9: the short backtest of the AMI with a linear trend, under three priors."""
    return {
        name: Trial.run(_model(seed, name, trend="linear"), series, FIT_UNTIL["short"])
        for name in ("paper", "flat", "horseshoe")
    }


def scenario(series: xr.DataArray, name: str, trend: str, seed: int) -> TrendSeasonFit:
    """The AMI under a prior of Table 5. The totals have AR(1) errors, and the ages do not."""
    errors = "independent" if "age" in series.dims else "ar1"
    months = 12 * (HORIZON - 1980)
    return _model(seed, name, trend=TRENDS[trend], errors=errors, trend_months=months).fit(series)


def scenarios(series: xr.DataArray, seed: int) -> dict[tuple[str, str], MonthlyForecast]:
    """Figure 11: a forecast for each scenario and kind of trend."""
    return {
        (name, trend): scenario(series, name, trend, seed).forecast(HORIZON, seed=seed)
        for name in SCENARIOS
        for trend in TRENDS
    }


def median_year(monthly: xr.DataArray) -> float:
    """The median of the yearly totals."""
    return float(yearly_totals(monthly).median())


def scenario_table(
    series: xr.DataArray, forecasts: dict[tuple[str, str], MonthlyForecast]
) -> pd.DataFrame:
    """Each forecast's median year, and its rise in per cent on the median year observed."""
    rows = [(*key, median_year(forecast.center)) for key, forecast in forecasts.items()]
    table = pd.DataFrame(rows, columns=["scenario", "trend", "median year"])
    return table.assign(rise=100 * (table["median year"] / median_year(series) - 1))


def age_trial(by_age: xr.DataArray, name: Specification, seed: int) -> Trial:
    """A row of Table 6."""
    return Trial.run(
        _model(seed, specification=name), by_age.sel(age=slice(OLDEST)), FIT_UNTIL["age"]
    )


def age_backtests(
    by_age: xr.DataArray, seed: int
) -> tuple[pd.DataFrame, dict[str, TrendSeasonFit]]:
    """Table 6 and its fits. The paths are large, so only one model's are held at a time."""
    rows, fits = [], {}
    for name in SPECIFICATIONS:
        trial = age_trial(by_age, name, seed)
        rows.append({"model": name} | trial.scores())
        fits[str(name)] = trial.fit
    return pd.DataFrame(rows), fits


def age_profiles(by_age: xr.DataArray, seed: int) -> pd.DataFrame:
    """Figures 12 and 13: forecast arrivals a year by age, a column for each scenario and trend."""
    cases = [("historical", trend) for trend in TRENDS] + [
        (name, "linear") for name in SCENARIOS[1:]
    ]
    profiles = {}
    for name, trend in cases:
        center = scenario(by_age.sel(age=slice(OLDEST)), name, trend, seed).forecast(HORIZON).center
        profiles[f"{name}, {trend}"] = yearly_totals(center).mean("year").to_pandas()
    return pd.DataFrame(profiles)


def posterior_tables(fits: dict[str, TrendSeasonFit]) -> pd.DataFrame:
    """Tables 7 to 11 or 12 to 16, one below the other."""
    tables = {name: fit.posterior_table() for name, fit in fits.items()}
    return pd.concat(tables, names=["model"]).reset_index()

"""The paper's tables, computed again: its simulations, and the Swiss exercises.

Where the paper is silent or its authors' published source differs from it, the source is followed:
the long backtest is fitted to 1998, the one by age to 2005 on ages below 97, and the scenarios run
to 2021.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import chdtrc

from fmm.evaluation.monthly import (
    MonthlyBacktest,
    autocorrelations,
    backtest_specifications,
    innovations,
)
from fmm.models.monthly.design import SPECIFICATIONS, Specification
from fmm.models.monthly.model import MonthlyForecast, TrendSeason, TrendSeasonFit
from fmm.models.monthly.posterior import PRIORS
from fmm.models.monthly.series import yearly_totals
from fmm_book.papers.milivinti_benini.inputs import LAST_FITTED_MONTH, MONTHS, simulate

SCENARIOS = ("historical", "middle", "high")
FIT_UNTIL = {"short": 2003, "long": 1998, "age": 2005}
OLDEST, HORIZON = 96, 2021
TRENDS: dict[str, int | Literal["linear"]] = {"linear": "linear", "k=4": 4, "k=6": 6}


def simulation_scores(seed: int) -> pd.DataFrame:
    """Tables 1 and 2, with a row for each simulated series and model.

    The options are those of the authors' published source. For series 4 it leaves the second
    harmonic out of the three models with interaction.
    """
    rows = []
    for number in range(1, 7):
        for name in SPECIFICATIONS:
            second = number > 4 or (number == 4 and name.endswith("MNI"))
            model = TrendSeason(
                specification=name,
                order=2 if second else 1,
                scale="identity",
                interaction_size=30,
                trend_months=MONTHS,
                seed=seed,
            )
            scores = MonthlyBacktest.run(model, simulate(number), LAST_FITTED_MONTH).scores()
            rows.append({"simulation": number, "model": name} | scores)
    return pd.DataFrame(rows).drop(columns="MAPE")


def one_month_ahead(backtest: MonthlyBacktest) -> MonthlyBacktest:
    """The same fit, but with each month predicted after the month before has been observed.

    The parameters stay as fitted. This is no forecast from the end of the fitting window: with
    AR(1) errors, each month corrects the next.
    """
    fit, observed = backtest.fit, backtest.outcome
    paths = fit._regression(observed)
    errors = np.nan_to_num(fit.model.on_scale(observed).values - paths)
    paths[..., 1:] += fit._by_draw("alpha", paths.ndim) * errors[..., :-1]
    noise = np.random.default_rng(fit.model.seed).standard_normal(paths.shape)
    noisy = paths + fit._by_draw("sigma", paths.ndim) * noise
    return replace(backtest, forecast=fit._labelled(noisy, paths.mean(axis=0), observed))


def _model(seed: int, priors: str = "paper", **options: Any) -> TrendSeason:
    """The paper's options: a trend of t/396, and an intercept of 9 unless its prior is flat."""
    prior = PRIORS[priors]
    if np.isfinite(spread := prior.intercept[1]):
        prior = replace(prior, intercept=(9.0, spread))
    return replace(TrendSeason(priors=prior, seed=seed, trend_months=396), **options)


def backtests(series: xr.DataArray, seed: int) -> dict[tuple[str, str], dict[str, MonthlyBacktest]]:
    """Tables 3 and 4: the backtests by run and kind of errors. The long run's trend is linear."""
    return {
        (run, errors): backtest_specifications(
            _model(seed, errors=errors, trend=trend), series, FIT_UNTIL[run]
        )
        for errors in ("independent", "ar1")
        for run, trend in (("short", None), ("long", "linear"))
    }


def backtest_scores(tests: dict[tuple[str, str], dict[str, MonthlyBacktest]]) -> pd.DataFrame:
    """Scores by run and model. With AR(1) errors there are two: forecast, and one month ahead."""
    rows = []
    for (run, errors), models in tests.items():
        for name, backtest in models.items():
            kinds = {errors: backtest}
            if errors == "ar1":
                kinds["ar1, one month ahead"] = one_month_ahead(backtest)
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
            run: MonthlyBacktest.run(model, series, FIT_UNTIL[run]).scores()["RMSFE"]
            for run in ("short", "long")
        }
        rows.append({"phase": phase, "harmonics": order} | errors)
    return pd.DataFrame(rows)


def other_priors(series: xr.DataArray, seed: int) -> dict[str, MonthlyBacktest]:
    """Figure 9: the short backtest of the AMI with a linear trend, under three priors."""
    return {
        name: MonthlyBacktest.run(_model(seed, name, trend="linear"), series, FIT_UNTIL["short"])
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


def age_backtest(by_age: xr.DataArray, name: Specification, seed: int) -> MonthlyBacktest:
    """A row of Table 6."""
    return MonthlyBacktest.run(
        _model(seed, specification=name), by_age.sel(age=slice(OLDEST)), FIT_UNTIL["age"]
    )


def age_backtests(
    by_age: xr.DataArray, seed: int
) -> tuple[pd.DataFrame, dict[str, TrendSeasonFit]]:
    """Table 6 and its fits. The paths are large, so only one model's are held at a time."""
    rows, fits = [], {}
    for name in SPECIFICATIONS:
        backtest = age_backtest(by_age, name, seed)
        rows.append({"model": name} | backtest.scores())
        fits[str(name)] = backtest.fit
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


def residual_checks(fits: Iterable[TrendSeasonFit]) -> pd.DataFrame:
    """Each fit's innovations: their deviation, two autocorrelations, and Box and Pierce's test."""
    rows = {}
    for fit in fits:
        errors = innovations(fit)
        first, *_, yearly = autocorrelations(errors, 12)
        rows[fit.model.label] = {
            "deviation": float(errors.std()),
            "lag 1": first,
            "lag 12": yearly,
            "Box–Pierce p": float(chdtrc(1, int(errors.count()) * first**2)),
        }
    return pd.DataFrame(rows).T.rename_axis("model")

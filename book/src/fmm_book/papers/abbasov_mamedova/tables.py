"""The paper's Tables 2 and 3, computed from a fit to its series, and the naive benchmark."""

import numpy as np
import pandas as pd

from fmm.data.country import Country
from fmm.evaluation.totals import TotalPopulation, rolling_errors
from fmm.models.base import Fit
from fmm.models.fuzzy_time_series import FuzzyTimeSeries, FuzzyTimeSeriesFit
from fmm_book.papers.abbasov_mamedova.inputs import HORIZON, POPULATION, as_printed


def retrospective(fit: Fit) -> pd.DataFrame:
    """Table 2: the forecast ``population`` and ``change``, and the ``error`` in per cent."""
    fitted = fit.fitted[0].to_series()
    errors = 100 * (fitted / POPULATION - 1).abs()
    columns = {"population": fitted, "change": fitted - POPULATION.shift(), "error": errors}
    return pd.DataFrame(columns).dropna()


def prospective(fit: Fit) -> pd.DataFrame:
    """Table 3: the forecast ``population`` and ``change`` of 2002 to 2012."""
    ahead = fit.forecast(HORIZON).center[0].to_series()
    return ahead.to_frame("population").assign(change=np.diff(ahead, prepend=POPULATION.iloc[-1]))


def beside_print(fit: Fit, table: str) -> pd.DataFrame:
    """The populations and changes of Table 2 or 3, printed and recomputed."""
    ours, theirs = {"2": retrospective, "3": prospective}[table](fit), as_printed(table)
    return pd.DataFrame(
        {
            f"{name}, {source}": frame[name]
            for name in ("population", "change")
            for source, frame in (("printed", theirs), ("ours", ours))
        }
    )


def backtest_azerbaijan() -> pd.Series:
    """The ``fuzzy`` and ``naive`` errors a year ahead, with a universe from the past alone."""
    return rolling_errors(POPULATION.to_numpy(), FuzzyTimeSeries()).iloc[0]


def beside_naive(
    country: Country, fit: FuzzyTimeSeriesFit, fit_from: int | None
) -> TotalPopulation:
    """A fit to a country's totals as `fmm series` reports it, with the naive forecast."""
    return TotalPopulation.of(country, fit.model, fit_from, int(fit.data.year[-1]))

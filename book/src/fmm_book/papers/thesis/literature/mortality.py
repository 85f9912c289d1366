"""Mortality models side by side on one country: inside the fitting window, and after it."""

from bisect import bisect_left
from collections.abc import Mapping
from typing import Protocol

import numpy as np
import pandas as pd
import xarray as xr

from fmm.data.country import Country
from fmm.demography.regroup import edges_of, group_ages
from fmm.demography.surface import age_group, last_year, year_step
from fmm.errors import FmmError
from fmm.evaluation.scores import mape
from fmm.models.base import Fit
from fmm.models.forecast import Forecast
from fmm_book.papers.thesis.windows import last_training_year
from fmm_book.windows import default_window

FITTED, HELD_OUT, COVERAGE = "MAPE, fitted (%)", "MAPE, held out (%)", "Coverage (%)"


class Comparison(Protocol):
    """Several models' fits, forecasts and `fmm.score`, and why the others could not be fitted."""

    fits: Mapping[str, Fit]
    forecasts: Mapping[str, Forecast]
    failures: Mapping[str, FmmError]
    scores: pd.DataFrame


def error_table(compared: Comparison) -> pd.DataFrame:
    """A row for each model that could be fitted, with its errors and its intervals' coverage."""
    fitted, scores = {}, compared.scores
    for name, fit in compared.fits.items():
        known = np.isfinite(fit.fitted.values)
        fitted[name] = mape(fit.data.values[known], fit.fitted.values[known])
    columns = {FITTED: pd.Series(fitted), HELD_OUT: scores["mape"], COVERAGE: scores["coverage"]}
    return pd.DataFrame(columns).rename_axis("Model")


def with_bic(compared: Comparison) -> pd.DataFrame:
    """The `error_table` of likelihood fits, with parameters and BIC summed over the sexes."""
    errors = error_table(compared)
    facts = [fit.summary().loc[["parameters", "BIC"]].sum(axis=1) for fit in compared.fits.values()]
    return pd.DataFrame(facts, errors.index, dtype=float).join(errors)


def fitting_years(
    country: Country, fit_from: int | None = None, fit_until: int | None = None
) -> tuple[int, int]:
    """The years to fit: the user's, or else a window whose exposures are known.

    That is the default window, unless exposures begin later and still cover thirty years. Then it
    is those years, less the last ten.

    Examples
    --------
    >>> from fmm import load
    >>> fitting_years(load("FIN", data=[]))
    (1981, 2003)
    """

    def has_exposures(first: int) -> bool:
        return "exposure" in country.mortality(years=(first, None)).coords

    first, last = default_window(country, "mortality")
    if fit_from is None and not has_exposures(first):
        end = last_year(country.mortality(years=(first, None)))
        starts = range(first, end - 28)
        if (at := bisect_left(starts, True, key=has_exposures)) < len(starts):
            first, last = starts[at], end - 10
    first = fit_from or first
    return first, last_training_year(country.mortality(years=(first, None)), fit_until, last)


def older_ages(country: Country, years: tuple[int, int]) -> xr.DataArray:
    """Rates in age groups as wide as the step between periods, as cohort models need them.

    The ages are 55–89. A ten-year step would leave too few groups there, so it takes 40 and over.
    """
    rates = country.mortality(years=years)
    width = int(np.nan_to_num(rates.age_width.sel(age=age_group(rates, 60)), posinf=1))
    if width > year_step(rates):
        rates = country.mortality(years=years, step=width)
    step, own = year_step(rates), edges_of(rates)
    wanted = np.arange(55, 91, step) if step <= 5 else [*range(40, 91, step), np.inf]
    return group_ages(rates, np.intersect1d(wanted, own))

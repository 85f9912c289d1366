"""Mortality models side by side on one country: inside the fitting window, and after it."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from fmm.data.country import Country
from fmm.data.windows import default_window
from fmm.demography.regroup import edges_of, group_ages
from fmm.demography.surface import age_group, last_year, year_step
from fmm.errors import ConvergenceError, FmmError
from fmm.evaluation.scores import ex_post, mape
from fmm.models.base import Fit, Model
from fmm.models.forecast import Forecast
from fmm_book.windows import Split, leaving_a_test

FITTED, HELD_OUT, COVERAGE = "MAPE, fitted (%)", "MAPE, held out (%)", "Coverage (%)"


@dataclass(frozen=True, eq=False, repr=False)
class Contest:
    """Several models fitted to the same years, and their forecasts of the years that follow.

    Attributes
    ----------
    failures : dict
        Why each model that is missing from ``fits`` could not be fitted.
    """

    observed: xr.DataArray
    fit_until: int
    level: float
    fits: dict[str, Fit]
    forecasts: dict[str, Forecast]
    failures: dict[str, str]

    @cached_property
    def scores(self) -> pd.DataFrame:
        """A row per model, with its errors and the coverage of its intervals."""
        rows = {}
        for name, fit in self.fits.items():
            scores = ex_post(self.forecasts[name], self.observed, self.level)
            known = np.isfinite(fit.fitted.values)
            rows[name] = {
                FITTED: mape(fit.data.values[known], fit.fitted.values[known]),
                HELD_OUT: scores["mape"],
                COVERAGE: scores["coverage"],
            }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Model")

    def with_bic(self) -> pd.DataFrame:
        """The scores of likelihood fits, after their parameters and BIC summed over the sexes."""
        facts = [fit.summary().loc[["parameters", "BIC"]].sum(axis=1) for fit in self.fits.values()]
        return pd.DataFrame(facts, self.scores.index, dtype=float).join(self.scores)


def compare(
    models: Mapping[str, Model],
    observed: xr.DataArray,
    fit_until: int,
    *,
    level: float = 0.95,
    seed: int = 0,
) -> Contest:
    """Fit each model to the periods that end by ``fit_until``, and forecast the rest.

    Examples
    --------
    >>> from fmm.demography.surface import surface
    >>> from fmm.models.mortality import LinearTrend
    >>> rates = surface([[0.8, 0.4, 0.2, 0.125]], [90], range(2000, 2004))
    >>> compare({"Line": LinearTrend()}, rates, 2002).scores[HELD_OUT].round(6).tolist()
    [20.0]
    """
    past = Split.at(observed, fit_until).past
    contest = Contest(observed, last_year(past), level, {}, {}, {})
    for name, model in models.items():
        try:
            contest.fits[name] = model.fit(past)
        except ConvergenceError:
            contest.failures[name] = "Its estimates did not converge on these rates."
        except FmmError as error:
            contest.failures[name] = str(error)
        else:
            contest.forecasts[name] = contest.fits[name].forecast(last_year(observed), seed=seed)
    return contest


def counted_window(
    country: Country, fit_from: int | None = None, fit_until: int | None = None
) -> tuple[int, int]:
    """The years to fit: the user's, or else a window in which deaths can be counted.

    That is the default window, unless exposures begin later and still cover thirty years. Then it
    is those years, less the last ten.

    Examples
    --------
    >>> from fmm import load
    >>> counted_window(load("FIN", data=[]))
    (1981, 2003)
    """

    def counted(first: int) -> bool:
        return "exposure" in country.mortality(years=(first, None)).coords

    first, last = default_window(country, "mortality")
    if fit_from is None and not counted(first):
        end = last_year(country.mortality(years=(first, None)))
        starts = range(first, end - 28)
        if (at := bisect_left(starts, True, key=counted)) < len(starts):
            first, last = starts[at], end - 10
    first = fit_from or first
    return first, leaving_a_test(country.mortality(years=(first, None)), fit_until, last)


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

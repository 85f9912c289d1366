"""A country's total population by fuzzy time series, beside a naive forecast."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
import xarray as xr

from fmm.data.country import Country
from fmm.demography.surface import surface, year_step
from fmm.errors import InputError, MissingDataError
from fmm.evaluation.scores import mape
from fmm.models.base import Fit
from fmm.models.forecast import Forecast
from fmm.models.fuzzy_time_series import WINDOW, FuzzyTimeSeries
from fmm.projection.inputs import LONGEST_HORIZON

FIRST_YEAR, AHEAD = 1950, (1, 5, 10)


def repeat_last_change(series: np.ndarray, steps: int) -> np.ndarray:
    """The naive forecast: the last change repeats.

    Examples
    --------
    >>> repeat_last_change(np.array([1, 5, 7]), 2)
    array([ 9, 11])
    """
    return series[-1] + (series[-1] - series[-2]) * np.arange(1, steps + 1)


def rolling_errors(series: np.ndarray, model: FuzzyTimeSeries, step: int = 1) -> pd.DataFrame:
    """A backtest of the model and of the naive forecast: their MAPE by years ahead.

    Every year after the first full window is an origin. Unlike the paper's retrospective
    forecasts, each forecast takes its universe from the years up to its origin.
    """
    first, rows = (model.window or WINDOW) + 1, []
    for ahead in AHEAD:
        pasts = [series[:end] for end in range(first, series.size - ahead + 1)]
        if pasts:
            errors = (
                mape(series[first + ahead - 1 :], [method(past, ahead)[-1] for past in pasts])
                for method in (model.extrapolate, repeat_last_change)
            )
            rows.append((ahead * step, len(pasts), *errors))
    return pd.DataFrame(rows, columns=["years_ahead", "forecasts", "fuzzy", "naive"])


@dataclass(frozen=True, eq=False)
class TotalPopulation:
    """A total population, as a surface of one age group, and its model.

    Attributes
    ----------
    observed : xarray.DataArray
        The fitting window and all later years.
    data : xarray.DataArray
        The fitting window.
    """

    observed: xr.DataArray
    data: xr.DataArray
    model: FuzzyTimeSeries

    @classmethod
    def of(
        cls,
        country: Country,
        model: FuzzyTimeSeries,
        fit_from: int | None = None,
        fit_until: int | None = None,
    ) -> Self:
        """A country's totals, by default from 1950 to the last year at hand."""
        people = country.population("total", years=(fit_from or FIRST_YEAR, None))
        values = people.sum("age", skipna=False).values[None]
        observed = surface(
            values, [0], people.year, measure="population", last_width=np.inf, year_width=1
        ).assign_attrs(people.attrs)
        data = observed.sel(year=slice(None, fit_until))
        if data.sizes["year"] < model.min_periods:
            raise MissingDataError(
                f"A fuzzy time series needs the population of {model.min_periods} years or more, "
                f"and the window from {fit_from or FIRST_YEAR} holds {data.sizes['year']}."
            )
        return cls(observed, data, model)

    @cached_property
    def fit(self) -> Fit:
        return self.model.fit(self.data)

    def forecast(self, to: int) -> Forecast:
        """The fuzzy forecast, with values below zero set to zero."""
        if to > int(self.data.year[-1]) + LONGEST_HORIZON:
            raise InputError(f"A forecast reaches {LONGEST_HORIZON} years at most, not to {to}.")
        return self.fit.forecast(to).sel(age=0).map(lambda persons: persons.clip(min=0))

    def to_frame(self, to: int, level: float = 0.95) -> pd.DataFrame:
        """By year: the fuzzy ``lower, center, upper``, ``naive``, and any ``observed``."""
        frame = self.forecast(to).to_frame(level).set_index("year")[["lower", "center", "upper"]]
        naive = repeat_last_change(self.data.values[0], len(frame)).clip(min=0)
        return frame.assign(naive=naive, observed=self.observed[0].to_series())

    def errors(self) -> pd.DataFrame:
        """`rolling_errors` within the fitting window."""
        return rolling_errors(self.fit.data.values[0], self.model, year_step(self.data))

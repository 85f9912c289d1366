"""Life expectancy, total fertility, births, deaths and net migration in a projection's years."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from fmm.demography.grid import Grid
from fmm.demography.indicators import RATE_INDICATORS, rate_indicator
from fmm.demography.surface import RATES
from fmm.models.forecast import Forecast, FuzzyForecast, SimulatedForecast
from fmm.projection.inputs import after_observed, in_steps
from fmm.projection.queries import by_year

#: Each indicator of events, and its column in a forecast's accounts.
EVENTS = {"births": "births", "deaths": "deaths", "net-migration": "migration"}


def yearly_rates(
    forecasts: Mapping[str, Forecast],
    observed: Mapping[str, xr.DataArray],
    grid: Grid,
    every_year: bool,
) -> dict[str, Forecast]:
    """Mortality and fertility in the calendar years that are reported, as far as they reach.

    A scenario needs ``every_year``, since its shocks may fall between two reported years.
    """
    first, rates = int(grid.starts[0]), {}
    years = np.arange(first, grid.starts[-1] + grid.step + 1, 1 if every_year else grid.step)
    for name in RATES:
        known, past = forecasts[name].center, observed.get(name)
        known = known if past is None else after_observed(known, past, first)
        yearly = Grid(1, years, grid.profile)
        yearly = replace(yearly, starts=years[yearly.covered(known)])
        rates[name] = forecasts[name].map(partial(in_steps, grid=yearly, observed=past))
    return rates


def vital_indicators(
    rates: Mapping[str, Forecast],
    accounts: pd.DataFrame,
    events: xr.DataArray,
    grid: Grid,
) -> dict[str, Forecast]:
    """The indicators by name, in the years of the projected populations.

    Parameters
    ----------
    rates : dict
        From `yearly_rates`.
    accounts : pandas.DataFrame
        The central path.
    events : xarray.DataArray
        The births, deaths and migration of each step, on each path or at both ends of each cut.
    grid : Grid
        The projection's steps.
    """
    middles = grid.starts + (grid.step + grid.mid_year) / 2
    years = np.append(grid.starts, grid.starts[-1] + grid.step)
    years = years[years + 0.5 >= middles[0]]
    found: dict[str, Forecast] = {}
    for name, indicator in RATE_INDICATORS.items():
        if (reported := np.isin(rates[name].center.year, years)).any():
            part = rates[name].map(partial(xr.DataArray.isel, year=reported)).map(rate_indicator)
            if isinstance(part, FuzzyForecast):
                part = FuzzyForecast(part.lower, part.upper)
            found[indicator] = part
    # Yearly steps from 1 January are calendar years, and the last population's year is not one.
    years = years[years + 0.5 < middles[-1] + grid.step]
    # A calendar year takes its events from the two steps that it lies between. The last year lies
    # half a step after the last one, and births and deaths go on changing as the centre's do.
    weights = np.stack([np.interp(years + 0.5, middles, unit) for unit in np.eye(middles.size)])
    beyond = np.maximum(years + 0.5 - middles[-1], 0) / grid.step
    for (name, column), values in zip(EVENTS.items(), events.values, strict=True):
        center = accounts[column].to_numpy()
        trending = name != "net-migration" and center.size > 1 and (center[-2:] > 0).all()
        yearly = weights * (center[-1] / center[-2] if trending else 1) ** beyond / grid.step
        if "draw" in events.dims:
            draws = by_year(values @ yearly, years, name, draw=None)
            found[name] = SimulatedForecast(draws, by_year(center @ yearly, years, name))
        else:
            alphas = events.alpha.values
            lower, upper = (by_year(end @ yearly, years, name, alpha=alphas) for end in values)
            found[name] = FuzzyForecast(lower, upper)
    return found

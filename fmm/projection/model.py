"""The population model: from a base population and its components to a forecast."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from fmm._options import Seed, generator, require_choice, require_count
from fmm.demography.cohort import SEX_RATIO
from fmm.demography.grid import Grid, Survival, in_cohorts
from fmm.demography.indicators import RATE_INDICATORS, rate_indicator
from fmm.demography.surface import RATES, as_surface
from fmm.errors import InputError
from fmm.fuzzy.numbers import Norm
from fmm.models.forecast import Forecast, FuzzyForecast, SimulatedForecast
from fmm.models.joint import JointForecast, PathForecast, cuts_of
from fmm.projection.inputs import (
    Component,
    after_observed,
    as_forecast,
    in_steps,
    prepare_base_and_grid,
    shocked,
)
from fmm.projection.migration import in_proportion
from fmm.projection.result import PopulationForecast, by_year
from fmm.projection.run import Run
from fmm.projection.scenarios import Scenario

#: The paths that are sampled from components that have a joint law.
DRAWS = 500
#: Each indicator of events, and its column in a forecast's accounts.
EVENTS = {"births": "births", "deaths": "deaths", "net-migration": "migration"}


def project(
    base: xr.DataArray,
    *,
    mortality: Component,
    fertility: Component,
    immigration: Component | None = None,
    emigration: Component | None = None,
    net_migration: Component | None = None,
    to: int,
    step: int | None = None,
    observed: Mapping[str, xr.DataArray] | None = None,
    scenario: Scenario | None = None,
    survival: Survival = "life-table",
    norm: Norm = "minimum",
    sex_ratio: float = SEX_RATIO,
    base_paths: xr.DataArray | None = None,
    draws: int | None = None,
    seed: Seed = 0,
) -> PopulationForecast:
    """Project a population by the cohort-component method (section 4.4 of the thesis).

    Where every uncertain component has sample paths, or can give them, each path passes through
    the steps. Otherwise the cuts pass through them in fuzzy arithmetic. The components may lie on
    any grids of ages and years that cover the projection. A forecast of migration that has
    ``attrs["population"]``, as those of ``pooled`` do, is a rate: its flows hold for that many
    persons, and change with the population.

    Parameters
    ----------
    base : xarray.DataArray
        The observed population by sex and age. Of several years, the last is used.
    mortality, fertility, immigration, emigration, net_migration : Forecast or xarray.DataArray
        Forecasts, or surfaces taken as certain. With no migration the population is closed.
    to : int
        The year to reach, or to pass with a note if no step ends in it.
    step : int, optional
        The years in a step and in an age group, by default the width of the base's groups.
    observed : dict, optional
        Surfaces by component name, for the years before that component's forecast starts.
    scenario : Scenario, optional
        Shocks to the components.
    survival : {"life-table", "thesis"}
        Survival ratios from each step's life table, or those of equation 4.33.
    norm : {"minimum", "weakest"}
        The sums within a fuzzy step: spreads add, or only the largest remains. Products are always
        those of the weakest t-norm.
    sex_ratio : float
        Boys born for each girl.
    base_paths : xarray.DataArray, optional
        What an uncertain base may have been, along a first dimension ``draw``. Each path of the
        projection starts from one of these, and the centre from ``base``.
    draws : int, optional
        The most paths to use: by default all that the components have, or 500 if they are sampled.
    seed : int or numpy.random.Generator
        The seed of the paths that are sampled, and of a scenario's sizes.

    Examples
    --------
    >>> import fmm
    >>> kenya = fmm.load("KEN", data=[])
    >>> rates = {"mortality": kenya.mortality(), "fertility": kenya.fertility()}
    >>> project(kenya.population(years=(2000, 2000)), **rates, to=2010)
    <PopulationForecast from 2000 to 2010, in steps of 5>
    """
    require_choice("survival", survival, Survival)
    require_choice("norm", norm, Norm)
    if not 0 < sex_ratio < 2:
        raise InputError(f"sex_ratio is the boys born for each girl, like 1.05, not {sex_ratio}.")
    named = {"mortality": mortality, "fertility": fertility, "immigration": immigration}
    named |= {"emigration": emigration, "net-migration": net_migration}
    given = {name: part for name, part in named.items() if part is not None}
    components = {name: as_forecast(part, name) for name, part in given.items()}
    base, grid = prepare_base_and_grid(base, components["mortality"].center, to, step)
    rng = generator(seed)

    uncertain = {n: components[n] for n, part in given.items() if isinstance(part, Forecast)}
    paths = _paths(uncertain, draws, rng)
    past = {name.replace("_", "-"): as_surface(data) for name, data in (observed or {}).items()}
    for name in past:
        require_choice("A key of observed", name, named)
    parts = {
        name: part.map(partial(in_steps, grid=grid, observed=past.get(name)))
        for name, part in {**components, **paths}.items()
    }
    count = max((part.draws.sizes["draw"] for part in paths.values()), default=0)
    # The components now have a column for each step, whatever the date on which steps begin.
    run = Run(base, replace(grid, mid_year=False), survival, sex_ratio)
    for flow in (part.center for part in uncertain.values() if paths):
        if "population" in flow.attrs:
            parts |= in_proportion(parts, run, flow.attrs["population"], int(flow.year[0]))
            break
    rates = yearly_rates({**components, **paths}, past, grid, every_year=scenario is not None)
    if scenario is not None:
        # A copy of the generator gives each path the same shocks in its years as in its steps.
        rates = shocked(parts | rates, scenario, grid, count, deepcopy(rng))
        parts = shocked(parts, scenario, grid, count, rng)

    center, accounts = run.central({name: part.center for name, part in parts.items()})
    population: Forecast
    if paths:
        starts = None
        if base_paths is not None:
            starts = in_cohorts(base_paths, components["mortality"].center, grid.step).values
            starts = starts[np.arange(count) % len(starts), ..., -1]
        sampled, events = run.sampled(parts, center, starts)
        fuzzy = any(isinstance(part, FuzzyForecast) for part in uncertain.values())
        population = cuts_of(sampled) if fuzzy else sampled
    else:
        sampled, population = None, run.fuzzy(parts, center, norm)
        events = run.fuzzy_events(parts, population.lower.alpha.values)
    return PopulationForecast(
        base=base,
        population=population,
        paths=sampled,
        components=components,
        accounts=accounts,
        vital=vital_indicators(rates, accounts, events, grid),
    )


def _paths(
    forecasts: dict[str, Forecast], draws: int | None, rng: np.random.Generator
) -> dict[str, SimulatedForecast]:
    """Equally many paths of each forecast, or none at all if one of them can give none."""
    if draws is not None:
        require_count("draws", draws, 2)
    ready = {name: one for name, one in forecasts.items() if isinstance(one, SimulatedForecast)}
    joint = {name: one for name, one in forecasts.items() if isinstance(one, JointForecast)}
    if len(ready) + len(joint) < len(forecasts):
        return {}
    held = [one.draws.sizes["draw"] for one in ready.values()]
    count = min(held, default=DRAWS) if draws is None else min([draws, *held])
    for name, one in forecasts.items():
        # Paths that were made together, as immigration and emigration are, must stay in order.
        if isinstance(one, PathForecast) and one.paths.draws.sizes["draw"] >= count:
            ready[name] = one.paths
            del joint[name]
    cut = {n: SimulatedForecast(one.draws[:count], one.center) for n, one in ready.items()}
    return cut | {name: one.simulate(count, seed=rng) for name, one in joint.items()}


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

"""Forecasts for a country: choose the data and the windows, fit the components, and project."""

import warnings
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np
import xarray as xr

from fmm._options import Seed, integer_seed, require_choice, seeded
from fmm._reporting import Report, capture_warnings, reissue_warnings, silent
from fmm.data.country import Country
from fmm.data.latest import sex_ratio_at_birth, up_to_date
from fmm.data.pool import Pool, levels_of, pool_of, with_population
from fmm.data.shaping import FEWEST_YEARS, FIRST_YEAR, years_seen
from fmm.demography.grid import Grid
from fmm.demography.surface import COMPONENTS, RATES, SEXES, describe, last_year, year_step
from fmm.errors import InputError, MissingDataError, issue_note
from fmm.models.base import Model
from fmm.models.forecast import Forecast
from fmm.models.methods import model_for
from fmm.models.pooled.ages import is_estimate, revised_population
from fmm.models.pooled.levels import learn
from fmm.models.pooled.model import LEVELS_OF, Pooled
from fmm.projection.inputs import (
    after_observed,
    as_net,
    migrants,
    prepare_base_and_grid,
    require_within_reach,
)
from fmm.projection.migration import on_common_ages, spread_totals, with_pooled_balance
from fmm.projection.model import DRAWS, project
from fmm.projection.result import PopulationForecast
from fmm.projection.scenarios import Scenario

Migration = Literal["auto", "gross", "net", "none"]


def forecast_component(
    country: Country,
    component: str,
    *,
    to: int,
    method: str = "pooled",
    step: int | None = None,
    fit_from: int | None = None,
    fit_until: int | None = None,
    scenario: Scenario | None = None,
    seed: Seed = 0,
    pool: Pool | None = None,
    report: Report | None = None,
) -> Forecast:
    """Forecast one component of a country by sex and age.

    With ``step=5`` rates have five-year periods, while migration keeps single years in five-year
    age groups, as in the thesis. A model of coarser data keeps its own step, and its forecast is
    interpolated if you ask for a finer ``step``.

    Parameters
    ----------
    component : str
        ``mortality``, ``fertility``, ``immigration``, ``emigration`` or ``net-migration``.
    country, to, method, step, fit_from, fit_until, scenario, seed, pool, report
        As for `forecast_population`.

    Examples
    --------
    >>> import fmm
    >>> forecast_component(fmm.load("KEN", data=[]), "mortality", to=2040, method="naive")
    <JointForecast of mortality, 2030 to 2040 (sex: 2, age: 21, year: 2)>
    """
    require_choice("component", component, COMPONENTS)
    require_choice("step", step, (None, 1, 5))
    model, seed = model_for(method, component), integer_seed(seed)
    if scenario is not None and component == "net-migration":
        scenario = replace(scenario, shocks=tuple(map(as_net, scenario.shocks)))
    if scenario is not None and component not in {shock.component for shock in scenario.shocks}:
        raise InputError(f"The scenario has no shock to {component}.")
    step = step or model.usual_step
    known = _known(country, fit_from, fit_until)
    if isinstance(model, Pooled):
        model = replace(model, pool=pool or pool_of(known, report), country=known.code)
        known = _updated(known, component, to) if component in RATES else known
    if isinstance(model, Pooled) and component == "net-migration":
        data = _net_migration(known, step, fit_from)
    else:
        data = _observations(known, component, step, fit_from)
    if step == 1 and (data.age_width.values[:-1].max(initial=1) > 1 or year_step(data) > 1):
        raise InputError(
            f"A step of 1 needs {component} by single ages and years. Use a step of 5, or give "
            f"finer data than these: {data.attrs['source']}"
        )
    require_within_reach(to, last_year(data))
    data = known.with_exposure(data) if method == "bayes" else data
    forecast = _forecast(data, to, model, seed)
    if step is not None and year_step(data) > step:
        forecast = _interpolate_forecast(forecast, data, step, to)
    if (end := last_year(forecast.center)) > to:
        issue_note(f"The steps pass {to}, so the forecast runs to {end}.")
    return forecast if scenario is None else scenario.apply(forecast, component, seed=seed)


def forecast_population(
    country: Country,
    *,
    to: int,
    method: str = "pooled",
    step: int | None = None,
    fit_from: int | None = None,
    fit_until: int | None = None,
    migration: Migration = "auto",
    scenario: Scenario | None = None,
    draws: int | None = None,
    seed: Seed = 0,
    report: Report | None = None,
    pool: Pool | None = None,
) -> PopulationForecast:
    """Forecast each component of a country, and project its latest population with them.

    Each component is fitted to the years that it has. Between the base population and the end of
    its window it enters as observed, and after that as forecast.

    The method ``pooled`` also continues each series with any later, coarser one, takes the
    country's own sex ratio at birth, and allows for the error of an estimated base population.

    Parameters
    ----------
    country : Country
        From `fmm.load`.
    to : int
        The year to reach, or to pass with a note if no step ends in it.
    method : str
        Such as ``pooled``, ``calibrated``, ``thesis``, ``bayes`` or ``lee-carter``.
    step : {1, 5}, optional
        By default 1 where the population has single ages, and otherwise, or for ``bayes``, 5.
    fit_from : int, optional
        The first year to fit: by default 1950, or earlier if that leaves fewer than 30.
    fit_until : int, optional
        The last calendar year that anything may see, by default the last of the data.
    migration : {"auto", "gross", "net", "none"}
        By default immigration and emigration where both are recorded, and otherwise net migration.
    scenario : Scenario, optional
        Shocks to the components' forecasts.
    draws : int, optional
        The most sample paths to use.
    seed : int or numpy.random.Generator
        The seed of all draws, a Bayesian sampler's among them.
    report : callable, optional
        Called as ``report(done, total, label)`` before each stage and after the last.
    pool : Pool, optional
        What ``pooled`` learns from: by default every country in the files that ``country`` was
        loaded from, filled up from the embedded data.

    Examples
    --------
    >>> import fmm
    >>> forecast_population(fmm.load("JPN", data=[]), to=2030, method="naive")
    <PopulationForecast from 2020 to 2030, in steps of 5>
    """
    require_choice("step", step, (None, 1, 5))
    require_choice("migration", migration, ("auto", "gross", "net", "none"))
    known, seed = _known(country, fit_from, fit_until), integer_seed(seed)
    pooled = isinstance(model_for(method, "mortality"), Pooled)
    if pooled:
        pool, known = pool or pool_of(known, report), _updated(known, "population", to)
    base = latest_population(known)
    step = step or model_for(method, "mortality").usual_step
    step = step or (1 if base.age_width.values[:-1].max(initial=1) == 1 else 5)
    window = partial(_observations, known, step=step, fit_from=fit_from, latest=True)
    observed = {name: window(name) for name in RATES}
    if method == "bayes":
        observed["fertility"] = known.with_exposure(observed["fertility"])
    with capture_warnings():
        _, grid = prepare_base_and_grid(base, observed["mortality"], to, step)
    observed |= _flows(known, step, fit_from, migration, method, pool)
    if pooled and "emigration" in observed:
        observed |= on_common_ages({name: observed[name] for name in ("immigration", "emigration")})
    count = DRAWS if draws is None else draws
    models = {name: model_for(method, name) for name in observed}
    if pooled:
        model = Pooled(pool=pool, country=known.code, draws=count)
        models |= {name: replace(model, component=name) for name in LEVELS_OF}
    forecasts: dict[str, Any] = {}
    report, stages = report or silent, len(observed) + 1
    for done, (name, data) in enumerate(observed.items()):
        report(done, stages, name)
        if step == 1 and data.age_width.values[:-1].max(initial=1) > 1:
            issue_note(
                f"{describe(data)} has grouped ages, and is taken as even within each group."
            )
        # The indicators of a January population's last year need that year's rates.
        through = grid.mid_year or (pooled and name in RATES)
        end = max(int(grid.starts[-1]) + step - (not through), last_year(data) + 1)
        forecasts[name] = _forecast(data, end, models[name], seed)
    report(stages - 1, stages, "population")
    options: dict[str, Any] = {"observed": observed, "scenario": scenario, "draws": draws}
    rng = np.random.default_rng([seed, len(COMPONENTS)])
    if pooled:
        if "emigration" in forecasts:
            flows, past = with_pooled_balance(
                known, observed, forecasts, models["net-migration"], rng
            )
            forecasts, options["observed"] = forecasts | flows, observed | past
        options["sex_ratio"] = sex_ratio_at_birth(known)
        if is_estimate(base) and (levels := levels_of(observed["mortality"][..., -1:])) is not None:
            options["base_paths"] = revised_population(base, float(levels[0, 0]), count, rng)
    forecasts = {name.replace("-", "_"): forecast for name, forecast in forecasts.items()}
    result = project(base, **forecasts, **options, to=to, step=step, seed=rng)
    report(stages, stages, "projected")
    return result


def _known(country: Country, fit_from: int | None, fit_until: int | None) -> Country:
    if not isinstance(country, Country):
        raise InputError(f"The country must come from fmm.load, as in fmm.load({country!r}).")
    if fit_from is not None and fit_until is not None and fit_from > fit_until:
        raise InputError(f"The window starts in {fit_from}, after its end in {fit_until}.")
    return country if fit_until is None else country.until(fit_until)


def _updated(country: Country, measure: str, to: int) -> Country:
    """The country with its series continued, unless ``measure`` would then reach ``to``."""
    with capture_warnings() as notes:
        updated = up_to_date(country)
    if updated is country:
        return country
    with capture_warnings():
        if updated.has(measure, years=(to, None)):
            return country
    if measure != "population":
        notes[:] = [note for note in notes if str(note.message).lower().startswith(measure)]
    reissue_warnings(notes)
    return updated


def _observations(
    country: Country, name: str, step: int | None, fit_from: int | None, *, latest: bool = False
) -> xr.DataArray:
    """A component's window. With ``latest``, its periods count back from the last year."""
    with capture_warnings() as notes:
        whole = country.component(name, years=(fit_from, None), step=step, period=1)
    first, last = int(whole.year[0]), last_year(whole)
    if fit_from is None:
        first = max(first, min(FIRST_YEAR, last + 1 - FEWEST_YEARS))
    yearly = year_step(whole[..., -2:]) == 1
    period = step if step and yearly and name in RATES else 1
    if latest and fit_from is None:
        first += (last + 1 - first) % period
    if period == 1 and first == whole.year[0]:
        reissue_warnings(notes)
        return whole
    # A residual between mid-year populations needs the year after its last.
    end = last if name in RATES else None
    return country.component(name, years=(first, end), step=step, period=period)


def latest_population(country: Country, fit_until: int | None = None) -> xr.DataArray:
    """The last population of the best source, or a later one that is as fine and as well placed."""
    country = _known(country, None, fit_until)
    best = country.population().isel(year=[-1])
    with capture_warnings() as objections:
        try:
            later = country.population(years=(int(best.year[0]) + 1, None)).isel(year=[-1])
        except MissingDataError:
            return best
    widest = [one.age_width.values[:-1].max(initial=0) or np.inf for one in (later, best)]
    as_fine = later.sizes["sex"] >= best.sizes["sex"] and widest[0] <= widest[1]
    return later if as_fine and not objections else best


def _net_migration(country: Country, step: int | None, fit_from: int | None) -> xr.DataArray:
    """Net migration for ``pooled``: with the population, and totals spread over the ages."""
    with capture_warnings() as notes:
        flows = _observations(country, "net-migration", step, fit_from)
    detailed = flows if min(flows.shape[:-1]) > 1 else None
    if (spread := spread_totals(country, fit_from, step, detailed)) is None:
        reissue_warnings(notes)
    return with_population(flows if spread is None else spread, country._series)


def _flows(
    country: Country,
    step: int,
    fit_from: int | None,
    migration: Migration,
    method: str,
    pool: Pool | None,
) -> dict[str, xr.DataArray]:
    """The migration to model: the kind asked for, or else the best at hand."""

    def window(name: str) -> xr.DataArray:
        if name == "net-migration" and method == "pooled":
            return _net_migration(country, step, fit_from)
        return _observations(country, name, step, fit_from, latest=True)

    kinds = {"gross": ["immigration", "emigration"], "net": ["net-migration"], "none": []}
    if migration != "auto":
        return {name: window(name) for name in kinds[migration]}

    def usable(kind: str) -> tuple[dict[str, xr.DataArray], list[warnings.WarningMessage]]:
        try:
            with capture_warnings() as notes:
                flows = {name: window(name) for name in kinds[kind]}
        except MissingDataError:
            return {}, []
        model = model_for(method, kinds[kind][0])
        for data in flows.values():
            # One period is enough where the pool has something to teach.
            until = int(years_seen(data)[-1])
            learns = isinstance(model, Pooled) and pool and learn(pool, "migration", until)
            least = (len(SEXES), 2, 1 if learns else model.min_periods)
            if np.less(data.shape, least).any() or data.isnull().any():
                return {}, []
        return flows, notes

    flows, notes = usable("net")
    # Net migration is a cohort residual only where the recorded flows are absent or unfit.
    if not any("basis" in data.attrs for data in flows.values()) and (gross := usable("gross"))[0]:
        flows, notes = gross
    reissue_warnings(notes)
    if not flows:
        issue_note(
            "The data hold too little migration by sex and age, so the population is closed."
        )
    return flows


def _forecast(data: xr.DataArray, to: int, model: Model, seed: int) -> Forecast:
    """Each component has its own random stream. The forecast keeps its data's provenance."""
    name = str(data.name)
    rng = np.random.default_rng([seed, COMPONENTS.index(name)])
    forecast = seeded(model, seed).fit(data).forecast(to, seed=rng)
    if data.attrs.items() <= forecast.center.attrs.items():
        return forecast
    return forecast.map(lambda array: array.assign_attrs(data.attrs))


def _interpolate_forecast(forecast: Forecast, data: xr.DataArray, step: int, to: int) -> Forecast:
    """A coarse forecast at every ``step`` years: rates interpolated, and counts shared out."""
    issue_note(f"The model has steps of {year_step(data)} years, and its forecast is interpolated.")
    width = min(int(data.year_width[-1]), step)
    starts = np.arange(last_year(data) + 1 + step - width, to + 1 + step - width, step)

    def refine(array: xr.DataArray) -> xr.DataArray:
        grid = Grid(width, starts, np.ones(array.sizes["age"]))
        if array.attrs.get("basis") == "cohort":
            values = migrants(array, grid)
        else:
            joined = after_observed(array, data, int(starts[0]))
            values = grid.rates(
                joined if array.name in RATES else joined * width / joined.year_width
            )
        labels = array.isel(year=np.zeros_like(starts))
        columns = {"year": starts, "year_width": ("year", np.full(starts.size, width))}
        return labels.assign_coords(columns).copy(data=np.moveaxis(values, 0, -1))

    return forecast.map(refine)

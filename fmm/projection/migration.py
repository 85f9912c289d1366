"""Migration as a rate: its history for the method ``pooled``, and its flows in a projection."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from fmm.data.country import Country
from fmm.data.pool import with_population
from fmm.data.shaping import Request, coverage
from fmm.data.sources import candidates
from fmm.demography.cohort import advance
from fmm.demography.regroup import edges_of, group_ages
from fmm.demography.surface import SEXES, describe, last_year, surface, year_step
from fmm.errors import InputError, issue_note
from fmm.models.base import Model
from fmm.models.forecast import Forecast, SimulatedForecast
from fmm.models.joint import PathForecast
from fmm.models.pooled.ages import migration_schedule
from fmm.projection.inputs import SIGNS, after_observed
from fmm.projection.run import Run

#: The largest share of a cohort that can leave, net, within five years.
MOST_LEAVING = 0.5


def spread_totals(
    country: Country, fit_from: int | None, step: int | None, detailed: xr.DataArray | None
) -> xr.DataArray | None:
    """Recorded net migration that lacks ages or sexes, spread by the standard schedule.

    There is none if the ``detailed`` flows at hand are more recent, or the totals cover under five
    years while those exist.
    """
    try:
        request = Request(years=(fit_from, None))
        totals = next(candidates("net-migration", country._series, request)).data
        people = country.population(step=step, period=1)
    except (StopIteration, InputError):
        return None
    by_age, by_sex = totals.sizes["age"] > 1, totals.sizes["sex"] > 1
    unbroken = np.isfinite(totals.values).all() and np.unique(np.diff(totals.year)).size <= 1
    if (by_age and by_sex) or not unbroken or totals.sex.values.tolist() in (["female"], ["male"]):
        return None
    if detailed is not None and (
        last_year(totals) < last_year(detailed) or totals.year_width.sum() < 5
    ):
        return None
    like = totals if by_age else people
    flows = surface(
        np.zeros((len(SEXES), like.sizes["age"], totals.sizes["year"])),
        like.age,
        totals.year,
        measure="net-migration",
        last_width=float(like.age_width[-1]),
        year_width=int(totals.year_width[-1]),
        sexes=SEXES,
    )
    shares = 0.5 if by_age else migration_schedule(flows)[..., None] * totals.sizes["sex"]
    lacking = " or ".join(word for word, has in (("ages", by_age), ("sexes", by_sex)) if not has)
    note = (
        f"The totals of {coverage(totals, ages=False)} have no {lacking}, and are spread by a "
        "standard age schedule that is the same for women and men."
    )
    issue_note(f"Net migration: {note}")
    flows = flows.copy(data=flows.values + totals.values * shares)
    return flows.assign_attrs(totals.attrs, source=f"{totals.attrs['source']} {note}")


def on_common_ages(flows: dict[str, xr.DataArray]) -> dict[str, xr.DataArray]:
    """Both flows in the age groups that they share, if they span the same ages."""
    first, second = map(edges_of, flows.values())
    if np.array_equal(first, second) or (first[[0, -1]] != second[[0, -1]]).any():
        return flows
    return {name: group_ages(one, np.intersect1d(first, second)) for name, one in flows.items()}


def with_pooled_balance(
    country: Country,
    observed: dict[str, xr.DataArray],
    forecasts: dict[str, Any],
    model: Model,
    rng: np.random.Generator,
) -> tuple[dict[str, Forecast], dict[str, xr.DataArray]]:
    """The gross flows, made to differ by the pooled forecast of their difference, and their past.

    A flow that ends before the other is first carried on by the centre of its own forecast.
    """
    past = {name: observed[name] for name in ("immigration", "emigration")}
    if len({(one.shape[:-1], year_step(one)) for one in past.values()}) > 1:
        issue_note("The two flows differ in their ages or periods, so each is forecast alone.")
        return {}, {}
    end = max(map(last_year, past.values()))
    for name, data in past.items():
        if last_year(data) < end:
            issue_note(
                f"{describe(data)} ends in {last_year(data)}, and is forecast up to {end} alone."
            )
            missing = forecasts[name].center.sel(year=slice(None, end))
            past[name] = after_observed(missing, data, int(data.year[0]))
    net = (past["immigration"] - past["emigration"]).rename("net-migration")
    to = last_year(forecasts["emigration"].center)
    balance = model.fit(with_population(net, country._series)).forecast(max(to, end + 1), seed=rng)
    if not isinstance(balance, PathForecast) or to <= end:
        return {}, {}
    emigration = forecasts["emigration"].simulate(balance.paths.draws.sizes["draw"], seed=rng)
    emigration = emigration.sel(year=balance.center.year.values)
    return _gross_flows(balance, emigration, observed["immigration"]), past


def _gross_flows(
    net: PathForecast, emigration: SimulatedForecast, immigration: xr.DataArray
) -> dict[str, Forecast]:
    """Immigration and emigration that differ by the ``net`` flow on every path.

    Emigration keeps its own forecast, and is raised only where immigration would be negative.
    """
    pairs = (net.paths.draws, emigration.draws), (net.center, emigration.center)
    leaving = [out.copy(data=np.maximum(out.values, -balance.values)) for balance, out in pairs]
    arriving = [
        (balance + out.values).rename("immigration").assign_attrs(balance.attrs | immigration.attrs)
        for (balance, _), out in zip(pairs, leaving, strict=True)
    ]
    flows = {"immigration": arriving, "emigration": leaving}
    return {name: PathForecast.of(SimulatedForecast(*arrays)) for name, arrays in flows.items()}


def in_proportion(
    parts: Mapping[str, Forecast], run: Run, population: float, since: int
) -> dict[str, Forecast]:
    """The flows of each step as rates, which hold for a total of ``population`` persons.

    From the year ``since``, each path's flows grow and shrink with its own total, and only a part
    of each cohort can leave. So emigration never empties a country. The totals come from a
    projection with the central death rates, which matter little at the ages of migrants.
    """
    flows = {name: _stacked(part) for name, part in parts.items() if name in SIGNS}
    survival = run.grid.survival(parts["mortality"].center, run.survival)
    fertility = run.grid.fertility(_stacked(parts["fertility"]))
    count = max(map(len, flows.values()))
    moves = {
        name: np.broadcast_to(part.values, (count, *part.shape[1:])).copy()
        for name, part in flows.items()
    }
    outflow = "emigration" if "emigration" in moves else "net-migration"
    people, most = run.base.values[None, ..., 0], 1 - (1 - MOST_LEAVING) ** (run.grid.step / 5)
    for at, start in enumerate(run.grid.starts):
        size = people.sum(axis=(1, 2), keepdims=True) / population
        rates = survival[at], fertility[at]
        people = advance(people, *rates, step=run.grid.step, sex_ratio=run.sex_ratio).population
        forecast = start + run.grid.step > since
        for part in moves.values():
            part[..., at] *= size if forecast else 1
        net = sum(SIGNS[name] * part[..., at] for name, part in moves.items())
        staying = np.maximum(-most * people - net, 0) * forecast
        if outflow in moves:
            moves[outflow][..., at] += SIGNS[outflow] * staying
        people = np.maximum(people + net + staying, 0)
    return {
        name: SimulatedForecast(
            parts[name].center.expand_dims(draw=count - 1).copy(data=values[1:]),
            parts[name].center.copy(data=values[0]),
        )
        for name, values in moves.items()
    }


def _stacked(part: Forecast) -> xr.DataArray:
    """The centre and then any paths, along ``draw``."""
    center = part.center.values[None]
    values = np.concatenate([center, part.draws]) if isinstance(part, SimulatedForecast) else center
    return part.center.expand_dims(draw=len(values)).copy(data=values)

"""A projection's inputs: checked, joined to their past, and brought onto its steps."""

from dataclasses import replace
from numbers import Integral

import numpy as np
import xarray as xr

from fmm.demography.grid import Grid, by_sex, in_cohorts
from fmm.demography.surface import (
    RATES,
    SEXES,
    as_surface,
    coordinate,
    coords_without,
    describe,
    labelled_array,
    locate,
    surface,
)
from fmm.errors import InputError, issue_note
from fmm.models.forecast import Forecast, FuzzyForecast, SimulatedForecast
from fmm.projection.scenarios import Scenario, Shock

Component = Forecast | xr.DataArray
SIGNS = {"immigration": 1, "emigration": -1, "net-migration": 1}
LONGEST_HORIZON = 300


def as_forecast(part: Component, name: str) -> Forecast:
    """A forecast named after its component. A plain surface becomes one with no spread."""
    if not isinstance(part, Forecast):
        cuts = as_surface(part).drop_vars("exposure", errors="ignore").expand_dims(alpha=[0.0, 1.0])
        part = FuzzyForecast(cuts, cuts)
    if part.center.name != name:
        part = part.map(lambda array: array.rename(name))
    return part


def prepare_base_and_grid(
    base: xr.DataArray, mortality: xr.DataArray, to: int, step: int | None
) -> tuple[xr.DataArray, Grid]:
    """The base population in the projection's age groups, and the steps that reach ``to``."""
    base = as_surface(base).isel(year=[-1]).rename("population")
    base = in_cohorts(_usable(base), mortality, step)
    base = base.assign_attrs(date=base.attrs.get("date", "january"))
    first, step = int(base.year[0]), int(base.age_width[0])
    if base.ndim != 3:
        raise InputError(f"The base must be one population by sex and age, not by {base.dims}.")
    require_within_reach(to, first)
    if to <= first:
        raise InputError(f"Cannot forecast to {to}: the base population is that of {first}.")
    starts = np.arange(first, to, step)
    if (end := starts[-1] + step) > to:
        issue_note(
            f"Steps of {step} years from {first} pass {to}, so the forecast runs to {end}.",
            stacklevel=3,
        )
    return base, Grid(step, starts, base.values.sum(axis=(0, 2)), base.attrs["date"] == "mid-year")


def require_within_reach(to: int, last: int) -> None:
    """Refuse a target that is no year, or is so far off that it must be a slip."""
    if not isinstance(to, Integral) or to > last + LONGEST_HORIZON:
        raise InputError(
            f"Cannot forecast to {to!r}: choose a year up to {last + LONGEST_HORIZON}."
        )


def in_steps(array: xr.DataArray, grid: Grid, observed: xr.DataArray | None) -> xr.DataArray:
    """A component with a column for each step. Rates keep their ages; migrants get the grid's."""
    if array.name == "fertility" and "sex" in array.dims:
        array = array.sel(sex="female", drop=True)
    if observed is not None:
        array = after_observed(array, observed, int(grid.starts[0]))
    grid.require(array)
    if array.name in RATES:
        array = array if array.name == "fertility" else by_sex(array)
        return _usable(_per_step(array, grid.rates(array), grid))
    groups = {"age": grid.ages, "age_width": ("age", np.diff(grid.ages, append=np.inf))}
    array = by_sex(array)
    flows = _per_step(array, migrants(array, grid), grid, groups)
    return _usable(flows.assign_attrs(basis="cohort"))


def migrants(counts: xr.DataArray, grid: Grid) -> np.ndarray:
    """The migrants of each step. Cuts are evened out as their centre is, and so stay nested."""
    if "alpha" not in counts.dims:
        return grid.migration(counts)
    center = counts.isel(alpha=[-1])
    evening = grid.migration(center) - grid.migration(center, even=False)
    return grid.migration(counts, even=False) + evening


def after_observed(array: xr.DataArray, observed: xr.DataArray, since: int) -> xr.DataArray:
    """A forecast's array, led by the observations from the last one before the year ``since``."""
    years, first = coordinate(observed, "year"), coordinate(array, "year")[0]
    needed = (years >= years[years < since].max(initial=years[0])) & (years < first)
    if first + coordinate(array, "year_width")[0] / 2 <= since or not needed.any():
        return array
    labels = {dim: coordinate(array, dim) for dim in ("sex", "age") if dim in array.dims}
    dims = (*labels, "year")
    if observed.dims != dims or any(
        not np.array_equal(coordinate(observed, dim), labels[dim]) for dim in labels
    ):
        try:
            observed = observed.sel(labels).transpose(*dims)
        except (KeyError, ValueError) as error:
            raise InputError(
                f"The observed {array.name} lacks its forecast's ages or sexes."
            ) from error
    array = array if array.dims[-len(dims) :] == dims else array.transpose(..., *dims)
    leading = np.broadcast_to(observed.values[..., needed], (*array.shape[:-1], needed.sum()))
    coords = coords_without(array, "year")
    for name in ("year", "year_width"):
        coords[name] = (
            "year",
            np.append(coordinate(observed, name)[needed], coordinate(array, name)),
        )
    values = np.concatenate([leading, array.values], axis=-1)
    return labelled_array(values, coords, array.dims, array.name, array.attrs)


def shocked(
    parts: dict[str, Forecast], scenario: Scenario, grid: Grid, draws: int, rng: np.random.Generator
) -> dict[str, Forecast]:
    """The components under a scenario. Persons of a flow that is not modelled count as net."""
    scenario = replace(scenario, shocks=tuple(_redirected(one, parts) for one in scenario.shocks))
    parts = dict(parts)
    for name in dict.fromkeys(shock.component for shock in scenario.shocks):
        part = parts.get(name) or as_forecast(_no_migration(grid), name)
        if draws and not isinstance(part, SimulatedForecast):
            part = SimulatedForecast(part.center.expand_dims(draw=draws), part.center)
        parts[name] = scenario.apply(part, name, seed=rng)
    return parts


def _redirected(shock: Shock, parts: dict[str, Forecast]) -> Shock:
    if shock.component in parts:
        return shock
    if shock.persons is None:
        raise InputError(
            f"The scenario multiplies {shock.component}, but this forecast has only "
            f"{', '.join(parts)}. Give the shock as a number of persons, not as a factor."
        )
    return as_net(shock)


def as_net(shock: Shock) -> Shock:
    """A shock of so many immigrants or emigrants as one to net migration. Others stay the same."""
    if shock.persons is None:
        return shock
    low, middle, high = np.sort(SIGNS[shock.component] * np.broadcast_to(shock.persons, 3))
    return replace(shock, component="net-migration", persons=(low, middle, high))


def _no_migration(grid: Grid) -> xr.DataArray:
    zeros = np.zeros((2, grid.ages.size, grid.starts.size))
    flows = surface(
        zeros, grid.ages, grid.starts, last_width=np.inf, year_width=grid.step, sexes=SEXES
    )
    return flows.assign_attrs(basis="cohort")


def _per_step(
    like: xr.DataArray, values: np.ndarray, grid: Grid, ages: dict | None = None
) -> xr.DataArray:
    coords = coords_without(like, "year") | (ages or {})
    coords |= {"year": grid.starts, "year_width": ("year", np.full(grid.starts.size, grid.step))}
    return labelled_array(np.moveaxis(values, 0, -1), coords, like.dims, like.name)


def _usable(data: xr.DataArray) -> xr.DataArray:
    floor = -np.finfo(float).max if data.name == "net-migration" else 0
    if not (data.values.min() >= floor and np.isfinite(data.values.max())):
        bad = data.copy(data=~((data.values >= floor) & np.isfinite(data.values)))
        raise InputError(f"{describe(data)} is missing, infinite or negative at {locate(bad)}.")
    return data

"""Net migration as the part of a cohort's change that births and deaths leave unexplained."""

from dataclasses import replace
from math import lcm

import numpy as np
import xarray as xr

from fmm.demography.cohort import SEX_RATIO, advance, birth_shares
from fmm.demography.grid import Grid, by_sex, in_cohorts
from fmm.demography.surface import SEXES, as_surface, surface
from fmm.errors import MissingDataError


def net_migration(
    population: xr.DataArray,
    mortality: xr.DataArray,
    fertility: xr.DataArray,
    *,
    sex_ratio: float = SEX_RATIO,
) -> xr.DataArray:
    """The net migrants that carry each observed population to the next.

    This inverts the cohort-component step, so a projection with the same rates and this migration
    gives back the observed population. It also holds every error in the three inputs.

    Parameters
    ----------
    population : xarray.DataArray
        By sex and by single ages or five-year groups, on 1 January or, where ``attrs["date"]``
        says so, at mid-year. Where a border moved, a coordinate ``closing`` holds the count for
        the territory of the year before, and the gap between the two is not migration.
    mortality : xarray.DataArray
        Death rates by sex, on any grid.
    fertility : xarray.DataArray
        Birth rates by age, or counts if the surface is named ``births``.

    Returns
    -------
    xarray.DataArray
        Persons by sex, by age at the period's end, and by period. A period is the shortest span
        between two populations that is a whole number of age groups wide.
    """
    population, mortality, fertility = map(as_surface, (population, mortality, fertility))
    people = in_cohorts(population, mortality, None)
    step, mid_year = int(people.age_width[0]), population.attrs.get("date") == "mid-year"
    grid = Grid(step, people.year.values, np.ones(people.sizes["age"]), mid_year)
    starts, span = _periods(grid, mortality, fertility)
    grid = replace(grid, starts=(starts + np.arange(0, span, step)[:, None]).ravel())
    before, after = (np.moveaxis(people.sel(year=y).values, -1, 0) for y in (starts, starts + span))
    after = after - _border_changes(population, mortality, grid, starts, span)

    def in_steps(values: np.ndarray) -> np.ndarray:
        return values.reshape(span // step, starts.size, *values.shape[1:])

    def labelled(values: np.ndarray) -> xr.DataArray:
        result = surface(
            np.moveaxis(values, 0, -1),
            grid.ages,
            starts,
            measure="net-migration",
            last_width=np.inf,
            year_width=span,
            sexes=SEXES,
        )
        return result.assign_attrs(basis="cohort")

    survival = in_steps(grid.survival(_zero_where_unexposed(mortality), "life-table"))
    no_births = np.zeros((*survival.shape[:2], grid.ages.size))
    counted = fertility.name == "births"
    rates = no_births if counted else in_steps(grid.fertility(fertility))
    newborn = survival[..., 0] * (in_steps(_births(fertility, grid, sex_ratio)) if counted else 0)

    def project(now: np.ndarray, flows: np.ndarray, *, migrants_only: bool) -> np.ndarray:
        for at, moves in enumerate(
            in_steps(grid.migration(labelled(flows), even=not migrants_only))
        ):
            birth_rates = no_births[at] if migrants_only else rates[at]
            now = advance(now, survival[at], birth_rates, moves, step=step, sex_ratio=sex_ratio)[0]
            now[..., 0] += 0 if migrants_only else newborn[at]
        return now

    # The gain is what one more migrant adds to a cohort by the period's end. The cohorts alive at
    # its start are solved first, because the births depend on them. Those born in the period are
    # solved iteratively, because `Grid.migration` links their flows when a period has many steps.
    gain = project(np.zeros_like(before), np.ones_like(before), migrants_only=True)
    flows = np.zeros_like(before)
    steps = span // step
    for cohorts in (slice(steps, None), *[*range(steps - 1, -1, -1)] * min(steps, 3)):
        flows[..., cohorts] += ((after - project(before, flows, migrants_only=False)) / gain)[
            ..., cohorts
        ]
    return labelled(flows)


def _periods(grid: Grid, *components: xr.DataArray) -> tuple[np.ndarray, int]:
    """The first years and the length of the periods that the data cover, back from the latest."""
    years = grid.starts
    span = lcm(int(np.median(np.diff(years))), grid.step) if years.size > 1 else grid.step
    whole = Grid(span, years, grid.profile, grid.mid_year)
    usable = np.isin(years + span, years)
    for component in components:
        usable &= whole.covered(component)
    if not usable.any():
        raise MissingDataError(
            f"Net migration needs two populations {span} year{'s' * (span > 1)} apart, with death "
            "and birth rates for the time between them, and the data have no such period."
        )
    return years[usable & ((years[usable][-1] - years) % span == 0)], span


def _births(births: xr.DataArray, grid: Grid, sex_ratio: float) -> np.ndarray:
    if "sex" in births.dims:
        return grid.births(by_sex(births))
    return grid.births(births)[:, None] * birth_shares(sex_ratio)


def _zero_where_unexposed(mortality: xr.DataArray) -> xr.DataArray:
    """The rates, with zero where nobody was at risk and so nobody died."""
    if "exposure" not in mortality.coords:
        return mortality
    return mortality.where(mortality.exposure != 0, 0)


def _border_changes(
    population: xr.DataArray, mortality: xr.DataArray, grid: Grid, starts: np.ndarray, span: int
) -> np.ndarray | float:
    """The people whom a moved border added in each period, by their age at its end."""
    if "closing" not in population.coords:
        return 0.0
    gaps = population.copy(data=np.nan_to_num(population.values - population.closing.values))
    gaps = in_cohorts(gaps, mortality, grid.step)
    gaps = gaps.assign_coords(year=gaps.year - 1, year_width=("year", np.ones_like(gaps.year)))
    gaps = gaps.assign_attrs(basis="cohort")
    periods = [replace(grid, starts=np.array([start + span - grid.step])) for start in starts]
    return np.stack([period.migration(gaps)[0] for period in periods])

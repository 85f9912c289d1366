"""Measures of fertility, mortality and migration from chapters 3–5 of Yanulevskaya (2006)."""

import numpy as np
import xarray as xr

from fmm.demography.cohort import SEX_RATIO, birth_shares
from fmm.demography.grid import Grid, closed_widths
from fmm.demography.lifetable import life_table
from fmm.demography.plausibility import require_per_person
from fmm.demography.surface import SurfaceLike, as_surface, describe, midpoints
from fmm.errors import InputError
from fmm.projection.stochastic.history import slopes


def fertility_shares(rates: SurfaceLike) -> xr.DataArray:
    """Each age group's share Δ of total fertility.

    Examples
    --------
    >>> fertility_shares([[0.1], [0.3]]).values.ravel().round(2)
    array([0.25, 0.75])
    """
    data = as_surface(rates).drop_vars("exposure", errors="ignore")
    children = data * xr.DataArray(closed_widths(data), dims="age")
    return (children / children.sum("age", skipna=False)).rename("share of fertility")


def mean_age_at_childbearing(rates: SurfaceLike) -> xr.DataArray:
    """``Σ (x + ½) Δₓ``, with the middle of the group for ``x + ½`` where ages are grouped.

    Examples
    --------
    >>> import fmm
    >>> mean_age_at_childbearing(fmm.surface([[0.1], [0.1]], [20, 25], [2000])).values
    array([25.])
    """
    shares = fertility_shares(rates)
    ages = xr.DataArray(midpoints(shares), dims="age")
    return (shares * ages).sum("age", skipna=False).rename("mean age at childbearing")


def net_reproduction(
    fertility: SurfaceLike, female_mortality: SurfaceLike, sex_ratio: float = SEX_RATIO
) -> xr.DataArray:
    """The daughters of a newborn girl at a year's rates, for the years that both series have."""
    births, deaths = xr.align(
        as_surface(fertility), as_surface(female_mortality), join="inner", exclude=["age"]
    )
    if births.ndim > 2 or deaths.ndim > 2 or not births.year.size or deaths.age[0] != 0:
        raise InputError("Net reproduction needs women's rates from birth, with a year in common.")
    require_per_person("fertility", births)
    table, widths = life_table(deaths, radix=1), closed_widths(deaths)
    single = Grid(1, births.year.values, np.ones(int(deaths.age[-1] + widths[-1])))
    alive = np.repeat(table.L.values / widths[:, None], widths.astype(int), axis=0)
    rates = single.fertility(births.assign_coords(year_width=births.year_width * 0 + 1))
    daughters = birth_shares(sex_ratio)[0] * (rates * alive.T).sum(axis=-1)
    return xr.DataArray(daughters, {"year": births.year.values}, "year", "net reproduction")


def mortality_decline(rates: SurfaceLike) -> xr.DataArray:
    """The yearly rate of decline, ``−d log m / dt``, by least squares over the years given.

    Chapter 4 prints it without the minus sign, and chapters 6 and 7 use it with one. Cells with
    no deaths are left out, and an age with fewer than two others has no value.

    Examples
    --------
    >>> mortality_decline([np.exp([-4.0, -4.02, -4.04])]).values.round(3)
    array([0.02])
    """
    data = as_surface(rates)
    if data.sizes["year"] < 2:
        raise InputError(f"{describe(data)} needs two years or more to show a decline.")
    logs = np.log(np.where(data.values > 0, data.values, np.nan))
    decline = -slopes(data.year.values, logs)
    labels = data.drop_vars("exposure", errors="ignore").isel(year=0, drop=True)
    return labels.copy(data=decline).rename("rate of decline")


def infant_mortality(rates: SurfaceLike) -> xr.DataArray:
    """Deaths before the first birthday per 1,000 births, from the life table."""
    data = as_surface(rates)
    if data.age[0] != 0 or data.age_width[0] != 1:
        raise InputError(f"{describe(data)} has no rate for the first year of life alone.")
    return (1000 * life_table(data).q.isel(age=0, drop=True)).rename("infant mortality")


def net_migration_rates(migrants: SurfaceLike, population: SurfaceLike) -> xr.DataArray:
    """Net migrants a year per 1,000 people, in the years that both have, on one grid of ages."""
    flows, people = as_surface(migrants), as_surface(population)
    if not np.array_equal(flows.age, people.age):
        raise InputError("Migrants and population need the same age groups for a rate.")
    people = people.drop_vars(["year_width", "closing"], errors="ignore")
    return (1000 * flows / flows.year_width / people.where(people > 0)).rename("net migration rate")

"""Summaries of fertility, of an age structure and of a period's change (section 2.4.3)."""

import numpy as np
import pandas as pd
import xarray as xr

from fmm.demography.grid import closed_widths
from fmm.demography.lifetable import person_years
from fmm.demography.plausibility import require_per_person
from fmm.demography.surface import SurfaceLike, as_surface, coords_without, describe, labelled_array
from fmm.errors import InputError

#: The first age of each broad group, and the first age after it (2.93–2.96).
AGE_BANDS = {"young": (0, 15), "working": (15, 65), "old": (65, np.inf), "school": (5, 25)}
#: The indicators that a forecast reports: from its rates, its events and its age structure.
RATE_INDICATORS = {"mortality": "life-expectancy", "fertility": "total-fertility"}
AGE_INDICATORS = ("median-age", "share-65", "old-age-dependency")
INDICATORS = (*RATE_INDICATORS.values(), "births", "deaths", "net-migration", *AGE_INDICATORS)


def total_fertility(rates: SurfaceLike) -> xr.DataArray:
    """The children of a woman who lives through the year's rates, ``Σ nₓ·fₓ``.

    The ``rates`` f are births per woman-year, by age and year, or a series by age. n is the width
    of an age group, and an open group counts as wide as the one before it.

    Examples
    --------
    >>> import fmm
    >>> fmm.total_fertility(fmm.surface([[0.1], [0.2], [0.1]], [20, 25, 30], [2000])).values
    array([2.])
    """
    data = as_surface(rates, along="age")
    require_per_person("fertility", data)
    children = data * xr.DataArray(closed_widths(data), dims="age")
    return children.sum("age", skipna=False).rename("total fertility")


def rate_indicator(rates: xr.DataArray) -> xr.DataArray:
    """Life expectancy at birth from mortality, or total fertility, with no check of the rates.

    This is quick enough for many paths, and a missing rate gives a missing value.
    """
    values = np.moveaxis(rates.values, rates.get_axis_num("age"), -1)
    if rates.name == "mortality":
        name, values = "life expectancy", person_years(values, rates.age_width.values).sum(axis=-1)
    else:
        name, values = "total fertility", values @ closed_widths(rates)
    dims = [dim for dim in rates.dims if dim != "age"]
    return labelled_array(values, coords_without(rates, "age"), tuple(dims), name)


def has_broad_groups(population: xr.DataArray) -> bool:
    """Whether age groups start at 0, 15 and 65, as the indicators of age structure need."""
    return {0, 15, 65} <= set(population.age.values.tolist())


def age_indicator(name: str, old: np.ndarray, young: np.ndarray, ages: np.ndarray) -> np.ndarray:
    """The median age, the share aged 65 and over, or old-age dependency.

    The last two axes of the arrays are sex and age. The people above the age in question are
    counted in ``old`` and those below it in ``young``, which are the same for one population. The
    two ends of a fuzzy population's cut give the ends of the indicator's.

    Examples
    --------
    >>> people, ages = np.array([[30.0, 50, 20]]), np.array([0, 15, 65])
    >>> [age_indicator(name, people, people, ages).item() for name in AGE_INDICATORS]
    [35.0, 0.2, 0.4]
    """
    old, young = old.sum(axis=-2, dtype=float), young.sum(axis=-2, dtype=float)
    if name != "median-age":
        elderly = old[..., ages >= 65].sum(axis=-1)
        others = young[..., (ages < 65) & (ages >= (0 if name == "share-65" else 15))].sum(axis=-1)
        return elderly / np.maximum(others + (elderly if name == "share-65" else 0), 1e-9)
    # The median is the age at which those below it overtake those above it, evenly in its group.
    crossing = old + young
    ahead = old.sum(axis=-1, keepdims=True) - np.cumsum(crossing, axis=-1) + crossing
    widths = np.diff(ages, append=2 * ages[-1] - ages[-2])
    return np.clip(ahead / np.maximum(crossing, 1e-9), 0, 1) @ widths


def between_ages(population: xr.DataArray, first: float = 0, end: float = np.inf) -> xr.DataArray:
    """The groups from age ``first`` to just under ``end``, which must not cut through a group."""
    low = population.age.values
    high = low + population.age_width.values
    for bound in (first, end):
        if ((low < bound) & (bound < high)).any():
            raise InputError(f"{describe(population)} has no age group that starts at {bound:g}.")
    inside = (low >= first) & (high <= end)
    if not inside.any():
        raise InputError(f"{describe(population)} has no ages from {first:g} to {end:g}.")
    return population.isel(age=inside)


def age_structure(population: xr.DataArray) -> xr.Dataset:
    """The total and the broad groups of a population by sex and age (2.92–2.97).

    The groups are ``young`` (0–14), ``working`` (15–64), ``old`` (65 and over), ``school`` (5–24)
    and ``childbearing`` (women of 15–49).
    """
    data = as_surface(population)
    parts = {"total": data} | {name: between_ages(data, *ages) for name, ages in AGE_BANDS.items()}
    if "sex" in data.dims:
        parts["childbearing"] = between_ages(data, 15, 50).sel(sex=["female"])
    summed = [dim for dim in ("sex", "age") if dim in data.dims]
    return xr.Dataset({name: part.sum(summed, skipna=False) for name, part in parts.items()})


def crude_rates(accounts: pd.DataFrame) -> pd.DataFrame:
    """The indicators of change in each step (2.98–2.108). Rates are per 1,000 a year.

    Parameters
    ----------
    accounts : pandas.DataFrame
        A row per step, with its ``years``, the ``population`` at its start, its ``births``,
        ``deaths`` and ``migration``, and the ``next`` population.

    Examples
    --------
    >>> step = dict(years=5, population=900, births=900, deaths=300, migration=100, next=1600)
    >>> crude_rates(pd.DataFrame([step])).loc[0, ["person-years", "birth rate"]].tolist()
    [6000.0, 150.0]
    """
    middle = np.sqrt(accounts["population"] * accounts["next"])
    lived = middle * accounts["years"]
    ratio = accounts["next"] / accounts["population"]
    return pd.DataFrame(
        {
            "mid-interval population": middle,
            "person-years": lived,
            "growth": accounts["next"] - accounts["population"],
            "birth rate": 1000 * accounts["births"] / lived,
            "death rate": 1000 * accounts["deaths"] / lived,
            "natural increase": 1000 * (accounts["births"] - accounts["deaths"]) / lived,
            "migration rate": 1000 * accounts["migration"] / lived,
            "growth rate": 1000 * np.log(ratio) / accounts["years"],
        }
    )

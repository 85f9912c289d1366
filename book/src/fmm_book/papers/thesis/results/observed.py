"""What the chapter on the data shows: the series at hand, their checks, and Tables 5.1 and 5.2."""

from collections.abc import Mapping

import pandas as pd
import xarray as xr

from fmm.data.checks import check, inventory, totals_checked
from fmm.data.shaping import coverage
from fmm.demography.regroup import edges_of, group_ages, regroup
from fmm.demography.surface import age_labels
from fmm_book.markdown import listing
from fmm_book.windows import default_windows

__all__ = [
    "age_distribution",
    "broad_shares",
    "check",
    "coverage",
    "default_windows",
    "inventory",
    "reliability",
    "totals_by_year",
    "totals_checked",
]


def totals_by_year(population: xr.DataArray, every: int = 5) -> pd.DataFrame:
    """The population of each round year, and its growth since the row before, in per cent.

    A series with fewer than three round years is shown whole.

    Examples
    --------
    >>> from fmm import load
    >>> totals_by_year(load("FIN", data=[]).population()).index.tolist()
    [1985, 1990, 1995, 2000, 2005, 2010, 2015]
    """
    is_round = population.year.values % every == 0
    shown = population.isel(year=is_round) if is_round.sum() >= 3 else population
    table = _by_sex(shown.sum("age", skipna=False), "year").rename_axis("Year")
    return table.assign(**{"Growth (%)": 100 * (table["Total"] / table["Total"].shift() - 1)})


def age_distribution(population: xr.DataArray, year: int, open_age: int = 95) -> pd.DataFrame:
    """One year's population in five-year age groups, and each group's share, in per cent."""
    column = population.sel(year=[year])
    last = open_age if open_age in column.age.values else None
    groups = regroup(column, step=5, period=1, open_age=last).isel(year=0)
    table = _by_sex(groups, "age").set_axis(pd.Index(age_labels(groups), name="Age"))
    return table.assign(**{"Share (%)": 100 * table["Total"] / table["Total"].sum()})


def _by_sex(counts: xr.DataArray, along: str) -> pd.DataFrame:
    table = counts.transpose(along, "sex").to_pandas().rename(columns=str.capitalize)
    table = table.rename_axis(columns=None)
    return table.assign(Total=table.sum(axis=1, skipna=False))


def broad_shares(population: xr.DataArray, year: int) -> tuple[float, float, float] | None:
    """The per cent under 15, aged 15–64 and over 64, unless the age groups cut across these."""
    people = population.sel(year=[year])
    if not {0, 15, 65} <= set(people.age.values.tolist()):
        return None
    counts = group_ages(people, [0, 15, 65, edges_of(people)[-1]]).sum(
        ["sex", "year"], skipna=False
    )
    young, working, old = (100 * counts / counts.sum(skipna=False)).values.tolist()
    return young, working, old


def reliability(series: Mapping[str, xr.DataArray]) -> list[str]:
    """Paragraphs on what these series cover, and on how far they can be trusted."""
    named = {measure.replace("-", " "): values for measure, values in series.items()}
    embedded = [name for name, one in named.items() if "(embedded)" in one.attrs["source"]]
    from_un = [name for name, one in named.items() if "World Population" in one.attrs["publisher"]]
    years = listing(f"{name} for {coverage(one, ages=False)}" for name, one in named.items())
    paragraphs = [f"This book has {years or 'no component'}."]
    if "net migration" in named and "basis" in named["net migration"].attrs:
        paragraphs[0] += " Net migration is computed and not recorded, and is the least certain."
    if from_un:
        paragraphs.append(
            f"The UN's estimates supply the {listing(from_un)}. They are partly modelled, and draw "
            "on evidence from later years, so they can make a forecast look better than it would "
            "have been at the time."
        )
    if not embedded:
        return [*paragraphs, "All of it comes from the files that were given or fetched."]
    which = "All these series" if len(embedded) == len(named) else f"The {listing(embedded)}"
    return [
        *paragraphs,
        f"{which} came with fmm. {{ref}}`The manual <rerun>` shows how to put a statistical "
        "office's own files in their place.",
    ]

"""The years that a chapter fits when the reader names none."""

import warnings

import numpy as np
import pandas as pd
import xarray as xr

from fmm.data.country import Country
from fmm.data.shaping import coverage, years_seen
from fmm.demography.surface import COMPONENTS, last_year
from fmm.errors import RepairWarning

#: The windows that Demirel (2019) fitted, in chapter 5.
THESIS_RATES, THESIS_MIGRATION = (1940, 1999), (1990, 2010)


def default_window(country: Country, component: str) -> tuple[int, int]:
    """The first and last calendar year to fit, with some years left to test on.

    It is the thesis's window, cut to the data, if they cover half of it and go on after it.
    Otherwise it is all of the data but the last quarter, or the last 15 years if that is less.

    Examples
    --------
    >>> from fmm import load
    >>> default_window(load("FIN", data=[]), "mortality")
    (1951, 1999)
    >>> default_window(load("KEN", data=[]), "mortality")
    (1950, 2000)
    """
    first, last = THESIS_MIGRATION if "migration" in component else THESIS_RATES
    data = _all_years(country, component)
    starts, widths, ends = data.year.values, data.year_width.values, years_seen(data)
    inside = (starts >= first) & (ends <= last)
    if inside.sum() >= 8 and widths[inside].sum() >= (last - first) / 2 and ends[-1] > last:
        return int(starts[inside][0]), last
    spacing = int(np.diff(starts).min()) if starts.size > 1 else 1
    held_out = min(starts.size // 4, -(-15 // spacing))
    return int(starts[0]), int(ends[-1 - held_out])


def default_windows(country: Country) -> pd.DataFrame:
    """For each component at hand, the default years to fit and those left to test on."""
    rows = {}
    for component in filter(country.has, COMPONENTS):
        first, last = default_window(country, component)
        data = _all_years(country, component)
        seen = years_seen(data) <= last
        # A residual between mid-year populations is labelled a year before the last that it sees.
        last, later = last_year(data.isel(year=seen)), data.isel(year=~seen)
        name = component.replace("-", " ").capitalize()
        rows[name] = f"{first}–{last}", coverage(later, ages=False) if later.size else "none"
    return pd.DataFrame(rows, ["Fitted", "Left to test on"]).T.rename_axis("Component")


def _all_years(country: Country, component: str) -> xr.DataArray:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RepairWarning)
        return country.component(component)

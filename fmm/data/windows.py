"""Where a fitting window starts, and which years a value depends on."""

import numpy as np
import xarray as xr

#: A forecast's window starts after the Second World War, unless that leaves it few years.
FIRST_YEAR, FEWEST_YEARS = 1950, 30


def years_seen(data: xr.DataArray) -> np.ndarray:
    """For each column, the last calendar year whose data it depends on."""
    ends = data.year.values + data.year_width.values - 1
    mid_year = data.attrs.get("date") == "mid-year"
    if data.name == "population":
        return ends - (not mid_year)
    # A residual between mid-year populations needs the year after its last.
    return ends + (mid_year and "basis" in data.attrs)

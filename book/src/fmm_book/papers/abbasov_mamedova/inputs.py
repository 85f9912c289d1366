"""The paper's series, options and printed tables, and the series of any other country."""

import pandas as pd
import xarray as xr

from fmm.data.country import Country
from fmm.demography.surface import last_year, year_step
from fmm.errors import InputError
from fmm.models.fuzzy_time_series import FuzzyTimeSeries
from fmm_book.ledger import printed_values
from fmm_book.windows import default_window

PAPER = "abbasov-mamedova"

#: The paper's input: Azerbaijan's population in thousands, from its Table 1.
POPULATION = pd.Series(
    [
        *(6114.3, 6206.7, 6308.8, 6406.3, 6513.3, 6622.4, 6717.9, 6822.7, 6928.0, 7021.2, 7131.9),
        *(7218.5, 7324.1, 7440.0, 7549.6, 7643.5, 7726.2, 7799.8, 7879.7, 7953.4, 8016.2, 8081.0),
    ],
    pd.RangeIndex(1980, 2002, name="year"),
)
#: The paper's options, for a series in thousands.
MODEL = FuzzyTimeSeries(window=7, intervals=7, c=0.1, universe=(61, 117))
EXAMPLE, HORIZON = 1990, 2012


def as_printed(table: str) -> pd.DataFrame:
    """One of Tables 1 to 3, with a row for each year."""
    values = printed_values(PAPER, table).drop("mean error", errors="ignore")
    values.index = values.index.str.split(", ", expand=True)
    return values.unstack().rename(index=int).rename_axis("year").astype(float)


def mortality_window(
    country: Country, fit_from: int | None = None, fit_until: int | None = None
) -> tuple[xr.DataArray, int]:
    """Death rates as the thesis groups them, with 15 years to test on, and the last year to fit.

    The ages end at 99 if the data have people at risk up to that age.
    """
    first, last = default_window(country, "mortality")
    years = fit_from or first, fit_until or last
    try:
        window = country.mortality(years=years, step=5, max_age=99)
        max_age = 99 if (window.isel(age=-1) > 0).all() else None
    except InputError:
        window, max_age = country.mortality(years=years, step=5), None
    last = last_year(window)
    years = int(window.year[0]), last + max(15, 2 * year_step(window))
    return country.mortality(years=years, step=5, max_age=max_age), last

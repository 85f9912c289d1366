"""The paper's death rates and printed spreads, and similar rates for any other country."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from fmm.data.country import Country, load
from fmm.errors import InputError, MissingDataError, RepairWarning
from fmm_book.ledger import printed_values

PAPER, TABLES = "demirel-basak", ("1", "2", "3")
#: The paper's window, and its last age.
YEARS, MAX_AGE = (1925, 2009), 104


def rates_like_the_papers(
    country: Country, fit_from: int | None = None, fit_until: int | None = None
) -> xr.DataArray:
    """Death rates as near to the paper's as the data allow. The coordinate ``sex`` says whose.

    They are of both sexes together, unless one sex alone has over twice the periods. The window
    is the paper's if the data reach back to its start, and otherwise all the years at hand.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RepairWarning)
        whole = not fit_from and country.has("mortality", years=(YEARS[0], YEARS[0]))
        years = fit_from or YEARS[0], fit_until or (YEARS[1] if whole else None)
        at_hand = [
            s for s in ("total", "female", "male") if country.has("mortality", s, years=years)
        ]
        periods = {
            sex: country.mortality(sex, years=years, step=5).sizes["year"] for sex in at_hand
        }
        sex = max(at_hand, key=lambda s: periods[s] * (2 if s == "total" else 1), default="total")
        try:
            oldest = country.mortality(sex, years=years, step=5, max_age=MAX_AGE)[-1]
            closed = bool(oldest.age + oldest.age_width == MAX_AGE + 1 and (oldest > 0).all())
        except InputError:
            closed = False
    return country.mortality(sex, years=years, step=5, max_age=MAX_AGE if closed else None)


def finland(data: list[Path]) -> xr.DataArray:
    """The paper's rates: both sexes together, in 22 age groups and 17 periods."""
    country = load("FIN", data)
    if country.has("mortality", "total", years=(YEARS[0], YEARS[0])):
        rates = country.mortality("total", years=YEARS, step=5, max_age=MAX_AGE)
        if rates.shape == (22, 17):
            return rates
    raise MissingDataError(
        "Needs Finland's mortality of 1925 to 2009, up to age 104: "
        "`fmm data fetch FIN --source hmd`."
    )


def printed_spreads(method: str) -> pd.DataFrame:
    """The printed ``"OLS"`` or ``"SVD"`` spreads: a row for each age, a column for each table."""
    tables = {table: printed_values(PAPER, table).filter(like=method) for table in TABLES}
    return pd.DataFrame(tables).rename(index=lambda row: row.split()[1].rstrip(","))


def through_print(method: str, regressor: np.ndarray) -> np.ndarray:
    """The spreads of all periods, if they are the line in ``regressor`` through Tables 1 and 3."""
    first, _, last = printed_spreads(method).to_numpy().T
    share = (regressor - regressor[0]) / (regressor[-1] - regressor[0])
    return first[:, None] + np.outer(last - first, share)

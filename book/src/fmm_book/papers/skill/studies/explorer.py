"""The calibrated forecast of every embedded country, for the explorer page."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from fmm._processes import cores, process_pool
from fmm.data.country import Country
from fmm.data.embedded import embedded_countries, embedded_series
from fmm.errors import RepairWarning
from fmm.io.countries import resolve
from fmm.projection import forecast_population

NEEDS_FILES = False

LAST_YEAR, SEED = 2070, 2019
#: The levels of the total's bands, in per cent. Age groups keep the first alone.
LEVELS = (95, 80, 50)
ENDS = ("lower", "center", "upper")


def compute(data: list[Path], countries: Sequence[str] = ()) -> dict[str, pd.DataFrame]:
    """Totals every fifth year and pyramids every tenth, in thousands. ``data`` is not read."""
    with process_pool(cores()) as pool:
        totals, pyramids = zip(*pool.map(forecast, countries or embedded_countries()), strict=True)
    return {"totals": pd.concat(totals), "pyramids": pd.concat(pyramids)}


def forecast(code: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One country's rows. The pyramid has a column for each age group. The last is open."""
    # Finland's own series are left out, so that every country starts from the UN's 2020.
    estimates = [
        s for s in embedded_series(code) if s.publisher.startswith("UN") and not s.projected
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RepairWarning)
        country = Country(*resolve(code), tuple(estimates))
        result = forecast_population(country, to=LAST_YEAR, method="calibrated", step=5, seed=SEED)
    total = {"center": result.total.center}
    for level in LEVELS:
        total[f"lower_{level}"], total[f"upper_{level}"] = result.total.interval(level / 100)
    totals = pd.DataFrame({name: values.to_series() for name, values in total.items()})
    cells = result.to_frame(LEVELS[0] / 100).query("year % 10 == 0")
    cells = cells.melt(["year", "sex", "age"], list(ENDS), "end")
    pyramids = cells.pivot(index=["year", "sex", "end"], columns="age", values="value")
    return _rows(totals, code, 5), _rows(pyramids.rename(columns=str), code, 4)


def _rows(persons: pd.DataFrame, code: str, digits: int) -> pd.DataFrame:
    """Thousands to a few significant digits, and never finer than a person."""
    thousands = (np.round(persons) / 1000).map(lambda value: float(f"{value:.{digits}g}"))
    return pd.concat({code: thousands}, names=["country"]).reset_index()

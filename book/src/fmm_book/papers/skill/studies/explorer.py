"""The default forecast of every embedded country, for the explorer page."""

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
from fmm.projection.countries import forecast_population
from fmm.projection.indicators import indicator_table, observed_indicators
from fmm.projection.model import EVENTS

NEEDS_FILES = False

LAST_YEAR, SEED = 2070, 2019
#: The levels of the total's bands, in per cent. Age groups keep the first alone.
LEVELS = (95, 80, 50)
ENDS = ("lower", "center", "upper")


def compute(data: list[Path], countries: Sequence[str] = ()) -> dict[str, pd.DataFrame]:
    """Totals and indicators every fifth year, and pyramids every tenth. ``data`` is not read."""
    first, *others = countries or embedded_countries()
    # The first forecast fits and caches what the method learns from all countries.
    parts = [forecast(first)]
    with process_pool(cores()) as pool:
        parts += pool.map(forecast, others)
    return {name: pd.concat([part[name] for part in parts]) for name in parts[0]}


def forecast(code: str) -> dict[str, pd.DataFrame]:
    """One country's rows of each table. The pyramid has a column for each age group."""
    # Finland's own series are left out, so that every country starts from the UN's 2020.
    estimates = [
        s for s in embedded_series(code) if s.publisher.startswith("UN") and not s.projected
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RepairWarning)
        country = Country(*resolve(code), tuple(estimates))
        result = forecast_population(country, to=LAST_YEAR, step=5, seed=SEED)
    total = {"center": result.total.center}
    for level in LEVELS:
        total[f"lower_{level}"], total[f"upper_{level}"] = result.total.interval(level / 100)
    totals = pd.DataFrame({name: values.to_series() for name, values in total.items()})
    cells = result.to_frame(LEVELS[0] / 100).query("year % 10 == 0")
    cells = cells.melt(["year", "sex", "age"], list(ENDS), "end")
    pyramids = cells.pivot(index=["year", "sex", "end"], columns="age", values="value")
    history = observed_indicators(country).query("indicator != 'population'")
    history = history.assign(year=history["year"] + history["years"].astype(int) // 2)
    tables = {
        "totals": _rounded(np.round(totals) / 1000, 5),
        "pyramids": _rounded(np.round(pyramids.rename(columns=str)) / 1000, 4),
        "indicators": _by_year(indicator_table(result, LEVELS[0] / 100), ENDS),
        "history": _by_year(history.query("year % 5 == 0"), ("value",)),
    }
    return {
        name: pd.concat({code: one}, names=["country"]).reset_index()
        for name, one in tables.items()
    }


def _by_year(table: pd.DataFrame, ends: tuple[str, ...]) -> pd.DataFrame:
    """A row for each year, with columns such as ``births total lower``. Events are in thousands."""
    table = table.melt(["year", "indicator", "sex"], list(ends), "end", "number")
    events = table["indicator"].isin(list(EVENTS))
    table.loc[events, "number"] = table.loc[events, "number"].round() / 1000
    table["column"] = table["indicator"] + " " + table["sex"] + " " + table["end"]
    wide = table.pivot(index="year", columns="column", values="number")
    return _rounded(wide[table["column"].unique()].rename_axis(columns=None).round(3), 4)


def _rounded(table: pd.DataFrame, digits: int) -> pd.DataFrame:
    return table.map(lambda value: float(f"{value:.{digits}g}"))

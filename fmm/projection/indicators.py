"""Tables of the indicators that people ask about: those of a forecast, and those observed."""

import warnings
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd
import xarray as xr

from fmm.data.country import Country
from fmm.data.latest import best_and_later
from fmm.demography.grid import closed_widths
from fmm.demography.indicators import (
    AGE_INDICATORS,
    RATE_INDICATORS,
    age_indicator,
    has_broad_groups,
    rate_indicator,
)
from fmm.demography.lifetable import OLD_AGE
from fmm.demography.regroup import edges_of, group_ages
from fmm.demography.surface import RATES, last_year
from fmm.errors import InputError, RepairWarning
from fmm.models.forecast import Forecast, SimulatedForecast
from fmm.models.joint import JointForecast
from fmm.projection.result import PopulationQueries, SampledCuts

COLUMNS = ["year", "indicator", "sex", "lower", "center", "upper"]
TITLES = {
    "population": "Population",
    "life-expectancy": "Life expectancy",
    "total-fertility": "Total fertility",
    "births": "Births",
    "deaths": "Deaths",
    "net-migration": "Net migration",
    "median-age": "Median age",
    "share-65": "Aged 65 and over",
    "old-age-dependency": "Old-age dependency",
}


def indicator_table(forecast: PopulationQueries | Forecast, level: float = 0.95) -> pd.DataFrame:
    """Life expectancy, total fertility and the other indicators of a forecast, with intervals.

    This is the table that ``fmm forecast`` writes to ``indicators.csv``. Each indicator is computed
    on every sample path, and its interval is the central share ``level`` of them. A fuzzy forecast
    that has no paths gives its cut at α = 1 − level.

    Parameters
    ----------
    forecast : PopulationForecast, Paths or Forecast
        A population has the indicators of `PopulationForecast.indicator`. Mortality has
        ``life-expectancy``, fertility ``total-fertility``, and net migration ``net-migration`` in
        persons a year, each for the forecast's own periods.
    level : float
        The level of the intervals.

    Returns
    -------
    pandas.DataFrame
        ``year, indicator, sex, lower, center, upper``.

    Examples
    --------
    >>> import fmm
    >>> fertility = fmm.forecast_component(fmm.load("KEN", data=[]), "fertility", to=2022,
    ...                                    method="naive")
    >>> indicator_table(fertility)[["year", "indicator", "center"]].round(1)
       year        indicator  center
    0  2022  total-fertility     3.3
    """
    if isinstance(forecast, PopulationQueries):
        found = {name: forecast.indicator(name) for name in forecast.indicator_names}
    elif isinstance(forecast, Forecast):
        found = dict(_of_component(forecast))
    else:
        raise InputError(f"Indicators need a forecast, not a {type(forecast).__name__}.")
    rows = []
    for name, indicator in found.items():
        lower, upper = indicator.interval(level)
        rows += _rows(name, lower, indicator.center, upper)
    return pd.DataFrame(rows, columns=COLUMNS)


def with_total(forecast: PopulationQueries | Forecast, level: float) -> pd.DataFrame:
    """The table of `indicator_table`, after rows for the total ``population`` if there is one."""
    table = indicator_table(forecast, level)
    if not isinstance(forecast, PopulationQueries):
        return table
    lower, upper = forecast.total.interval(level)
    total = pd.DataFrame(_rows("population", lower, forecast.total.center, upper), columns=COLUMNS)
    return pd.concat([total, table], ignore_index=True)


def band_name(forecast: PopulationQueries | Forecast, level: float) -> str:
    """What an interval is called. A cut from fuzzy arithmetic promises no probability."""
    values = forecast.total if isinstance(forecast, PopulationQueries) else forecast
    if isinstance(values, SimulatedForecast | JointForecast | SampledCuts):
        return f"{100 * level:g} % interval"
    return f"Cut at α = {1 - level:.3g}"


def observed_indicators(country: Country) -> pd.DataFrame:
    """The history of the indicators of `indicator_table`, and of the total ``population``.

    Each series comes from its best source, and any years after that from the sources that end
    later. Births and deaths are rates times people, in the years that have both. Net migration is
    a cohort residual where none is recorded. Nothing is interpolated or continued.

    Returns
    -------
    pandas.DataFrame
        ``year, indicator, sex, value, years``. A value is for the period of ``years`` years that
        starts in ``year``, and events are in persons a year.

    Examples
    --------
    >>> import fmm
    >>> history = observed_indicators(fmm.load("KEN", data=[]))
    >>> history.query("indicator == 'median-age'").value.round().iloc[-1].item()
    20.0
    """
    rows = []
    for name, data in _observed(country):
        rows += _rows(name, data, data.copy(data=np.broadcast_to(data.year_width, data.shape)))
    table = pd.DataFrame(rows, columns=["year", "indicator", "sex", "value", "years"]).dropna()
    place = table["indicator"].map(list(TITLES).index)
    return table.iloc[np.lexsort([table["year"], place])].reset_index(drop=True)


def _of_component(forecast: Forecast) -> Iterator[tuple[str, Forecast]]:
    center = forecast.center
    if "age" in center.dims and (name := _indicator_of(center)):
        paths = forecast.paths if isinstance(forecast, SampledCuts) else forecast
        paths = paths.simulate() if isinstance(paths, JointForecast) else paths
        yield name, paths.map(_migrants_a_year if name == "net-migration" else rate_indicator)


def _indicator_of(data: xr.DataArray) -> str | None:
    """The indicator that a component gives, if it has the ages for it."""
    if data.name == "net-migration":
        return "net-migration"
    edges = edges_of(data)
    if data.name == "fertility":
        enough = edges.size > 2 or np.isfinite(edges[-1])
    else:
        enough = edges.size > 2 and edges[0] == 0 and edges[-1] > OLD_AGE
    return RATE_INDICATORS.get(str(data.name)) if enough else None


def _migrants_a_year(flows: xr.DataArray) -> xr.DataArray:
    summed = [dim for dim in ("sex", "age") if dim == "age" or flows.sizes.get(dim, 0) > 1]
    total = flows.sum(summed, skipna=False)
    return total.copy(data=total.values / total.year_width.values)


def _rows(name: str, *columns: xr.DataArray) -> list[tuple]:
    """A row for each year and sex: those two, the indicator's name, and a value of each column."""
    first = columns[0]
    sexes = np.atleast_1d(first.coords.get("sex", "female" if "fertility" in name else "total"))
    values = np.stack([one.values.reshape(sexes.size, -1) for one in columns], axis=-1)
    return [
        (year, name, sex, *cells)
        for year, by_sex in zip(first.year.values.tolist(), values.swapaxes(0, 1), strict=True)
        for sex, cells in zip(sexes.tolist(), by_sex.tolist(), strict=True)
    ]


def _observed(country: Country) -> Iterator[tuple[str, xr.DataArray]]:
    """Each indicator from each source that it is taken from."""
    series = {name: _without_overlap(country, name) for name in (*RATES, "population")}
    for data in (*series["mortality"], *series["fertility"]):
        if name := _indicator_of(data):
            yield name, rate_indicator(data)
    for people in series["population"]:
        total = people.sum(["sex", "age"], skipna=False)
        yield "population", total
        for name in AGE_INDICATORS if has_broad_groups(people) else ():
            values = np.moveaxis(people.values, -1, 0)
            yield name, total.copy(data=age_indicator(name, values, values, people.age.values))
        for name, measure in (("births", "fertility"), ("deaths", "mortality")):
            for rates in series[measure] if people.sizes["sex"] == 2 else ():
                with suppress(InputError):
                    yield name, total.copy(data=_events(rates, people))
    with suppress(InputError), warnings.catch_warnings(action="ignore", category=RepairWarning):
        yield "net-migration", _migrants_a_year(country.net_migration())


def _without_overlap(country: Country, measure: str) -> list[xr.DataArray]:
    """The best source of a measure, and of each later one the years after the one before."""
    found: list[xr.DataArray] = []
    for data, *_ in best_and_later(country, measure):
        after = last_year(found[-1]) if found else -np.inf
        if (data := data.isel(year=data.year.values > after)).size:
            found.append(data)
    return found


def _events(rates: xr.DataArray, people: xr.DataArray) -> np.ndarray:
    """Births or deaths in each year of ``people``, and NaN in those that have no rates."""
    years, starts = people.year.values, rates.year.values
    column = np.searchsorted(starts, years, side="right") - 1
    known = (column >= 0) & (years < (starts + rates.year_width.values)[column])
    if rates.name == "fertility":
        edges = np.append(rates.age, rates.age[-1] + closed_widths(rates)[-1])
        people = people.isel(sex=[0])
    else:
        edges = np.intersect1d(edges_of(rates), edges_of(people))
        rates = group_ages(rates, edges)
    if not np.isin(edges, edges_of(people)).all() or rates.sizes.get("sex", 1) != len(people):
        return np.full(years.size, np.nan)
    events = (rates.values[..., column] * group_ages(people, edges).values).sum(axis=(0, 1))
    return np.where(known, events, np.nan)

"""The pool: life expectancy, total fertility and the net migration rate of every country."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fmm import _files
from fmm._cache import cached_arrays
from fmm._reporting import Report, silent
from fmm.data.country import Country
from fmm.data.embedded import embedded_series
from fmm.data.folders import Data, data_paths, search
from fmm.data.series import Origin, Series, joined
from fmm.data.shaping import FIRST_YEAR, years_seen
from fmm.data.sources import sources_of
from fmm.demography.lifetable import OLD_AGE, person_years
from fmm.demography.surface import SEXES, finite_widths
from fmm.errors import InputError
from fmm.io.countries import is_known, iso3

COLUMNS = ["country", "level", "origin", "year", "width", "seen", "value", "population"]
#: From this age on, a cohort residual is mostly the error of its inputs, and is not counted.
OLDEST_RESIDUAL = 75
#: A country's series gives way to a longer one of lower priority if it spans fewer years.
LEAST_YEARS = 15


@dataclass(frozen=True, eq=False, repr=False)
class Pool:
    """The series that the method ``pooled`` learns from. `load_pool` makes it.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each country, level and period. ``level`` is ``female`` or ``male`` for life
        expectancy, ``fertility`` for total fertility, or ``migration`` for the yearly net migrants
        per 1,000 of the ``population`` at the period's start. ``year`` and ``width`` give the
        period, and ``seen`` the last calendar year that the value depends on.
    """

    table: pd.DataFrame

    @cached_property
    def digest(self) -> str:
        """A checksum of the table."""
        text = ",".join([*self.table["country"], *self.table["level"]]).encode()
        return hashlib.sha256(text + self.table[COLUMNS[2:]].to_numpy(float).tobytes()).hexdigest()

    def series(self, level: str, until: int) -> dict[str, dict[str, np.ndarray]]:
        """Each country's best series of a level as it was known in ``until``, by column."""
        rows = self.table[(self.table["level"] == level) & (self.table["seen"] <= until)]
        columns = {name: rows[name].to_numpy() for name in COLUMNS[3:]}
        chosen: dict[str, dict[str, np.ndarray]] = {}
        groups: dict[Any, Any] = rows.groupby(["country", "origin"]).indices
        for (country, _), places in sorted(groups.items()):
            years = np.ptp(chosen[country]["year"]) if country in chosen else -1
            if years < min(LEAST_YEARS, np.ptp(columns["year"][places])):
                chosen[country] = {name: column[places] for name, column in columns.items()}
        return chosen

    def __repr__(self) -> str:
        return f"<Pool of {self.table['country'].nunique()} countries, {self.digest[:12]}>"


def load_pool(data: Data = None, *, embedded: bool = True, report: Report | None = None) -> Pool:
    """The pool of every country that the files name, filled up from the embedded data.

    The files are read once, and the result is cached until one of them changes. A file that cannot
    be read for all of its countries adds nothing.

    Parameters
    ----------
    data : path or list of paths, optional
        As for `load`.
    embedded : bool
        Whether the embedded series stand in for those that the files lack.
    report : callable, optional
        Called as ``report(done, total, label)`` while the files are read.

    Examples
    --------
    >>> load_pool([]).table["country"].nunique()
    236
    """
    paths, stamps = data_paths(data), []
    if paths:
        from fmm.io.reading import companions, find

        for file in sorted({one for main in find(paths) for one in (main, *companions(main))}):
            with suppress(OSError):
                status = file.stat()
                stamps.append((file.absolute(), status.st_size, status.st_ctime_ns))
    own = cached_arrays("pool", stamps, lambda: _read(paths, report or silent)) if stamps else {}
    if not own and not embedded:
        raise InputError("The files hold no mortality, fertility or net migration of any country.")
    if not own:
        return _embedded_pool()
    tables = [pd.DataFrame(own), *([_embedded_pool().table] if embedded else [])]
    return Pool(pd.concat(tables, ignore_index=True))


def pool_of(country: Country, report: Report | None = None) -> Pool:
    """The pool of the files that a country was loaded from."""
    return load_pool([path for path in country._paths if path.exists()], report=report)


def levels_of(data: xr.DataArray) -> np.ndarray | None:
    """The level in each column of a surface, with a row for each sex if it is mortality.

    Rates that lack too many ages to have a level give None. Net migration needs the coordinate
    that `with_population` adds.
    """
    ages, widths = data.age.values, finite_widths(data)
    values = data.values.reshape(-1, *data.shape[-2:])
    if data.name == "mortality":
        if ages[0] > 0 or ages[-1] < OLD_AGE - 10 or ages.size < 8:
            return None
        # Where nobody was at risk at the highest ages, anybody would have died within a year.
        values = np.where((ages >= OLD_AGE)[:, None] & ~(values > 0), 1, values)
        return person_years(np.moveaxis(values, -1, -2), data.age_width.values).sum(axis=-1)
    if data.name == "fertility":
        whole = ages[0] <= 20 and ages[-1] + widths[-1] >= 40
        return widths @ np.nan_to_num(values[0]) if whole else None
    migrants = values[:, counted_ages(data)].sum(axis=(0, 1))
    return 1000 * migrants / data.year_width.values / data.population.values


def counted_ages(flows: xr.DataArray) -> np.ndarray:
    """Whether the net migration of each age group counts towards the rate."""
    return flows.age.values < (OLDEST_RESIDUAL if "basis" in flows.attrs else np.inf)


def with_population(flows: xr.DataArray, series: Sequence[Series]) -> xr.DataArray:
    """The flows with a coordinate ``population``: the last total known at each period's start."""
    totals: dict[int, float] = {}
    for source in reversed(sources_of("population", [one for one in series if not one.closing])):
        female, male, both = np.nansum(source.main.values, axis=1)
        people = np.where(both > 0, both, (female + male) * (female > 0) * (male > 0))
        if source.main.ages[0] == 0 and people.any():
            years = source.main.years[people > 0]
            totals = {year: n for year, n in totals.items() if not years[0] <= year <= years[-1]}
            totals |= dict(zip(years, people[people > 0], strict=True))
    if not totals:
        return flows
    years, people = np.transpose(sorted(totals.items()))
    latest = np.maximum(np.searchsorted(years, flows.year.values, side="right") - 1, 0)
    return flows.assign_coords(population=("year", people[latest]))


def level_rows(country: str, origin: Origin, data: xr.DataArray) -> Iterator[tuple]:
    """The pool's rows from one surface, in the order of ``COLUMNS``."""
    if (levels := levels_of(data)) is None:
        return
    names = {"mortality": SEXES, "fertility": ["fertility"]}.get(str(data.name), ["migration"])
    levels, years = np.atleast_2d(levels), data.year.values
    usable = np.isfinite(levels).all(axis=0) & (years >= FIRST_YEAR)
    usable &= names == ["migration"] or (levels > 0).all(axis=0)
    people = data.population.values if "population" in data.coords else np.zeros(years.size)
    periods = np.transpose([years, data.year_width.values, years_seen(data)]).tolist()
    for name, values in zip(names, levels, strict=True):
        for at in np.flatnonzero(usable):
            yield country, name, int(origin), *periods[at], values[at], people[at]


@cache
def _embedded_pool() -> Pool:
    return Pool(pd.read_csv(_files.resource("data", "pool.csv"), keep_default_na=False))


def _read(paths: list[Path], report: Report) -> dict[str, np.ndarray]:
    report(0, 1, "reading every country for the pool")
    countries: dict[str, list[Series]] = {}
    for one in search(paths, None).series:
        if is_known(one.country) and not (one.projected or one.closing):
            countries.setdefault(iso3(one.country), []).append(one)
    rows: list[tuple] = []
    for done, (code, series) in enumerate(sorted(countries.items())):
        report(done, len(countries), f"pooling {code}")
        for data in _surfaces(code, joined(series)):
            rows += level_rows(code, Origin.GIVEN, data)
    return dict(zip(COLUMNS, map(np.array, zip(*rows, strict=True)), strict=True)) if rows else {}


def _surfaces(code: str, series: list[Series]) -> Iterator[xr.DataArray]:
    """The longest surface of each component in a country's own series."""
    for measure, choices in (
        ("mortality", [SEXES]),
        ("fertility", [("female",)]),
        ("net-migration", [SEXES, ("total",)]),
    ):
        found = []
        for source, sexes in product(sources_of(measure, series), choices):
            with suppress(InputError):
                found.append(source.surface(sexes, FIRST_YEAR, np.inf))
        usable = (one for one in found if one is not None and one.size)
        data = max(usable, key=lambda one: np.ptp(one.year.values), default=None)
        if data is not None and measure == "net-migration":
            counted = any(one.measure == "population" for one in series)
            estimates = (
                [] if counted else [one for one in embedded_series(code) if not one.projected]
            )
            data = with_population(data, series + estimates)
        if data is not None and (measure != "net-migration" or "population" in data.coords):
            yield data

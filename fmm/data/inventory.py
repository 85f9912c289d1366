"""List a country's data sources, and mark those that are used by default."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from fmm.data.country import Country, assemble, no_data_error, resolve_place
from fmm.data.folders import Data, Findings, search
from fmm.data.series import ALL_SEXES
from fmm.data.shaping import Request, age_coverage, coverage
from fmm.data.sources import Source, sources_of
from fmm.demography.surface import MEASURES, SEXES
from fmm.errors import InputError

_COLUMNS = ["measure", "source", "years", "ages", "sexes", "default"]


def survey(country: str, data: Data = None) -> tuple[Country, Findings]:
    """Like ``fmm.load``, but a faulty file is reported in the result instead of raised."""
    place = resolve_place(country)
    found = search(data, place.code)
    result = assemble(place, found.series)
    if not (result._series or result._projections or found.errors):
        raise no_data_error(place, data, found)
    return result, found


def inventory(country: Country) -> pd.DataFrame:
    """A row for each way to get each measure. ``default`` marks the one that all years would use.

    Examples
    --------
    >>> from fmm import load
    >>> inventory(load("FIN", data=[])).query("default").iloc[0, :3].tolist()
    ['mortality', 'Statistics Finland (embedded)', '1951–2013']
    """
    rows = [row for measure in MEASURES for row in _rows(country, measure)]
    for source in sources_of("population", country._projections):
        rows += [("projected population", source.credit(), *at, False) for at in _extent(source)]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _rows(country: Country, measure: str) -> Iterator[tuple]:
    try:
        best = country._best(measure, Request()).data
    except InputError:
        best = None
    chosen = best.attrs["source"] if best is not None else ""
    if best is not None and "basis" in best.attrs:
        yield measure, "The cohort residual", *_describe_coverage(best), True
    rows = []
    for source in sources_of(measure, [one for one in country._series if not one.closing]):
        for extent in _extent(source):
            default = chosen.partition(" from ")[2].startswith(f"{source.credit()}:")
            chosen = "" if default else chosen
            rows.append((measure, source.credit(), *extent, default))
    yield from sorted(rows, key=lambda row: not row[-1])


def _extent(source: Source) -> Iterator[tuple[str, str, str]]:
    """A source's years, ages and sexes, if it has any value."""
    choices = [("female",)] if source.measure == "fertility" else [SEXES]
    for sexes in choices + [(sex,) for sex in ALL_SEXES if sex in source.main.sexes]:
        if (data := source.surface(sexes, -np.inf, np.inf)) is not None and data.size:
            yield _describe_coverage(data)
            return


def _describe_coverage(data: xr.DataArray) -> tuple[str, str, str]:
    return coverage(data, ages=False), age_coverage(data), " and ".join(data.sex.values)

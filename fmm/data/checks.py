"""What to know of a country's series before fitting: their sources, gaps, zeros and breaks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from fmm.data.country import Country, assemble, no_data_error, resolve_place
from fmm.data.folders import Data, Findings, search
from fmm.data.series import ALL_SEXES, Origin, Series, year_ranges
from fmm.data.shaping import Request, age_coverage, coverage
from fmm.data.sources import Source, cite, sources_of
from fmm.demography.regroup import life_table_weights
from fmm.demography.surface import MEASURES, SEXES, locate
from fmm.errors import InputError

_COLUMNS = ["measure", "source", "years", "ages", "sexes", "default"]
KINDS = ("gap", "zeros", "break", "totals")

#: From this age an empty cell is to be expected, and the default open age takes care of it.
_VERY_OLD = 95
#: A jump is a change of more than this many robust standard deviations of the series' changes...
_JUMP = 6
#: ... that is also more than this, on the scale of logarithms.
_MIN_JUMP = {"population": 0.03, "exposure": 0.03}
_MIN_OTHER_JUMP = 0.2

Finding = tuple[str, str]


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


def check(country: Country) -> pd.DataFrame:
    """The findings in each series from a file, and in each embedded series that is a default.

    Returns
    -------
    pandas.DataFrame
        ``measure, source, kind, finding``, where ``kind`` is one of ``KINDS``.

    Examples
    --------
    >>> from fmm import load
    >>> check(load("FIN", data=[])).iloc[0, [0, 2]].tolist()
    ['mortality', 'zeros']
    """
    defaults = inventory(country).query("default")
    used = set(zip(defaults["measure"], defaults["source"], strict=True))
    rows = []
    for series in country._series:
        if series.origin != Origin.EMBEDDED or (series.measure, cite(series)) in used:
            findings = sorted(_findings(series), key=lambda finding: KINDS.index(finding[0]))
            rows += [(series.measure, cite(series), *finding) for finding in findings]
    return pd.DataFrame(rows, columns=["measure", "source", "kind", "finding"])


def totals_checked(country: Country) -> int:
    """How many totals in the country's files were compared with their parts."""
    return sum(series.checked for series in country._series)


def _findings(series: Series) -> Iterator[Finding]:
    if series.closing:
        yield "break", f"The territory changed at the start of {year_ranges(series.years)}."
        return
    data = series.surface([sex for sex in SEXES if sex in series.sexes] or ["total"])
    if data is None:
        return
    young = data.isel(age=data.age.values < _VERY_OLD)
    yield from _gaps(young)
    if series.measure not in ("net-migration", "population", "exposure"):
        yield from _zeros(young)
    yield from _age_group_changes(series)
    if series.measure != "net-migration" and young.size:
        yield from _jumps(young)
    yield from _totals(series)


def _gaps(data: xr.DataArray) -> Iterator[Finding]:
    years = data.year.values
    if years.size > 1:
        absent = np.setdiff1d(np.arange(years[0], years[-1], np.diff(years).min()), years)
        if absent.size:
            yield "gap", f"There are no values for {year_ranges(absent)}."
    if (missing := data.isnull()).any():
        yield "gap", f"There is no value at {locate(missing)}."


def _zeros(data: xr.DataArray) -> Iterator[Finding]:
    zero = data.values == 0
    if zero.any():
        rows = zero.any(axis=(0, 2))
        first, widths = data.age.values[rows], data.age_width.values[rows]
        closed = np.where(np.isinf(widths), 1, widths).astype(int)
        ages = [
            age + more for age, width in zip(first, closed, strict=True) for more in range(width)
        ]
        words = year_ranges(ages, most=len(ages)) + "+" * bool(np.isinf(widths[-1]))
        cells = f"{zero.sum():,} of {zero.size:,} cells {'is' if zero.sum() == 1 else 'are'}"
        yield "zeros", f"{cells} zero, at age{'s' * (len(ages) > 1)} {words}."


def _age_group_changes(series: Series) -> Iterator[Finding]:
    """Years whose age groups cut across those of the year before."""
    lower, upper = series.ages, series.ages + series.widths
    overlap = (lower[:, None] < upper) & (lower < upper[:, None]) & ~np.eye(lower.size, dtype=bool)
    has = np.isfinite(series.values).any(axis=0)
    changed = ((overlap @ has[:, :-1]) & has[:, 1:] & ~has[:, :-1]).any(axis=0)
    if changed.any():
        years = year_ranges(series.years[1:][changed])
        yield "break", f"The age groups change in {years}, so a window across that has wider ones."


def _jumps(data: xr.DataArray) -> Iterator[Finding]:
    """Changes in the level of a series that are far larger than its usual ones."""
    data = data.isel(year=np.isfinite(data.values).all(axis=(0, 1)))
    if data.sizes["year"] < 6:
        return
    weights = np.ones((data.sizes["age"], 1))
    if data.name == "mortality":
        weights = life_table_weights(data).mean(axis=-1, keepdims=True)
    level = (data.values * weights).sum(axis=(0, 1))
    years = data.year.values[level > 0]
    changes = np.diff(np.log(level[level > 0]))
    if changes.size < 5:
        return
    unusual = np.abs(changes - np.median(changes))
    least = _MIN_JUMP.get(str(data.name), _MIN_OTHER_JUMP)
    limit = max(_JUMP * 1.4826 * np.median(unusual), least)
    jumps = np.flatnonzero((unusual > limit) & (np.diff(years) == np.diff(years).min()))
    if jumps.size:
        largest = np.sort(jumps[np.argsort(-unusual[jumps])[:4]])
        words = ", ".join(
            f"{years[at + 1]} ({100 * np.expm1(changes[at]):+.0f} %)" for at in largest
        )
        more = f" and {jumps.size - largest.size} more" if jumps.size > largest.size else ""
        yield "break", f"The level jumps in {words}{more}."


def _totals(series: Series) -> Iterator[Finding]:
    if count := len(series.disagreements):
        year, sex, _, over, total, parts = max(
            series.disagreements, key=lambda row: abs(row[-2] - row[-1])
        )
        yield (
            "totals",
            f"{count:,} of {series.checked:,} totals differ from their parts. The furthest off is "
            f"a total over {over} in {year} ({sex}): {total:,.10g} against {parts:,.10g}.",
        )

"""Choose the best source for a request, and label its data with their provenance."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby

import numpy as np
import xarray as xr

from fmm.data.series import Origin, Series
from fmm.data.shaping import Request, Shaped, coverage, shape
from fmm.data.sources import Source, by_age_reached, cite, sources_of
from fmm.demography.regroup import edges_of, group_ages
from fmm.demography.surface import SEXES
from fmm.errors import InputError


def candidates(measure: str, series: Sequence[Series], request: Request) -> Iterator[Shaped]:
    """The measure from each source that has it, best first.

    A request that the preferred sources cannot meet, such as an open age that they lack, is an
    error. It is never met from a source of lower priority instead.
    """
    observed = [one for one in series if not one.closing]
    sources = sources_of(measure, observed)
    for sexes in _sexes_to_try(measure, request):
        for _, peers in groupby(sources, key=lambda source: source.priority):
            offers, faults = list[tuple[Source, Shaped]](), list[InputError]()
            for source in peers:
                try:
                    if shaped := _shaped(measure, source.main, source.other, sexes, request):
                        offers.append((source, shaped))
                except InputError as fault:
                    faults.append(fault)
            if faults and not offers:
                raise faults[0]
            offers.sort(key=lambda offer: _sort_key(offer[0], offer[1], request))
            for source, shaped in offers:
                yield _with_provenance(shaped, source, sources, series, request)


@lru_cache(maxsize=32)
def _shaped(
    measure: str, main: Series, other: Series | None, sexes: tuple[str, ...], request: Request
) -> Shaped | None:
    """What one source has for a request. A forecast asks for the same series several times."""
    data = Source(measure, main, other).surface(sexes, request.first, request.last)
    return shape(data, request) if data is not None and data.size else None


def _sort_key(source: Source, shaped: Shaped, request: Request) -> tuple:
    """Sort key among sources of equal priority; the smallest wins. See the manual's rules."""
    data, main = shaped.data, source.main
    complete = np.isfinite(data.values).all(axis=(0, 1))
    width = float(np.median(data.age_width.values))
    return (
        request.step is not None and max(width, main.span) > request.step,
        -int(data.year_width.values[complete].sum()),
        by_age_reached(main),
        "exposure" not in data.coords,
        not source.from_counts,
        width,
        main.span,
        -main.between(-np.inf, request.last).years.size,
    )


def _sexes_to_try(measure: str, request: Request) -> list[tuple[str, ...]]:
    if measure == "fertility":
        return [("female",)]
    if request.sex is not None:
        return [(request.sex,)]
    return [SEXES, ("total",), ("female",), ("male",)]


def _with_provenance(
    shaped: Shaped,
    source: Source,
    sources: list[Source],
    series: Sequence[Series],
    request: Request,
) -> Shaped:
    data, repairs = shaped.data, list(shaped.repairs)
    notes = _notes(source) + shaped.notes
    own = [one.main for one in sources if one.main.origin < Origin.FETCHED]
    if source.main.origin >= Origin.FETCHED and own:
        repairs.append(
            f"It stands in for {cite(own[0])}, which lacks the sexes, ages or years asked for."
        )
    elif source.main.origin == Origin.EMBEDDED and any(s.origin < Origin.FETCHED for s in series):
        notes.append(f"Your files hold no {source.measure}.")
    what = source.measure.replace("-", " ").capitalize()
    what = f"Projected {source.measure}" if source.main.projected else what
    opening = f"{what} from {source.credit()}: {coverage(data)}{_date_phrase(source)}."
    sentences = [opening, *notes, *repairs]
    attrs = {"source": " ".join(dict.fromkeys(sentences)), "publisher": source.main.publisher}
    if source.measure == "population":
        attrs["date"] = source.main.date or "january"
        data = _with_closing(data, source.main, series)
    if source.measure == "fertility":
        data = data.isel(sex=0, drop=True)
    elif request.sex is not None:
        data = data.isel(sex=0)
    data = data.copy()
    data.attrs = attrs
    return Shaped(data, notes, repairs, source.main)


def _notes(source: Source) -> list[str]:
    """The notes of a source's series. One that holds for only one of two flows names it."""
    parts = source.parts if source.from_counts else [source.main]
    return [
        note
        if source.measure != "net-migration" or all(note in one.notes for one in parts)
        else f"For {part.measure}: {note[0].lower()}{note[1:]}"
        for part in parts
        for note in part.notes
    ]


def _date_phrase(source: Source) -> str:
    if source.measure != "population":
        return ""
    return ", at mid-year" if source.main.date == "mid-year" else ", on 1 January"


def _with_closing(data: xr.DataArray, main: Series, series: Sequence[Series]) -> xr.DataArray:
    """Where a border moved, add the population of the territory as it was the day before."""
    for one in series:
        if one.closing and one.files.keys() & main.files.keys():
            before = one.surface(data.sex.values.tolist())
            if before is not None and before.year.isin(data.year).any():
                before = group_ages(before, edges_of(data)).reindex(year=data.year.values)
                return data.assign_coords(closing=(data.dims, before.values))
    return data

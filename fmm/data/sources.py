"""The ways to get a measure from a country's series, and the choice of the best one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby

import numpy as np
import xarray as xr

from fmm.data.series import Origin, Series
from fmm.data.shaping import Request, Shaped, coverage, shape
from fmm.demography.regroup import edges_of, group_ages, group_sexes, life_table_weights
from fmm.demography.surface import RATES, SEXES, coordinate
from fmm.errors import InputError

#: The counts behind each rate.
EVENTS = {"mortality": "deaths", "fertility": "births"}


@dataclass(frozen=True, eq=False)
class Source:
    """One way to get a measure: a series, events over exposure, or the difference of two flows."""

    measure: str
    main: Series
    other: Series | None = None

    @property
    def parts(self) -> tuple[Series, ...]:
        return (self.main,) if self.other is None else (self.main, self.other)

    @property
    def from_counts(self) -> bool:
        return self.main.measure != self.measure

    @property
    def priority(self) -> tuple[bool, Origin, Origin]:
        """Sort key for choosing a data source; the smallest wins.

        Sources by age come before totals, and the user's files before embedded data.
        """
        origins = [part.origin for part in self.parts]
        return not self.main.by_age, self.main.origin, max(origins)

    def surface(self, sexes: Sequence[str], first: float, last: float) -> xr.DataArray | None:
        """What the source has for these sexes and years, on its own grid, or None if nothing."""
        main = self.main.between(first, last)
        mothers = self.measure == "fertility" and self.from_counts
        data = main.surface(("total",) if mothers else sexes)
        if data is None and self.measure == "mortality" and tuple(sexes) == ("total",):
            both = self.surface(SEXES, first, last)
            if both is None or "exposure" not in both.coords:
                return None
            return group_sexes(both).dropna("year", how="all")
        if data is None or self.other is None:
            return data
        other = self.other.between(first, last).surface(sexes)
        if not self.from_counts:
            return data if other is None else _with_exposure(data, other)
        pair = None if other is None else _on_common_grid(data, other, mothers)
        if pair is None:
            return None
        above, below = pair
        if self.measure == "net-migration":
            return above.copy(data=above.values - below.values).rename(self.measure)
        rates = above.values / np.where(below.values > 0, below.values, np.nan)
        return below.copy(data=rates).assign_coords(exposure=below.variable).rename(self.measure)

    def credit(self) -> str:
        """Who published the numbers, and what was done to them."""
        main = cite(self.main)
        if self.other is None or not self.from_counts:
            return main
        link = "less" if self.measure == "net-migration" else "over"
        what = f"{self.main.measure} {link} {self.other.measure}"
        if len({(part.publisher, part.origin, part.definition) for part in self.parts}) > 1:
            return f"{main} and {cite(self.other)}, as {what}"
        return f"{cite(replace(self.main, files=self.main.files | self.other.files))}, as {what}"


def cite(series: Series) -> str:
    """A series' publisher, files and definition."""
    files = list(series.files)
    where = ", ".join(files[:3]) + (f" and {len(files) - 3} more" if len(files) > 3 else "")
    facts = {
        Origin.EMBEDDED: ["embedded"],
        Origin.FETCHED: [f"fetched: {where}"],
        Origin.UNLABELLED: [where, "no country is named there"],
        Origin.GIVEN: [where],
    }[series.origin]
    details = "; ".join(filter(None, [*facts, series.definition]))
    return f"{series.publisher or 'your own data'} ({details})"


def sources_of(measure: str, series: Sequence[Series]) -> list[Source]:
    """Every way to get a measure, in order of priority."""
    return sorted(_sources(measure, series), key=lambda source: source.priority)


def _sources(measure: str, series: Sequence[Series]) -> Iterator[Source]:
    def of(wanted: str) -> list[Series]:
        return [one for one in series if one.measure == wanted]

    at_risk = of("exposure") + [_person_years(population) for population in of("population")]
    at_risk = [one for one in at_risk if one.years.size]
    for main in of(measure):
        # Rates are weighted only by the population that their own publisher gives beside them.
        beside = [one for one in at_risk if _same_publisher(main, one) and _covers_ages(one, main)]
        yield Source(measure, main, beside[0] if beside and measure in RATES else None)
    for main in of(EVENTS.get(measure, "")):
        if main.by_age or measure == "mortality":
            usable = [one for one in at_risk if _covers_ages(one, main)]
            own = [
                one for one in usable if _same_publisher(main, one) and one.measure == "exposure"
            ]
            yield from (Source(measure, main, other) for other in own or usable)
    if measure == "net-migration":
        for main in of("immigration"):
            for other in of("emigration"):
                if by_age_reached(main) == by_age_reached(other) and main.span == other.span:
                    yield Source(measure, main, other)


def by_age_reached(series: Series) -> bool:
    """Whether ages are those reached in the year, which must not be mixed with completed years."""
    return "REACH" in series.definition


def _same_publisher(a: Series, b: Series) -> bool:
    return a.publisher == b.publisher and max(a.origin, 1) == max(b.origin, 1)


def _covers_ages(exposure: Series, events: Series) -> bool:
    """Whether an exposure covers the ages of the events. That of mothers cannot serve deaths."""
    return (
        exposure.span == events.span
        and (exposure.by_age or not events.by_age)
        and (events.measure in ("births", "fertility") or exposure.ages[0] <= events.ages[0])
    )


def _person_years(population: Series) -> Series:
    """A year's exposure: the mid-year population, or the mean of two Januaries."""
    if population.date == "mid-year":
        return population
    follows = np.flatnonzero(np.diff(population.years) == 1)
    mean = (population.values[..., follows] + population.values[..., follows + 1]) / 2
    note = "The exposure is the mean of the populations at the year's start and end."
    return replace(
        population, values=mean, years=population.years[follows], notes=(*population.notes, note)
    )


def _on_common_grid(
    a: xr.DataArray, b: xr.DataArray, mothers: bool
) -> tuple[xr.DataArray, xr.DataArray] | None:
    """Two surfaces of counts on the years and age groups that they share."""
    years, in_a, in_b = np.intersect1d(a.year.values, b.year.values, return_indices=True)
    edges = np.intersect1d(edges_of(a), edges_of(b))
    if not years.size or edges.size < 2:
        return None
    a, b, bounds = a.isel(year=in_a), b.isel(year=in_b), edges_of(b)
    if not (mothers and np.isinf(edges_of(a)[-1])):
        return group_ages(a, edges), group_ages(b, edges)
    # Births at 50+ are set against a group as wide as the one before, not against all older women.
    starts = edges[edges < bounds[-1]]
    width = starts[-1] - starts[-2] if starts.size > 1 else 1
    end = bounds[min(np.searchsorted(bounds, starts[-1] + width), bounds.size - 1)]
    a, b = group_ages(a, np.append(starts, np.inf)), group_ages(b, np.append(starts, end))
    return a, b.assign_coords(age_width=a.age_width.variable)


def _with_exposure(rates: xr.DataArray, population: xr.DataArray) -> xr.DataArray:
    """Rates with their exposure, in the years that have one.

    The UN gives the death rates of ages 0 and 1–4 but the population of 0–4, which is then shared
    out in proportion to the life table's person-years.
    """
    edges = edges_of(rates)
    lacking = np.setdiff1d(edges, edges_of(population))
    infants = rates.name == "mortality" and lacking.tolist() == [1] and edges.size > 2
    if lacking.size and not infants:
        return rates
    people = group_ages(population, np.setdiff1d(edges, lacking)).values
    years, counted = coordinate(rates, "year"), coordinate(population, "year")
    _, in_rates, in_people = np.intersect1d(years, counted, return_indices=True)
    exposure = np.full((*people.shape[:-1], rates.shape[-1]), np.nan)
    exposure[..., in_rates] = people[..., in_people]
    if infants:
        lived = life_table_weights(rates)[..., :2, :]
        shared = exposure[..., :1, :] * lived / lived.sum(axis=-2, keepdims=True)
        exposure = np.concatenate([shared, exposure[..., 1:, :]], axis=-2)
        rates = rates.assign_attrs(note="A life table divides those under 5 into ages 0 and 1–4.")
    return rates.assign_coords(exposure=(rates.dims, exposure))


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

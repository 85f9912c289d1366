"""What a country's series imply: net migration as the cohort residual, and mothers' exposure."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from fmm.data.series import Origin, Series
from fmm.data.shaping import Request, Shaped, coverage
from fmm.data.sources import candidates
from fmm.demography.regroup import age_edges, edges_of, group_ages, group_sexes
from fmm.demography.residual import net_migration
from fmm.demography.surface import last_year
from fmm.errors import InputError, MissingDataError

#: Recorded flows suffice if they cover this many years, in three columns or more, without a gap.
MIN_RECORDED_YEARS = 10


def net_flows(series: Sequence[Series], request: Request) -> Shaped | None:
    """The recorded net migration, or the cohort residual if the records cannot be modelled.

    ``series`` must already end where the request does.
    """
    try:
        recorded = next(candidates("net-migration", series, request), None)
    except MissingDataError:
        if (residual := _residual(series, request)) is None:
            raise
        return _residual_with_note(residual, "hold no whole period")
    if recorded is None:
        return _residual(series, request)
    flows = recorded.data
    detailed = flows.sizes["age"] > 1 and flows.sizes.get("sex", 2) == 2
    years = _usable_years(flows) * detailed
    if years and recorded.data.sizes["year"] >= 3:
        if years >= MIN_RECORDED_YEARS:
            return recorded
        # Flows that can be fitted at all give way only to a population that is the user's too.
        series = [s for s in series if s.measure != "population" or s.origin != Origin.EMBEDDED]
    residual = _residual(series, request)
    if residual is None or _usable_years(residual.data) <= years:
        return recorded
    cause = f"cover only {coverage(recorded.data, ages=False)}" if years else "have gaps"
    return _residual_with_note(residual, cause if detailed else "are not by sex and age")


def _usable_years(flows: xr.DataArray) -> int:
    unbroken = np.isfinite(flows.values).all() and np.unique(np.diff(flows.year.values)).size <= 1
    return int(flows.year_width.sum()) * bool(unbroken)


def _residual_with_note(residual: Shaped, cause: str) -> Shaped:
    note = f"The cohort residual stands in for the recorded flows, which {cause}."
    source = f"{residual.data.attrs['source']} {note}"
    return Shaped(residual.data.assign_attrs(source=source), [], [note])


def _residual(series: Sequence[Series], request: Request) -> Shaped | None:
    """The residual from the best population that has rates for the time between its counts."""
    if request.period not in (None, 1, request.step):
        raise InputError("A cohort residual has periods of one year or as long as its step.")
    start = request.years[0] if request.years else None
    step = None if request.period == 1 else request.step
    for people in candidates(
        "population", series, Request(years=(start, None), step=step, period=1)
    ):
        population = people.data
        if population.sizes["sex"] < 2 or population.sizes["age"] < 2 or population.year.size < 2:
            continue
        window = Request(years=(int(population.year[0]), int(population.year[-1])))
        mortality, births = _first("mortality", series, window), _births(series, window)
        if mortality is None or births is None or mortality.sizes["sex"] < 2:
            continue
        try:
            flows = net_migration(population, mortality, births)
        except MissingDataError:
            continue
        flows = group_ages(flows, age_edges(flows, request.step, request.open_age, request.max_age))
        inputs = "; ".join(
            f"{data.name} from {data.attrs['publisher'] or 'your own data'}"
            for data in (population, mortality, births)
        )
        source = (
            f"Net migration as the cohort residual ({inputs}): {coverage(flows)}, by age at the "
            "period's end. It is computed, not recorded, and holds any error of its inputs."
        )
        if request.sex is not None:
            flows = (group_sexes(flows) if request.sex == "total" else flows).sel(sex=request.sex)
        attrs = {"source": source, "publisher": "Cohort residual", "basis": "cohort"}
        return Shaped(flows.assign_attrs(attrs, date=population.attrs["date"]), [], [])
    return None


def _first(measure: str, series: Sequence[Series], request: Request) -> xr.DataArray | None:
    return next((shaped.data for shaped in candidates(measure, series, request)), None)


def _births(series: Sequence[Series], window: Request) -> xr.DataArray | None:
    """Counted births by sex, unless birth rates cover more years."""
    counts, rates = _first("births", series, window), _first("fertility", series, window)
    if counts is None or counts.sizes["sex"] < 2:
        return counts if rates is None else rates
    if rates is not None and rates.year_width.sum() > counts.year_width.sum():
        return rates
    return counts


def with_mothers(rates: xr.DataArray, series: Sequence[Series]) -> xr.DataArray:
    """The rates with an exposure estimated from these series, as `Country.with_exposure` says."""
    if rates.name != "fertility" or "exposure" in rates.coords:
        return rates
    edges = edges_of(rates)
    if np.isinf(edges[-1]) and edges.size > 2:
        edges = np.append(edges[:-1], 2 * edges[-2] - edges[-3])
    women: dict[int, np.ndarray] = {}
    for shaped in candidates("population", series, Request("female")):
        population, bounds = shaped.data, edges_of(shaped.data)
        if bounds[0] > edges[0] or bounds[np.isfinite(bounds)][-1] < edges[-1]:
            continue
        for year, counts in zip(population.year.values, population.values.T, strict=True):
            if year <= last_year(rates) and np.isfinite(counts).all():
                younger = np.interp(edges, bounds, np.append(0, counts.cumsum()))
                women.setdefault(year, np.diff(younger))
    if not women:
        return rates
    exposure = []
    for start, width in zip(rates.year.values, rates.year_width.values, strict=True):
        dated = [year for year in women if year < start + width] or [min(women)]
        nearest = np.abs(np.array(dated) - start - width // 2).argmin()
        exposure.append(width * women[dated[nearest]])
    note = "The exposure is estimated from the female population."
    source = f"{rates.attrs.get('source', '')} {note}".strip()
    estimate = xr.DataArray(exposure, dims=("year", "age")).variable.set_dims(rates.sizes)
    return rates.assign_coords(exposure=estimate).assign_attrs(source=source)

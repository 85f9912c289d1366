"""The latest evidence on a country, from which the default forecast starts."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import xarray as xr

from fmm.data.country import Country
from fmm.data.series import ALL_SEXES, Origin, Series, year_ranges
from fmm.data.shaping import Request, Shaped
from fmm.data.sources import EVENTS, candidates
from fmm.demography.cohort import SEX_RATIO, advance
from fmm.demography.grid import Grid
from fmm.demography.lifetable import person_years
from fmm.demography.surface import RATES, SEXES, last_year, year_step
from fmm.errors import InputError, issue_note

#: The words by which a provenance says that some of its values are not observations.
CONTINUED = "are estimated from"
#: Two series of rates are compared over at most this many of the finer one's last columns.
OVERLAP = 5
#: A sex ratio at birth is a weighted mean with the usual one, which counts as this many births.
PRIOR_BIRTHS = 10_000


def up_to_date(country: Country) -> Country:
    """The country with each series continued by one that has later years, such as a coarser one.

    Rates keep their own ages and level, and change as the later series does. The last population
    by single ages is projected to the later one's last year and scaled to its age groups. Each
    continuation gives a note. The added values are estimates, so the result is for starting a
    forecast, and never for scoring one.

    Examples
    --------
    >>> import fmm
    >>> base = up_to_date(fmm.load("FIN", data=[])).population().isel(year=-1)
    >>> int(base.year), base.sizes["age"]
    (2020, 101)
    """
    for measure in (*RATES, "population"):
        sources = best_and_later(country, measure)
        if not (later := [one for one in sources[1:] if _may_continue(sources[0], one)]):
            continue
        best = sources[0]
        if measure in RATES:
            added = _continue_rates(best.data, later[-1].data)
        else:
            added = _continue_population(best.data, later[-1].data, country)
        if added is None:
            continue
        publisher = later[-1].data.attrs["publisher"] or "your own data"
        note = (
            f"The series ends in {last_year(best.data)}, and its values for "
            f"{year_ranges(added.year.values)} {CONTINUED} those of "
            f"{publisher}, adjusted where the two overlap."
        )
        issue_note(f"{measure.capitalize()}: {note}")
        country = replace(country, _series=(*_as_series(best, added, note), *country._series))
    return country


def best_and_later(country: Country, measure: str) -> list[Shaped]:
    """The measure from its best source, and then from each next best one that ends later still."""
    ends = [
        one.years[-1] + one.span - 1
        for one in country._series
        if one.measure in (measure, EVENTS.get(measure))
    ]
    found: list[Shaped] = []
    for shaped in _candidates(country, measure):
        data = shaped.data
        if not found or (
            last_year(data) > last_year(found[-1].data)
            and np.array_equal(data.coords.get("sex", []), found[0].data.coords.get("sex", []))
            and np.isfinite(data.values[..., -1]).all()
        ):
            found.append(shaped)
        if last_year(found[-1].data) >= max(ends):
            break
    return found


def sex_ratio_at_birth(country: Country) -> float:
    """The boys born for each girl, where the data give or imply it, and otherwise 1.05.

    It comes from the last ten years of births by sex, or else from the latest population under
    age five and its survival. Few births move it only part of the way from 1.05.

    Examples
    --------
    >>> import fmm
    >>> [round(sex_ratio_at_birth(fmm.load(code, data=[])), 2) for code in ("KEN", "CHN")]
    [1.02, 1.14]
    """
    births, population = _by_sex(country, "births"), _by_sex(country, "population")
    if births is not None and (
        population is None or last_year(births) > last_year(population) - 10
    ):
        girls, boys = np.nansum(births.values[..., births.year > last_year(births) - 10], (1, 2))
    elif population is not None and population.age[0] == 0 and 5 in population.age:
        girls, boys = population.values[:, population.age < 5, -1].sum(axis=1)
        rates = _by_sex(country, "mortality")
        if rates is not None and rates.age[0] == 0 and 5 in rates.age:
            nearest = rates.sel(year=population.year[-1], method="nearest")
            lived = person_years(nearest.values, rates.age_width.values)[:, rates.age < 5]
            girls, boys = np.array([girls, boys]) * 5 / lived.sum(axis=1)
    else:
        return SEX_RATIO
    prior = PRIOR_BIRTHS / (1 + SEX_RATIO)
    ratio = float((boys + prior * SEX_RATIO) / (girls + prior))
    # No population has had a ratio outside these bounds, so it would be an error of the data.
    return ratio if 0.9 < ratio < 1.3 else SEX_RATIO


def _candidates(country: Country, measure: str) -> Iterator[Shaped]:
    """The measure from each source, best first, up to the first that cannot be used."""
    try:
        yield from candidates(measure, country._series, Request())
    except InputError:
        return


def _best(country: Country, measure: str) -> Shaped | None:
    return next(_candidates(country, measure), None)


def _by_sex(country: Country, measure: str) -> xr.DataArray | None:
    best = _best(country, measure)
    return best.data if best is not None and best.data.sizes["sex"] == len(SEXES) else None


def _group_width(data: xr.DataArray) -> float:
    return float(np.median(data.age_width.values))


def _may_continue(best: Shaped, later: Shaped) -> bool:
    """Whether ``later`` has wider age groups, or else is more than an embedded stand-in."""
    assert best.series is not None and later.series is not None
    if _group_width(later.data) > _group_width(best.data):
        return True
    if later.series.origin > best.series.origin:
        return later.series.origin != Origin.EMBEDDED
    # A later population that is as fine and of the same priority is itself the base.
    return best.data.name in RATES


def _group_of_each_age(fine: xr.DataArray, coarse: xr.DataArray) -> np.ndarray:
    return np.maximum(np.searchsorted(coarse.age.values, fine.age.values, side="right") - 1, 0)


def _columns(fine: xr.DataArray, years: np.ndarray, values: np.ndarray) -> xr.DataArray:
    """New columns that are labelled like the last of ``fine``, whose exposure they keep."""
    return fine.isel(year=np.full(years.size, -1)).assign_coords(year=years).copy(data=values)


def _continue_rates(fine: xr.DataArray, coarse: xr.DataArray) -> xr.DataArray | None:
    """The columns after the last of ``fine``: the coarse rates times their ratio at the overlap."""
    step, width = year_step(fine[..., -2:]), int(fine.year_width[-1])
    years = np.arange(int(fine.year[-1]) + step, last_year(coarse) - width + 2, step)
    shared = fine.isel(year=fine.year.values >= coarse.year.values[0])[..., -OVERLAP:]
    if not (years.size and shared.size and coarse.sizes["age"] > 1):
        return None
    middles = np.append(shared.year.values, years) + width / 2
    known = coarse.year.values + coarse.year_width.values / 2
    logs = np.log(np.maximum(coarse.values, 1e-9))
    rates = np.exp(np.apply_along_axis(lambda row: np.interp(middles, known, row), -1, logs))
    before, after = np.split(
        rates[..., _group_of_each_age(fine, coarse), :], [-years.size], axis=-1
    )
    values = after * (shared.values.sum(axis=-1) / before.sum(axis=-1))[..., None]
    return _columns(fine, years, values) if np.isfinite(values).all() else None


def _continue_population(
    fine: xr.DataArray, coarse: xr.DataArray, country: Country
) -> xr.DataArray | None:
    """The population by single ages in the last year of ``coarse``."""
    mortality, fertility = _by_sex(country, "mortality"), _best(country, "fertility")
    if mortality is None or fertility is None or fine.sizes["sex"] < 2 or _group_width(fine) > 1:
        return None
    if mortality.age[0] != 0 or coarse.age[0] != 0 or np.isfinite(fine.age_width[-1]):
        return None
    people, years = fine.values[..., -1], np.arange(last_year(fine), last_year(coarse))
    grid = Grid(1, years, np.ones(fine.sizes["age"]), fine.attrs["date"] == "mid-year")
    for rates in zip(
        grid.survival(mortality.fillna(0)), grid.fertility(fertility.data), strict=True
    ):
        people = advance(people, *rates).population
    # The coarse population has the migration since, and so it sets the size of each group.
    groups = _group_of_each_age(fine, coarse)
    firsts = np.unique(groups, return_index=True)
    target = np.add.reduceat(coarse.values[..., -1], firsts[0], axis=-1)
    if (shared := np.intersect1d(fine.year, coarse.year)).size:
        totals = [one.sel(year=shared[-1]).values.sum(-1, keepdims=True) for one in (fine, coarse)]
        target = target * totals[0] / totals[1]
    projected = np.add.reduceat(people, firsts[1], axis=-1)
    people = people * (target / np.maximum(projected, 1e-9))[:, np.searchsorted(firsts[0], groups)]
    return _columns(fine, years[-1:] + 1, people[..., None]) if np.isfinite(people).all() else None


def _as_series(fine: Shaped, added: xr.DataArray, note: str) -> Iterator[Series]:
    """The observed and the added columns as one series, and another for their exposure."""
    assert fine.series is not None
    data = fine.data
    layers = [ALL_SEXES.index(sex) for sex in np.atleast_1d(data.coords.get("sex", "female"))]
    years = np.append(data.year, added.year)
    parts = {str(data.name): (data, added)}
    if "exposure" in data.coords:
        parts["exposure"] = data.exposure, added.exposure
    for measure, columns in parts.items():
        values = np.full((len(ALL_SEXES), data.sizes["age"], years.size), np.nan)
        values[layers] = np.concatenate([one.values for one in columns], axis=-1)
        yield replace(
            fine.series,
            measure=measure,
            values=values,
            ages=data.age.values,
            widths=data.age_width.values,
            years=years,
            notes=(*fine.series.notes, note),
        )

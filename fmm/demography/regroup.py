"""Wider age groups, longer periods, and both sexes together, by the rules of `regroup`."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fmm._options import require_count
from fmm.demography.surface import (
    MEASURES,
    RATES,
    as_surface,
    coordinate,
    coords_without,
    describe,
    exposure_of,
    labelled_array,
)
from fmm.errors import InputError

#: Stands for the end of an open age group where a finite number is needed.
_OLDEST = 200


def regroup(
    data: xr.DataArray,
    *,
    step: int | None = None,
    period: int | None = None,
    open_age: int | None = None,
    max_age: int | None = None,
) -> xr.DataArray:
    """A surface in wider age groups and longer periods.

    Events are summed, and a population keeps the first year of each period. Rates are weighted by
    their exposure, ``m = Σ E·m / Σ E``. Where that is unknown, death rates are weighted by the
    person-years of their own life table, birth rates by the widths of their groups, and years
    equally.

    Parameters
    ----------
    data : xarray.DataArray
        A surface, whose name says whether it holds rates, events or a population.
    step : int, optional
        The width of the age groups and, unless ``period`` is given, of the periods. Mortality
        keeps age 0 apart. Nothing is ever split, so coarser data keep their own spacing.
    period : int, optional
        The years in a period. Periods start in years that it divides; partial ones are left out.
    open_age : int, optional
        The start of a last, open group.
    max_age : int, optional
        The last age to keep.

    Examples
    --------
    >>> import fmm
    >>> rates = fmm.surface([[0.01], [0.04]], [60, 61], [2000], measure="mortality",
    ...                     exposure=[[200], [100]])
    >>> round(fmm.regroup(rates, step=5, period=1).item(), 6)
    0.02
    """
    data = as_surface(data)
    if data.name not in MEASURES:
        raise InputError(
            f"Rates are averaged and counts are summed, so the data must be named one of "
            f"{', '.join(MEASURES)}, not {data.name!r}. Use fmm.surface(..., measure=NAME)."
        )
    for option, years in (("step", step), ("period", period)):
        if years is not None:
            require_count(option, years)
    grouped = group_ages(data, age_edges(data, step, open_age, max_age))
    periods = group_years(grouped, period or step or 1)
    if periods.sizes["year"] == 0:
        raise InputError(
            f"{describe(data)} holds no whole period of {period or step} years. "
            "With period=1 the years stay as they are."
        )
    return periods


def edges_of(data: xr.DataArray) -> np.ndarray:
    """The lower bounds of the age groups, and then the end of the last."""
    ages = coordinate(data, "age")
    return np.append(ages, ages[-1] + coordinate(data, "age_width")[-1])


def age_edges(
    data: xr.DataArray, step: int | None, open_age: int | None = None, max_age: int | None = None
) -> np.ndarray:
    """Those of the surface's own edges that make groups of ``step`` years."""
    edges = edges_of(data)
    for option, age, edge in (("open_age", open_age, 0), ("max_age", max_age, 1)):
        if age is not None and age + edge not in (edges[1:] if edge else edges[:-1]):
            own = ", ".join(f"{bound:g}" for bound in data.age.values)
            own = own if data.sizes["age"] < 25 else f"{edges[0]:g} to {edges[-2]:g}"
            raise InputError(
                f"{describe(data)} cannot have {option}={age}: its age groups start at {own}."
            )
    if max_age is not None:
        edges = edges[edges <= max_age + 1]
    inner, end = edges[1:-1], edges[-1]
    if open_age is not None:
        inner, end = inner[inner <= open_age], end if max_age is not None else np.inf
    if step is not None:
        infant = (inner == 1) & (data.name in ("mortality", "deaths", "exposure"))
        # A coarser grid that the step does not divide, such as 0, 7, 18, keeps its groups.
        wide = np.diff(edges)[: inner.size] >= step
        inner = inner[(inner % step == 0) | infant | wide | (inner == open_age)]
    return np.concatenate([edges[:1], inner, [end]])


def group_ages(data: xr.DataArray, edges: ArrayLike) -> xr.DataArray:
    """The groups between ``edges``. A group with a missing part is missing.

    The ages of ``data`` may overlap, as when the open age differs from year to year, provided that
    those with a value in any one column do not.
    """
    edges = np.asarray(edges, dtype=float)
    lower = coordinate(data, "age")
    upper = lower + coordinate(data, "age_width")
    known = np.isfinite(data.values)
    unchanged = np.array_equal(lower, edges[:-1]) and np.array_equal(upper, edges[1:])
    if unchanged and known.all() and "closing" not in data.coords:
        return data
    inside = ((lower >= edges[:-1, None]) & (upper <= edges[1:, None])).astype(float)
    widths = np.minimum(upper, _OLDEST) - lower
    needed = np.diff(np.minimum(edges, min(upper.max(), _OLDEST)))
    exposure = exposure_of(data)
    settled = known if exposure is None else known | (exposure == 0)
    whole = ((inside * widths) @ settled == needed[:, None]) & (inside @ known > 0)
    if data.name == "mortality" and np.isinf(edges[-1]) and edges[-2] >= 80:
        # Publishers leave the rates of the highest ages blank where nobody lived to them.
        whole[..., -1, :] |= (inside[-1] * (lower == edges[-2])) @ known > 0
    values = np.where(known, data.values, 0)
    if data.name in RATES:
        weights = life_table_weights(data) if data.name == "mortality" else _group_widths(data)
        pooled = _ratio(inside @ (values * weights), inside @ (known * weights))
        if exposure is not None:
            weighted = _ratio(
                inside @ (values * np.nan_to_num(exposure)), inside @ np.nan_to_num(exposure)
            )
            exposure = np.where(
                inside @ np.isnan(exposure) > 0, np.nan, inside @ np.nan_to_num(exposure)
            )
            pooled = np.where(exposure > 0, weighted, pooled)
    else:
        pooled = inside @ values
    labels = {"age": edges[:-1].astype(int), "age_width": ("age", np.diff(edges))}
    return _relabelled(data, "age", labels, np.where(whole, pooled, np.nan), exposure)


def group_years(data: xr.DataArray, period: int, start: int = 0) -> xr.DataArray:
    """Whole periods of ``period`` years, one of which begins in ``start``.

    A population is not summed: the first year of each period is kept. Data that are already as
    coarse, or are observed only every so many years, stay as they are.
    """
    years, widths = coordinate(data, "year"), coordinate(data, "year_width")
    if period == 1 or widths.max() >= period or (years.size > 1 and np.diff(years).min() >= period):
        return data
    firsts = years - (years - start) % period
    if data.name == "population":
        return data.isel(year=years == firsts)
    starts = np.unique(firsts)
    inside = (firsts[:, None] == starts) & ((years + widths)[:, None] <= starts + period)
    whole = widths @ inside == period
    inside, starts = inside[:, whole].astype(float), starts[whole]

    def total(values: np.ndarray) -> np.ndarray:
        return np.where(np.isnan(values) @ inside > 0, np.nan, np.nan_to_num(values) @ inside)

    pooled, exposure = total(data.values), exposure_of(data)
    if data.name in RATES:
        pooled = total(data.values * widths) / period
        if exposure is not None:
            events = total(np.where(exposure == 0, 0, data.values * exposure))
            exposure = total(exposure)
            pooled = np.where(exposure > 0, _ratio(events, exposure), pooled)
    labels = {"year": starts, "year_width": ("year", np.full(starts.size, period))}
    return _relabelled(data, "year", labels, pooled, exposure)


def group_sexes(data: xr.DataArray) -> xr.DataArray:
    """Both sexes as one, labelled ``total``. Rates are missing where their exposure is."""
    data = data.transpose("sex", ...)
    pooled, exposure = data.values.sum(0, keepdims=True), exposure_of(data)
    if data.name in RATES:
        if exposure is None:
            raise InputError(f"{describe(data)} has no exposure to weight the sexes by.")
        events = np.where(exposure == 0, 0, data.values * exposure).sum(0, keepdims=True)
        exposure = exposure.sum(0, keepdims=True)
        pooled = _ratio(events, exposure)
    return _relabelled(data, "sex", {"sex": ["total"]}, pooled, exposure)


def life_table_weights(rates: xr.DataArray) -> np.ndarray:
    r"""The person-years that a cohort lives in each age group, at a constant rate within each.

    .. math:: L_x = l_x (1 - e^{-n m_x}) / m_x, \qquad l_{x+n} = l_x e^{-n m_x}
    """
    force, widths = np.nan_to_num(rates.values), coordinate(rates, "age_width")[:, None]
    hazard = force * np.where(np.isinf(widths), _OLDEST, widths)
    survivors = np.exp(hazard - np.cumsum(hazard, axis=-2))
    unit = np.where(np.isinf(widths), 1, widths)
    return survivors * np.where(force > 0, _ratio(-np.expm1(-hazard), force), unit)


def _group_widths(data: xr.DataArray) -> np.ndarray:
    """An open group of mothers counts as wide as the one before it."""
    widths = data.age_width.values
    return np.where(np.isinf(widths), np.append(1, widths[:-1]).clip(max=5), widths)[:, None]


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    return above / np.where(below > 0, below, np.nan)


def _relabelled(
    data: xr.DataArray, dim: str, labels: dict, values: np.ndarray, exposure: np.ndarray | None
) -> xr.DataArray:
    coords = coords_without(data, dim)
    coords.pop("exposure", None)
    if exposure is not None:
        labels = labels | {"exposure": (data.dims, exposure)}
    return labelled_array(values, coords | labels, data.dims, data.name, data.attrs)

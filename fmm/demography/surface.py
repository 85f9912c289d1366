"""The one shape of data: a surface of values by age and year.

A surface is an ``xarray.DataArray`` named after its measure. Its last two dimensions are ``age``
and ``year``, which hold lower bounds; ``sex``, ``country`` or ``draw`` may come before them.
These coordinates travel with it:

``age_width``
    Years of age in each group, and infinity for an open group.
``year_width``
    Calendar years that each column covers. It is less than the distance between columns where
    only some years are observed, such as every tenth.
``exposure``
    For rates, where it is known: the person-years at risk in each cell.

Rates are per person-year. Counts of events are totals over the column's years.
"""

from collections.abc import Hashable, Mapping, Sequence
from functools import lru_cache
from numbers import Integral, Real
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from fmm._options import require_count
from fmm.errors import InputError

SEXES = ("female", "male")
RATES = ("mortality", "fertility")
COMPONENTS = ("mortality", "fertility", "immigration", "emigration", "net-migration")
MEASURES = (*COMPONENTS, "population", "births", "deaths", "exposure")
#: A frame whose index starts above this holds years there, not ages.
_MAX_AGE = 1000

SurfaceLike: TypeAlias = xr.DataArray | pd.DataFrame | pd.Series | ArrayLike


def surface(
    values: ArrayLike,
    ages: ArrayLike,
    years: ArrayLike,
    *,
    measure: str | None = None,
    last_width: float | None = None,
    year_width: int | None = None,
    exposure: ArrayLike | None = None,
    sexes: Sequence[str] | None = None,
) -> xr.DataArray:
    """Label an array of ages by years, or of sexes by ages by years.

    Parameters
    ----------
    values : array_like
        Rates per person-year, or counts of persons. Only their order counts, not their labels.
    ages, years : array_like
        Lower bounds, in rising order.
    measure : str, optional
        The surface's name: ``mortality``, ``fertility``, ``immigration``, ``emigration``,
        ``net-migration``, ``population``, ``births``, ``deaths`` or ``exposure``. It tells rates
        from counts, which are regrouped and repaired differently.
    last_width : float, optional
        The width of the last age group: ``math.inf`` if it is open, by default that of the one
        before.
    year_width : int, optional
        The years in a column, by default the distance between columns.
    exposure : array_like, optional
        The person-years behind each rate.
    sexes : sequence of str, optional
        The labels of the first axis, if there are three.

    Returns
    -------
    xarray.DataArray
        A *surface*, with the coordinates ``age_width``, ``year_width`` and perhaps ``exposure``.

    Examples
    --------
    >>> rates = surface([[0.02, 0.01], [0.004, 0.003], [0.1, 0.1]], [0, 1, 5], [1990, 1995])
    >>> rates.age_width.values, rates.year_width.values
    (array([1., 4., 4.]), array([5, 5]))
    """
    ages, years = _bounds(ages, "ages"), _bounds(years, "years")
    labels: dict[str, Any] = {"sex": list(sexes)} if sexes is not None else {}
    labels |= {"age": ages, "year": years}
    numbers = as_numbers(values)
    if numbers.shape != (shape := tuple(len(axis) for axis in labels.values())):
        raise InputError(f"The values have shape {numbers.shape}, but their labels make {shape}.")
    if last_width is not None and not (isinstance(last_width, Real) and last_width > 0):
        raise InputError(f"last_width must be positive, not {last_width}.")
    if year_width is not None:
        require_count("year_width", year_width)
        if (np.diff(years) < year_width).any():
            raise InputError(f"Columns that start in {years} cannot each cover {year_width} years.")
    gaps = np.diff(ages).astype(float)
    last_width = last_width or (gaps[-1] if gaps.size else 1.0)
    year_width = year_width or (int(np.diff(years).min()) if years.size > 1 else 1)
    coords = labels | {
        "age_width": ("age", np.append(gaps, last_width)),
        "year_width": ("year", np.full(years.size, year_width)),
    }
    if exposure is not None:
        at_risk = as_numbers(exposure)
        try:
            coords["exposure"] = (tuple(labels), np.broadcast_to(at_risk, shape).copy())
        except ValueError:
            raise InputError(f"The exposure has shape {at_risk.shape}, not {shape}.") from None
    return labelled_array(numbers, coords, tuple(labels), measure)


def as_surface(data: SurfaceLike, *, along: Literal["age", "year"] = "year") -> xr.DataArray:
    """Convert a DataArray, a frame, a series or a plain array to a surface.

    A frame has ages as rows and years as columns. A series runs ``along`` the years, as one open
    age group, or along the ages of one year. An index named ``age`` or ``year`` overrules both.
    A plain array counts its ages and years from zero.
    """
    if isinstance(data, xr.DataArray):
        return _from_data_array(data)
    if isinstance(data, pd.Series):
        return _from_series(data, along)
    if isinstance(data, pd.DataFrame):
        return _from_frame(data)
    if isinstance(data, str | Mapping) or not hasattr(data, "__len__"):
        raise InputError(
            "The data must be values by age and year, such as fmm.load('FIN').mortality() or a "
            f"forecast's center, not a value of type {type(data).__name__}."
        )
    values = as_numbers(data)
    if values.ndim == 1:
        return _from_series(pd.Series(values), along)
    if values.ndim != 2:
        raise InputError(f"A plain array must be ages by years, not of shape {values.shape}.")
    return surface(values, np.arange(values.shape[0]), np.arange(values.shape[1]))


def as_numbers(values: ArrayLike) -> np.ndarray:
    """A copy of the values as floating-point numbers."""
    try:
        if isinstance(values, pd.DataFrame | pd.Series):
            values = values.astype(float)  # so that pandas's own missing value becomes NaN
        return np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"The values must be a table of numbers: {error}.") from error


def with_years(template: xr.DataArray, values: ArrayLike, years: ArrayLike) -> xr.DataArray:
    """Values for other years, labelled like ``template``. One more leading axis means draws."""
    values, years = np.asarray(values, dtype=float), np.asarray(years)
    coords, width = coords_without(template, "year"), coordinate(template, "year_width")[-1]
    coords |= {"year": years, "year_width": ("year", np.full(years.size, width))}
    dims = ("draw",) * (values.ndim - template.ndim) + template.dims
    return labelled_array(values, coords, dims, template.name, template.attrs)


def labelled_array(
    values: np.ndarray,
    coords: Mapping[Any, Any],
    dims: tuple[Hashable, ...],
    name: Hashable = None,
    attrs: Mapping[Any, Any] | None = None,
) -> xr.DataArray:
    """The same as ``xarray.DataArray`` with these arguments, but several times quicker.

    Building indexes costs far more than copying them, so a blank array is kept for each grid.
    """
    grid = []
    for key, one in coords.items():
        if isinstance(one, xr.Variable | xr.DataArray):
            along, labels = one.dims, one.values
        else:
            along, labels = one if isinstance(one, tuple) else (key, one)
        labels = np.asarray(labels)
        if labels.dtype.kind not in "iufU":
            return xr.DataArray(values, coords, dims, name, attrs)
        grid.append((key, along, labels.shape, labels.dtype.str, labels.tobytes()))
    result = _blank_array(tuple(grid), dims, values.shape).copy(data=values)
    result.name, result.attrs = name, attrs or {}
    return result


@lru_cache(maxsize=128)
def _blank_array(grid: tuple, dims: tuple, shape: tuple[int, ...]) -> xr.DataArray:
    coords = {
        key: (along, np.frombuffer(content, kind).reshape(size))
        for key, along, size, kind, content in grid
    }
    return xr.DataArray(np.broadcast_to(np.nan, shape), coords, dims)


def coordinate(data: xr.DataArray, name: str) -> np.ndarray:
    """A coordinate's values. This is many times quicker than ``data[name].values``."""
    return data.coords.variables[name].values


def coords_without(data: xr.DataArray, dim: str) -> dict[Any, Any]:
    """The coordinates that do not run along ``dim``, to label an array that replaces it."""
    return {name: one for name, one in data.coords.variables.items() if dim not in one.dims}


def year_step(data: xr.DataArray) -> int:
    """The distance between columns, which must be the same throughout."""
    years = data.year.values
    if years.size < 2:
        return int(data.year_width[0])
    gaps = np.diff(years)
    if (gaps != gaps.min()).any():
        at = int(np.argmax(gaps != gaps.min()))
        raise InputError(
            f"{describe(data)} has a gap between {years[at]} and {years[at + 1]}. "
            f"Fit a window on one side of it, such as from {years[at + 1]}."
        )
    return int(gaps[0])


def last_year(data: xr.DataArray) -> int:
    """The last calendar year that the surface covers."""
    return int(coordinate(data, "year")[-1] + coordinate(data, "year_width")[-1] - 1)


def year_span(data: xr.DataArray) -> str:
    """The first and the last calendar year for a message, such as ``1950–1999``."""
    return f"{int(data.year[0])}–{last_year(data)}"


def future_years(data: xr.DataArray, to: int) -> np.ndarray:
    """The columns after the last one, as far as needed to reach the calendar year ``to``."""
    if not isinstance(to, Real) or not float(to).is_integer():
        raise InputError(f"to must be a calendar year, such as 2050, not {to!r}.")
    if to <= last_year(data):
        raise InputError(
            f"Cannot forecast to {to}: the fitting window runs to {last_year(data)}. "
            "Choose a later year, or end the window earlier."
        )
    step = year_step(data)
    return int(data.year[-1]) + step * np.arange(1, -((last_year(data) - int(to)) // step) + 1)


def age_labels(data: xr.DataArray | xr.Dataset) -> list[str]:
    """Labels such as ``0``, ``1–4`` and ``85+``."""
    ages, widths = np.atleast_1d(data.age.values), np.atleast_1d(data.age_width.values)
    return [_range_label(age, width) for age, width in zip(ages, widths, strict=True)]


def year_labels(data: xr.DataArray | xr.Dataset) -> list[str]:
    """Labels such as ``2010`` and ``1995–1999``."""
    years, widths = np.atleast_1d(data.year.values), np.atleast_1d(data.year_width.values)
    return [_range_label(year, width) for year, width in zip(years, widths, strict=True)]


def age_group(data: xr.DataArray, age: float) -> int:
    """The lower bound of the group that holds ``age``, or of the nearest group."""
    return int(data.age[max(int(np.searchsorted(data.age.values, age, side="right")) - 1, 0)])


def midpoints(data: xr.DataArray) -> np.ndarray:
    """The middle of each age group. An open group counts as wide as the one before it."""
    return data.age.values + finite_widths(data) / 2


def finite_widths(data: xr.DataArray) -> np.ndarray:
    """The widths of the age groups, with an open group as wide as the one before it, or else 1."""
    widths = data.age_width.values.astype(float)
    if np.isinf(widths[-1]):
        widths[-1] = widths[-2] if widths.size > 1 else 1.0
    return widths


def exposure_of(data: xr.DataArray) -> np.ndarray | None:
    """The person-years behind each cell, laid out like the values, if the surface has any."""
    if "exposure" not in data.coords:
        return None
    return data.exposure.variable.set_dims(dict(data.sizes)).values


def describe(data: xr.DataArray) -> str:
    """The surface's name for a message, such as ``Female mortality``."""
    sex = f"{data.sex.item()} " if "sex" in data.coords and data.sex.size == 1 else ""
    return f"{sex}{data.name or 'data'}".capitalize()


def locate(where: xr.DataArray) -> str:
    """The first true cell for a message, such as ``age 5–9 in 1995 and 2 more cells``."""
    cell = where[tuple(np.argwhere(where.values)[0])]
    others = int(where.sum()) - 1
    more = f" and {others} more cell{'s' * (others > 1)}" if others else ""
    sex = f" ({cell.sex.item()})" if "sex" in where.dims else ""
    return f"age {age_labels(cell)[0]} in {year_labels(cell)[0]}{sex}{more}"


def _range_label(start: int, width: float) -> str:
    if np.isinf(width):
        return f"{start}+"
    return f"{start}" if width <= 1 else f"{start}–{int(start + width - 1)}"


def _from_series(series: pd.Series, along: str) -> xr.DataArray:
    if series.index.nlevels > 1:
        raise InputError("A series with several indices needs .to_xarray(), or .unstack('year').")
    dated = isinstance(series.index, pd.DatetimeIndex | pd.PeriodIndex)
    if series.index.name == "age" or (along == "age" and series.index.name != "year" and not dated):
        year = int(series.name) if isinstance(series.name, Integral) else 0
        return surface(series.to_frame(), series.index, [year])
    return surface(series.to_frame().T, [0], series.index, last_width=np.inf)


def _from_frame(frame: pd.DataFrame) -> xr.DataArray:
    if {"age", "year"} & set(frame.columns):
        raise InputError(
            "A frame needs ages as its index and years as its columns. For a row per cell, use "
            "frame.pivot(index='age', columns='year', values=...)."
        )
    if frame.index.name == "year" or frame.columns.name == "age":
        frame = frame.T
    if _bounds(frame.index, "ages")[0] > _MAX_AGE:
        raise InputError("A frame needs ages as its index and years as its columns. Use frame.T.")
    return surface(frame, frame.index, frame.columns)


def _bounds(labels: ArrayLike, what: str) -> np.ndarray:
    dates = (
        pd.Index(np.ravel(labels))
        if getattr(labels, "dtype", np.dtype(int)).kind == "M"
        else labels
    )
    if isinstance(dates, pd.DatetimeIndex | pd.PeriodIndex):
        if dates.year.has_duplicates:
            raise InputError("The dates must be a year or more apart. TrendSeason takes months.")
        labels = dates.year
    try:
        bounds = np.atleast_1d(np.array(labels, dtype=float))
    except (TypeError, ValueError) as error:
        raise InputError(f"The {what} must be lower bounds, as numbers: {error}.") from error
    if not bounds.size:
        raise InputError(f"The data hold no {what}. Check the selection.")
    whole = bounds.ndim == 1 and np.isfinite(bounds).all() and (bounds == np.round(bounds)).all()
    if not whole or (np.diff(bounds) <= 0).any():
        raise InputError(f"The {what} must be whole numbers in rising order, not {bounds}.")
    return bounds.astype(int)


def _from_data_array(data: xr.DataArray) -> xr.DataArray:
    for dim in ("age", "year"):
        if dim not in data.coords and dim not in data.dims:
            raise InputError(f"The data need the dimensions age and year, not {data.dims}.")
        if dim not in data.dims:
            along = [name for name in (f"{dim}_width", "exposure") if name in data.coords]
            carried = {name: data[name].expand_dims(dim).variable for name in along}
            data = data.expand_dims(dim).assign_coords(carried)
        bounds = _bounds(coordinate(data, dim), f"{dim}s")
        if coordinate(data, dim).dtype.kind != "i":
            data = data.assign_coords({dim: bounds})
    if not data.size:
        raise InputError(f"The data hold no values: {dict(data.sizes)}. Check the selection.")
    if not {"age_width", "year_width"} <= data.coords.keys():
        blank = surface(np.zeros((data.sizes["age"], data.sizes["year"])), data.age, data.year)
        missing = {name: c.variable for name, c in blank.coords.items() if name not in data.coords}
        data = data.assign_coords(missing)
    if data.dims[-2:] != ("age", "year"):
        data = data.transpose(..., "age", "year")
    return data.copy(deep=False, data=as_numbers(data.values))

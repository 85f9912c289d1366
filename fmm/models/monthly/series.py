"""The shape of monthly data: values by ``month``, or by ``age`` and ``month``."""

from typing import TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from fmm.errors import InputError

MonthlyLike: TypeAlias = xr.DataArray | pd.Series | pd.DataFrame
#: A calendar year, which stands for all of its months, or one month such as ``"2003-06"``.
When = int | str


def as_monthly(data: MonthlyLike) -> xr.DataArray:
    """Values on an unbroken run of months, each labelled by its first day. Gaps become NaN.

    A series has dates or monthly periods as its index. A frame has such an index too, and a column
    for each age.

    Examples
    --------
    >>> as_monthly(pd.Series([5, 7], pd.to_datetime(["2020-01-31", "2020-03-31"]))).values
    array([ 5., nan,  7.])
    """
    if isinstance(data, pd.Series | pd.DataFrame):
        index = data.index.to_timestamp() if isinstance(data.index, pd.PeriodIndex) else data.index
        ages = {"age": data.columns.to_numpy()} if isinstance(data, pd.DataFrame) else {}
        name = data.name if isinstance(data, pd.Series) else None
        labels = {"month": index.tz_localize(None) if getattr(index, "tz", None) else index} | ages
        data = xr.DataArray(
            data.to_numpy(), {dim: np.asarray(at) for dim, at in labels.items()}, list(labels), name
        )
    if not isinstance(data, xr.DataArray) or set(data.dims) - {"age"} != {"month"}:
        raise InputError("Monthly data need the dimension month, and may have age besides.")
    if data.month.dtype.kind != "M" or not data.size or data.month.isnull().any():
        raise InputError("The months must be dates, such as those of pandas.date_range.")
    if "age" in data.dims and data.age.dtype.kind not in "iuf":
        raise InputError("The ages must be numbers: the lower bound of each group.")
    numbers = month_numbers(data.month.values)
    if (counts := pd.Series(numbers).duplicated()).any():
        raise InputError(f"The month {month_label(numbers[counts.argmax()])} appears twice.")
    try:
        data = data.astype(float).assign_coords(month=month_dates(numbers))
    except (TypeError, ValueError) as error:
        raise InputError(f"The monthly values must be numbers: {error}.") from error
    whole = month_dates(np.arange(numbers.min(), numbers.max() + 1))
    return data.reindex(month=whole).transpose(..., "month")


def month_numbers(dates: np.ndarray) -> np.ndarray:
    """Months since January 1970, so that a January is a multiple of twelve."""
    return np.asarray(dates).astype("datetime64[M]").astype(int)


def month_dates(numbers: np.ndarray) -> np.ndarray:
    """The first day of each numbered month."""
    return np.asarray(numbers).astype("datetime64[M]").astype("datetime64[s]")


def month_label(number: int) -> str:
    """A numbered month as ``2003-06``."""
    return str(np.datetime64(int(number), "M"))


def month_number(when: When, *, end: bool) -> int:
    """The number of a month, or of a year's first month, or with ``end`` of its last."""
    year, dash, month = str(when).partition("-")
    month = month if dash else "12" if end else "1"
    if not (year.isdecimal() and len(year) == 4 and month.isdecimal() and 1 <= int(month) <= 12):
        raise InputError(f"{when!r} is neither a year nor a month such as 2003-06.")
    return 12 * (int(year) - 1970) + int(month) - 1


def span(data: xr.DataArray) -> str:
    """The first and the last month, for a message."""
    first, last = month_numbers(data.month.values[[0, -1]])
    return f"{month_label(first)} to {month_label(last)}"


def window(data: xr.DataArray, first: When | None = None, last: When | None = None) -> xr.DataArray:
    """The months from ``first`` to ``last``, both included."""
    numbers = month_numbers(data.month.values)
    start = numbers[0] if first is None else month_number(first, end=False)
    stop = numbers[-1] if last is None else month_number(last, end=True)
    inside = (start <= numbers) & (numbers <= stop)
    if not inside.any():
        raise InputError(
            f"No month lies from {month_label(start)} to {month_label(stop)}: "
            f"the data run from {span(data)}."
        )
    return data.isel(month=inside)


def yearly_totals(data: xr.DataArray) -> xr.DataArray:
    """Sums by calendar year, for the years that have all twelve months."""
    numbers = month_numbers(data.month.values)
    start = int(-numbers[0] % 12)
    years = max(numbers.size - start, 0) // 12
    whole = data.transpose(..., "month")[..., start : start + 12 * years]
    sums = whole.values.reshape(*whole.shape[:-1], years, 12).sum(axis=-1)
    labels = {dim: whole[dim] for dim in whole.dims[:-1] if dim in whole.coords}
    labels["year"] = xr.DataArray(whole.month.dt.year.values[::12], dims="year")
    return xr.DataArray(sums, labels, (*whole.dims[:-1], "year"), data.name)


def months_and_ages(data: xr.DataArray) -> tuple[np.ndarray, np.ndarray | None]:
    """The numbered month and the age of each cell, age by age."""
    months = month_numbers(data.month.values)
    if "age" not in data.dims:
        return months, None
    return np.tile(months, data.sizes["age"]), np.repeat(data.age.values.astype(float), months.size)


def locate(where: xr.DataArray) -> str:
    """The first true cell for a message, such as ``2003-06 at age 20 and 2 more``."""
    cell = where[tuple(np.argwhere(where.values)[0])]
    age = f" at age {cell.age.item():g}" if "age" in where.dims else ""
    others = int(where.sum()) - 1
    return (
        month_label(int(month_numbers(cell.month.values)))
        + age
        + f" and {others} more" * (others > 0)
    )

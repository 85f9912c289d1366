"""A user's own monthly series, from a table of text or a workbook."""

import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from fmm.errors import InputError, issue_note
from fmm.io.monthly import layout
from fmm.io.reading import labels, numbers, words
from fmm.io.reading.options import options_for

MAX_MONTHS = 6000


def read_monthly(
    path: str | os.PathLike[str],
    *,
    column: str | None = None,
    date_order: str | None = None,
    select: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> xr.DataArray:
    """Read values by ``month``, and by ``age`` if the file has a column of ages.

    The months may be whole dates, labels such as ``2024M01`` or ``Jan 2024``, or a column of years
    and one of months. They may also run across the table. A month without a value is NaN. Whatever
    is inferred or left out is reported in a `RepairWarning`.

    Parameters
    ----------
    path : path
        Delimited text or an xlsx workbook, which may be compressed.
    column : str, optional
        The column of values, if several could be.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year, if the dates leave it open.
    select : mapping, optional
        Keep only the rows with these labels, such as ``{"Sex": "Total"}``.
    decimal, encoding, sheet : str, optional
        The decimal mark, the text's encoding and the workbook's sheet, where the file leaves them
        open. Like ``select``, they may also stand in an ``fmm.toml`` beside it.
    """
    path = Path(path)
    if not path.is_file():
        raise InputError(f"{path}: {'not a file' if path.exists() else 'no such file'}.")
    if date_order not in (None, *layout.ORDERS):
        orders = ", ".join(layout.ORDERS)
        raise InputError(f"date_order must be one of {orders}, not {date_order!r}.")
    given = {"select": select, "decimal": decimal, "encoding": encoding, "sheet": sheet}
    options = options_for(path, given)
    rows, delimiter = layout.rows_of(path, options.encoding, options.sheet)
    frame, labelled = layout.observations(rows, str(path))

    keep, notes = _wanted(frame, labelled, options.select, path)
    frame, labelled = frame[keep].drop(columns=list(options.select)), labelled[keep]

    def place(at: int) -> str:
        return f"{path}, {frame.index[at]}"

    months, inferred = layout.months_of(labelled.tolist(), date_order, place)
    cells = pd.DataFrame({"month": months.astype(int)})
    if ages := [name for name in frame if words.role_of(name) == "age"]:
        cells["age"] = _ages(frame.pop(ages[0]), path)
    name, chosen = _value_column(frame, cells["month"].to_numpy(), column, path)
    usual = "." if delimiter == "," else ""
    parsed = numbers.parse(frame[name].tolist(), options.decimal, usual, place)
    cells["value"] = parsed.values
    if ages:
        cells, dropped = _by_age(cells)
        notes += dropped
    _refuse_repeats(cells, frame.drop(columns=name), labelled, path)

    data = _labelled(cells, path).rename(name)
    first, last = np.datetime_as_string(data.month.values[[0, -1]], "M")
    data.attrs["source"] = f"{path.name}, column {name}, {first} to {last}."
    for note in dict.fromkeys([*inferred, *chosen, *parsed.notes, *notes, *_gaps(data)]):
        issue_note(f"{path.name}: {note}")
    return data


def _listing(names: object) -> str:
    return ", ".join(repr(name) for name in list(names)[:12])  # type: ignore[call-overload]


def _wanted(
    frame: pd.DataFrame, dates: pd.Series, select: Mapping[str, str], path: Path
) -> tuple[np.ndarray, list[str]]:
    """The rows that are selected, less footnotes and totals."""
    totals = dates.map({label: words.is_total(label) for label in dates.unique()}).to_numpy(bool)
    keep = ~totals
    for at in np.flatnonzero([not layout.readings(label) for label in dates]):
        keep[at] &= any(map(numbers.is_value, frame.iloc[at]))
    for name, label in select.items():
        if name not in frame:
            raise InputError(f"{path}: no column {name!r} to select from: {_listing(frame)}.")
        if not (keep & (frame[name] == label).to_numpy()).any():
            found = _listing(frame[name][keep].unique())
            raise InputError(f"{path}: the column {name!r} has no {label!r}, only {found}.")
        keep &= (frame[name] == label).to_numpy()
    return keep, [f"Left out the totals, as in {dates.index[totals.argmax()]}."] * int(totals.any())


def _ages(column: pd.Series, path: Path) -> np.ndarray:
    """Lower bounds, with infinity for all ages together and NaN for an unknown age."""
    bounds = {}
    for label in column.unique():
        if (age := labels.age_of(label)) is None:
            raise InputError(f"{path}, {(column == label).idxmax()}: {label[:40]!r} is not an age.")
        unknown = age.kind in ("unknown", "rest")
        bounds[label] = np.nan if unknown else np.inf if age == labels.ALL_AGES else age.first
    return column.map(bounds).to_numpy(float)


def _by_age(cells: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    known = np.isfinite(cells["age"])
    if cells["age"][known].nunique() <= 1 and cells["age"].nunique(dropna=False) == 1:
        return cells.drop(columns="age"), []
    note = f"Left out {(~known).sum()} rows for all ages together or for an unknown age."
    return cells[known].astype({"age": int}), [note] * int(not known.all())


def _value_column(
    frame: pd.DataFrame, months: np.ndarray, asked: str | None, path: Path
) -> tuple[str, list[str]]:
    """The column asked for, or the one column of numbers that is no counter and no logarithm."""
    if asked is not None:
        if asked not in frame:
            raise InputError(f"{path}: no column of values {asked!r}. It has {_listing(frame)}.")
        return asked, []
    numeric = [name for name in frame if frame[name][:200].map(numbers.is_value).mean() > 0.3]
    if len(numeric) == 1:
        return numeric[0], []
    plain = {
        name: pd.to_numeric(frame[name].str.replace(",", "."), errors="coerce").to_numpy(float)
        for name in numeric
    }
    with np.errstate(all="ignore"):
        sources = [months, np.arange(months.size), *(np.log(one) for one in plain.values())]
        derived = {
            name
            for name, values in plain.items()
            if np.ptp(values) == 0
            or any(abs(np.corrcoef(values, one)[0, 1]) > 1 - 1e-9 for one in sources)
        }
    if len(left := [name for name in numeric if name not in derived]) == 1:
        return left[0], [f"Took the values from the column {left[0]!r}."]
    if not numeric:
        raise InputError(f"{path}: no column beside the dates holds numbers.")
    raise InputError(
        f"{path}: the values could be in {_listing(left or numeric)}. "
        "Name one with the option column (--column NAME)."
    )


def _refuse_repeats(
    cells: pd.DataFrame, others: pd.DataFrame, dates: pd.Series, path: Path
) -> None:
    keys = cells.drop(columns="value")
    if not (repeated := keys.duplicated()).any():
        return
    second = repeated.idxmax()
    first = (keys == keys.loc[second]).all(axis=1).idxmax()
    apart = [name for name in others if others[name].iloc[first] != others[name].iloc[second]]
    apart.sort(key=lambda name: others[name].nunique())
    advice = (
        f"Choose one series with the option select (--select '{apart[0]}="
        f"{others[apart[0]].iloc[first]}')."
        if apart
        else "Give each month one row: add up daily or weekly values first."
    )
    raise InputError(
        f"{path}, {dates.index[second]}: {dates.iloc[second]!r} is in the same month as "
        f"{dates.iloc[first]!r} in {dates.index[first]}. {advice}"
    )


def _labelled(cells: pd.DataFrame, path: Path) -> xr.DataArray:
    """The values from the first month that has one to the last."""
    if (cells := cells.dropna()).empty:
        raise InputError(f"{path}: every value is missing.")
    run = np.arange(cells["month"].min(), cells["month"].max() + 1)
    if run.size > MAX_MONTHS:
        raise InputError(f"{path}: the dates span {run.size // 12} years. Is one mistyped?")
    keys = [key for key in ("age", "month") if key in cells]
    data = cells.set_index(keys)["value"].sort_index().to_xarray().reindex(month=run)
    return data.assign_coords(month=run.astype("datetime64[M]").astype("datetime64[s]"))


def _gaps(data: xr.DataArray) -> list[str]:
    missing = np.isnan(data.values)
    if not missing.any():
        return []
    first = np.datetime_as_string(
        data.month.values[np.atleast_2d(missing).any(axis=0).argmax()], "M"
    )
    what = "cells" if "age" in data.dims else "months"
    return [
        f"No value for {missing.sum():,} of {missing.size:,} {what}, the first in {first}. "
        "They count as unknown, not as zero."
    ]

"""Holding out the latest years of a series, and scoring forecasts on them."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from fmm._options import require_choice, require_count
from fmm.data.shaping import years_seen
from fmm.demography.surface import SurfaceLike, as_surface, describe, year_span
from fmm.errors import InputError, MissingDataError
from fmm.models.forecast import WithIntervals

SCORES = ["mape", "mae", "coverage", "width"]


def split(data: SurfaceLike, fit_until: int) -> tuple[xr.DataArray, xr.DataArray]:
    """Split values by age and year into a training set and a test set.

    Parameters
    ----------
    data : xarray.DataArray or pandas.DataFrame
        Rates or counts, as for `Model.fit`.
    fit_until : int
        The last calendar year that the training set may depend on. A period that reaches past it
        goes to the test set, and so does net migration that was computed from a later population.

    Returns
    -------
    train, test : xarray.DataArray
        The test set is empty if the data end by ``fit_until``.

    Examples
    --------
    >>> import fmm
    >>> rates = fmm.load("FIN", data=[]).mortality(years=(1985, 2009), step=5)
    >>> train, test = fmm.split(rates, 2002)
    >>> train.year.values, test.year.values
    (array([1985, 1990, 1995]), array([2000, 2005]))
    """
    require_count("fit_until", fit_until, 0)
    data = as_surface(data)
    known = years_seen(data) <= fit_until
    if not known.any():
        raise MissingDataError(
            f"{describe(data)} covers {year_span(data)}, so "
            f"fit_until={fit_until} leaves no whole period to fit."
        )
    return data.isel(year=known), data.isel(year=~known)


def mape(observed: ArrayLike, predicted: ArrayLike) -> float:
    """The mean absolute percentage error, over the cells whose outcome is known and not zero.

    Examples
    --------
    >>> round(mape([100, 200], [110, 160]), 6)
    15.0
    """
    observed, predicted = np.broadcast_arrays(observed, predicted)
    known = np.isfinite(observed) & (observed != 0)
    if not known.any():
        return np.nan
    return float(100 * np.abs(predicted[known] / observed[known] - 1).mean())


def mae(observed: ArrayLike, predicted: ArrayLike) -> float:
    """The mean absolute error, over the cells in which both values are known."""
    errors = np.abs(np.asarray(observed) - np.asarray(predicted))
    return float(np.nanmean(errors)) if np.isfinite(errors).any() else np.nan


def inside(observed: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> np.ndarray:
    """Whether each outcome lies in its interval, the ends included."""
    observed = np.asarray(observed)
    return (np.asarray(lower) <= observed) & (observed <= np.asarray(upper))


def coverage(observed: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> float:
    """The per cent of the known outcomes that lie in their intervals.

    Examples
    --------
    >>> coverage([1, 2, 3, 9, np.nan], 1, 3)
    75.0
    """
    observed, lower, upper = np.broadcast_arrays(observed, lower, upper)
    known = np.isfinite(observed)
    return float(100 * inside(observed, lower, upper)[known].mean()) if known.any() else np.nan


def score(
    forecasts: WithIntervals | Mapping[str, WithIntervals],
    observed: xr.DataArray,
    *,
    level: float = 0.95,
    by: str | Sequence[str] = (),
) -> pd.DataFrame:
    """Compare forecasts with what happened, in the cells that both have.

    Parameters
    ----------
    forecasts : Forecast, PopulationForecast or dict
        One forecast, or several by name.
    observed : xarray.DataArray
        The outcomes, grouped like the forecasts, such as the test set of `split`. If it is empty,
        the scores are missing.
    level : float
        The level of the intervals. For a fuzzy forecast that is the cut at α = 1 − level.
    by : str or list of str, optional
        Dimensions to score apart, such as ``"sex"`` or ``["year", "sex"]``.

    Returns
    -------
    pandas.DataFrame
        A row for each forecast. ``mape`` is the centre's mean absolute percentage error, over the
        outcomes that are not zero, and ``mae`` its mean absolute error. ``coverage`` is the per
        cent of outcomes inside the interval, and ``width`` the interval's mean width. ``mae`` and
        ``width`` are in the units of the data.

    Examples
    --------
    >>> import fmm
    >>> rates = fmm.load("FIN", data=[]).mortality(years=(1955, 2009), step=5)
    >>> train, test = fmm.split(rates, 1999)
    >>> forecast = fmm.FuzzyLeeCarter().fit(train).forecast(to=2009)
    >>> fmm.score({"FMM": forecast}, test, by="sex").index.tolist()
    [('female', 'FMM'), ('male', 'FMM')]
    """
    named = forecasts if isinstance(forecasts, Mapping) else {"forecast": forecasts}
    dims = [by] if isinstance(by, str) else list(by)
    if not isinstance(observed, xr.DataArray):
        raise InputError("The outcomes must be labelled by age and year: see fmm.surface.")
    for dim in dims:
        require_choice("by", dim, observed.dims)
    if not observed.size:
        keys = list(product(*(observed[dim].values.tolist() for dim in dims), named))
        return _table(dict.fromkeys(keys, [np.nan] * len(SCORES)), dims)
    rows = {}
    for name, forecast in named.items():
        arrays = _aligned(forecast, observed, level)
        for labels in product(*(arrays[0][dim].values.tolist() for dim in dims)):
            part = dict(zip(dims, labels, strict=True))
            rows[*labels, name] = _scores(*(array.sel(part).values for array in arrays))
    return _table(dict(sorted(rows.items(), key=lambda row: row[0][:-1])), dims)


def _aligned(forecast: WithIntervals, observed: xr.DataArray, level: float) -> list[xr.DataArray]:
    """The outcomes, the centre and the interval's ends, in the cells that they share."""
    if not hasattr(forecast, "interval"):
        raise InputError(f"{forecast!r} is no forecast. Call forecast(to=YEAR) on a fit.")
    arrays = xr.align(observed, forecast.center, *forecast.interval(level))
    for name in {"age_width", "year_width"} & arrays[0].coords.keys() & arrays[1].coords.keys():
        if (arrays[0][name].values != arrays[1][name].values).any():
            raise InputError(
                f"The observations and the forecast differ in {name}. Group them in the same way."
            )
    if set(arrays[0].dims) != set(arrays[1].dims):
        raise InputError(
            f"The observations are by {observed.dims}, and the forecast by {arrays[1].dims}. "
            "Select the same part of both."
        )
    if not np.isfinite(arrays[0].values).any():
        raise MissingDataError("No observation falls in the years of the forecast.")
    return [array.transpose(*arrays[1].dims) for array in arrays]


def _scores(
    outcome: np.ndarray, center: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> list[float]:
    """The values of SCORES. A missing outcome counts for the width alone."""
    width = float(np.mean(upper - lower))
    return [mape(outcome, center), mae(outcome, center), coverage(outcome, lower, upper), width]


def _table(rows: Mapping[tuple[Any, ...], list[float]], dims: list[str]) -> pd.DataFrame:
    labels = pd.DataFrame(list(rows), columns=[*dims, "method"])
    return labels.join(pd.DataFrame(list(rows.values()), columns=SCORES)).set_index(list(labels))

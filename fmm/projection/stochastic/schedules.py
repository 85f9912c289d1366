"""Schedules by single age: graduated from grouped ages, and carried on (sections 7.1–7.3)."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

from fmm.demography.grid import closed_widths
from fmm.demography.lifetable import mortality_for, person_years
from fmm.demography.surface import midpoints
from fmm.errors import InputError, issue_note

#: How fast the logarithm of mortality is taken to rise with age, within an open group.
GOMPERTZ_SLOPE = 0.08


def death_rates(data: xr.DataArray, highest: int) -> np.ndarray:
    """Rates at ages 0 to ``highest``: logarithms interpolated, and life expectancy kept.

    Cells with no deaths are filled from their neighbours, as a rate of zero could never change.
    """
    ages, places = np.arange(highest + 1), midpoints(data)
    _warn_if_grouped(data, "interpolated on the log scale, keeping life expectancy")
    rows = []
    for rates in data.values:
        known = rates > 0
        if known.sum() < 3 or data.age[0] != 0:
            raise InputError("A stochastic forecast needs death rates by age from 0.")
        if known.all() and np.array_equal(data.age, ages):
            rows.append(rates)
            continue
        at, logs = places[known], np.log(rates[known])
        if known[-1] and np.isinf(data.age_width[-1]):
            at[-1] = float(data.age[-1]) + min(1 / rates[-1], 15)
        inside = np.clip(ages + 0.5, at[0], at[-1])
        smooth = np.exp(
            PchipInterpolator(at, logs)(inside) + GOMPERTZ_SLOPE * (ages + 0.5 - inside)
        )
        expectancy = person_years(np.nan_to_num(rates), data.age_width.values).sum()
        rows.append(mortality_for(expectancy, np.minimum(smooth, 1), np.ones(ages.size)))
    return np.stack(rows)


def population_counts(data: xr.DataArray, lived: np.ndarray) -> np.ndarray:
    """Counts at the ages of ``lived``, a life table's ``L``, which shares out the open group."""
    _warn_if_grouped(data, "split by a monotone spline that keeps each group's total")
    ages = data.age.values
    if ages[0] != 0 or ages.size < 3 or data.isnull().any():
        raise InputError("A stochastic forecast needs a population by age from 0, with no gaps.")
    oldest = lived[:, min(ages[-1], lived.shape[-1] - 1) :] + 1e-300
    oldest = data.values[:, -1:] * oldest / oldest.sum(axis=-1, keepdims=True)
    return np.hstack([_split(data.values[:, :-1], ages), oldest])


def birth_rates(data: xr.DataArray, first: int, last: int) -> np.ndarray:
    """Rates at ages ``first`` to ``last``. Younger and older mothers count at those two ages."""
    _warn_if_grouped(data, "split by a monotone spline that keeps total fertility")
    if data.isnull().any():
        raise InputError(f"Fertility has gaps in {int(data.year)}. Choose another fit_until.")
    widths = closed_widths(data)
    edges = np.append(data.age, data.age[-1] + widths[-1]).astype(int)
    ages = np.clip(np.arange(edges[0], edges[-1]), first, last) - first
    return np.bincount(ages, _split(data.values * widths, edges), minlength=last - first + 1)


def with_open_age(values: np.ndarray, highest: int) -> np.ndarray:
    """Values by single age, with those from age ``highest`` summed into one open group."""
    return np.add.reduceat(values, np.arange(highest + 1), axis=-1)


def _split(totals: np.ndarray, edges: np.ndarray) -> np.ndarray:
    cumulated = np.insert(np.cumsum(totals, axis=-1), 0, 0, axis=-1)
    curve = PchipInterpolator(edges, cumulated, axis=-1)
    return np.maximum(np.diff(curve(np.arange(edges[0], edges[-1] + 1))), 0)


def _warn_if_grouped(data: xr.DataArray, how: str) -> None:
    if (data.age_width.values[1:-1] > 1).any():
        issue_note(
            f"{str(data.name).capitalize()} has grouped ages. Its single ages are {how}.",
            stacklevel=3,
        )


def linear_ramp(initial: ArrayLike, ultimate: ArrayLike, years: int, horizon: int) -> np.ndarray:
    """Values for forecast years 1, 2, …, which reach ``ultimate`` linearly after ``years``.

    Examples
    --------
    >>> linear_ramp(3.3, 3.9, years=3, horizon=5)
    array([3.5, 3.7, 3.9, 3.9, 3.9])
    """
    done = np.minimum(np.arange(1, horizon + 1) / years, 1)
    return np.multiply.outer(1 - done, initial) + np.multiply.outer(done, ultimate)


def mean_age(rates: np.ndarray, ages: np.ndarray) -> float:
    """The mean age at childbearing of rates by single age."""
    return float(np.average(ages + 0.5, weights=rates))


def shift_to_mean_age(rates: np.ndarray, ages: np.ndarray, target: float) -> np.ndarray:
    """Shares of fertility in proportion to ``rates · exp(γ·age)``, with the mean age ``target``.

    Newton's method finds γ. The derivative of the mean age is the variance of the ages.

    Examples
    --------
    >>> shift_to_mean_age(np.array([1.1, 1.5, 0.7]), np.arange(2, 5), 3.05).round(3)
    array([0.538, 0.373, 0.088])
    """
    fertile = ages[rates > 0] + 0.5
    shares, offsets = rates / rates.sum(), ages + 0.5 - target
    for _ in range(500):
        miss = shares @ offsets
        if abs(miss) < 1e-10:
            return shares
        if not fertile[0] < target < fertile[-1]:
            break
        change = -miss / (shares @ (offsets - miss) ** 2)
        limit = 1 / np.ptp(fertile)  # a longer step can overshoot for ever
        shares = shares * np.exp(np.clip(change, -2 * limit, 2 * limit) * offsets)
        shares /= shares.sum()
    raise InputError(
        f"fertility.mean_age must lie well between {fertile[0]:g} and {fertile[-1]:g}, the ages "
        f"that have births, not at {target:g}."
    )

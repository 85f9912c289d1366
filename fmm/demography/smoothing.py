"""Death and birth rates estimated from few events, by borrowing over ages and years."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from fmm._options import require_choice
from fmm.demography.regroup import life_table_weights
from fmm.demography.surface import (
    RATES,
    as_surface,
    describe,
    exposure_of,
    finite_widths,
    locate,
    midpoints,
)
from fmm.errors import InputError


class _Prior(NamedTuple):
    """How far log rates are expected to vary, as standard deviations between neighbouring knots."""

    age_knots: tuple[float, ...]
    #: The departure from the standard schedule, from one age knot to the next.
    age: float
    #: The change in the trend that all ages share.
    trend: float
    #: The difference between the trends of two neighbouring age knots.
    age_by_year: float


_PRIORS = {
    "mortality": _Prior((0.5, 2, 7, 12, 17, 22, 30, 40, 50, 60, 70, 80, 90, 105), 0.3, 0.03, 0.04),
    "fertility": _Prior((12, 15, 17, 19, 22, 26, 30, 34, 38, 42, 45, 48, 55), 0.6, 0.1, 0.12),
}
_YEARS_BETWEEN_KNOTS = 5
#: The standard deviations of the true rates of an age, a year and a cell around the smooth surface.
_AGE_SD, _YEAR_SD, _CELL_SD = 0.1, 0.02, 0.05


def smooth_rates(rates: xr.DataArray) -> xr.DataArray:
    """Estimate the rates behind observed counts, so that a zero needs no repair.

    The events in a cell are taken to be Poisson with mean ``E·m``. First a smooth surface is
    fitted by penalised likelihood, as in the TOPALS model: ``log m`` is a standard age schedule
    plus a linear spline in age and year. Then each age, each year and each cell moves from that
    surface towards its own events, as far as their number warrants. So a large population keeps
    nearly its observed rates, and so does a year of war or pandemic.

    Parameters
    ----------
    rates : xarray.DataArray
        A surface named ``mortality`` or ``fertility``. Each sex is treated alone. Without the
        coordinate ``exposure``, the smallest positive rate at an age with zeros is one event.

    Returns
    -------
    xarray.DataArray
        Positive rates with the same labels, missing only where a rate was missing although
        someone was at risk. Rates that have no zero and do not come from whole
        counts, such as the UN's estimates, are returned as they are.

    Examples
    --------
    >>> import fmm
    >>> deaths = np.array([[0, 1, 0, 0], [1, 0, 0, 1]])
    >>> raw = fmm.surface(deaths / 100, [60, 61], range(4), measure="mortality", exposure=100)
    >>> smooth = smooth_rates(raw)
    >>> bool((smooth > 0).all()), round(100 * float(smooth.sum()), 1)
    (True, 3.0)
    """
    rates = as_surface(rates)
    require_choice("The name of the rates", rates.name, RATES)
    values, exposure = rates.values, exposure_of(rates)
    if (values < 0).any():
        raise InputError(f"{describe(rates)} is negative at {locate(rates < 0)}.")
    if exposure is not None and np.isnan(exposure).any():
        exposure = None
    if (values > 0).all() and (exposure is None or not _are_counts(values * exposure)):
        return rates
    if not (values > 0).any(axis=(-2, -1)).all():
        raise InputError(f"{describe(rates)} has no events at all, so no rate can be estimated.")
    exposure = _implied_exposure(rates) if exposure is None else exposure
    gaps = np.isnan(values) & (exposure > 0)
    exposure = np.where(gaps, 0, exposure)
    events, estimates = np.nan_to_num(values) * exposure, np.empty(values.shape)
    for sex in np.ndindex(values.shape[:-2]):
        estimate = _smooth_surface(events[sex], exposure[sex], rates)
        for axis, sd in ((1, _AGE_SD), (0, _YEAR_SD), ((), _CELL_SD)):
            expected = (estimate * exposure[sex]).sum(axis, keepdims=True)
            estimate *= _relative_risk(events[sex].sum(axis, keepdims=True), expected, sd)
        estimates[sex] = estimate
    return rates.copy(data=np.where(gaps, np.nan, estimates))


def _are_counts(events: np.ndarray) -> bool:
    """Whether many values are whole numbers. Publishers share out some events as fractions."""
    return bool(np.mean(np.abs(events - np.round(events)) < 0.02) > 0.25)


def _implied_exposure(rates: xr.DataArray) -> np.ndarray:
    """A stationary population of the size at which the smallest rates stand for single events."""
    values = rates.values
    profile = life_table_weights(rates) if rates.name == "mortality" else np.ones(values.shape)
    events = np.where(values > 0, values * profile, np.inf).min(axis=-1)
    rare = ~(values > 0).all(axis=-1) & np.isfinite(events)
    return profile / (np.median(events[rare]) if rare.any() else events.min())


def _log_standard(measure: str, ages: np.ndarray) -> np.ndarray:
    """A generic age schedule. Only its shape matters, and only where the data are few."""
    if measure == "fertility":
        return np.interp(ages, (12, 15, 19, 26, 30, 38, 45, 55), (-11, -7, -3, -2, -2, -3, -6, -12))
    childhood = np.where(ages < 1, 4e-3, 4e-4 * np.exp(-0.35 * (ages - 1)))
    accidents = 1e-4 + 3e-4 / (1 + np.exp(17 - ages))
    return np.log(childhood + accidents + 1 / (1 + np.exp(11.2 - 0.107 * ages)))


def _smooth_surface(events: np.ndarray, exposure: np.ndarray, like: xr.DataArray) -> np.ndarray:
    """The rates that maximise the penalised Poisson likelihood, found by Newton's method."""
    prior, ages, years = _PRIORS[str(like.name)], midpoints(like), like.year.values
    single = [
        np.arange(n) + a + 0.5 for a, n in zip(like.age.values, finite_widths(like), strict=True)
    ]
    standard = np.array([[np.exp(_log_standard(str(like.name), one)).mean()] for one in single])
    standard *= events.sum() / (standard * exposure).sum()
    year_knots = np.arange(years[-1], years[0] - _YEARS_BETWEEN_KNOTS, -_YEARS_BETWEEN_KNOTS)[::-1]
    by_age, by_year = _linear_basis(ages, prior.age_knots), _linear_basis(years, year_knots)
    shape = by_age.shape[1], by_year.shape[1]
    penalty, coefficients = _penalty(prior, *shape), np.zeros(shape)
    age_pairs, year_pairs = (basis.T[:, None] * basis.T for basis in (by_age, by_year))
    for _ in range(50):
        expected = exposure * standard * np.exp(by_age @ coefficients @ by_year.T)
        gradient = (
            by_age.T @ (events - expected) @ by_year
        ).ravel() - penalty @ coefficients.ravel()
        information = np.tensordot(age_pairs @ expected, year_pairs, (2, 2)).swapaxes(1, 2)
        change = np.linalg.solve(information.reshape(penalty.shape) + penalty, gradient)
        coefficients += change.reshape(shape) / max(np.abs(change).max(), 1)
        if np.abs(change).max() < 1e-2:
            break
    return standard * np.exp(by_age @ coefficients @ by_year.T)


def _linear_basis(points: np.ndarray, knots: np.ndarray | tuple[float, ...]) -> np.ndarray:
    """Linear B-splines: a row for each point and a column for each knot."""
    return np.stack([np.interp(points, knots, unit) for unit in np.eye(len(knots))], axis=1)


def _penalty(prior: _Prior, ages: int, years: int) -> np.ndarray:
    """The prior precision of the spline's coefficients, which are ordered by age and then year."""

    def differences(size: int, order: int) -> np.ndarray:
        matrix = np.diff(np.eye(size), order, axis=0)
        return matrix.T @ matrix

    all_ages, all_years = np.full((ages, ages), ages**-2.0), np.full((years, years), years**-2.0)
    trend = differences(years, 2) / prior.trend**2 + differences(years, 1) / 0.3**2
    return (
        np.kron(differences(ages, 1), all_years) / prior.age**2
        + np.kron(all_ages, trend)
        + np.kron(differences(ages, 1), differences(years, 1)) / prior.age_by_year**2
    )


def _relative_risk(events: np.ndarray, expected: np.ndarray, sd: float) -> np.ndarray:
    """The posterior mean of true over expected events, under a gamma prior around 1.

    The prior has the standard deviation ``sd``. It is widened where the events lie more than
    three Poisson standard deviations from those expected, so that a real shock stays.
    """
    unexplained = (events - expected) ** 2 - 9 * (expected + 1)
    shape = 1 / np.maximum(sd**2, unexplained / (expected + 1) ** 2)
    return (events + shape) / (expected + shape)

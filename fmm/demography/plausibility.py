"""Telling rates per 1,000, or per some other number, from rates per person-year."""

import numpy as np
import xarray as xr

from fmm.errors import InputError


def are_too_high(measure: str, rates: np.ndarray, ages: np.ndarray) -> bool:
    """Whether positive rates, each with its age, are beyond those of any population."""
    if measure == "fertility":
        return bool(np.quantile(rates, 0.75) > 1)
    # At ages 5-59 even the worst years of famine and war stay below a quarter.
    adult, younger = (ages >= 5) & (ages < 60), ages < 80
    typical = np.median(rates[adult]) / 0.25 if adult.any() else np.median(rates) / 3
    return bool(typical > 1 or (younger.any() and np.quantile(rates[younger], 0.9) > 1.5))


def likely_base(measure: str, rates: np.ndarray, ages: np.ndarray) -> int | None:
    """The number of people that rates which are too high are probably per, if any fits.

    Examples
    --------
    >>> likely_base("fertility", np.array([230, 1414, 436]), np.array([20, 30, 39]))
    10000
    """
    if measure == "fertility":
        return next((n for n in (1000, 10_000, 100_000) if 0.01 < rates.max() / n < 0.5), None)
    # Countries differ least in the mortality of the old, which is near Gompertz's law.
    old = ages >= np.median(ages)
    usual = 3e-4 + 5e-5 * np.exp(0.09 * ages[old]) + 5e-3 * (ages[old] == 0)
    power = np.median(np.log10(rates[old] / usual))
    return 10 ** round(np.clip(power, 3, 5)) if 1.5 < power < 6.5 else None


def require_per_person(measure: str, data: xr.DataArray) -> None:
    """Refuse a surface of mortality or fertility that is per 1,000, and name the likely unit."""
    if np.unique(data.values[data.values > 1]).size < 2:  # one high rate at all ages is an exercise
        return
    known = np.isfinite(data.values) & (data.values > 0)
    rates, ages = data.values[known], data.age.broadcast_like(data).values[known]
    if are_too_high(measure, rates, ages) and (base := likely_base(measure, rates, ages)):
        raise InputError(
            f"{rates.max():g} is too high for {measure} per person-year. The rates are probably "
            f"per {base:,}, so divide them by that."
        )

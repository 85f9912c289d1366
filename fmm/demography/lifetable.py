"""Period life tables, and the survival ratios that a projection takes from them."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fmm._options import require_number
from fmm.demography.plausibility import require_per_person
from fmm.demography.surface import SurfaceLike, as_surface, describe, locate
from fmm.errors import InputError, issue_note

#: A table whose last group is closed and starts below this age is not carried on to extinction.
OLD_AGE = 80


def life_table(rates: SurfaceLike, *, radix: float = 100_000) -> xr.Dataset:
    """The life table of each column of death rates, for single or grouped ages.

    The chance of dying in a group of ``n`` years is that of equation 4.33,
    ``q = 1 − exp(−n·m − 0.008·n³·m²)``, which stays below 1 at any rate. Under age five, where
    deaths come early in the group, it follows Coale and Demeny's rule, averaged over the sexes.
    The years lived are ``L = d / m``, so the table has the rates that it was given.

    A table that starts above age 0 is conditional on reaching its first age. Those who outlive a
    closed last group go on dying at its rate, with a warning if it ends before age 100.

    Parameters
    ----------
    rates : xarray.DataArray, pandas.DataFrame or pandas.Series
        Deaths per person-year, by age and year. A series holds one year's rates by age.
    radix : float
        The survivors at the first age.

    Returns
    -------
    xarray.Dataset
        ``m``, ``q``, survivors ``l``, deaths ``d``, years lived in the group ``L`` and from it
        onwards ``T``, and life expectancy ``e``, labelled like ``rates``.

    Examples
    --------
    >>> import fmm
    >>> table = fmm.life_table(fmm.surface([[0.1], [0.5]], [80, 85], [2000], last_width=np.inf))
    >>> table.q.values.round(2).ravel(), table.e.values.round(2).ravel()
    (array([0.4, 1. ]), array([5.2, 2. ]))
    """
    require_number("radix", radix, positive=True)
    labels = _checked_rates(rates).drop_vars("exposure", errors="ignore")
    m, widths = np.moveaxis(labels.values, -2, -1), labels.age_width.values
    q, years = _within_groups(m, widths, int(labels.age[0]))
    remaining = years.copy()
    if np.isinf(widths[-1]) or labels.age[-1] >= OLD_AGE:
        remaining[..., -1] = 1 / _closing_rate(m)
    for at in range(widths.size - 2, -1, -1):
        remaining[..., at] += (1 - q[..., at]) * remaining[..., at + 1]
    alive = radix * _survivors(q)
    columns = {"m": m, "q": q, "l": alive, "d": alive * q, "L": alive * years}
    columns |= {"T": alive * remaining, "e": remaining}
    table = {name: (labels.dims, np.moveaxis(value, -1, -2)) for name, value in columns.items()}
    return xr.Dataset(table, labels.coords)


def life_expectancy(rates: SurfaceLike, *, age: int | None = None) -> xr.DataArray:
    """The years left to someone of exactly ``age``, by default the first age of the rates.

    It is ``e = T / l`` of `life_table`, and takes the same ``rates``.

    Examples
    --------
    >>> import fmm
    >>> rates = fmm.surface([[0.5, 0.25]], [90], [2000, 2010], last_width=np.inf)
    >>> fmm.life_expectancy(rates).values
    array([2., 4.])
    """
    expectancy = life_table(rates).e
    ages = expectancy.age.values.tolist()
    if age is not None and age not in ages:
        raise InputError(f"No age group starts at {age}. They start at {ages}.")
    chosen = expectancy.sel(age=ages[0] if age is None else age, drop=True)
    return chosen.drop_vars("age_width", errors="ignore").rename("life expectancy")


def person_years(rates: ArrayLike, widths: ArrayLike) -> np.ndarray:
    """``L`` per birth, from plain rates that start at age 0 and run along the last axis.

    The last group counts as open. Nothing is checked, so that many paths are cheap.
    """
    widths = np.append(np.asarray(widths, dtype=float)[:-1], np.inf)
    q, years = _within_groups(np.asarray(rates, dtype=float), widths, 0)
    years *= _survivors(q)
    return years


def survival_ratios(lived: ArrayLike, step: int = 1, radix: float = 1) -> np.ndarray:
    """The shares who live through a step, from ``L`` in groups of ``step`` years (2.79).

    The last axis grows by one: the first ratio is that of the step's births, ``L₀ / (step·l₀)``,
    and then comes each group's, ``Lₓ₊₁ / Lₓ``. The open group and the one that joins it share
    ``Tₓ₊₁ / Tₓ``.

    Examples
    --------
    >>> survival_ratios([4.5, 3.6, 2.4], step=5)
    array([0.9, 0.8, 0.4, 0.4])
    """
    lived = np.asarray(lived, dtype=float)
    ratios = np.empty((*lived.shape[:-1], lived.shape[-1] + 1))
    tiny = np.finfo(float).tiny  # where nobody is left, the ratio is 0
    ratios[..., 0] = lived[..., 0] / (step * radix)
    np.divide(lived[..., 1:-1], lived[..., :-2] + tiny, out=ratios[..., 1:-2])
    ratios[..., -2:] = lived[..., -1:] / (lived[..., -2:-1] + lived[..., -1:] + tiny)
    return ratios


def thesis_survival(rates: ArrayLike) -> np.ndarray:
    """The survival ratios of equation 4.33, from rates at ages 0, 1–4, 5–9, … on the last axis.

    They span 1, 4 and 5 years. In a five-year step the births take the first, those aged 0–4 the
    second, and every other group its own, so that a cohort meets each ratio once. The result is
    laid out like that of `survival_ratios`.

    Examples
    --------
    >>> thesis_survival([0.01, 0.001, 0.1]).round(4)
    array([0.99  , 0.996 , 0.6005])
    """
    m = np.asarray(rates, dtype=float)
    widths = np.append([1.0, 4.0], np.full(m.shape[-1] - 2, 5.0))
    ratios = np.exp(-_hazard(m, widths))
    ratios[..., 0] = np.maximum((2 - m[..., 0]) / (2 + m[..., 0]), 0)
    return ratios


def _hazard(m: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """The cumulated hazard of equation 4.33. Its correction is not meant for very wide groups."""
    return m * (widths + 0.008 * widths**2 * np.minimum(widths, 10) * m)


def _within_groups(m: np.ndarray, widths: np.ndarray, first: int) -> tuple[np.ndarray, np.ndarray]:
    """For someone who enters each group: the chance of dying in it, and the years lived in it."""
    is_open = np.isinf(widths[-1])
    n = np.where(np.isinf(widths), 1.0, widths)
    m = np.clip(m, 1e-100, 1e100)  # so that q / m has its limit at 0, and m² is finite
    q = -np.expm1(-_hazard(m, n))
    if first == 0:
        for at, lived in enumerate(_early_death_ages(m[..., 0], widths)):
            q[..., at] = np.minimum(n[at] * m[..., at] / (1 + (n[at] - lived) * m[..., at]), 1)
    if is_open:
        q[..., -1], m[..., -1] = 1, _closing_rate(m)
    return q, q / m


def _early_death_ages(first_rate: np.ndarray, widths: np.ndarray) -> list[np.ndarray | float]:
    """The years lived by those who die in the first groups: 0 and 1–4, or else 0–4."""
    if widths[0] != 1:
        return [1.0] if widths[0] == 5 else []
    capped = np.minimum(first_rate, 0.107)
    infants, children = 0.049 + 2.742 * capped, 1.587 - 2.167 * capped
    return [infants, children] if widths[1:2].tolist() == [4] else [infants]


def _closing_rate(m: np.ndarray) -> np.ndarray:
    """The last rate. Where nobody died at that age, the highest rate stands in for it."""
    last = m[..., -1]
    deathless = last <= 1e-100
    return (
        np.where(deathless, np.maximum(m.max(axis=-1), 1e-100), last) if deathless.any() else last
    )


def _survivors(q: np.ndarray) -> np.ndarray:
    alive = np.ones_like(q)
    np.cumprod(1 - q[..., :-1], axis=-1, out=alive[..., 1:])
    return alive


def _checked_rates(rates: SurfaceLike) -> xr.DataArray:
    data = as_surface(rates, along="age")
    unusable = data.copy(data=~np.isfinite(data.values) | (data.values < 0))
    if unusable.any():
        raise InputError(
            f"{describe(data)} is missing or negative at {locate(unusable)}, so it has no life "
            "table. Open the last age group earlier, or choose other years."
        )
    require_per_person("mortality", data)
    last = data.isel(age=[-1])
    if (end := float(last.age[0] + last.age_width[0])) < 100:
        young = last.age[0] < OLD_AGE
        effect = (
            "life expectancy counts the years up to it" if young else "that group is taken as open"
        )
        issue_note(
            f"{describe(data)} has a last group that ends at age {end:.0f}, so {effect}.",
            stacklevel=3,
        )
    elif (last == 0).any():
        issue_note(
            f"{describe(data)} is zero at {locate(last == 0)}; the year's highest rate closes it.",
            stacklevel=3,
        )
    return data


def mortality_for(expectancy: ArrayLike, standard: ArrayLike, widths: ArrayLike) -> np.ndarray:
    """The multiple of standard death rates that has this life expectancy at birth (2.79).

    Examples
    --------
    >>> widths = [1, 4, np.inf]
    >>> rates = mortality_for(70, [0.05, 0.005, 0.02], widths)
    >>> float(person_years(rates, widths).sum().round(6))
    70.0
    """
    target, standard = np.asarray(expectancy, dtype=float)[..., None], np.asarray(standard)
    power = np.zeros(np.broadcast_shapes(target.shape, standard[..., :1].shape))
    for stride in 8 / 2 ** np.arange(50):
        reached = person_years(standard * np.exp(power), widths).sum(axis=-1, keepdims=True)
        power += stride * np.sign(reached - target)
    if not np.allclose(reached, target):
        wanted = target.squeeze()
        raise InputError(f"No multiple of these death rates has a life expectancy of {wanted}.")
    return standard * np.exp(power)

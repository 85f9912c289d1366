"""The point forecast of the vital rates, year by year (sections 7.1–7.3). Years come first."""

import numpy as np
from numpy.typing import ArrayLike

from fmm.errors import InputError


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

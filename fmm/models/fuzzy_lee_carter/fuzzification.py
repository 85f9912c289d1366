"""The fuzzification phase: crisp observations become fuzzy numbers (section 4.3.1.1)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fmm.fuzzy import FuzzyArray
from fmm.models.factors import Factors, normalised, rank_one

Regressor = Literal["column-sums", "svd", "time"]


@dataclass(frozen=True, eq=False)
class Fuzzification:
    """The fuzzy regression ``(y, e) = (c0, s0) + (c1, s1)·f_t`` of each age group (4.12)."""

    c0: np.ndarray
    c1: np.ndarray
    s0: np.ndarray
    s1: np.ndarray
    f: np.ndarray

    def at(self, f: np.ndarray) -> FuzzyArray:
        """The fuzzy numbers at these values of the index, with spreads ``s0 + s1·|f|``."""
        return FuzzyArray(
            self.c0[:, None] + np.outer(self.c1, f), self.s0[:, None] + np.outer(self.s1, np.abs(f))
        )

    @property
    def numbers(self) -> FuzzyArray:
        """The fuzzified observations."""
        return self.at(self.f)

    @property
    def factors(self) -> Factors:
        """The centres in Lee–Carter's normal form."""
        return normalised(self.c0, self.c1, self.f)


def fuzzify(
    values: np.ndarray, estimator: Regressor = "column-sums", h: float = 0
) -> Fuzzification:
    """Fuzzify an array of ages by years.

    The index f is estimated from the data, as in the thesis, or is time itself, counted from 1, as
    in Koissi and Shapiro's method (4.10). Each observation has a membership of at least ``h``.
    """
    if estimator == "time":
        f = np.arange(1.0, values.shape[1] + 1)
        c1, c0 = np.polyfit(f, values.T, 1)
    else:
        c0, c1, f = rank_one(values, estimator)
    s0, s1 = minimum_spreads(values - c0[:, None] - np.outer(c1, f), f, h)
    return Fuzzification(c0, c1, s0, s1, f)


def minimum_spreads(
    residuals: np.ndarray, f: np.ndarray, h: float = 0
) -> tuple[np.ndarray, np.ndarray]:
    """Solve the spread programme (4.16–4.19) exactly, for all ages at once.

    It minimises ``Σ_t (s0 + s1·|f_t|)`` subject to ``(1 − h)(s0 + s1·|f_t|) ≥ |residual_t|`` and
    ``s0, s1 ≥ 0``. That is the line above the points ``(|f_t|, |residual_t| / (1 − h))`` and the
    origin which is lowest at the mean of ``|f|``. It is flat if the highest point lies left of the
    mean. Otherwise it rests on one point on either side, and the dual simplex method finds them:
    draw the line through two such points, and swap in the point that lies furthest above it.

    Examples
    --------
    >>> minimum_spreads(np.array([[0.3, -0.1, 0.2, 0.1]]), np.array([-4.0, 0, 2, 2]))
    (array([0.1]), array([0.05]))
    """
    x = np.append(0.0, np.abs(f))
    y = np.pad(np.abs(residuals) / (1 - h), ((0, 0), (1, 0)))
    is_right = x > np.abs(f).mean() * (1 + 1e-12)
    right = y.argmax(axis=1)
    left = np.zeros_like(right)
    slope = np.zeros(len(y))
    rows = np.flatnonzero(is_right[right])
    for _ in range(x.size**2):  # there are no more pairs than that, and none is tried twice
        if not rows.size:
            break
        low, high = left[rows], right[rows]
        slope[rows] = (y[rows, high] - y[rows, low]) / (x[high] - x[low])
        above = y[rows] - y[rows, low, None] - slope[rows, None] * (x - x[low, None])
        worst = above.argmax(axis=1)
        left[rows] = np.where(is_right[worst], low, worst)
        right[rows] = np.where(is_right[worst], worst, high)
        rows = rows[above.max(axis=1) > 1e-12 * y[rows].max(axis=1)]
    slope = np.maximum(slope, 0)
    return (y - np.outer(slope, x)).max(axis=1), slope

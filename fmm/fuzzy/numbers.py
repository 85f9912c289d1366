"""Triangular fuzzy numbers and their paired test (sections 4.1.1 and 5.1.2 of the thesis)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from fmm._options import require_choice, require_number, require_share
from fmm.errors import InputError

Floats = NDArray[np.float64]
Norm = Literal["weakest", "minimum"]


@dataclass(frozen=True, eq=False, init=False)
class FuzzyArray:
    """An array of triangular fuzzy numbers: centres with left and right spreads (4.1).

    The operators ``+``, ``-`` and ``*`` use the weakest t-norm, as the thesis does (4.4–4.6).
    The methods of the same meaning also take ``norm="minimum"``, Zadeh's extension principle.

    Parameters
    ----------
    center, left, right : array_like
        Broadcast together. Without ``right`` the numbers are symmetric; without ``left``, crisp.

    Examples
    --------
    >>> a, b = FuzzyArray(5, 1), FuzzyArray(3, 2)
    >>> a + b
    FuzzyArray(center=8., spread=2.)
    >>> a.add(b, norm="minimum")
    FuzzyArray(center=8., spread=3.)
    """

    center: Floats
    left: Floats
    right: Floats

    __array_ufunc__ = None  # so that `array * fuzzy` reaches __rmul__

    def __init__(
        self, center: ArrayLike, left: ArrayLike = 0.0, right: ArrayLike | None = None
    ) -> None:
        given = (center, left, left if right is None else right)
        try:
            parts = np.broadcast_arrays(*(np.asarray(part, dtype=float) for part in given))
        except (TypeError, ValueError) as error:
            raise InputError(f"Centres and spreads must be numbers of one shape: {error}") from None
        if (parts[1] < 0).any() or (parts[2] < 0).any():
            raise InputError("The spreads of a fuzzy number cannot be negative.")
        for name, part in zip(("center", "left", "right"), parts, strict=True):
            frozen = part.copy()
            frozen.flags.writeable = False
            object.__setattr__(self, name, frozen)

    @classmethod
    def from_ends(cls, lower: ArrayLike, center: ArrayLike, upper: ArrayLike) -> FuzzyArray:
        """The triangles with these three corners."""
        return cls(center, np.subtract(center, lower), np.subtract(upper, center))

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the array."""
        return self.center.shape

    @property
    def symmetric(self) -> bool:
        """Whether every left spread equals its right spread."""
        return np.array_equal(self.left, self.right, equal_nan=True)

    @property
    def spread(self) -> Floats:
        """The mean of the two spreads, which is the spread of a symmetric number."""
        return (self.left + self.right) / 2

    def cut(self, alpha: float) -> tuple[Floats, Floats]:
        """The ends of the α-cut: all values whose membership is at least ``alpha``."""
        require_share("alpha", alpha)
        return self.center - (1 - alpha) * self.left, self.center + (1 - alpha) * self.right

    def membership(self, value: ArrayLike) -> Floats:
        """The degree, from 0 to 1, to which ``value`` belongs to each number (4.1)."""
        gap = np.asarray(value, dtype=float) - self.center
        with np.errstate(divide="ignore", invalid="ignore"):
            fall = np.abs(gap) / np.where(gap < 0, self.left, self.right)
        return np.where(gap == 0, 1.0, np.clip(1 - fall, 0, 1))

    def defuzzify(self) -> Floats:
        """The centre of gravity (4.8)."""
        return self.center + (self.right - self.left) / 3

    def add(self, other: FuzzyArray | ArrayLike, *, norm: Norm = "weakest") -> FuzzyArray:
        """The sum: it has the larger spread (weakest) or the sum of the spreads (minimum)."""
        other, join = as_fuzzy(other), _spread_operator(norm)
        return FuzzyArray(
            self.center + other.center, join(self.left, other.left), join(self.right, other.right)
        )

    def subtract(self, other: FuzzyArray | ArrayLike, *, norm: Norm = "weakest") -> FuzzyArray:
        """The difference, which is the sum with the mirror image of ``other``."""
        return self.add(-as_fuzzy(other), norm=norm)

    def multiply(self, other: FuzzyArray | ArrayLike, *, norm: Norm = "weakest") -> FuzzyArray:
        """The product.

        Under the weakest t-norm it is exactly triangular: one factor varies while the other stays
        at its centre. Under the minimum its sides are curved, and the result is the triangle with
        the same centre and support.
        """
        other = as_fuzzy(other)
        center = self.center * other.center
        if _spread_operator(norm) is np.maximum:
            corners = [end * other.center for end in self.cut(0)]
            corners += [end * self.center for end in other.cut(0)]
        else:
            corners = [mine * theirs for mine in self.cut(0) for theirs in other.cut(0)]
        stack = np.stack([center, *corners])
        return FuzzyArray.from_ends(stack.min(axis=0), center, stack.max(axis=0))

    def sum(
        self, axis: int | tuple[int, ...] | None = None, *, norm: Norm = "weakest"
    ) -> FuzzyArray:
        """The sum along ``axis``."""
        join = _spread_operator(norm).reduce
        left, right = (join(side, axis, initial=0) for side in (self.left, self.right))
        return FuzzyArray(self.center.sum(axis), left, right)

    def transform(self, monotone: Callable[[Floats], Floats]) -> FuzzyArray:
        """The triangle through the images of the corners under a rising or falling function.

        ``transform(np.exp)`` turns log rates into rates, which are then no longer symmetric.
        """
        first, last = (monotone(end) for end in self.cut(0))
        return FuzzyArray.from_ends(
            np.minimum(first, last), monotone(self.center), np.maximum(first, last)
        )

    __add__ = __radd__ = add
    __sub__ = subtract
    __mul__ = __rmul__ = multiply

    def __rsub__(self, other: ArrayLike) -> FuzzyArray:
        return (-self).add(other)

    def __neg__(self) -> FuzzyArray:
        return FuzzyArray(-self.center, self.right, self.left)

    def __getitem__(self, key: Any) -> FuzzyArray:
        return FuzzyArray(self.center[key], self.left[key], self.right[key])

    def __len__(self) -> int:
        return len(self.center)

    def __repr__(self) -> str:
        sides = (
            {"spread": self.left} if self.symmetric else {"left": self.left, "right": self.right}
        )
        parts = {"center": self.center, **sides}
        shown = (f"{name}={np.array2string(part, precision=4)}" for name, part in parts.items())
        return f"FuzzyArray({', '.join(shown)})"


def diamond_distance(first: FuzzyArray | ArrayLike, second: FuzzyArray | ArrayLike) -> Floats:
    """Diamond's squared distance: the squared gaps of the three corners, summed (4.7).

    For symmetric numbers it is ``3·(gap of the centres)² + 2·(gap of the spreads)²``.

    Examples
    --------
    >>> float(diamond_distance(FuzzyArray(5, 1), FuzzyArray(3, 2)))
    14.0
    """
    first, second = as_fuzzy(first), as_fuzzy(second)
    (low, high), (other_low, other_high) = first.cut(0), second.cut(0)
    return (first.center - second.center) ** 2 + (low - other_low) ** 2 + (high - other_high) ** 2


def as_fuzzy(value: FuzzyArray | ArrayLike) -> FuzzyArray:
    """The fuzzy numbers themselves, or plain numbers as crisp ones."""
    return value if isinstance(value, FuzzyArray) else FuzzyArray(value)


def _spread_operator(norm: Norm) -> np.ufunc:
    """The operation by which a t-norm combines two spreads: their maximum, or their sum."""
    require_choice("norm", norm, Norm)
    return np.maximum if norm == "weakest" else np.add


@dataclass(frozen=True, eq=False)
class PairedTest:
    """The statistics ``t_lower`` and ``t_upper`` by α, with their critical value."""

    statistics: pd.DataFrame
    degrees_of_freedom: int
    critical: float

    @property
    def rejected(self) -> bool:
        """Whether either statistic passes the two-sided critical value at any α."""
        return bool((self.statistics.abs() > self.critical).to_numpy().any())


def paired_test(
    first: FuzzyArray | ArrayLike,
    second: FuzzyArray | ArrayLike,
    *,
    alphas: Sequence[float] = (0, 0.2, 0.4, 0.6, 0.8, 1),
    significance: float = 0.05,
) -> PairedTest:
    """Test whether two paired fuzzy samples are equal.

    The thesis names the test but prints no formula. Here ``t_lower(α)`` is Student's paired
    statistic of the lower ends of the two samples' α-cuts, and ``t_upper(α)`` that of the upper
    ends. So it notices a difference in centres or in spreads, and with no spreads it is the
    ordinary paired t-test.

    Parameters
    ----------
    first, second : FuzzyArray
        The samples, of one shape.
    alphas : sequence of float
        The cuts at which they are compared.
    significance : float
        The two-sided level of each comparison, with no correction for their number.

    Returns
    -------
    object
        Its ``statistics`` are a frame of ``t_lower`` and ``t_upper`` by α. ``critical`` is
        Student's value at the ``degrees_of_freedom``, and ``rejected`` says whether any passes it.

    Examples
    --------
    >>> first = FuzzyArray([1.0, 2.1, 2.9, 4.2], 0.5)
    >>> paired_test(first, FuzzyArray([1.1, 2.0, 3.0, 4.0], 0.5)).rejected
    False
    >>> paired_test(first, FuzzyArray([1.1, 2.0, 3.0, 4.0], 2.0)).rejected
    True
    """
    from scipy.special import stdtrit

    first, second = as_fuzzy(first), as_fuzzy(second)
    if first.shape != second.shape:
        raise InputError(f"Paired samples need one shape, not {first.shape} and {second.shape}.")
    if first.center.size < 2:
        raise InputError("A paired test needs at least two pairs.")
    if not np.isfinite([first.cut(0), second.cut(0)]).all():
        raise InputError("A paired test needs finite numbers. Leave out the pairs with a gap.")
    if np.ndim(alphas) != 1 or not len(alphas):
        raise InputError(f"alphas must list one cut or more, not {alphas!r}.")
    require_number("significance", significance)
    if not 0 < significance < 1:
        raise InputError(f"significance must lie between 0 and 1, not {significance}.")
    rows = [
        [_paired_t(mine, theirs) for mine, theirs in zip(first.cut(a), second.cut(a), strict=True)]
        for a in alphas
    ]
    freedom = first.center.size - 1
    return PairedTest(
        pd.DataFrame(rows, pd.Index(alphas, name="alpha"), ["t_lower", "t_upper"]),
        freedom,
        float(stdtrit(freedom, 1 - significance / 2)),
    )


def _paired_t(first: Floats, second: Floats) -> float:
    gaps = (first - second).ravel()
    # Samples that agree to rounding error would otherwise give noise over noise.
    if np.abs(gaps).max() <= 1e-12 * np.abs(first).max():
        return 0.0
    with np.errstate(divide="ignore"):
        return float(gaps.mean() / gaps.std(ddof=1) * np.sqrt(gaps.size))

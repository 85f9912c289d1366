"""The paired test of two fuzzy samples (section 5.1.2 of the thesis)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fmm._options import require_number
from fmm.errors import InputError
from fmm.fuzzy.numbers import Floats, FuzzyArray, as_fuzzy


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

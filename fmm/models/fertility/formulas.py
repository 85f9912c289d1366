"""The fertility curves of the thesis's section 2.2, as functions of exact age ``x``."""

import numpy as np
from scipy.special import betaln, gammaincc, gammaln

from fmm.models.fertility.standards import fertility_control, natural_fertility

Array = np.ndarray
Value = float | np.ndarray


def beta(x: Array, total: Value, mean: Value, sd: Value, first: Value, last: Value) -> Array:
    """A beta density between the ages ``first`` and ``last``, times the total (equation 2.31).

    The equation's exponents A and B follow from the mean and the standard deviation.
    """
    span = last - first
    centre, share = (mean - first) / span, (x - first) / span
    both = centre * (1 - centre) * (span / sd) ** 2 - 1
    a, b = centre * both, (1 - centre) * both
    inside = (share > 0) & (share < 1)
    share = np.where(inside, share, 0.5)
    density = np.exp((a - 1) * np.log(share) + (b - 1) * np.log1p(-share) - betaln(a, b)) / span
    return np.where((a > 0) & (b > 0), total * density * inside, np.nan)


def gamma(x: Array, total: Value, mean: Value, sd: Value, first: Value) -> Array:
    """A gamma density from the age ``first``, times the total (equation 2.32).

    The equation has ``A = ((mean − first) / sd)²`` and ``B = sd² / (mean − first)``.
    """
    a, b = ((mean - first) / sd) ** 2, sd**2 / (mean - first)
    z = np.where(x > first, x - first, 1) / b
    return total * np.exp((a - 1) * np.log(z) - z - gammaln(a)) / b * (x > first)


def hadwiger(x: Array, a: Value, b: Value, c: Value) -> Array:
    """``(ab/c) (c/x)^1.5 exp(−b² (c/x + x/c − 2))``, whose total is a√π and mean c (2.33).

    Examples
    --------
    >>> float(hadwiger(30, a=1, b=3, c=30))
    0.1
    """
    return a * b / c * (c / x) ** 1.5 * np.exp(-(b**2) * (c / x + x / c - 2))


def hadwiger_mixture(
    x: Array, a: Value, m: Value, b1: Value, c1: Value, b2: Value, c2: Value
) -> Array:
    """Two Hadwiger curves in the shares m and 1 − m (equation 2.34, with a level ``a``)."""
    return hadwiger(x, a * m, b1, c1) + hadwiger(x, a * (1 - m), b2, c2)


def coale_trussell(x: Array, level: Value, control: Value, mean: Value, sd: Value) -> Array:
    """``level · G((x − mean) / sd) · n(x) · exp(control · v(x))`` (equation 2.35).

    G is Coale and McNeil's share ever married, for a mean and standard deviation of the age at
    marriage. Its constants are those of Germán Rodríguez's R package nuptfer.
    """
    married = gammaincc(0.604, np.exp(-1.896 * ((x - mean) / sd + 0.805)))
    return level * married * natural_fertility(x) * np.exp(control * fertility_control(x))


def peristera_kostaki(x: Array, peak: Value, mode: Value, before: Value, after: Value) -> Array:
    """``peak · exp(−((x − mode) / σ)²)``, with one σ before the mode and one after (2.36)."""
    return peak * np.exp(-(((x - mode) / np.where(x <= mode, before, after)) ** 2))


def peristera_kostaki_2(
    x: Array, peak1: Value, mode1: Value, sigma1: Value, peak2: Value, mode2: Value, sigma2: Value
) -> Array:
    """Two symmetric bells, for early and for later childbearing (equation 2.37)."""
    early = peristera_kostaki(x, peak1, mode1, sigma1, sigma1)
    return early + peristera_kostaki(x, peak2, mode2, sigma2, sigma2)


def gompertz(x: Array, total: Value, mode: Value, b: Value) -> Array:
    """``K a exp(−(a/b) e^(−bx) − bx)``, with K the total and ``a = b e^(b · mode)`` (2.38)."""
    z = b * (x - mode)
    return total * b * np.exp(-z - np.exp(-z))


def gompertz_infertility(x: Array, total: Value, mode: Value, b: Value) -> Array:
    """The Gompertz curve times a share that falls from 1 at age 33 to 0 at 43 (equation 2.39)."""
    return gompertz(x, total, mode, b) * np.interp(x, [33, 43], [1, 0])


def gupta_pasupuleti(x: Array, log_r: Value, a: Value, b: Value) -> Array:
    """``r x^a (1 − x/49)^b`` below age 49 (equation 2.40, which prints a for the 1)."""
    left = np.where(x < 49, 1 - x / 49, 1)
    return np.exp(np.where(x < 49, log_r + a * np.log(x) + b * np.log(left), -np.inf))


def exponential(x: Array, b0: Value, b1: Value) -> Array:
    """``b0 exp(b1 x)`` (equation 2.47)."""
    return b0 * np.exp(b1 * x)


def modified_exponential(x: Array, b0: Value, b1: Value) -> Array:
    """``b0 exp(b1 / x)`` (equation 2.48)."""
    return b0 * np.exp(b1 / x)


def logarithmic(x: Array, b0: Value, b1: Value) -> Array:
    """``b0 + b1 ln x`` (equation 2.49)."""
    return b0 + b1 * np.log(x)


def reciprocal_logarithmic(x: Array, b0: Value, b1: Value) -> Array:
    """``1 / (b0 + b1 ln x)``, where that is positive (equation 2.50)."""
    divisor = logarithmic(x, b0, b1)
    return 1 / np.where(divisor > 0, divisor, np.nan)


def vapour_pressure(x: Array, b0: Value, b1: Value, b2: Value) -> Array:
    """``exp(b0 + b1 / x + b2 ln x)`` (equation 2.51)."""
    return np.exp(b0 + b1 / x + b2 * np.log(x))

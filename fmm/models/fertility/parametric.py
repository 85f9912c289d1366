"""The fertility curves of section 2.2: formulas in exact age ``x``, ranges and starting values."""

from dataclasses import dataclass, field

import numpy as np
import xarray as xr
from scipy.special import betaln, gammaincc, gammaln

from fmm._options import require_choice
from fmm.models.curves.curve import FREE, POSITIVE, Formula, ScheduleSummary
from fmm.models.curves.model import CurveModel

Array = np.ndarray
Value = float | np.ndarray
# Coale and Trussell (1974), for the single ages 12 to 49 and 20 to 49, as tabulated in Germán
# Rodríguez's R package nuptfer.
# fmt: off
_NATURAL = (
    0.175, 0.225, 0.275, 0.325, 0.375, 0.421, 0.460, 0.475, 0.477, 0.475, 0.470, 0.465, 0.460,
    0.455, 0.449, 0.442, 0.435, 0.428, 0.420, 0.410, 0.400, 0.389, 0.375, 0.360, 0.343, 0.325,
    0.305, 0.280, 0.247, 0.207, 0.167, 0.126, 0.087, 0.055, 0.035, 0.021, 0.011, 0.003,
)
_CONTROL = (
    0.004, 0.03, 0.06, 0.10, 0.15, 0.20, 0.25, 0.31, 0.37, 0.44, 0.52, 0.60, 0.68, 0.76, 0.83,
    0.90, 0.97, 1.04, 1.11, 1.18, 1.25, 1.32, 1.39, 1.46, 1.53, 1.59, 1.64, 1.67, 1.69, 1.70,
)
# fmt: on
AGE, SPREAD, SHARPNESS = (10.0, 55.0), (0.5, 30.0), (0.5, 30.0)
MOMENTS = {"total": POSITIVE, "mean": AGE, "sd": SPREAD}
GOMPERTZ = {"total": POSITIVE, "mode": AGE, "b": (0.01, 2.0)}
ROOT_2, ROOT_PI = np.sqrt(2), np.sqrt(np.pi)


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


def natural_fertility(x: np.ndarray) -> np.ndarray:
    """Coale and Trussell's n(x): marital fertility without birth control, at exact ages."""
    return np.interp(x, np.arange(11, 51) + 0.5, (0, *_NATURAL, 0))


def fertility_control(x: np.ndarray) -> np.ndarray:
    """Coale and Trussell's v(x): the logarithm of the share that birth control leaves."""
    return -np.interp(x, np.arange(19, 50) + 0.5, (0, *_CONTROL))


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


def _two_humps(s: ScheduleSummary) -> list[tuple[float, float, float, float, float]]:
    """Ways to split a schedule: the earlier hump's share, then each hump's mean and deviation."""
    return [
        (share, s.mean - gap * s.sd, width * s.sd, s.mean + gap * share / (1 - share) * s.sd, later)
        for share, gap, width, later in (
            (0.15, 1.4, 0.4, 0.85 * s.sd),
            (0.45, 0.7, 0.6, 0.80 * s.sd),
            (0.80, 0.3, 0.8, 0.60 * s.sd),
        )
    ]


def _gompertz_starts(s: ScheduleSummary) -> list[tuple[float, ...]]:
    return [(s.total, s.mean - 0.45 * s.sd, 1.28 / s.sd)]


def _gupta_pasupuleti_starts(s: ScheduleSummary) -> list[tuple[float, ...]]:
    mode = min(s.mean, 45)
    both = mode * (49 - mode) / s.sd**2
    a, b = both * mode / 49, both * (1 - mode / 49)
    return [(np.log(s.peak) - a * np.log(mode) - b * np.log(1 - mode / 49), a, b)]


def _vapour_pressure_starts(s: ScheduleSummary) -> list[tuple[float, ...]]:
    b2 = -((s.mean / s.sd) ** 2)
    return [(np.log(s.peak) - b2 * (1 + np.log(s.mean)), b2 * s.mean, b2)]


CURVES: dict[str, Formula] = {
    "beta": Formula(
        beta,
        MOMENTS | {"first": (0, 25), "last": (30, 100)},
        lambda s: [(s.total, s.mean, s.sd, 14, 50), (s.total, s.mean, s.sd, 5, 70)],
    ),
    "gamma": Formula(gamma, MOMENTS | {"first": (0, 25)}, lambda s: [(s.total, s.mean, s.sd, 10)]),
    "hadwiger": Formula(
        hadwiger,
        {"a": POSITIVE, "b": SHARPNESS, "c": AGE},
        lambda s: [(s.total / ROOT_PI, s.mean / s.sd / ROOT_2, s.mean)],
    ),
    "hadwiger-mixture": Formula(
        hadwiger_mixture,
        {"a": POSITIVE, "m": (0, 1), "b1": SHARPNESS, "c1": AGE, "b2": SHARPNESS, "c2": AGE},
        lambda s: [
            (s.total / ROOT_PI, share, c1 / sd1 / ROOT_2, c1, c2 / sd2 / ROOT_2, c2)
            for share, c1, sd1, c2, sd2 in _two_humps(s)
        ],
    ),
    "coale-trussell": Formula(
        coale_trussell,
        {"level": POSITIVE, "control": (-2, 10), "mean": (10, 70), "sd": SPREAD},
        lambda s: [(4 * s.peak, 1, s.mean - 4, 5)],
    ),
    "peristera-kostaki": Formula(
        peristera_kostaki,
        {"peak": POSITIVE, "mode": AGE, "before": SPREAD, "after": SPREAD},
        lambda s: [(s.peak, s.mode, ROOT_2 * s.sd, ROOT_2 * s.sd)],
    ),
    "peristera-kostaki-2": Formula(
        peristera_kostaki_2,
        {"peak1": POSITIVE, "mode1": AGE, "sigma1": SPREAD}
        | {"peak2": POSITIVE, "mode2": AGE, "sigma2": SPREAD},
        lambda s: [
            (0.6 * s.at(c1), c1, ROOT_2 * sd1, 0.8 * s.at(c2), c2, ROOT_2 * sd2)
            for _, c1, sd1, c2, sd2 in _two_humps(s)
        ],
    ),
    "gompertz": Formula(gompertz, GOMPERTZ, _gompertz_starts),
    "gompertz-infertility": Formula(gompertz_infertility, GOMPERTZ, _gompertz_starts),
    "gupta-pasupuleti": Formula(
        gupta_pasupuleti,
        {"log_r": FREE, "a": POSITIVE, "b": POSITIVE},
        _gupta_pasupuleti_starts,
    ),
    "exponential": Formula(exponential, {"b0": POSITIVE, "b1": FREE}, lambda s: [(s.peak, -0.03)]),
    "modified-exponential": Formula(
        modified_exponential, {"b0": POSITIVE, "b1": FREE}, lambda s: [(s.peak / 4, 10)]
    ),
    "logarithmic": Formula(
        logarithmic, {"b0": FREE, "b1": FREE}, lambda s: [(s.peak, -s.peak / 5)]
    ),
    "reciprocal-logarithmic": Formula(
        reciprocal_logarithmic,
        {"b0": FREE, "b1": FREE},
        lambda s: [(2 / s.peak, 0.2 / s.peak)],
    ),
    "vapour-pressure": Formula(
        vapour_pressure, {"b0": FREE, "b1": FREE, "b2": FREE}, _vapour_pressure_starts
    ),
}


@dataclass(frozen=True, kw_only=True)
class FertilityCurve(CurveModel):
    """A parametric curve of fertility by age x, fitted to each year by least squares.

    ============================ ==================================================================
    ``beta``                     ``total`` × a beta density with ``mean`` and ``sd``, between the
                                 ages ``first`` and ``last`` (2.31)
    ``gamma``                    ``total`` × a gamma density with ``mean`` and ``sd``, from the age
                                 ``first`` (2.32)
    ``hadwiger``                 ``(ab/c) (c/x)^1.5 exp(−b² (c/x + x/c − 2))`` (2.33)
    ``hadwiger-mixture``         Two such curves, in the shares ``m`` and 1 − m (2.34)
    ``coale-trussell``           ``level`` × the share ever married, with ``mean`` and ``sd``, ×
                                 natural fertility under a degree of ``control`` (2.35)
    ``peristera-kostaki``        ``peak · exp(−((x − mode) / σ)²)``, with one σ ``before`` the mode
                                 and one ``after`` (2.36)
    ``peristera-kostaki-2``      Two symmetric bells (2.37)
    ``gompertz``                 ``total · b · exp(−z − exp(−z))``, ``z = b (x − mode)`` (2.38)
    ``gompertz-infertility``     The same, fading out from age 33 to 43 (2.39)
    ``gupta-pasupuleti``         ``exp(log_r) x^a (1 − x/49)^b`` (2.40)
    ``exponential``              ``b0 exp(b1 x)`` (2.47)
    ``modified-exponential``     ``b0 exp(b1 / x)`` (2.48)
    ``logarithmic``              ``b0 + b1 ln x`` (2.49)
    ``reciprocal-logarithmic``   ``1 / (b0 + b1 ln x)`` (2.50)
    ``vapour-pressure``          ``exp(b0 + b1 / x + b2 ln x)`` (2.51)
    ============================ ==================================================================

    A group's rate is the curve's mean over the group, so the ``parameters`` mean the same on any
    grid, and the fit's ``single_years()`` splits wider groups. A pandas series is one year's rates
    by age. A forecast needs three years, as its paths take their errors from past changes.

    Parameters
    ----------
    name : str
        The curve, from the table.
    drift : bool
        Whether the parameters keep their mean change in a forecast, or stay at their last values.
    evaluations : int
        How often the optimiser may evaluate the curve before it raises `ConvergenceError`.
    draws
        As in `Model`.

    Examples
    --------
    >>> import fmm
    >>> rates = fmm.load("FIN", data=[]).fertility(years=(2010, 2010))
    >>> fit = fmm.FertilityCurve("gamma").fit(rates)
    >>> round(fit.parameters.total.item(), 1), round(fmm.total_fertility(rates).item(), 1)
    (1.9, 1.9)
    """

    name: str = field(default="hadwiger", kw_only=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("name", self.name, CURVES)

    def _curve(self, data: xr.DataArray) -> Formula:
        return CURVES[self.name]

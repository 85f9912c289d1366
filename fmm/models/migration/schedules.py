"""Migration by age: model schedules of a constant, a childhood slope and peaks, and smoothers.

The smoothers assume no shape, and so suit net migration too.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

import numpy as np
import xarray as xr
from scipy import interpolate
from scipy.special import softmax

from fmm._options import checked, require_choice, require_count, require_number
from fmm.errors import InputError
from fmm.models.curves.curve import (
    POSITIVE,
    Ages,
    Basis,
    Bounds,
    Formula,
    Knots,
    ScheduleSummary,
    choose_knots,
)
from fmm.models.curves.model import CurveModel
from fmm.models.fertility.parametric import Value, exponential, peristera_kostaki

Retirement = Literal["none", "skewed", "symmetric"]


def peak(x: np.ndarray, a: Value, alpha: Value, mu: Value, ascent: Value) -> np.ndarray:
    """``a exp(−α(x − μ) − exp(−λ(x − μ)))``, with λ the rate of ascent (equation 2.56)."""
    return a * np.exp(-alpha * (x - mu) - np.exp(-ascent * (x - mu)))


def bell(x: np.ndarray, a: Value, mu: Value, sigma: Value) -> np.ndarray:
    """Peristera and Kostaki's curve with one spread, as a retirement peak."""
    return peristera_kostaki(x, a, mu, sigma, sigma)


def childhood(x: np.ndarray, c: Value, a: Value, alpha: Value) -> np.ndarray:
    """The constant and the fall through childhood, ``c + a exp(−αx)``."""
    return c + exponential(x, a, -alpha)


class ScheduleTerm(NamedTuple):
    """A term of the schedule, with the ranges that keep it to its own stage of life."""

    function: Callable[..., np.ndarray]
    bounds: Mapping[str, Bounds]
    #: Starting values for a schedule. The flag is 0 for an early, sharp term and 1 for a broad one.
    start: Callable[[ScheduleSummary, int], tuple[float, ...]]


def _labour_start(s: ScheduleSummary, broad: int) -> tuple[float, ...]:
    top = max(range(17, 41), key=s.at) + 5 * broad
    return 1.8 * s.at(top), 0.1, top - 3, 0.35


PARTS = {
    "childhood": ScheduleTerm(
        childhood,
        {"c": POSITIVE, "a1": POSITIVE, "alpha1": (0.01, 2)},
        lambda s, broad: (s.at(80) / 2, s.at(0), 0.1),
    ),
    "labour": ScheduleTerm(
        peak,
        {"a2": POSITIVE, "alpha2": (0.01, 1), "mu2": (10, 50), "lambda2": (0.03, 2)},
        _labour_start,
    ),
    "skewed": ScheduleTerm(
        peak,
        {"a3": POSITIVE, "alpha3": (0.03, 1), "mu3": (50, 80), "lambda3": (0.05, 2)},
        lambda s, broad: (s.at(63), 0.2 - 0.1 * broad, 62 - 4 * broad, 0.3 - 0.15 * broad),
    ),
    "symmetric": ScheduleTerm(
        bell,
        {"a3": POSITIVE, "mu3": (50, 80), "sigma3": (1, 20)},
        lambda s, broad: (s.at(63) / 3, 63 - 4 * broad, 5 + 7 * broad),
    ),
    "elderly": ScheduleTerm(
        exponential,
        {"a4": POSITIVE, "alpha4": (0.005, 0.2)},
        lambda s, broad: (s.at(80) / 100, 0.04),
    ),
    "student": ScheduleTerm(
        peak,
        {"a5": POSITIVE, "alpha5": (0.2, 3), "mu5": (15, 25), "lambda5": (0.3, 3)},
        lambda s, broad: (s.at(19), 0.8, 19, 1.2),
    ),
}


def model_schedule(x: np.ndarray, **parameters: Value) -> np.ndarray:
    """The sum of the terms whose parameters are given (equations 2.54–2.56).

    Examples
    --------
    >>> basic = dict(c=0.003, a1=0.02, alpha1=0.1, a2=0.06, alpha2=0.1, mu2=20, lambda2=0.4)
    >>> round(float(model_schedule(20, **basic)), 9)
    0.027779472
    """
    parts = [part for part in PARTS.values() if part.bounds.keys() <= parameters.keys()]
    if stray := parameters.keys() - {name for part in parts for name in part.bounds}:
        raise InputError(f"These parameters make no whole term: {', '.join(sorted(stray))}.")
    terms = (part.function(x, *(parameters[name] for name in part.bounds)) for part in parts)
    return sum(terms, np.zeros(np.shape(x)))


@dataclass(frozen=True, kw_only=True)
class RogersCastro(CurveModel):
    """Rogers and Castro's model migration schedule (equations 2.54–2.56).

    Its 7 basic parameters give a constant, a fall through childhood and the peak of young adults::

        m(x) = c + a1 exp(−alpha1 x) + a2 exp(−alpha2 (x − mu2) − exp(−lambda2 (x − mu2)))

    It is fitted to each year's rates or counts and forecast as `FertilityCurve` is.

    Parameters
    ----------
    elderly : bool
        Adds ``a₄ exp(α₄x)``, a rise in old age (2 parameters). The thesis prints a minus sign.
    retirement : {"none", "skewed", "symmetric"}
        Adds a peak at retirement: the double exponential (4 parameters), or Peristera and
        Kostaki's bell (3 parameters).
    student : bool
        Adds Wilson's narrow peak of students (4 parameters).
    drift, evaluations, draws
        As in `FertilityCurve`.

    Examples
    --------
    >>> x = np.arange(80) + 0.5
    >>> young = 0.06 * np.exp(-0.1 * (x - 20) - np.exp(-0.4 * (x - 20)))
    >>> fit = RogersCastro().fit(0.003 + 0.02 * np.exp(-0.1 * x) + young)
    >>> round(fit.parameters.mu2.item())
    20
    """

    elderly: bool = False
    retirement: Retirement = checked("none", require_choice, Retirement)
    student: bool = False

    def _curve(self, data: xr.DataArray) -> Formula:
        extras = (self.retirement, "elderly" * self.elderly, "student" * self.student)
        parts = [PARTS[name] for name in ("childhood", "labour", *extras) if name in PARTS]

        def starts(s: ScheduleSummary) -> list[list[float]]:
            return [[v for part in parts for v in part.start(s, broad)] for broad in (0, 1)]

        bounds = {name: limits for part in parts for name, limits in part.bounds.items()}
        return Formula(model_schedule, bounds, starts)


@dataclass(frozen=True, kw_only=True)
class BSpline(CurveModel):
    """A least-squares spline in the B-spline basis (equations 2.57 and 2.58).

    Parameters
    ----------
    degree : int
    knots : tuple of float, optional
        The ages at which the pieces meet, by default every fifth.
    """

    signed: ClassVar[bool] = True

    degree: int = checked(3, require_count, least=0)
    knots: Knots = None

    def _curve(self, data: xr.DataArray) -> Basis:
        edges, order = Ages.of(data).edges, self.degree + 1
        knots = choose_knots(self.knots, edges, other_terms=order)
        padded = np.concatenate([np.full(order, edges[0]), knots, np.full(order, edges[-1])])
        splines = interpolate.BSpline(padded, np.eye(knots.size + order), self.degree)
        return Basis(lambda x: splines(x).T, {"knots": ("knot", knots)})


@dataclass(frozen=True, kw_only=True)
class KernelRegression(CurveModel):
    """A moving mean with normal weights, ``Σ φ((x − a)/h) m_a / Σ φ((x − a)/h)`` (equation 2.59).

    A group stands at its middle, and weighs in proportion to its width.

    Parameters
    ----------
    bandwidth : float, optional
        h, in years of age. By default it is the one that best predicts each group from the others.
    """

    signed: ClassVar[bool] = True

    bandwidth: float | None = checked(None, require_number, positive=True)

    def _curve(self, data: xr.DataArray) -> Basis:
        ages = Ages.of(data)
        bandwidth = self.bandwidth or _cross_validated(ages, data.values)
        return _MovingMean(
            lambda x: softmax(_log_weights(ages, x, bandwidth), axis=0), {"bandwidth": bandwidth}
        )


class _MovingMean(Basis):
    """A basis of weights, whose coefficients are the observations themselves."""

    def estimate(self, data: xr.DataArray, evaluations: int) -> np.ndarray:
        return data.values.T

    def label(self, parameters: np.ndarray) -> xr.Dataset:
        return xr.Dataset(self.fixed)

    def degrees_of_freedom(self, ages: Ages) -> float:
        return float(np.trace(self.means(ages, np.eye(self.size))))


def _log_weights(ages: Ages, x: np.ndarray, bandwidth: float) -> np.ndarray:
    return np.log(ages.widths)[:, None] - ((x - ages.middles[:, None]) / bandwidth) ** 2 / 2


def _cross_validated(ages: Ages, values: np.ndarray) -> float:
    if len(values) < 3:
        raise InputError(f"A bandwidth cannot be chosen from {len(values)} age groups. Give one.")

    def error(bandwidth: float) -> float:
        weights = _log_weights(ages, ages.middles, bandwidth)
        np.fill_diagonal(weights, -np.inf)
        return np.square(softmax(weights, axis=0).T @ values - values).sum()

    return float(min(np.median(ages.widths) * np.geomspace(0.5, 16, 31), key=error))

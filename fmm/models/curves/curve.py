"""A curve by exact age, and how its parameters are estimated from age groups.

A group's value is the curve's mean over the group, so the parameters mean the same whether the
ages are single years or five-year groups.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy.optimize import OptimizeResult, least_squares
from scipy.special import xlog1py

from fmm.demography.surface import describe, finite_widths, year_labels
from fmm.errors import ConvergenceError, InputError

Bounds = tuple[float, float]
POSITIVE: Bounds = (0.0, np.inf)
FREE: Bounds = (-np.inf, np.inf)
Knots = tuple[float, ...] | None


@dataclass(frozen=True, eq=False)
class Ages:
    """Age groups, with a rule for a function's mean over each.

    The rule is Gauss–Legendre's, with three nodes in every year of age.

    Examples
    --------
    >>> ages = Ages(np.array([0, 1, 4]))
    >>> ages.mean(ages.nodes**2).round(4)
    array([0.3333, 7.    ])
    """

    edges: np.ndarray

    @classmethod
    def of(cls, data: xr.DataArray) -> Ages:
        """The groups of a surface. An open group counts as wide as the one before it."""
        lower = data.age.values
        return cls(np.append(lower, round(lower[-1] + finite_widths(data)[-1])))

    @property
    def widths(self) -> np.ndarray:
        return np.diff(self.edges)

    @property
    def middles(self) -> np.ndarray:
        return self.edges[:-1] + self.widths / 2

    @cached_property
    def nodes(self) -> np.ndarray:
        """The exact ages at which to evaluate a function."""
        within = 0.5 + np.sqrt(0.15) * np.array([-1, 0, 1])
        return (np.arange(self.edges[0], self.edges[-1])[:, None] + within).ravel()

    def mean(self, values: np.ndarray) -> np.ndarray:
        """Each group's mean, from values at the nodes along the last axis."""
        yearly = values.reshape(*values.shape[:-1], -1, 3) @ np.array([5, 8, 5]) / 18
        return np.add.reduceat(yearly, self.edges[:-1] - self.edges[0], axis=-1) / self.widths


class ScheduleSummary(NamedTuple):
    """The total, moments and peak of a schedule, from which starting values are chosen."""

    total: float
    mean: float
    sd: float
    mode: float
    peak: float
    ages: np.ndarray
    values: np.ndarray

    @classmethod
    def of(cls, ages: Ages, values: np.ndarray) -> ScheduleSummary:
        x, mass = ages.middles, values * ages.widths
        mean = np.average(x, weights=mass)
        sd = np.sqrt(np.average((x - mean) ** 2 + ages.widths**2 / 12, weights=mass))
        return cls(mass.sum(), mean, sd, x[values.argmax()], values.max(), x, values)

    def at(self, age: float) -> float:
        """The schedule's height at an age, kept above zero."""
        return max(float(np.interp(age, self.ages, self.values)), 1e-3 * self.peak)


class Curve(ABC):
    """A family of curves. Its parameters come as an array of years by parameters."""

    @abstractmethod
    def means(self, ages: Ages, parameters: np.ndarray) -> np.ndarray:
        """The curves' means over the groups, as years by groups."""

    @abstractmethod
    def estimate(self, data: xr.DataArray, evaluations: int) -> np.ndarray:
        """The parameters for each year of a surface of values per year of age."""

    @abstractmethod
    def label(self, parameters: np.ndarray) -> xr.Dataset:
        """The parameters by name."""

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of parameters in a year."""

    def degrees_of_freedom(self, ages: Ages) -> float:
        """The effective number of parameters."""
        return self.size

    def clip(self, parameters: np.ndarray) -> np.ndarray:
        """The nearest parameters that the family allows."""
        return parameters


@dataclass(frozen=True, eq=False)
class Basis(Curve):
    """A weighted sum of fixed functions of age, fitted by linear least squares.

    Attributes
    ----------
    functions : callable
        From exact ages to an array of functions by ages.
    fixed : mapping
        What defines the functions, such as the knots, to be listed beside the coefficients.
    """

    functions: Callable[[np.ndarray], np.ndarray]
    fixed: Mapping[str, Any] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return len(self.functions(np.ones(1)))

    def means(self, ages: Ages, parameters: np.ndarray) -> np.ndarray:
        return parameters @ ages.mean(self.functions(ages.nodes))

    def estimate(self, data: xr.DataArray, evaluations: int) -> np.ndarray:
        design = self.means(Ages.of(data), np.eye(self.size)).T
        # Powers of age differ by many orders of magnitude, which would pass for a loss of rank.
        norms = np.linalg.norm(design, axis=0).clip(min=np.finfo(float).tiny)
        solution, _, rank, _ = np.linalg.lstsq(design / norms, data.values)
        if rank < self.size:
            raise InputError(
                f"{describe(data)}: its age groups determine only {rank} of the {self.size} "
                "coefficients. Take fewer terms, or knots that lie further apart."
            )
        return solution.T / norms

    def label(self, parameters: np.ndarray) -> xr.Dataset:
        return xr.Dataset({"coefficient": (("term", "year"), parameters.T), **self.fixed})


@dataclass(frozen=True, eq=False)
class Formula(Curve):
    """A curve with named parameters, fitted by bounded nonlinear least squares.

    The optimiser takes a few steps from each set of starting values, and from the solution of the
    year before. It then continues from the best of these until it converges.

    Attributes
    ----------
    function : callable
        ``function(x, **parameters)``, which broadcasts.
    bounds : mapping
        The range of each parameter.
    starts : callable
        From a schedule's summary to starting values, in the order of ``bounds``.
    cumulative : bool
        Whether the function is the curve's integral.
    poisson : bool
        Whether to minimise the Poisson deviance instead of the squared errors.
    """

    function: Callable[..., np.ndarray]
    bounds: Mapping[str, Bounds]
    starts: Callable[[ScheduleSummary], Sequence[Sequence[float]]]
    cumulative: bool = False
    poisson: bool = False

    @property
    def size(self) -> int:
        return len(self.bounds)

    def means(self, ages: Ages, parameters: np.ndarray) -> np.ndarray:
        named = dict(zip(self.bounds, parameters.T[..., None], strict=True))
        # A trial step may overflow or leave the family. The optimiser then takes a shorter one.
        with np.errstate(all="ignore"):
            if self.cumulative:
                return np.diff(self.function(ages.edges, **named)) / ages.widths
            return ages.mean(self.function(ages.nodes, **named))

    def clip(self, parameters: np.ndarray) -> np.ndarray:
        return np.clip(parameters, *self._limits)

    def label(self, parameters: np.ndarray) -> xr.Dataset:
        return xr.Dataset({k: ("year", v) for k, v in zip(self.bounds, parameters.T, strict=True)})

    def estimate(self, data: xr.DataArray, evaluations: int) -> np.ndarray:
        ages = Ages.of(data)
        exposure = np.ones(data.shape)
        if self.poisson and "exposure" in data.coords and np.isfinite(data.exposure).all():
            exposure = data.exposure.broadcast_like(data).values
        found: list[np.ndarray] = []
        for values, weights, year in zip(data.values.T, exposure.T, year_labels(data), strict=True):
            if not values.any():
                raise InputError(
                    f"{describe(data)} is zero at every age in {year}: it has no shape."
                )
            best = self._search(ages, values, weights / weights.mean(), found[-1:], evaluations)
            if best is None or not best.success:
                raise ConvergenceError(
                    f"{describe(data)}: the curve did not converge in {year} within {evaluations} "
                    "evaluations. Try a curve with fewer parameters, or allow more evaluations."
                )
            found.append(best.x)
        return np.array(found)

    @property
    def _limits(self) -> np.ndarray:
        return np.array(list(self.bounds.values())).T

    def _search(
        self,
        ages: Ages,
        values: np.ndarray,
        weights: np.ndarray,
        earlier: list[np.ndarray],
        evaluations: int,
    ) -> OptimizeResult | None:
        starts = self.clip(np.array(self.starts(ScheduleSummary.of(ages, values)), dtype=float))
        # The optimiser sees parameters and errors of the order of one, whatever the data's unit.
        unit = np.where(starts[0] == 0, 1, np.abs(starts[0]))
        height, limits = values.max(), self._limits / unit
        steps = 1e-7 * np.vstack([np.zeros(self.size), np.eye(self.size)])

        def errors(point: np.ndarray) -> np.ndarray:
            fitted = self.means(ages, point * unit) / height
            if self.poisson:
                return np.sqrt(weights) * _deviance_residuals(values / height, fitted)
            return fitted - values / height

        def jacobian(point: np.ndarray) -> np.ndarray:
            nearby = errors(point + steps)
            return np.nan_to_num((nearby[1:] - nearby[0]).T / 1e-7, posinf=0, neginf=0)

        def descend(point: np.ndarray, tolerance: float, budget: int) -> OptimizeResult:
            return least_squares(
                errors, point, jacobian, limits, ftol=tolerance, gtol=1e-10, max_nfev=budget
            )

        with np.errstate(all="ignore"):
            points = np.vstack([starts, *earlier]) / unit
            points = points[np.isfinite(errors(points)).all(axis=1)]
            if not len(points):
                return None
            attempts = [descend(point, 1e-4, min(evaluations, 40)) for point in points]
            best = descend(min(attempts, key=lambda attempt: attempt.cost).x, 1e-7, evaluations)
        best.x = self.clip(best.x * unit)
        return best


def choose_knots(given: Knots, edges: np.ndarray, other_terms: int) -> np.ndarray:
    """The inner knots for age groups: those given, or else one at every fifth birthday.

    Where the groups are too few for that, there is a knot for every second group, evenly spaced,
    so that the spline smooths and does not interpolate.

    Examples
    --------
    >>> choose_knots(None, np.arange(15, 36), other_terms=2)
    array([20., 25., 30.])
    >>> choose_knots(None, np.arange(15, 51, 5), other_terms=2)
    array([24., 32., 41.])
    """
    first, last, groups = edges[0], edges[-1], edges.size - 1
    if given is not None:
        knots = np.array(given, dtype=float)
        if knots.ndim != 1 or not (np.diff([first, *knots, last]) > 0).all():
            raise InputError(f"knots must be rising ages between {first} and {last}, not {given}.")
        return knots
    knots = np.arange(0.0, last - 1, 5)
    knots = knots[knots > first + 1]
    most = max(min(groups // 2, groups - other_terms - 1), 0)
    return knots if knots.size <= most else np.linspace(first, last, most + 2)[1:-1].round()


def truncated_power(x: np.ndarray, knots: np.ndarray, degree: int) -> np.ndarray:
    """``(x − knot)^degree`` after each knot and zero before it, as knots by ages (equation 2.58).

    Examples
    --------
    >>> truncated_power(np.array([19.0, 22.0]), np.array([20.0]), 3)
    array([[0., 8.]])
    """
    return (x - knots[:, None]).clip(min=0) ** degree


def _deviance_residuals(observed: np.ndarray, fitted: np.ndarray) -> np.ndarray:
    fitted = np.maximum(fitted, 1e-300)
    gap = observed - fitted
    return np.sign(-gap) * np.sqrt(2 * np.abs(xlog1py(observed, gap / fitted) - gap))

"""Fertility built from fixed functions of age: polynomials, splines and standard schedules."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.polynomial import legendre
from scipy.interpolate import CubicHermiteSpline, CubicSpline
from scipy.special import expit, logit

from fmm._options import checked, require_choice, require_count
from fmm.demography.surface import as_surface, describe, locate, surface
from fmm.errors import InputError
from fmm.models.curves.curve import (
    FREE,
    POSITIVE,
    Ages,
    Basis,
    Formula,
    Knots,
    ScheduleSummary,
    choose_knots,
    truncated_power,
)
from fmm.models.curves.model import CurveModel

# Booth (1984), table 2, at the exact ages 15, 20, ..., 45, as given in John Bryant's R package
# agesim.
_BOOTH_GOMPITS = (-1.77306, -0.69130, 0.02564, 0.70000, 1.47872, 2.62602, 4.80970)


@dataclass(frozen=True, kw_only=True)
class Polynomial(CurveModel):
    """``f(x) = b₀ + b₁x + … + b_p x^p`` (equation 2.46). It may dip below zero; a forecast never.

    Parameters
    ----------
    degree : int
        The highest power, p.
    """

    degree: int = checked(4, require_count, least=0)

    def _curve(self, data: xr.DataArray) -> Basis:
        return Basis(lambda x: _powers(x, self.degree + 1))


@dataclass(frozen=True, kw_only=True)
class Spline(CurveModel):
    """The quadratic and cubic splines of equations 2.43 and 2.44.

    As printed, the piece before the first knot is of one degree less than the others.

    Parameters
    ----------
    degree : {2, 3}
    knots : tuple of float, optional
        The ages at which the pieces meet, by default every fifth.
    """

    degree: int = checked(3, require_choice, (2, 3))
    knots: Knots = None

    def _curve(self, data: xr.DataArray) -> Basis:
        edges, degree = Ages.of(data).edges, self.degree
        knots = choose_knots(self.knots, edges, other_terms=degree)
        return Basis(
            lambda x: np.vstack([_powers(x - edges[0], degree), truncated_power(x, knots, degree)]),
            {"knots": ("knot", knots)},
        )


@dataclass(frozen=True, kw_only=True)
class Logistic(CurveModel):
    """Poisson births whose rate has a polynomial logit, ``logit f(x) = A(x) β`` (equation 2.45).

    The columns of A are Legendre's orthogonal polynomials over the range of ages. The estimates
    maximise the likelihood. Where the exposures are unknown, all groups count as equally large.

    Parameters
    ----------
    degree : int
        The highest power of age.
    """

    degree: int = checked(4, require_count, least=0)

    def _curve(self, data: xr.DataArray) -> Formula:
        if (data >= 1).any():
            raise InputError(
                f"{describe(data)} is 1 or more at {locate(data >= 1)}, and has no logit. "
                "Are the rates per 1,000 women?"
            )
        span = Ages.of(data).edges[[0, -1]]

        def design(x: np.ndarray) -> np.ndarray:
            return legendre.legvander(np.interp(x, span, [-1, 1]), self.degree)

        def rate(x: np.ndarray, **betas: np.ndarray) -> np.ndarray:
            return expit(sum(b * a for b, a in zip(betas.values(), design(x).T, strict=True)))

        def starts(s: ScheduleSummary) -> list[list[float]]:
            logits = logit(s.values.clip(min=1e-4 * s.peak))
            return [np.linalg.lstsq(design(s.ages), logits)[0].round(2).tolist()]

        bounds = {f"beta{power}": FREE for power in range(self.degree + 1)}
        return Formula(rate, bounds, starts, poisson=True)


def _powers(x: np.ndarray, count: int) -> np.ndarray:
    return x ** np.arange(count)[:, None]


@dataclass(frozen=True, kw_only=True)
class Brass(CurveModel):
    """Brass's relational Gompertz model, ``Y(x) = α + β Y*(x)`` (equation 2.41).

    ``Y = −ln(−ln F)``, where F is the share of the total that is born by age x. The thesis prints
    the rate in place of F. The parameters minimise the squared errors of the rates, because a
    regression of the Y would be ruled by the few births at the extreme ages.

    Parameters
    ----------
    standard : xarray.DataArray, optional
        A surface of rates, whose mean schedule is the standard. By default it is Booth's.

    Examples
    --------
    >>> fit = Brass().fit(6 * booth_standard())
    >>> round(fit.parameters.total.item(), 4), round(fit.parameters.beta.item(), 4)
    (6.0, 1.0)
    """

    standard: xr.DataArray | None = None

    def _curve(self, data: xr.DataArray) -> Formula:
        share = _standard_share(self.standard)

        def born(x: np.ndarray, total: float, alpha: float, beta: float) -> np.ndarray:
            shares = share(x).round(14).clip(0, 1)
            return total * np.exp(-np.exp(-alpha) * np.abs(np.log(shares)) ** beta)

        bounds = {"total": POSITIVE, "alpha": (-10, 10), "beta": (0.1, 10)}
        return Formula(born, bounds, lambda s: [(s.total, 0, 1)], cumulative=True)


@dataclass(frozen=True, kw_only=True)
class Topals(CurveModel):
    """De Beer's TOPALS: a standard schedule times a linear spline (equation 2.42).

    The coefficients minimise the squared errors of the rates, and not of their ratios to the
    standard, which are unsteady where the standard is near zero.

    Parameters
    ----------
    standard : xarray.DataArray, optional
        A surface of rates, whose mean schedule is the standard. By default it is Booth's.
    knots : tuple of float, optional
        The ages at which the spline bends, by default every fifth.
    """

    standard: xr.DataArray | None = None
    knots: Knots = None

    def _curve(self, data: xr.DataArray) -> Basis:
        share, edges = _standard_share(self.standard), Ages.of(data).edges
        covered = np.flatnonzero(np.diff(share(edges)) > 1e-12)
        if not covered.size:
            raise InputError(f"The standard has no births between ages {edges[0]} and {edges[-1]}.")
        edges = edges[covered[0] : covered[-1] + 2]
        knots = choose_knots(self.knots, edges, other_terms=2)

        def functions(x: np.ndarray) -> np.ndarray:
            spline = np.vstack([np.ones_like(x), x - edges[0], truncated_power(x, knots, 1)])
            return share(x, nu=1) * spline

        return Basis(functions, {"knots": ("knot", knots)})


@dataclass(frozen=True, kw_only=True)
class PantazisClark(CurveModel):
    """A schedule as a weighted sum of singular vectors, ``f = Σ vᵢ sᵢ uᵢ`` (equation 2.53).

    The coefficients are the weights v, and the ``shape`` of each term is s u.

    Parameters
    ----------
    factors : int
        The number of terms.
    standard : xarray.DataArray, optional
        The schedules to decompose, by age and year and perhaps by country. By default they are
        the data's own years.
    """

    factors: int = checked(3, require_count)
    standard: xr.DataArray | None = None

    def _curve(self, data: xr.DataArray) -> Basis:
        ages, schedules = _schedules(data if self.standard is None else self.standard)
        _, singular, vectors = np.linalg.svd(schedules, full_matrices=False)
        if (rank := int((singular > 1e-10 * singular[0]).sum())) < self.factors:
            raise InputError(
                f"The schedules hold {rank} independent shape{'s' * (rank != 1)}, too few for "
                f"{self.factors} factors. Fit more years, or give a standard of many."
            )
        shapes = (singular[:, None] * vectors)[: self.factors]
        largest = np.take_along_axis(shapes, np.abs(shapes).argmax(axis=1)[:, None], axis=1)
        shapes *= np.sign(largest)
        integral = cumulated(ages.edges, shapes)
        labelled = xr.DataArray(shapes, {"shape_age": ages.edges[:-1]}, ("term", "shape_age"))
        return Basis(lambda x: integral(x, nu=1), {"shape": labelled})


def booth_standard() -> xr.DataArray:
    """Booth's standard for high fertility, in five-year groups, with one child in all.

    Examples
    --------
    >>> (5 * booth_standard()).values.ravel().round(3)
    array([0.003, 0.133, 0.241, 0.231, 0.188, 0.134, 0.062, 0.008])
    """
    shares = np.diff([0, *np.exp(-np.exp(-np.array(_BOOTH_GOMPITS))), 1])
    return surface(shares[:, None] / 5, np.arange(10, 50, 5), [0], measure="fertility")


def cumulated(edges: np.ndarray, rates: np.ndarray) -> CubicHermiteSpline:
    """The integral of rates along their last axis, as a smooth function of exact age.

    It is a cubic spline whose slopes are limited where it would overshoot. So its derivative keeps
    each group's mean and sign, and is zero outside the groups.
    """
    # An empty group at each end extends as a constant.
    ages = np.concatenate([edges[:1] - 1, edges, edges[-1:] + 1])
    zero = np.zeros_like(rates[..., :1])
    padded = np.concatenate([zero, zero, rates, zero, zero], axis=-1)
    before, after = padded[..., :-1], padded[..., 1:]
    sums = np.cumsum(before * np.diff(ages, prepend=ages[0]), axis=-1)
    slopes = CubicSpline(ages, sums, axis=-1)(ages, nu=1).clip(
        3 * np.maximum(before, after).clip(max=0), 3 * np.minimum(before, after).clip(min=0)
    )
    return CubicHermiteSpline(ages, sums, slopes, axis=-1)


def _schedules(standard: xr.DataArray) -> tuple[Ages, np.ndarray]:
    """The age groups, and the rates as schedules by groups."""
    standard = as_surface(standard)
    rates = standard.transpose(..., "age").values.reshape(-1, standard.sizes["age"])
    if not (np.isfinite(rates).all() and (rates >= 0).all() and rates.any()):
        raise InputError("A standard needs rates that are known, not negative and not all zero.")
    return Ages.of(standard), rates


def _standard_share(standard: xr.DataArray | None) -> CubicHermiteSpline:
    """The share of a standard's births that come before an exact age."""
    ages, schedules = _schedules(booth_standard() if standard is None else standard)
    rates = schedules.mean(axis=0)
    return cumulated(ages.edges, rates / (rates @ ages.widths))

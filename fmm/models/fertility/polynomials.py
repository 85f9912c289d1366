"""Fertility as a polynomial in age: whole, in pieces, or on the logit scale."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.polynomial import legendre
from scipy.special import expit, logit

from fmm._options import checked, require_choice, require_count
from fmm.demography.surface import describe, locate
from fmm.errors import InputError
from fmm.models.curves.curve import (
    FREE,
    Ages,
    Basis,
    Formula,
    Knots,
    ScheduleSummary,
    choose_knots,
    truncated_power,
)
from fmm.models.curves.model import CurveModel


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

"""Smoothers of migration by age, which assume no shape and so suit net migration too."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import xarray as xr
from scipy import interpolate
from scipy.special import softmax

from fmm._options import checked, require_count, require_number
from fmm.errors import InputError
from fmm.models.curves.curve import Ages, Basis, Knots, choose_knots
from fmm.models.curves.model import CurveModel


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

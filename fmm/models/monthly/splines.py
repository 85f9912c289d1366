"""Thin plate regression splines (Wood 2003), in the form of a mixed model."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.spatial.distance import cdist

#: With more distinct points than this, the basis is built on a fixed random subset of them.
MAX_KNOTS = 1000
_ROWS_AT_ONCE = 2000


@dataclass(frozen=True, eq=False, repr=False)
class ThinPlate:
    r"""A smooth function of one or more variables, with a mean of zero over the data.

    Equations (35) to (39) of Milivinti and Benini (2019) give

    .. math:: h(p) = \sum_j \theta_j \phi_j(p) + \sum_t \delta_t\, \eta(\lVert p - p_t \rVert),

    with :math:`\delta` confined to the leading eigenvectors of the matrix of :math:`\eta`. The
    polynomials :math:`\phi_j` are the *free* columns. The rest are the *wiggly* columns, scaled so
    that the penalty is the sum of their squared coefficients. The penalty has the scale that R's
    mgcv gives it, so a smoothing parameter here can be compared with one from brms.

    Examples
    --------
    >>> x = np.linspace(0, 1, 50)[:, None]
    >>> free, wiggly = ThinPlate.through(x, size=6).columns(x)
    >>> free.shape, wiggly.shape
    ((50, 1), (50, 4))
    """

    centre: np.ndarray
    knots: np.ndarray
    powers: np.ndarray
    radial_weights: np.ndarray
    to_free: np.ndarray
    to_wiggly: np.ndarray

    @classmethod
    def through(cls, points: np.ndarray, size: int) -> ThinPlate:
        """The basis of at most ``size`` functions, the constant included, for rows of points."""
        centre = points.mean(axis=0)
        knots = np.unique(points, axis=0) - centre
        if len(knots) > MAX_KNOTS:
            knots = knots[np.random.default_rng(0).choice(len(knots), MAX_KNOTS, replace=False)]
        powers = _independent_powers(knots)
        flat = len(powers)
        size = max(min(size, len(knots)), flat)

        radial = _radial(knots, knots)
        if size < len(knots):
            values, vectors = np.linalg.eigh(radial)
            vectors = vectors[:, np.sort(np.argsort(np.abs(values))[-size:])]
        else:
            vectors = np.eye(size)[:, ::-1]
        weights = vectors @ _complement(vectors.T @ _polynomials(knots, powers))
        penalty = weights.T @ radial @ weights

        raw = _raw_columns(points - centre, knots, powers, weights)
        norms = np.sqrt((raw**2).mean(axis=0))
        raw, penalty = raw / norms, penalty / np.outer(norms[flat:], norms[flat:])
        if size > flat:
            penalty *= np.linalg.norm(raw, np.inf) ** 2 / np.linalg.norm(penalty, 1)

        # The polynomials take up each column's mean, which leaves the penalty as it is.
        flat_mean, wiggly_mean = np.split(raw.mean(axis=0), [flat])
        centring = -np.outer(flat_mean, wiggly_mean) / (flat_mean @ flat_mean)
        roughness, shapes = np.linalg.eigh(penalty)
        to_wiggly = np.vstack([centring, np.eye(size - flat)]) @ shapes / np.sqrt(roughness)
        to_free = np.vstack([_complement(flat_mean[:, None]), np.zeros((size - flat, flat - 1))])
        return cls(
            centre, knots, powers, weights, to_free / norms[:, None], to_wiggly / norms[:, None]
        )

    def columns(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The free and the wiggly columns at any points, inside the data's range or beyond it."""
        raw = _raw_columns(points - self.centre, self.knots, self.powers, self.radial_weights)
        return raw @ self.to_free, raw @ self.to_wiggly


def _order(dimensions: int) -> int:
    """The lowest order of derivative whose penalty gives a function that looks smooth."""
    return (dimensions + 1) // 2 + 1


def _radial(points: np.ndarray, knots: np.ndarray) -> np.ndarray:
    """Equation (38) up to a positive factor, which the scaling of the penalty removes."""
    d = knots.shape[1]
    m = _order(d)
    distance = cdist(points, knots)
    if d % 2:
        return math.copysign(1, math.gamma(d / 2 - m)) * distance ** (2 * m - d)
    logarithm = np.log(distance, out=np.zeros_like(distance), where=distance > 0)
    return (-1) ** (m + 1 + d // 2) * distance ** (2 * m - d) * logarithm


def _polynomials(points: np.ndarray, powers: np.ndarray) -> np.ndarray:
    return np.prod(points[:, None, :] ** powers, axis=2)


def _independent_powers(knots: np.ndarray) -> np.ndarray:
    """The monomials that the penalty ignores, less any that the knots cannot tell apart."""
    d = knots.shape[1]
    kept: list[tuple[int, ...]] = []
    for power in product(range(_order(d)), repeat=d):
        trial = [*kept, power[::-1]]
        if sum(power) < _order(d):
            rank = np.linalg.matrix_rank(_polynomials(knots, np.array(trial)), rtol=1e-9)
            kept = trial if rank == len(trial) else kept
    return np.array(kept)


def _complement(columns: np.ndarray) -> np.ndarray:
    """An orthonormal basis of all that is orthogonal to the columns."""
    return np.linalg.qr(columns, mode="complete").Q[:, columns.shape[1] :]


def _raw_columns(
    points: np.ndarray, knots: np.ndarray, powers: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    distinct, rows = np.unique(points, axis=0, return_inverse=True)
    batches = np.array_split(distinct, -(-len(distinct) // _ROWS_AT_ONCE))
    radial = np.vstack([_radial(batch, knots) @ weights for batch in batches])
    return np.hstack([_polynomials(distinct, powers), radial])[rows.ravel()]

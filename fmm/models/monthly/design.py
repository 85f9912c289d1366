"""The five specifications of Milivinti and Benini (2019), as columns of a regression."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import product
from typing import Literal, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

#: With more distinct points than this, the basis is built on a fixed random subset of them.
MAX_KNOTS = 1000
_ROWS_AT_ONCE = 2000
Specification = Literal["LMNI", "AMNI", "LMI", "AMI", "NPM"]
Phase = Literal["fixed", "free"]
SPECIFICATIONS: tuple[Specification, ...] = ("LMNI", "AMNI", "LMI", "AMI", "NPM")

# The sizes of the bases. The paper gives none; these are in its authors' published source.
TREND_SIZE, WAVE_SIZE, AGE_SIZE, INTERACTION_SIZE, SURFACE_WIGGLES = 10, 6, 10, 12, 100

Variables = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False, repr=False)
class ThinPlate:
    r"""A smooth function of one or more variables, with a mean of zero over the data.

    It is a thin plate regression spline (Wood 2003), in the form of a mixed model.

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


@dataclass(frozen=True, eq=False)
class Term:
    """A product of variables, or a spline in them.

    Splines of one ``name`` share a smoothing parameter.
    """

    name: str
    variables: tuple[str, ...]
    spline: ThinPlate | None = None


class Columns(NamedTuple):
    """A design matrix, and for each column its name and its smoothing parameter or ``""``."""

    matrix: np.ndarray
    names: list[str]
    smooths: list[str]


def waves(months: np.ndarray, order: int, phase: Phase) -> list[Variables]:
    """The Fourier terms of each harmonic, for numbered months. January is at t = 1.

    With the paper's fixed phase a harmonic is the one variable cos + sin, which peaks at an eighth
    of its period. With a free phase the cosine and the sine are two.

    Examples
    --------
    >>> waves(np.array([0, 2]), order=1, phase="fixed")
    [{'wave1': array([1.3660254, 1.       ])}]
    """
    harmonics = []
    for i in range(1, order + 1):
        angle = np.pi / 6 * (i * (months + 1) % 12)
        cos, sin = np.cos(angle), np.sin(angle)
        parts = {"wave": cos + sin} if phase == "fixed" else {"cos": cos, "sin": sin}
        # Rounding makes equal values identical, so that a spline counts them as one knot.
        rounded = {f"{name}{i}": values.round(12) for name, values in parts.items()}
        harmonics.append({name: values for name, values in rounded.items() if name != "sin6"})
    return harmonics


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Design:
    """The terms of a fitted model, which turn any months and ages into columns."""

    first_month: int
    trend_months: int
    order: int
    phase: Phase
    terms: tuple[Term, ...] = ()

    def variables(self, months: np.ndarray, ages: np.ndarray | None) -> Variables:
        """The trend, the waves and the age of each cell."""
        found = {"trend": (months - self.first_month + 1) / self.trend_months}
        for harmonic in waves(months, 1, "free") + waves(months, self.order, self.phase):
            found |= harmonic
        return found if ages is None else found | {"age": ages}

    def columns(self, variables: Variables) -> Columns:
        """The design matrix, with the intercept first."""
        blocks, names, smooths = [np.ones((len(variables["trend"]), 1))], ["intercept"], [""]
        for term in self.terms:
            points = np.column_stack([variables[name] for name in term.variables])
            if term.spline is None:
                blocks.append(points.prod(axis=1, keepdims=True))
                names.append(term.name)
                smooths.append("")
                continue
            free, wiggly = term.spline.columns(points)
            blocks += [free, wiggly]
            label = f"f({', '.join(term.variables)})"
            names += [f"{label}[{at}]" for at in range(free.shape[1] + wiggly.shape[1])]
            smooths += [""] * free.shape[1] + [term.name] * wiggly.shape[1]
        return Columns(np.hstack(blocks), names, smooths)


def terms(
    specification: Specification,
    variables: Variables,
    harmonics: list[list[str]],
    trend: int | Literal["linear"] | None,
    size: int | None,
) -> tuple[Term, ...]:
    """The terms of equations (5) to (7), (18) and (19), or with a linear trend (24) to (26)."""

    def product(*names: str) -> Term:
        return Term(" × ".join(names), names)

    def spline(size: int, *names: str, shared: str | None = None) -> Term:
        points = np.column_stack([variables[name] for name in names])
        return Term(shared or ", ".join(names), names, ThinPlate.through(points, size))

    season = [(f"wave{i}", name) for i, names in enumerate(harmonics, 1) for name in names]
    names = [name for _, name in season]
    age = ["age"] if "age" in variables else []
    if trend is None and specification != "NPM":
        trend = TREND_SIZE if specification.startswith("A") else "linear"
    found = (
        [] if trend is None else [product("trend") if trend == "linear" else spline(trend, "trend")]
    )

    if specification == "NPM":
        # A surface over many waves would need hundreds of polynomials. One over the first cosine
        # and sine is a function of the place in the year, and so holds every harmonic.
        few = len(names) <= 2 and names[0] == "wave1"
        arguments = ["trend", *(names if few else ["cos1", "sin1"]), *age]
        default = {2: 30, 3: 10 + SURFACE_WIGGLES, 4: 15 + SURFACE_WIGGLES}[len(arguments)]
        return (*found, spline(size or default, *arguments))
    if specification.startswith("L"):
        found += [product(name) for name in names]
        found += [product("trend", name) for name in names if specification == "LMI"]
        return (*found, *map(product, age))
    found += [spline(WAVE_SIZE, name, shared=wave) for wave, name in season]
    if specification == "AMI":
        found += [
            spline(size or INTERACTION_SIZE, "trend", name, shared=f"trend, {wave}")
            for wave, name in season
        ]
    return (*found, *(spline(AGE_SIZE, name) for name in age))

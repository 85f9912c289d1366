"""The two phases of one level of the method: fuzzification and estimation (section 4.3.1).

Crisp observations become fuzzy numbers (4.3.1.1), and the fuzzy parameters that come closest to
them are found (4.3.1.2). The result is a fuzzy Lee–Carter term, fitted to some of the age groups.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fmm.fuzzy import FuzzyArray
from fmm.models.factors import Factors, normalised, rank_one

Regressor = Literal["column-sums", "svd", "time"]
Solver = Literal["exact", "nelder-mead", "none"]

#: Rows are solved in batches of about this many cells, which fit in the processor's cache.
_BATCH = 8000


@dataclass(frozen=True, eq=False)
class Fuzzification:
    """The fuzzy regression ``(y, e) = (c0, s0) + (c1, s1)·f_t`` of each age group (4.12)."""

    c0: np.ndarray
    c1: np.ndarray
    s0: np.ndarray
    s1: np.ndarray
    f: np.ndarray

    def at(self, f: np.ndarray) -> FuzzyArray:
        """The fuzzy numbers at these values of the index, with spreads ``s0 + s1·|f|``."""
        return FuzzyArray(
            self.c0[:, None] + np.outer(self.c1, f), self.s0[:, None] + np.outer(self.s1, np.abs(f))
        )

    @property
    def numbers(self) -> FuzzyArray:
        """The fuzzified observations."""
        return self.at(self.f)

    @property
    def factors(self) -> Factors:
        """The centres in Lee–Carter's normal form."""
        return normalised(self.c0, self.c1, self.f)


def fuzzify(
    values: np.ndarray, estimator: Regressor = "column-sums", h: float = 0
) -> Fuzzification:
    """Fuzzify an array of ages by years.

    The index f is estimated from the data, as in the thesis, or is time itself, counted from 1, as
    in Koissi and Shapiro's method (4.10). Each observation has a membership of at least ``h``.
    """
    if estimator == "time":
        f = np.arange(1.0, values.shape[1] + 1)
        c1, c0 = np.polyfit(f, values.T, 1)
    else:
        c0, c1, f = rank_one(values, estimator)
    s0, s1 = minimum_spreads(values - c0[:, None] - np.outer(c1, f), f, h)
    return Fuzzification(c0, c1, s0, s1, f)


def minimum_spreads(
    residuals: np.ndarray, f: np.ndarray, h: float = 0
) -> tuple[np.ndarray, np.ndarray]:
    """Solve the spread programme (4.16–4.19) exactly, for all ages at once.

    It minimises ``Σ_t (s0 + s1·|f_t|)`` subject to ``(1 − h)(s0 + s1·|f_t|) ≥ |residual_t|`` and
    ``s0, s1 ≥ 0``. That is the line above the points ``(|f_t|, |residual_t| / (1 − h))`` and the
    origin which is lowest at the mean of ``|f|``. It is flat if the highest point lies left of the
    mean. Otherwise it rests on one point on either side, and the dual simplex method finds them:
    draw the line through two such points, and swap in the point that lies furthest above it.

    Examples
    --------
    >>> minimum_spreads(np.array([[0.3, -0.1, 0.2, 0.1]]), np.array([-4.0, 0, 2, 2]))
    (array([0.1]), array([0.05]))
    """
    x = np.append(0.0, np.abs(f))
    y = np.pad(np.abs(residuals) / (1 - h), ((0, 0), (1, 0)))
    is_right = x > np.abs(f).mean() * (1 + 1e-12)
    right = y.argmax(axis=1)
    left = np.zeros_like(right)
    slope = np.zeros(len(y))
    rows = np.flatnonzero(is_right[right])
    for _ in range(x.size**2):  # there are no more pairs than that, and none is tried twice
        if not rows.size:
            break
        low, high = left[rows], right[rows]
        slope[rows] = (y[rows, high] - y[rows, low]) / (x[high] - x[low])
        above = y[rows] - y[rows, low, None] - slope[rows, None] * (x - x[low, None])
        worst = above.argmax(axis=1)
        left[rows] = np.where(is_right[worst], low, worst)
        right[rows] = np.where(is_right[worst], worst, high)
        rows = rows[above.max(axis=1) > 1e-12 * y[rows].max(axis=1)]
    slope = np.maximum(slope, 0)
    return (y - np.outer(slope, x)).max(axis=1), slope


@dataclass(frozen=True, eq=False)
class Parameters:
    """``A = (a, alpha)`` and ``B = (b, beta)`` by age, and ``K = (k, delta)`` by year."""

    a: np.ndarray
    b: np.ndarray
    k: np.ndarray
    alpha: np.ndarray
    beta: np.ndarray
    delta: np.ndarray

    def at(self, k: np.ndarray, delta: np.ndarray) -> FuzzyArray:
        """``A ⊕ B ⊗ K`` under the weakest t-norm (4.9), for any path of the fuzzy index."""
        return FuzzyArray(
            self.a[:, None] + np.outer(self.b, k),
            _spread(self.b, k, self.alpha, self.beta, delta),
        )

    @property
    def numbers(self) -> FuzzyArray:
        """The fitted fuzzy numbers."""
        return self.at(self.k, self.delta)


def starting_values(fuzzified: Fuzzification) -> Parameters:
    """The fuzzification's own coefficients, with a crisp index."""
    a, b, k = fuzzified.factors
    if np.allclose(k, fuzzified.f):
        return Parameters(a, b, k, fuzzified.s0, fuzzified.s1, np.zeros(k.size))
    # A regression on time has no slope of spreads that would carry over to the index.
    alpha = fuzzified.numbers.spread.mean(axis=1)
    return Parameters(a, b, k, alpha, np.zeros(a.size), np.zeros(k.size))


@dataclass(frozen=True, eq=False)
class FuzzyTerm:
    """The country profile of Level I (4.9), or one class's cluster factor of Level II (4.23).

    Attributes
    ----------
    rows : numpy.ndarray
        The positions of its age groups.
    fuzzification : Fuzzification
    parameters : Parameters
    estimated : bool
        Whether the estimation phase ran. If not, the spreads are the fuzzification's own.
    """

    rows: np.ndarray
    fuzzification: Fuzzification
    parameters: Parameters
    estimated: bool

    def at(self, k: np.ndarray, delta: np.ndarray) -> FuzzyArray:
        """The term's fuzzy values along a path of its index."""
        if self.estimated:
            return self.parameters.at(k, delta)
        # f and k are the same index but for their origin and scale.
        known, f = self.parameters.k, self.fuzzification.f
        return self.fuzzification.at(f.mean() + k * (known @ f) / (known @ known or 1))

    @property
    def numbers(self) -> FuzzyArray:
        """The term's fuzzy values in the fitting window."""
        return self.at(self.parameters.k, self.parameters.delta)


def fit_term(
    values: np.ndarray, rows: np.ndarray, estimator: Regressor, h: float, solver: Solver
) -> FuzzyTerm:
    """Fuzzify these rows of ``values``, then estimate their fuzzy parameters."""
    fuzzification = fuzzify(values[rows], estimator, h)
    parameters = estimate(fuzzification.numbers, starting_values(fuzzification), solver)
    return FuzzyTerm(rows, fuzzification, parameters, estimated=solver != "none")


def combined(profile: FuzzyArray, clusters: Sequence[FuzzyArray]) -> FuzzyArray:
    """The profile ⊕ the cluster factors (4.11), whose classes follow one another in age."""
    if not clusters:
        return profile
    centres = np.concatenate([cluster.center for cluster in clusters])
    return profile + FuzzyArray(centres, np.concatenate([cluster.spread for cluster in clusters]))


def estimate(target: FuzzyArray, start: Parameters, solver: Solver = "exact") -> Parameters:
    """Minimise the Diamond distance from ``target``, setting out from ``start``."""
    if solver == "none":
        return start
    return block_descent(target, start) if solver == "exact" else nelder_mead(target, start)


def block_descent(target: FuzzyArray, start: Parameters, tolerance: float = 1e-5) -> Parameters:
    """Improve alpha, beta and delta in turn, each to its exact minimum given the other two.

    The centres stay, since they already match those of the target. The descent stops when a round
    gains less than ``tolerance`` of the objective. Its end is a minimum in each block. As with
    any solver, it need not be the global one, and other parameters can give the same fit.
    """
    goal, ones = target.spread, np.ones(start.k.size)
    size_b, size_k = np.abs(start.b), np.abs(start.k)
    alpha, beta, delta = start.alpha, start.beta, start.delta
    loss = np.inf
    while True:
        by_delta = np.outer(size_b, delta)
        alpha = _best(alpha, ones, np.maximum(by_delta, np.outer(beta, size_k)), goal)
        beta = _best(beta, size_k, np.maximum(by_delta, alpha[:, None]), goal)
        by_age = np.maximum(alpha[:, None], np.outer(beta, size_k))
        delta = _best(delta, size_b, by_age.T, goal.T)
        previous, loss = loss, ((np.maximum(by_age, np.outer(size_b, delta)) - goal) ** 2).sum()
        if not previous - loss > tolerance * loss + 1e-20 * (goal**2).sum():
            return replace(start, alpha=alpha, beta=beta, delta=delta)


def _best(
    current: np.ndarray, weight: np.ndarray, floor: np.ndarray, goal: np.ndarray
) -> np.ndarray:
    """For each row, the v ≥ 0 that minimises ``Σ_j (max(floor_j, weight_j·v) − goal_j)²``.

    Term j starts to depend on v at ``floor_j / weight_j``. Between two such breaks the sum is a
    parabola, so the minimum is the best of the parabolas' vertices, each held to its own piece.
    """
    if not (felt := weight > 0).all():
        if not felt.any():
            return current
        weight, floor, goal = weight[felt], floor[:, felt], goal[:, felt]
    if len(floor) > (height := max(_BATCH // weight.size, 1)):
        batches = (slice(first, first + height) for first in range(0, len(floor), height))
        return np.concatenate([_best(current[at], weight, floor[at], goal[at]) for at in batches])
    rows = np.arange(len(floor))
    order = np.argsort(floor / weight, axis=1)
    cells = order + weight.size * rows[:, None]
    w, m, e = weight.take(order), floor.take(cells), goal.take(cells)
    breaks = m / w
    square, cross = np.cumsum(w * w, axis=1), np.cumsum(w * e, axis=1)
    v = np.maximum(cross / square, breaks)
    v[:, :-1] = np.minimum(v[:, :-1], breaks[:, 1:])
    # The change in the sum, from its value while every term rests on its floor.
    change = v * (v * square - 2 * cross) + np.cumsum(m * (2 * e - m), axis=1)
    piece = change.argmin(axis=1)
    helps = change[rows, piece] < -1e-12 * (e * e).sum(axis=1)
    # A parameter that helps nowhere keeps its value, as far as it stays out of the way.
    return np.where(helps, v[rows, piece], np.minimum(current, breaks[:, 0]))


def nelder_mead(target: FuzzyArray, start: Parameters) -> Parameters:
    """The thesis's search over b, k and all spreads, with the budget of MATLAB's fminsearch.

    That is 200 evaluations for each parameter. Unlike the thesis, it takes spreads by their
    absolute value, since a negative spread has no meaning.
    """
    from scipy.optimize import minimize

    blocks = (start.b, start.k, start.alpha, start.beta, start.delta)
    ends = np.cumsum([0, *map(len, blocks)])
    parts = [slice(first, last) for first, last in itertools.pairwise(ends)]
    centred, goal = target.center - start.a[:, None], target.spread

    def unpack(vector: np.ndarray) -> list[np.ndarray]:
        b, k, *spreads = (vector[part] for part in parts)
        return [b, k, *map(np.abs, spreads)]

    def objective(vector: np.ndarray) -> float:
        b, k, *spreads = unpack(vector)
        centres, widths = np.outer(b, k) - centred, _spread(b, k, *spreads) - goal
        return float(3 * np.vdot(centres, centres) + 2 * np.vdot(widths, widths))

    options = {"maxfev": 200 * ends[-1], "maxiter": 200 * ends[-1]}
    found = minimize(objective, np.concatenate(blocks), method="Nelder-Mead", options=options)
    return Parameters(start.a, *unpack(found.x))


def _spread(
    b: np.ndarray, k: np.ndarray, alpha: np.ndarray, beta: np.ndarray, delta: np.ndarray
) -> np.ndarray:
    product = np.maximum(np.outer(np.abs(b), delta), np.outer(beta, np.abs(k)))
    return np.maximum(alpha[:, None], product)

"""One fitter for every predictor that is a sum of products of age, period and cohort effects.

Each cell touches one parameter of each effect, so the normal equations are sums over cells and
need no design matrix. Effects along one axis meet only at the same age, year or cohort. The
largest such set is block diagonal and is eliminated first, which leaves a small dense system.

Given its loadings, a model is a generalised linear model. After each Newton step in all the
parameters, the linear ones are brought back to their optimum (variable projection). That carries
the search along the curved valleys of the Renshaw–Haberman likelihood in a few long steps.
With many more ages than years, the linear parameters of a cohort model are a large system too.
The age effects are then refitted in their place, which is a small system for each age.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations_with_replacement
from math import prod
from typing import Any, Literal, NamedTuple

import numpy as np

from fmm.errors import ConvergenceError
from fmm.models.mortality.likelihood import Likelihood

Axis = Literal["population", "age", "year", "cohort"]
Effects = dict[str, np.ndarray]

TOLERANCE = 1e-9
MAX_STEPS = 200
LEAST_DAMPING = 1e-13
#: An axis is large from this length on, and the dense algebra along it then costs the most.
LARGE = 128


class Term(NamedTuple):
    """One product in the predictor, such as b_x k_t.

    Attributes
    ----------
    name, axis
        The term's own effect, and what it varies with.
    shape
        A fixed function of age that multiplies it.
    loadings
        The names and axes of estimated effects that multiply it.
    constraints
        The effect is orthogonal to this many powers of its axis: with 1 it sums to zero, with 2
        it has no linear trend either, and so on.
    """

    name: str
    axis: Axis
    shape: np.ndarray | None = None
    loadings: tuple[tuple[str, Axis], ...] = ()
    constraints: int = 0

    @property
    def effects(self) -> dict[str, Axis]:
        """The axis of each effect in the product."""
        return {self.name: self.axis, **dict(self.loadings)}

    def product(self, values: Mapping[str, np.ndarray], ages: np.ndarray, *without: str) -> Any:
        """The term in cells with these effects and age positions, less the effects named."""
        factors = [values[name] for name in self.effects if name not in without]
        return prod(factors, start=1.0 if self.shape is None else self.shape[ages])


@dataclass(frozen=True)
class Problem:
    """A predictor and the cells to fit it to, as flat arrays.

    Attributes
    ----------
    positions
        For each axis, the number of each cell's age, year, cohort or population.
    size
        The size of each cell times its weight.
    """

    terms: Sequence[Term]
    likelihood: Likelihood
    positions: Mapping[Axis, np.ndarray]
    outcome: np.ndarray
    size: np.ndarray
    _pairs: dict[tuple[Axis, Axis], np.ndarray] = field(default_factory=dict, init=False)

    def solve(self, start: Effects) -> tuple[Effects, int]:
        """The maximum-likelihood effects and the number of steps, from a guess at the loadings."""
        linear = [term.name for term in self.terms]
        effects = {name: np.zeros(self._levels[self._axes[name]].size) for name in linear} | start
        observed = self.likelihood.link(self.outcome, self.size)
        weight = self.size * self.likelihood.moments(observed)[1]
        # A step too long may overflow. Its deviance is then not finite, and it is refused.
        with np.errstate(all="ignore"):
            effects = self._step(effects, linear, weight, weight * observed, LEAST_DAMPING)
            return self._descend(effects, linear)

    def predictor(self, effects: Effects) -> np.ndarray:
        """η in each cell."""
        values = self._in_cells(effects)
        return np.sum([term.product(values, self.positions["age"]) for term in self.terms], axis=0)

    def deviances(self, eta: np.ndarray) -> np.ndarray:
        """Each cell's share of the deviance. Cells without deaths count too."""
        shortfall = self._saturated - self.outcome * eta + self.likelihood.cumulant(eta)
        return 2 * self.size * np.maximum(shortfall, 0)

    def parameter_count(self) -> int:
        """The number of parameters less the number of constraints on them."""
        sizes = {name: np.empty(self._levels[axis].size) for name, axis in self._axes.items()}
        constraints = self._constraints(sizes, list(sizes))
        return sum(map(len, sizes.values())) - len(constraints)

    def on_grid(self, effects: Effects, sizes: Mapping[Axis, int]) -> Effects:
        """The effects along whole axes of these sizes, missing where no cell informs them."""
        whole = {name: np.full(sizes[axis], np.nan) for name, axis in self._axes.items()}
        for name, axis in self._axes.items():
            whole[name][self._levels[axis]] = effects[name]
        return whole

    def _descend(self, effects: Effects, linear: list[str]) -> tuple[Effects, int]:
        """Levenberg–Marquardt steps until the deviance stops falling."""
        everything, refitted = list(self._axes), linear
        tall = self._levels["age"].size > max(LARGE, 2 * self._levels["year"].size)
        if tall and any(term.axis == "cohort" and not term.loadings for term in self.terms):
            refitted = [name for name, axis in self._axes.items() if axis == "age"]
        eta = self.predictor(effects)
        deviance, damping, close = self.deviances(eta).sum(), LEAST_DAMPING, False
        rounding = 1e-14 * self.size @ np.abs(self._saturated)
        for steps in range(1, MAX_STEPS + 1):
            if deviance <= rounding:
                return effects, steps - 1
            trial = self._step(effects, everything, *self._working(eta), damping, exact=close)
            if len(everything) > len(linear):
                working = self._working(self.predictor(trial))
                trial = self._step(trial, refitted, *working, LEAST_DAMPING)
            trial_eta = self.predictor(trial)
            gain = deviance - self.deviances(trial_eta).sum()
            if abs(gain) <= TOLERANCE * deviance + rounding:
                return (trial if gain > 0 else effects), steps
            if gain > 0:
                effects, eta, deviance = trial, trial_eta, deviance - gain
                damping = max(damping / 10, LEAST_DAMPING)
                close = gain < 0.01 * deviance
            elif close:
                close = False
            else:
                damping = max(10 * damping, 1e-7)
        raise ConvergenceError(f"the deviance was still falling after {MAX_STEPS} steps")

    def _working(self, eta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each cell's information and score for η."""
        mean, variance = self.likelihood.moments(eta)
        return self.size * variance, self.size * (self.outcome - mean)

    def _step(
        self,
        effects: Effects,
        free: list[str],
        weight: np.ndarray,
        score: np.ndarray,
        damping: float,
        exact: bool = False,
    ) -> Effects:
        """One step in the ``free`` effects: Fisher's scoring, or Newton's if ``exact``."""
        values, ages = self._in_cells(effects), self.positions["age"]
        term = {name: term for term in self.terms for name in term.effects}
        slope = {name: term[name].product(values, ages, name) for name in free}
        system = _System(
            {name: (self._axes[name], effects[name].size) for name in free},
            self._constraints(effects, free),
        )
        for name in free:
            system.set_gradient(name, self._sums(score * slope[name], self._axes[name]))
        for first, second in combinations_with_replacement(free, 2):
            cells = weight * (slope[first] * slope[second])
            if first == second:
                cells *= 1 + damping
            elif exact and term[first] is term[second]:
                cells -= score * term[first].product(values, ages, first, second)
            system.set_block(
                first, second, self._sums(cells, *map(self._axes.get, (first, second)))
            )
        return effects | {name: effects[name] + change for name, change in system.solve().items()}

    def _constraints(self, effects: Effects, free: list[str]) -> list[tuple[str, np.ndarray]]:
        """The directions in which an effect may not move.

        Beside the declared ones, a loading may not move along itself or along another loading of
        the same kind, because the effects that they multiply could undo that. With those effects
        held fixed, nothing needs a constraint.
        """
        if any(term.name not in free for term in self.terms):
            return []
        loadings = [
            (name, (term.axis, axis)) for term in self.terms for name, axis in term.loadings
        ]
        return self._declared + [
            (name, effects[other])
            for name, kind in loadings
            for other, other_kind in loadings
            if name in free and kind == other_kind
        ]

    def _sums(self, cells: np.ndarray, first: Any, second: Any = None) -> np.ndarray:
        """Sums over the cells of each level of one axis, or of each pair of levels of two."""
        if second in (None, first):
            return np.bincount(self._codes[first], cells)
        shape = self._levels[first].size, self._levels[second].size
        if (first, second) not in self._pairs:
            self._pairs[first, second] = self._codes[first] * shape[1] + self._codes[second]
        return np.bincount(self._pairs[first, second], cells, prod(shape)).reshape(shape)

    def _in_cells(self, effects: Effects) -> Effects:
        return {name: effects[name][self._codes[axis]] for name, axis in self._axes.items()}

    @cached_property
    def _axes(self) -> dict[str, Axis]:
        return {name: axis for term in self.terms for name, axis in term.effects.items()}

    @cached_property
    def _levels(self) -> dict[Axis, np.ndarray]:
        """The positions along each axis that have any cell."""
        return {axis: np.flatnonzero(np.bincount(at)) for axis, at in self.positions.items()}

    @cached_property
    def _codes(self) -> dict[Axis, np.ndarray]:
        """Each cell's place among those."""
        return {
            axis: np.searchsorted(self._levels[axis], at) for axis, at in self.positions.items()
        }

    @cached_property
    def _declared(self) -> list[tuple[str, np.ndarray]]:
        return [
            (term.name, ((levels - levels.mean()) / levels.size) ** power)
            for term in self.terms
            for levels in [self._levels[term.axis]]
            for power in range(term.constraints)
        ]

    @cached_property
    def _saturated(self) -> np.ndarray:
        return self.likelihood.saturated(self.outcome)


class _System:
    """The normal equations ``[[A, B], [Bᵀ, D]]``, bordered by the constraints.

    A holds the effects of the axis with most parameters, as a stack of small blocks. The last
    columns of B and D hold the right-hand side.
    """

    def __init__(
        self, effects: dict[str, tuple[Axis, int]], constraints: list[tuple[str, np.ndarray]]
    ) -> None:
        kinds = list(effects.values())
        largest = max(kinds, key=lambda kind: kinds.count(kind) * kind[1])
        inner = [name for name, kind in effects.items() if kind == largest]
        self.inner = {name: row for row, name in enumerate(inner)}
        self.outer: dict[str, slice] = {}
        width = 0
        for name, (_, size) in effects.items():
            if name not in self.inner:
                self.outer[name], width = slice(width, width + size), width + size
        total = width + len(constraints)
        self.a = np.zeros((largest[1], len(inner), len(inner)))
        self.b = np.zeros((largest[1], len(inner), total + 1))
        self.d = np.zeros((total, total + 1))
        for column, (name, direction) in enumerate(constraints, width):
            self._set_column(name, column, direction)
            if name in self.outer:
                self.d[column, self.outer[name]] = direction

    def set_gradient(self, name: str, sums: np.ndarray) -> None:
        self._set_column(name, -1, sums)

    def set_block(self, first: str, second: str, sums: np.ndarray) -> None:
        """Enter a block and its mirror image. A vector stands for a diagonal block."""
        if first in self.inner and second in self.inner:
            row, column = self.inner[first], self.inner[second]
            self.a[:, row, column] = self.a[:, column, row] = sums
        elif first in self.inner:
            self.b[:, self.inner[first], self.outer[second]] = sums
        elif second in self.inner:
            self.set_block(second, first, sums.T)
        else:
            block = np.diag(sums) if sums.ndim == 1 else sums
            self.d[self.outer[first], self.outer[second]] = block
            self.d[self.outer[second], self.outer[first]] = block.T

    def solve(self) -> Effects:
        """The change in each effect, or NaN if the equations are singular."""
        try:
            reduced = np.linalg.inv(self.a) @ self.b
            schur = self.d - _product(self.b[..., :-1], reduced)
            outer = np.linalg.solve(schur[:, :-1], schur[:, -1])
        except np.linalg.LinAlgError:
            reduced, outer = self.b * np.nan, np.full(len(self.d), np.nan)
        inner = reduced[..., -1] - reduced[..., :-1] @ outer
        changes = {name: inner[:, row] for name, row in self.inner.items()}
        return changes | {name: outer[rows] for name, rows in self.outer.items()}

    def _set_column(self, name: str, column: int, values: np.ndarray) -> None:
        if name in self.inner:
            self.b[:, self.inner[name], column] = values
        else:
            self.d[self.outer[name], column] = values


def _product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """``leftᵀ right`` for rows in stacks. A run of ages or years meets only a band of cohorts."""
    if len(left) < LARGE or 2 * np.count_nonzero(left[0]) >= left[0].size:
        rows = left.shape[0] * left.shape[1]
        return left.reshape(rows, left.shape[2]).T @ right.reshape(rows, right.shape[2])
    total = np.zeros((left.shape[2], right.shape[2]))
    for first in range(0, len(left), LARGE // 2):
        runs = left[first : first + LARGE // 2], right[first : first + LARGE // 2]
        rows, columns = (np.flatnonzero(run.any(axis=(0, 1))) for run in runs)
        total[np.ix_(rows, columns)] += _product(runs[0][..., rows], runs[1][..., columns])
    return total

"""A surface laid out for the fitter: its cells, its cohorts, and the effects' paths beyond it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod

import numpy as np
import xarray as xr

from fmm.demography.surface import age_labels, describe, year_labels, year_step
from fmm.errors import ConvergenceError, InputError
from fmm.models.base import labelled
from fmm.models.factors import normalised, rank_one
from fmm.models.mortality.likelihood import Likelihood, Normal
from fmm.models.mortality.newton import Axis, Effects, Problem, Term
from fmm.models.mortality.paths import autoregression, random_walk
from fmm.models.scale import Zeros

#: No real cohort differs from its neighbours by this much in log mortality, a factor of 150.
RUNAWAY = 5


@dataclass(frozen=True)
class Grid:
    """Rates as an array of populations by ages by years, with the terms of a model for them."""

    data: xr.DataArray
    name: str
    terms: Sequence[Term]
    likelihood: Likelihood
    corner_cohorts: int | None
    cohort_degree: int
    zeros: Zeros

    @cached_property
    def shape(self) -> tuple[int, int, int]:
        """The numbers of populations, ages and years."""
        return prod(self.data.shape[:-2]), self.data.shape[-2], self.data.shape[-1]

    @cached_property
    def sizes(self) -> dict[Axis, int]:
        """The length of each axis."""
        populations, ages, years = self.shape
        return {"population": populations, "age": ages, "year": years, "cohort": ages + years - 1}

    @cached_property
    def weight(self) -> np.ndarray:
        """The user's weight for each cell."""
        if "weight" not in self.data.coords:
            return np.ones(self.shape)
        weight = self.data.weight.variable.set_dims(dict(self.data.sizes)).values.astype(float)
        if not (np.isfinite(weight) & (weight >= 0)).all():
            raise InputError(f"{describe(self.data)}: weights must be finite and not negative.")
        return weight.reshape(self.shape)

    @cached_property
    def used(self) -> np.ndarray:
        """The cells that enter the fit."""
        outcome, size = self._observed
        used = np.isfinite(outcome) & (size * self.weight > 0)
        if self._cohort or self.corner_cohorts:
            step = self._cohort_step()
            corner = 3 * (step == 1) if self.corner_cohorts is None else self.corner_cohorts
            cohort = self._positions(0)["cohort"]
            used &= (corner <= cohort) & (cohort < self.sizes["cohort"] - corner)
            # The effect of a cohort without deaths would run to minus infinity.
            events = (used & self._eventful).sum(axis=0)
            used &= (np.bincount(cohort.ravel(), events.ravel()) > 0)[cohort]
        return used

    def problem(self) -> Problem:
        """The used cells, once it is sure that they can determine the parameters."""
        outcome, size = self._observed
        at = {axis: np.broadcast_to(at, self.shape) for axis, at in self._positions(0).items()}
        positions = {axis: at[axis][self.used] for axis in at}
        self._require_cells("age", (0, 2))
        self._require_cells("year", (0, 1))
        self._require_cells("population", (1, 2))
        problem = Problem(
            self.terms,
            self.likelihood,
            positions,
            outcome[self.used],
            (size * self.weight)[self.used],
        )
        if (count := problem.parameter_count()) >= problem.size.size:
            raise InputError(
                f"{describe(self.data)} has {problem.size.size} usable cells, too few for the "
                f"{count} parameters of {self.name}. Take more ages or years."
            )
        return problem

    def start(self) -> Effects:
        """A guess at the loadings: singular vectors for period effects, and otherwise ones."""
        outcome, size = self._observed
        eta = np.zeros(self.shape)
        eta[self.used] = self.likelihood.link(outcome[self.used], size[self.used])
        level = eta.sum(axis=2, keepdims=True) / np.maximum(self.used.sum(axis=2, keepdims=True), 1)
        # A zero where many deaths are due would take the first singular vectors for itself.
        outlier = np.logical_not(self._eventful) & (size * np.exp(level) > 20)
        centred = (eta - level) * (self.used & ~outlier)
        rest, start = centred.mean(axis=0), {}
        for term in self.terms:
            for name, axis in term.loadings:
                if axis == "population":
                    start[name] = rank_one(centred.sum(axis=1)).b
                elif term.axis == "year":
                    _, start[name], index = rank_one(rest)
                    rest = rest - np.outer(start[name], index)
                else:
                    start[name] = np.ones(self.sizes[axis])
        return start

    def solve(self, problem: Problem, start: Effects) -> tuple[Effects, int]:
        """The effects in their standard form, and the number of steps that found them."""
        try:
            effects, steps = problem.solve(start)
            self._require_bounded(effects)
        except ConvergenceError as error:
            raise ConvergenceError(
                f"{self.name} did not converge on {describe(self.data).lower()}: {error}. "
                "Take a model with fewer terms, wider age groups or another window."
            ) from error
        return problem.on_grid(self._standardised(effects), self.sizes), steps

    def labelled(self, effects: Effects) -> xr.Dataset:
        """The effects with labels. A cohort's is its period's first year less its youngest age."""
        data, axes = self.data, {n: a for term in self.terms for n, a in term.effects.items()}
        parameters = labelled(
            data,
            **{
                name: (data.dims[:-2], effects[name].reshape(data.shape[:-2]))
                if axis == "population"
                else (axis, effects[name])
                for name, axis in axes.items()
            },
        )
        if not self._cohort:
            return parameters
        first = data.year.values[0] - data.age.values[-1]
        return parameters.assign_coords(
            cohort=first + year_step(data) * np.arange(self.sizes["cohort"])
        )

    def surface(self, effects: Effects) -> np.ndarray:
        """η in every cell. Cohorts that were left out take their expected effect."""
        expected = np.random.default_rng(0)
        return self._trend(effects) + self._cohort_part(effects, 0, 0, expected)[0]

    def paths(
        self, effects: Effects, steps: int, draws: int, rng: np.random.Generator
    ) -> np.ndarray:
        """Paths of η in the ``steps`` periods that follow.

        The trend is linear in the period effects, so its random walk is theirs.
        """
        eta = random_walk(self._trend(effects).reshape(-1, self.shape[2]), steps, draws, rng)
        eta = eta.reshape(draws + 1, *self.shape[:2], steps)
        eta += self._cohort_part(effects, steps, draws, rng)
        return eta

    def _positions(self, steps: int) -> dict[Axis, np.ndarray]:
        """The place of each cell along each axis: the data's cells, or those of ``steps`` more."""
        populations, ages, years = self.shape
        period = slice(years, years + steps) if steps else slice(years)
        population, age, year = np.ogrid[:populations, :ages, period]
        return {"population": population, "age": age, "year": year, "cohort": year - age + ages - 1}

    def _trend(self, effects: Effects) -> np.ndarray:
        """η with only the smooth part of the cohort effect."""
        at, eta = self._positions(0), np.zeros(self.shape)
        if self._cohort:
            effects = effects | {self._cohort.name: self._smooth(effects[self._cohort.name])}
        for term in self.terms:
            values = {name: effects[name][at[axis]] for name, axis in term.effects.items()}
            eta += term.product(values, at["age"])
        return eta

    def _cohort_part(
        self, effects: Effects, steps: int, draws: int, rng: np.random.Generator
    ) -> np.ndarray:
        """Paths of what the rest of the cohort effect adds to η, carried on as AR(1)."""
        if not (term := self._cohort):
            return np.zeros(1)
        at, rest = self._positions(steps), effects[term.name] - self._smooth(effects[term.name])
        known = np.flatnonzero(np.isfinite(rest))
        past = np.interp(np.arange(known[-1] + 1), known, rest[known])
        future = autoregression(past[None, known[0] :], rest.size - past.size + steps, draws, rng)
        whole = np.hstack([np.broadcast_to(past, (draws + 1, past.size)), future[:, 0]])
        values = {name: effects[name][at[axis]] for name, axis in term.loadings}
        return term.product(values | {term.name: whole[:, at["cohort"]]}, at["age"])

    def _smooth(self, effect: np.ndarray) -> np.ndarray:
        """The polynomial nearest to a cohort effect."""
        known = np.isfinite(effect)
        degree = min(self.cohort_degree, int(known.sum()) - 1)
        powers = np.polynomial.legendre.legvander(np.linspace(-1, 1, effect.size), degree)
        return powers @ np.linalg.lstsq(powers[known], effect[known])[0]

    def _standardised(self, effects: Effects) -> Effects:
        """Age loadings that sum to one and are orthogonal, and other loadings that average one."""
        effects = dict(effects)
        factors = [
            (loading, term.name)
            for term in self.terms
            for loading, axis in term.loadings
            if (term.axis, axis) == ("year", "age")
        ]
        if len(factors) > 1:
            rest = sum(np.outer(effects[b], effects[k]) for b, k in factors)
            for b, k in factors:
                _, effects[b], effects[k] = rank_one(np.asarray(rest))
                rest = rest - np.outer(effects[b], effects[k])
        for term in self.terms:
            for name, axis in term.loadings:
                loading = effects[name]
                unit = normalised(loading, loading, effects[term.name]).b
                unit = unit * unit.size if axis == "population" else unit
                effects[name] = unit
                effects[term.name] = effects[term.name] * (loading @ unit) / (unit @ unit)
        return effects

    @cached_property
    def _observed(self) -> tuple[np.ndarray, np.ndarray]:
        outcome, size = self.likelihood.observe(self.data, self.zeros)
        return outcome.reshape(self.shape), size.reshape(self.shape)

    @property
    def _eventful(self) -> np.ndarray | bool:
        return isinstance(self.likelihood, Normal) or self._observed[0] > 0

    @property
    def _cohort(self) -> Term | None:
        return next((term for term in self.terms if term.axis == "cohort"), None)

    def _cohort_step(self) -> int:
        step, widths = year_step(self.data), self.data.age_width.values
        unequal = np.isfinite(widths) & (widths != step)
        unequal[:-1] |= np.diff(self.data.age.values) != step
        if unequal.any():
            raise InputError(
                f"{self.name} follows cohorts, so age groups must be as wide as the step between "
                f"periods. {describe(self.data)} steps by {step} year{'s' * (step > 1)}, and has "
                f"the age group {age_labels(self.data)[int(unequal.argmax())]}. Regroup the ages "
                "or the years, or start at a later age with min_age."
            )
        return step

    def _require_bounded(self, effects: Effects) -> None:
        """A cohort seen only at ages whose loading tends to zero has an effect without bound."""
        if self._cohort and self._cohort.loadings:
            reach = prod(np.abs(effects[name]).max() for name in self._cohort.effects)
            if reach > RUNAWAY:
                raise ConvergenceError(
                    f"the cohort term ran away to {reach:.3g} on the scale of logarithms, which "
                    "a cohort loading of 1 (the method renshaw-haberman-2) prevents"
                )

    def _require_cells(self, axis: Axis, others: tuple[int, int]) -> None:
        """Each effect along an axis needs a cell with deaths at every place on that axis."""
        needed = sum(list(term.effects.values()).count(axis) for term in self.terms)
        found = (self.used & self._eventful).sum(axis=others)
        if (found < needed).any():
            at = int((found < needed).argmax())
            place = f"in population {at + 1}"
            if axis != "population":
                labels = age_labels(self.data) if axis == "age" else year_labels(self.data)
                place = f"{'at age' if axis == 'age' else 'in'} {labels[at]}"
            raise InputError(
                f"{describe(self.data)} has deaths in {found[at]} of its usable cells {place}, and "
                f"{self.name} needs {needed}. Take wider age groups, or other ages or years."
            )

"""The generalised age–period–cohort family: from a declaration of terms to a fit and a forecast."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from fmm._options import Seed, checked, generator, require_choice, require_count
from fmm.demography.surface import SurfaceLike, as_surface, describe, midpoints
from fmm.errors import InputError
from fmm.models.base import Fit, Start
from fmm.models.forecast import SimulatedForecast
from fmm.models.mortality.grid import Grid
from fmm.models.mortality.likelihood import LIKELIHOODS
from fmm.models.mortality.newton import Effects, Term
from fmm.models.mortality.paths import Simulating, as_forecast
from fmm.models.scale import Zeros, known_exposure, repair_zeros


@dataclass(frozen=True, kw_only=True)
class Family(Simulating):
    """A model ``η = a_x + Σ_j b_x^(j) k_t^(j) + b_x^(0) γ_{t−x}``, declared by its ``_terms``.

    A cell is left out if its rate is missing or its exposure is zero. A coordinate ``weight`` on
    the data multiplies each cell's log-likelihood, and a weight of zero leaves the cell out too.

    The period effects are forecast as one random walk with drift. The data can hardly tell a smooth
    cohort effect from age and period effects, so it may be large and yet cancel against them.
    The smooth part of γ therefore joins that walk, as the change that it makes at each age, and
    only the rest is followed along the cohorts, as AR(1).

    Parameters
    ----------
    likelihood : {"auto", "poisson", "binomial", "normal"}
        Poisson deaths with η = ln m, binomial deaths with η = logit q, or least squares on log
        rates. ``"auto"`` is Poisson where the exposures are known, and least squares otherwise.
    min_age : int, optional
        The youngest age to model. The fit and its forecasts hold no younger group.
    corner_cohorts : int, optional
        How many cohorts to leave out at each end, where they have few cells. By default three
        for a cohort model on single years, and otherwise none.
    cohort_degree : int
        The degree of the polynomial that counts as the smooth part of γ. With 0, all of γ is
        forecast as AR(1), as is customary for M7 and Plat's model.
    start : {"fitted", "observed"}
        The last period's rates that a forecast starts from. A missing rate counts as fitted.
    refits : int
        How many bootstrap fits the paths are spread over, to carry the parameters' error.
    zeros : float or "error"
        The events that a zero counts as wherever a logarithm of the data is needed.
    draws : int
        The number of paths in a forecast.
    """

    allows_missing: ClassVar[bool] = True

    likelihood: str = checked("auto", require_choice, ("auto", *LIKELIHOODS))
    min_age: int | None = checked(None, require_count, least=0)
    corner_cohorts: int | None = checked(None, require_count, least=0)
    cohort_degree: int = checked(4, require_count, least=0)
    start: Start = "fitted"
    refits: int = checked(0, require_count, least=0)
    zeros: Zeros = 0.5

    @abstractmethod
    def _terms(self, x: np.ndarray) -> list[Term]:
        """The predictor, for age groups whose central whole ages are ``x``."""

    def fit(self, data: SurfaceLike) -> Fit:
        """Fit the model to rates by age and year, from the age ``min_age`` up."""
        if self.min_age is not None:
            data = as_surface(data)
            if self.min_age > data.age[-1]:
                raise InputError(f"{describe(data)} has no age group from {self.min_age} up.")
            data = data.sel(age=slice(self.min_age, None))
        return super().fit(data)

    def _fit(self, data: xr.DataArray) -> "FamilyFit":
        likelihood = self.likelihood
        if likelihood == "auto":
            likelihood = "normal" if known_exposure(data) is None else "poisson"
        grid = self._grid(data, likelihood)
        problem = grid.problem()
        effects, steps = grid.solve(problem, grid.start())
        eta = grid.surface(effects)
        deviances = problem.deviances(eta[grid.used])
        above = problem.outcome - problem.likelihood.moments(eta[grid.used])[0]
        residuals = np.full(grid.shape, np.nan)
        residuals[grid.used] = np.sign(above) * np.sqrt(deviances)
        deviance, weight = float(deviances.sum()), grid.weight[grid.used]
        density = problem.likelihood.log_density(problem.outcome, problem.size / weight, deviance)
        return FamilyFit(
            model=self,
            data=data,
            parameters=grid.labelled(effects),
            fitted=data.copy(data=problem.likelihood.rates(eta).reshape(data.shape)),
            residuals=data.copy(data=residuals.reshape(data.shape)),
            likelihood=likelihood,
            deviance=deviance,
            log_likelihood=float(weight @ density - deviance / 2),
            parameter_count=problem.parameter_count(),
            cells=deviances.size,
            steps=steps,
        )

    def _grid(self, data: xr.DataArray, likelihood: str) -> Grid:
        terms, family = self._terms(midpoints(data) - 0.5), LIKELIHOODS[likelihood]
        options = self.corner_cohorts, self.cohort_degree, self.zeros
        return Grid(data, type(self).__name__, terms, family, *options)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FamilyFit(Fit):
    """A fitted model of the family. Its residuals are deviance residuals.

    Attributes
    ----------
    likelihood : str
        The one that was used.
    deviance, log_likelihood : float
        Over the cells that were fitted, those without deaths among them.
    parameter_count, cells, steps : int
        The free parameters, the cells fitted, and the Newton steps taken.
    """

    model: Family
    likelihood: str
    deviance: float
    log_likelihood: float
    parameter_count: int
    cells: int
    steps: int

    @property
    def aic(self) -> float:
        """Akaike's criterion."""
        return 2 * self.parameter_count - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        """Schwarz's criterion."""
        return float(self.parameter_count * np.log(self.cells) - 2 * self.log_likelihood)

    def bootstrap(self, draws: int = 200, *, seed: Seed = 0) -> xr.Dataset:
        """The parameters refitted to data drawn from the fit, along a dimension ``draw``."""
        require_count("draws", draws, 1)
        grid = self.model._grid(self.data, self.likelihood)
        refits = self._refits(grid, draws, generator(seed))
        return xr.concat([grid.labelled(effects) for effects in refits], "draw")

    @property
    def _effects(self) -> Effects:
        return {str(name): effect.values.ravel() for name, effect in self.parameters.items()}

    def _refits(self, grid: Grid, count: int, rng: np.random.Generator) -> Iterator[Effects]:
        problem, effects = grid.problem(), self._effects
        eta, size = grid.surface(effects)[grid.used], problem.size / grid.weight[grid.used]
        loadings = {name: effects[name] for term in grid.terms for name, _ in term.loadings}
        dispersion = self.deviance / (self.cells - self.parameter_count)
        for _ in range(count):
            outcome = problem.likelihood.sample(eta, size, dispersion, rng)
            yield grid.solve(replace(problem, outcome=outcome), loadings)[0]

    def _forecast(self, years: np.ndarray, rng: np.random.Generator) -> SimulatedForecast:
        grid, draws = self.model._grid(self.data, self.likelihood), self.model.draws
        if refits := min(self.model.refits, draws):
            shares = map(len, np.array_split(range(draws), refits))
            parts = [self._paths(grid, self._effects, years.size, 0, rng)]
            for effects, share in zip(self._refits(grid, refits, rng), shares, strict=True):
                parts.append(self._paths(grid, effects, years.size, share, rng)[1:])
            eta = np.concatenate(parts)
        else:
            eta = self._paths(grid, self._effects, years.size, draws, rng)
        return as_forecast(self.data, LIKELIHOODS[self.likelihood].rates(eta), years)

    def _paths(
        self, grid: Grid, effects: Effects, steps: int, draws: int, rng: np.random.Generator
    ) -> np.ndarray:
        eta = grid.paths(effects, steps, draws, rng)
        if self.model.start == "observed":
            last = repair_zeros(self.data, self.model.zeros).values.reshape(grid.shape)[..., -1:]
            gap = grid.likelihood.predictor(last) - grid.surface(effects)[..., -1:]
            eta += np.where(np.isfinite(gap), gap, 0)
        return eta

    def _facts(self) -> dict[str, Any]:
        return {
            "likelihood": self.likelihood,
            "parameters": self.parameter_count,
            "deviance": self.deviance,
            "AIC": self.aic,
            "BIC": self.bic,
        }

"""Sample paths of the linear growth model (equations 5 and 6), one batch at a time.

A batch goes through one year at a time in single precision, so its arrays stay in the cache.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat

import numpy as np
from numpy.typing import ArrayLike

from fmm.demography.cohort import birth_shares, survivors
from fmm.errors import InputError

#: The paths in a batch. Each batch has its own random stream, so this number is part of a seed.
BATCH = 250
#: What a path holds, and the dimensions that follow ``draw``.
VARIABLES = {
    "population": ("year", "sex", "age"),
    "life_expectancy": ("year", "sex"),
    "total_fertility": ("year",),
}

Batch = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class ScaledError:
    """Alho and Spencer's scaled model of error (equation 7 of Yanulevskaya, 2006).

    ``X(j, t) = Σₛ S(j) (η(j) + δ(j, s))`` over the forecast years ``s = 1, …, t``. ``η`` has
    variance κ and is drawn once for a path. ``δ`` has variance 1 − κ and is drawn anew each year.
    Both follow an AR(1) process over age, and are correlated between the sexes.

    Attributes
    ----------
    scale : numpy.ndarray
        ``S`` by sex and age. Fertility has one sex.
    """

    scale: np.ndarray
    kappa: float = 0.0
    age_correlation: float = 0.0
    sex_correlation: float = 0.0

    def walk(self, paths: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """``X`` by path, sex and age for one year after another. Each overwrites the one before."""
        loadings = self._age_loadings * self.scale[:, None]
        once, yearly = (
            (loadings * v**0.5).astype(np.float32) for v in (self.kappa, 1 - self.kappa)
        )
        error, trend, shock = np.zeros((3, paths, *self.scale.shape), np.float32)
        normals = np.empty((len(self.scale), paths, len(self._age_loadings)), np.float32)

        def draw(weights: np.ndarray, out: np.ndarray) -> np.ndarray:
            rng.standard_normal(dtype=np.float32, out=normals)
            if len(normals) == 2:
                normals[1] *= (1 - self.sex_correlation**2) ** 0.5
                normals[1] += self.sex_correlation * normals[0]
            # A matrix product over an axis of length one is far slower than broadcasting.
            product = np.multiply if normals.shape[-1] == 1 else np.matmul
            product(normals, weights, out=out.swapaxes(0, 1))
            return out

        draw(once, trend)
        while True:
            if self.kappa:
                error += trend
            error += draw(yearly, shock)
            yield error

    @cached_property
    def _age_loadings(self) -> np.ndarray:
        """The AR(1) recursion as a matrix. At a correlation of 1, one variate serves all ages."""
        rho, ages = self.age_correlation, np.arange(self.scale.shape[-1])
        weights = np.triu(rho ** np.abs(ages - ages[:, None]).astype(float))
        weights[1:] *= np.sqrt(1 - rho**2)
        weights[weights < 1e-12] = 0  # subnormal numbers are slow
        return weights[:1] if rho == 1 else weights


def error_variance(years: ArrayLike, kappa: ArrayLike) -> np.ndarray:
    """``κt² + (1 − κ)t``: the variance of the error after ``t`` years, at a scale of 1."""
    years, kappa = np.asarray(years), np.asarray(kappa)
    return kappa * years**2 + (1 - kappa) * years


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation:
    """A jump-off population by sex and age, the rates of each year, and their errors."""

    population: np.ndarray
    fertility: np.ndarray
    mortality: np.ndarray
    migration: np.ndarray
    errors: tuple[ScaledError, ScaledError, ScaledError]
    mothers: slice
    sex_ratio: float

    def point(self) -> Batch:
        """The path with no error."""
        none = [repeat(np.zeros((1, *error.scale.shape), np.float32)) for error in self.errors]
        return {name: values[0] for name, values in self._run(1, none).items()}

    def batches(self, draws: int, seed: int) -> Iterator[Batch]:
        """The paths. A run with more of them, or with more years, extends a smaller one."""
        for first in range(0, draws, BATCH):
            walks = [
                error.walk(BATCH, np.random.default_rng([seed, first, component]))
                for component, error in enumerate(self.errors)
            ]
            yield {
                name: values[: draws - first] for name, values in self._run(BATCH, walks).items()
            }

    @np.errstate(over="ignore", invalid="ignore")
    def _run(self, paths: int, errors: list) -> Batch:
        years = len(self.mortality)
        people = np.empty((years, paths, *self.population.shape), np.float32)
        expectancy = np.empty((years, paths, 2), np.float32)
        children = np.empty((years, paths), np.float32)
        rates = (one.astype(np.float32) for one in (self.fertility, self.mortality, self.migration))
        before, shares = self.population.astype(np.float32), birth_shares(self.sex_ratio)
        for year, (fertility, mortality, migration) in enumerate(zip(*rates, strict=True)):
            in_fertility, in_mortality, in_migration = map(next, errors)
            fertility = fertility * np.exp(in_fertility[:, 0])
            survival = actuarial_survival(mortality * np.exp(np.minimum(in_mortality, 60)))
            ratios = np.concatenate([survival, survival[..., -1:]], axis=-1)
            after = survivors(before, ratios, out=people[year])
            after += migration
            after += in_migration
            np.maximum(after[..., 1:], 0, out=after[..., 1:])
            women = (before[..., 0, self.mothers] + after[:, 0, self.mothers]) / 2
            newborn = np.vecdot(women, fertility)[:, None] * shares * survival[..., 0]
            after[..., 0] = np.maximum(after[..., 0] + newborn, 0)
            expectancy[year], children[year] = (
                life_expectancy_from_survival(survival),
                fertility.sum(axis=-1),
            )
            before = after
        if not np.isfinite(before).all():
            raise InputError(
                "Some paths grow beyond any number. Choose an earlier year, or a smaller "
                "fertility.scale or fertility.kappa."
            )
        results = (values.swapaxes(0, 1) for values in (people, expectancy, children))
        return dict(zip(VARIABLES, results, strict=True))


def life_expectancy_from_survival(survival: np.ndarray) -> np.ndarray:
    """Life expectancy at birth from the survival ratios into each age, the last of them open.

    Examples
    --------
    >>> float(life_expectancy_from_survival(np.array([1.0, 0.5, 0.5])))
    2.0
    """
    lived = np.cumprod(survival, axis=-1)
    lived[..., -1] /= np.maximum(1 - survival[..., -1], 1e-6)
    return lived @ np.ones(lived.shape[-1], lived.dtype)


def actuarial_survival(rates: ArrayLike) -> np.ndarray:
    """The chance of living through a year, ``(2 − μ) / (2 + μ)``, and none from ``μ = 2``.

    Its inverse is ``μ = 2 (1 − P) / (1 + P)``.

    Examples
    --------
    >>> actuarial_survival([0.0, 0.5, 3.0])
    array([1. , 0.6, 0. ])
    """
    rates = np.minimum(rates, 2)
    return (2 - rates) / (2 + rates)

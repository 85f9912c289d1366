"""Alho and Spencer's scaled model of error (equation 7 of Yanulevskaya, 2006)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False)
class ScaledError:
    """``X(j, t) = Σₛ S(j) (η(j) + δ(j, s))`` over the forecast years ``s = 1, …, t``.

    ``η`` has variance κ and is drawn once for a path. ``δ`` has variance 1 − κ and is drawn anew
    each year. Both follow an AR(1) process over age, and are correlated between the sexes.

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

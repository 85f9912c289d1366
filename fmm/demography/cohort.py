"""One step of the cohort-component method, on plain arrays (sections 2.4 and 4.4 of the thesis).

The last two axes are sex (female, male) and age, in groups as wide as the step with the last one
open. Any axes before them, such as paths or years, broadcast.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

#: Boys born for each girl.
SEX_RATIO = 1.05


class Step(NamedTuple):
    """The population after a step, and by sex the events that led to it."""

    population: np.ndarray
    births: np.ndarray
    deaths: np.ndarray
    migration: np.ndarray


def advance(
    population: ArrayLike,
    survival: ArrayLike,
    fertility: ArrayLike,
    migration: ArrayLike | None = None,
    *,
    step: int = 1,
    sex_ratio: float = SEX_RATIO,
) -> Step:
    """Carry a population through one step (4.35 and 4.36, with their slips mended).

    Each cohort moves up one group and takes in its migrants, who face about half of its risk of
    death. The births come from the mean of the women at the two ends of the step. A cohort
    cannot lose more emigrants than it has, and the result counts only those who did leave, so
    ``after = before + births − deaths + migration`` always holds.

    Parameters
    ----------
    population : array_like, shape (..., 2, ages)
    survival : array_like, shape (..., 2, ages + 1)
        The ratios of the births and then of each group, from `survival_ratios`.
    fertility : array_like, shape (..., ages)
        Births of both sexes per woman-year.
    migration : array_like, shape (..., 2, ages), optional
        Net migrants over the whole step, by their age at its end.
    step : int
        The years in the step and in an age group.
    sex_ratio : float
        Boys born for each girl.

    Examples
    --------
    >>> after = advance([[100, 80, 60]] * 2, [1, 0.9, 0.5, 0.5], [0, 0.4, 0], sex_ratio=1)
    >>> after.population[0], after.births, after.deaths
    (array([17., 90., 70.]), array([17., 17.]), array([80., 80.]))
    """
    population, survival, fertility = map(np.asarray, (population, survival, fertility))
    flows = None if migration is None else np.asarray(migration)
    paths = [array.shape[:-2] for array in (population, survival, flows) if array is not None]
    shape = (*np.broadcast_shapes(fertility.shape[:-1], *paths), *population.shape[-2:])
    after = survivors(population, survival, out=np.empty(shape))
    migrants = np.zeros(shape[:-1])
    if flows is not None:
        exposed = migrant_survival(survival)
        migrants += _add_migrants(after[..., 1:], flows[..., 1:], exposed[..., 1:])
    women = population[..., 0, :] + after[..., 0, :]
    births = (step / 2 * np.vecdot(women, fertility))[..., None] * birth_shares(sex_ratio)
    after[..., 0] = births * survival[..., 0]
    if flows is not None:
        migrants += _add_migrants(after[..., :1], flows[..., :1], exposed[..., :1])
    deaths = population.sum(axis=-1) + births + migrants - after.sum(axis=-1)
    return Step(after, births, deaths, migrants)


def survivors(
    population: np.ndarray, survival: np.ndarray, out: np.ndarray | None = None
) -> np.ndarray:
    """Those still alive after a step, one group older, with the first group empty (2.80)."""
    if out is None:
        out = np.empty(np.broadcast_shapes(population.shape, survival[..., 1:].shape))
    out[..., 0] = 0
    np.multiply(population[..., :-1], survival[..., 1:-1], out=out[..., 1:])
    out[..., -1] += population[..., -1] * survival[..., -1]
    return out


def migrant_survival(survival: np.ndarray) -> np.ndarray:
    """The share of a step's migrants who are alive at its end, by their age then (2.102)."""
    shares = (1 + survival[..., :-1]) / 2
    shares[..., 0] = 0.67 + 0.33 * survival[..., 0]
    return shares


def birth_shares(sex_ratio: float = SEX_RATIO) -> np.ndarray:
    """The shares of girls and of boys among births (2.87 and 2.88)."""
    return np.array([1, sex_ratio]) / (1 + sex_ratio)


def _add_migrants(cohorts: np.ndarray, flows: np.ndarray, exposed: np.ndarray) -> np.ndarray:
    """Add the surviving migrants to ``cohorts`` in place, and count the moves that took place."""
    cohorts += flows * exposed
    moved = flows.sum(axis=-1)
    if cohorts.min() < 0:
        excess = np.minimum(cohorts, 0)
        cohorts -= excess
        return moved - (excess / exposed).sum(axis=-1)
    return moved

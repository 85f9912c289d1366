"""One step of the cohort-component method (sections 2.4, 2.5 and 4.4 of the thesis).

The step works on plain arrays. Their last two axes are sex (female, male) and age, in groups as
wide as the step with the last one open. Any axes before them, such as paths or years, broadcast.
For the women of a closed population, the same step is also a Leslie matrix.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fmm._options import require_count, require_number
from fmm.demography.surface import as_numbers
from fmm.errors import InputError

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


class StablePopulation(NamedTuple):
    """The growth and age distribution that constant rates lead to, from any start."""

    factor: float
    rate: float
    shares: np.ndarray
    value: np.ndarray


def leslie_matrix(
    survival: ArrayLike, fertility: ArrayLike, *, step: int = 1, sex_ratio: float = SEX_RATIO
) -> np.ndarray:
    """The matrix that carries the women of a closed population through one step (2.110).

    Its first row holds surviving daughters, its subdiagonal the survival ratios, and its last
    element the survival of the open group. Leading axes of the arguments give a stack of matrices.

    Parameters
    ----------
    survival : array_like
        One ratio more than there are age groups, from the columns of `life_table`: that of the
        step's births, ``L₀ / (step·l₀)``, and then each group's, ``Lₓ₊₁ / Lₓ``. The open group
        and the one before it share ``Tₓ₊₁ / Tₓ``.
    fertility : array_like
        Births of both sexes per woman-year, in every age group from 0.
    step : int
        The years in the step, and in every age group but the last.
    sex_ratio : float
        Boys born for each girl.

    Examples
    --------
    >>> leslie_matrix([1, 0.9, 0.5, 0.5], [0, 0.4, 0], sex_ratio=1)
    array([[0.09, 0.1 , 0.  ],
           [0.9 , 0.  , 0.  ],
           [0.  , 0.5 , 0.5 ]])
    """
    require_count("step", step)
    require_number("sex_ratio", sex_ratio, positive=True)
    survival, fertility = np.atleast_1d(as_numbers(survival), as_numbers(fertility))
    size = fertility.shape[-1]
    if survival.shape[-1] != size + 1:
        raise InputError(
            f"{size} age groups need {size + 1} survival ratios, the first for the births, "
            f"not {survival.shape[-1]}."
        )
    if not (((survival >= 0) & (survival <= 1)).all() and (fertility >= 0).all()):
        raise InputError("Survival ratios lie between 0 and 1, and birth rates are not negative.")
    ages = np.arange(size)
    older = np.minimum(ages + 1, size - 1)
    matrix = np.zeros((*np.broadcast_shapes(survival.shape[:-1], fertility.shape[:-1]), size, size))
    matrix[..., older, ages] = survival[..., 1:]
    births = step / 2 * (fertility + survival[..., 1:] * fertility[..., older])
    matrix[..., 0, :] = births * birth_shares(sex_ratio)[0] * survival[..., :1]
    return matrix


def stable_population(matrix: ArrayLike, *, step: int = 1) -> StablePopulation:
    """The growth and the age distribution that a Leslie matrix settles on: ``M·v = λ·v``.

    Parameters
    ----------
    matrix : array_like
        M, as from `leslie_matrix`.
    step : int
        The years that the matrix spans.

    Returns
    -------
    named tuple
        The growth ``factor`` λ of a step, the intrinsic ``rate`` of growth a year, the stable
        ``shares`` v of the age groups, and their reproductive ``value`` relative to the first.

    Examples
    --------
    >>> stable = stable_population([[1, 1], [1, 0]])
    >>> round(stable.factor, 4), stable.shares.round(4)
    (1.618, array([0.618, 0.382]))
    """
    require_count("step", step)
    matrix = as_numbers(matrix)
    if matrix.ndim != 2 or len(matrix) != matrix.shape[1] or not (matrix >= 0).all():
        raise InputError("A Leslie matrix is square, and has no negative or missing element.")
    (factor, shares), (_, value) = _dominant_eigenpair(matrix), _dominant_eigenpair(matrix.T)
    if not matrix[0].any() or shares[0] < 1e-12:
        raise InputError("The births are too few to renew the population, so none is stable.")
    return StablePopulation(factor, float(np.log(factor) / step), shares, value / value[0])


def _dominant_eigenpair(matrix: np.ndarray) -> tuple[float, np.ndarray]:
    values, vectors = np.linalg.eig(matrix)
    at = np.argmax(values.real)
    vector = np.abs(vectors[:, at])
    return float(values[at].real), vector / vector.sum()

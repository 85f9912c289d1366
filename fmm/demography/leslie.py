"""The cohort-component step of a closed population as a matrix (section 2.5 of the thesis)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fmm._options import require_count, require_number
from fmm.demography.cohort import SEX_RATIO, birth_shares
from fmm.demography.surface import as_numbers
from fmm.errors import InputError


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

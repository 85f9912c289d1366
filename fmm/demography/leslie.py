"""The cohort-component step of a closed population as a matrix (section 2.5 of the thesis)."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fmm.demography.cohort import SEX_RATIO, birth_shares
from fmm.errors import InputError


class StablePopulation(NamedTuple):
    """Where constant rates lead, whatever the population at the start.

    Attributes
    ----------
    factor : float
        The growth in one step: the matrix's leading eigenvalue.
    rate : float
        The intrinsic rate of growth, per year.
    shares : numpy.ndarray
        The stable age distribution, which sums to 1.
    value : numpy.ndarray
        The reproductive value of each age, relative to the first group.
    """

    factor: float
    rate: float
    shares: np.ndarray
    value: np.ndarray


def leslie_matrix(
    survival: ArrayLike, fertility: ArrayLike, *, step: int = 1, sex_ratio: float = SEX_RATIO
) -> np.ndarray:
    """The matrix that carries the women of a closed population through one step (2.110).

    Its first row holds surviving daughters, its subdiagonal the survival ratios, and its last
    element the survival of the open group. The arguments are those of `advance` for women alone,
    and leading axes give a stack of matrices.

    Examples
    --------
    >>> leslie_matrix([1, 0.9, 0.5, 0.5], [0, 0.4, 0], sex_ratio=1)
    array([[0.09, 0.1 , 0.  ],
           [0.9 , 0.  , 0.  ],
           [0.  , 0.5 , 0.5 ]])
    """
    survival, fertility = np.asarray(survival, dtype=float), np.asarray(fertility, dtype=float)
    size = fertility.shape[-1]
    if survival.shape[-1] != size + 1:
        raise InputError(
            f"{size} age groups need {size + 1} survival ratios, the first for the births, "
            f"not {survival.shape[-1]}."
        )
    ages = np.arange(size)
    older = np.minimum(ages + 1, size - 1)
    matrix = np.zeros((*np.broadcast_shapes(survival.shape[:-1], fertility.shape[:-1]), size, size))
    matrix[..., older, ages] = survival[..., 1:]
    births = step / 2 * (fertility + survival[..., 1:] * fertility[..., older])
    matrix[..., 0, :] = births * birth_shares(sex_ratio)[0] * survival[..., :1]
    return matrix


def leslie_projection(population: ArrayLike, matrices: Iterable[np.ndarray]) -> np.ndarray:
    """The population before the first matrix and after each, a row per date (2.109–2.112).

    Examples
    --------
    >>> leslie_projection([1, 0], [np.array([[1, 1], [1, 0]])] * 5)[:, 0]
    array([1., 1., 2., 3., 5., 8.])
    """
    rows = [np.asarray(population, dtype=float)]
    for matrix in matrices:
        rows.append(matrix @ rows[-1])
    return np.stack(rows)


def stable_population(matrix: ArrayLike, step: int = 1) -> StablePopulation:
    """The growth and the age distribution that a Leslie matrix settles on.

    Examples
    --------
    >>> stable = stable_population([[1, 1], [1, 0]])
    >>> round(stable.factor, 4), stable.shares.round(4)
    (1.618, array([0.618, 0.382]))
    """
    matrix = np.asarray(matrix, dtype=float)
    if matrix.ndim != 2 or len(matrix) != matrix.shape[1] or not (matrix >= 0).all():
        raise InputError("A Leslie matrix is square, and has no negative or missing element.")
    (factor, shares), (_, value) = _leading(matrix), _leading(matrix.T)
    if not matrix[0].any() or shares[0] < 1e-12:
        raise InputError("The births are too few to renew the population, so none is stable.")
    return StablePopulation(factor, float(np.log(factor) / step), shares, value / value[0])


def _leading(matrix: np.ndarray) -> tuple[float, np.ndarray]:
    values, vectors = np.linalg.eig(matrix)
    at = np.argmax(values.real)
    vector = np.abs(vectors[:, at])
    return float(values[at].real), vector / vector.sum()

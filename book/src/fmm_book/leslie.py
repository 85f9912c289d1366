"""Repeated steps by Leslie matrices, as two of the papers show them."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike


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

"""The rank-one decomposition ``a_x + b_x·k_t`` that every Lee–Carter model starts from."""

from typing import Literal, NamedTuple

import numpy as np

from fmm.errors import issue_note

Estimator = Literal["column-sums", "svd"]

#: Terms count as cancelling when their sum is less than this share of their size.
CANCELLING = 0.1


class Factors(NamedTuple):
    """The age pattern ``a``, the loadings ``b`` and the index ``k``, which sums to zero."""

    a: np.ndarray
    b: np.ndarray
    k: np.ndarray

    def values(self) -> np.ndarray:
        """The surface ``a_x + b_x·k_t``."""
        return self.a[:, None] + np.outer(self.b, self.k)


def rank_one(values: np.ndarray, estimator: Estimator = "svd") -> Factors:
    """Decompose an array of ages by years, with ``Z = values − row means``.

    ``"svd"`` takes the first singular vectors of Z (4.14–4.15). ``"column-sums"`` is Lee and
    Carter's approximation, ``k_t = Σ_x Z_xt`` and ``b_x = Z_x·k / k·k``, which is what the thesis
    computed. Where rises at some ages cancel falls at others, the column sums are mostly noise,
    and the singular vectors take their place, with a warning.

    Examples
    --------
    >>> rank_one(np.array([[1.0, 2, 3], [0, 3, 6]]), "column-sums").b
    array([0.25, 0.75])
    """
    a = values.mean(axis=1)
    z = values - a[:, None]
    size = np.linalg.norm(z)
    if size <= 1e-12 * np.linalg.norm(values):
        return Factors(a, np.full(a.size, 1 / a.size), np.zeros(z.shape[1]))
    if estimator == "column-sums":
        k = z.sum(axis=0)
        if np.linalg.norm(k) > CANCELLING * size and not _cancels(b := z @ k / (k @ k)):
            return Factors(a, b, k)
        issue_note(
            "Rises and falls cancel across ages, so the singular vectors replace the column sums."
        )
    left, singular, right = np.linalg.svd(z, full_matrices=False)
    return normalised(a, left[:, 0], singular[0] * right[0])


def normalised(a: np.ndarray, b: np.ndarray, k: np.ndarray) -> Factors:
    """The same surface with ``Σk = 0`` and ``Σb = 1``, whatever the sign or scale given.

    Loadings that cancel cannot be scaled to sum to one. Their absolute values then sum to one,
    with the sign that makes the index end no higher than it began.
    """
    a, k = a + b * k.mean(), k - k.mean()
    if not b.any():
        return Factors(a, np.full(a.size, 1 / a.size), np.zeros(k.size))
    scale = np.abs(b).sum() * (1 if k[-1] <= k[0] else -1) if _cancels(b) else b.sum()
    return Factors(a, b / scale, k * scale)


def _cancels(b: np.ndarray) -> bool:
    return bool(abs(b.sum()) < CANCELLING * np.abs(b).sum())

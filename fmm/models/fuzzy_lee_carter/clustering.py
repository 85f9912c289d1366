"""Classes of neighbouring age groups whose residuals move alike (section 4.3.2)."""

from typing import Literal

import numpy as np

Distance = Literal["difference", "reciprocal"]


def slope_dissimilarity(residuals: np.ndarray, distance: Distance = "difference") -> np.ndarray:
    """The index ``S_ij``: how far the slopes of two age groups' residuals lie apart (4.22).

    ``"reciprocal"`` is the distance as the thesis prints it, ``|1/m1 − 1/m2|`` (4.21). It has no
    value for a flat segment, so such segments are left out and the sum is scaled to the full count.
    ``"difference"`` is ``|m1 − m2|``. The thesis's results follow from the latter: it alone gives
    the printed threshold p = 0.2157.

    Examples
    --------
    >>> slope_dissimilarity(np.array([[0.0, 1, 3], [0, 2, 3]]))
    array([[0., 2.],
           [2., 0.]])
    """
    slopes = np.diff(residuals, axis=1)
    if distance == "difference":
        return np.array([np.abs(slopes - row).sum(axis=1) for row in slopes])
    sloping = np.abs(slopes) > 1e-12 * np.abs(slopes).max()
    inverse = 1 / np.where(sloping, slopes, np.nan)
    sums = np.array([np.nansum(np.abs(inverse - row), axis=1) for row in inverse])
    shared = sloping.astype(float) @ sloping.T
    return sums * slopes.shape[1] / np.maximum(shared, 1)


def classes(dissimilarity: np.ndarray, p: float) -> list[np.ndarray]:
    """Group the ages so that no class beyond a pair is more dissimilar than ``p·max(S)``.

    Ages start in adjacent pairs, with an odd last one joining the last pair. Then the two
    neighbouring classes that are most alike merge, for as long as the limit allows.
    """
    size = len(dissimilarity)
    relative = dissimilarity / (dissimilarity.max() or 1)
    edges = [*range(0, max(size - 1, 1), 2), size]
    widest = [relative[a:b, a:b].max() for a, b in zip(edges, edges[2:], strict=False)]
    while widest and min(widest) <= p:
        at = int(np.argmin(widest))
        del edges[at + 1], widest[at]
        for near in range(max(at - 1, 0), min(at + 1, len(widest))):
            both = slice(edges[near], edges[near + 2])
            widest[near] = relative[both, both].max()
    return np.split(np.arange(size), edges[1:-1])

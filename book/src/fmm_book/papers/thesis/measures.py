"""Summaries that the thesis prints, and that no forecast needs."""

import numpy as np
import xarray as xr

from fmm.demography.indicators import age_structure


def age_shares(population: xr.DataArray) -> xr.Dataset:
    """The ``young``, ``working`` and ``old`` groups in per cent of the total."""
    groups = age_structure(population)
    return 100 * groups[["young", "working", "old"]] / groups["total"]


def eigenvalues(values: np.ndarray) -> np.ndarray:
    """The squared singular values of the row-centred array, largest first (Table 6.1)."""
    return np.linalg.svd(values - values.mean(axis=1, keepdims=True), compute_uv=False) ** 2


def first_merger(dissimilarity: np.ndarray) -> float:
    """The proportion p at which two of Level II's starting pairs of ages first become one class."""
    size, relative = len(dissimilarity), dissimilarity / (dissimilarity.max() or 1)
    edges = [*range(0, max(size - 1, 1), 2), size]
    merged = (relative[a:b, a:b].max() for a, b in zip(edges, edges[2:], strict=False))
    return float(min(merged, default=np.inf))

"""Summaries that the thesis prints, and that no forecast needs."""

import numpy as np
import xarray as xr

from fmm.demography.indicators import age_structure
from fmm.demography.surface import with_years
from fmm.fuzzy import FuzzyArray, diamond_distance
from fmm.models.bayes.lee_carter import BayesianFit, mean_surface
from fmm.models.forecast import SimulatedForecast
from fmm.models.fuzzy_lee_carter.estimation import FuzzyTerm, Parameters, combined
from fmm.models.fuzzy_lee_carter.model import FuzzyFit
from fmm.models.scale import from_scale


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


def fuzzified(fit: FuzzyFit) -> FuzzyArray:
    """The fuzzified observations to which a model was fitted, on the model's scale."""
    targets = [term.fuzzification.numbers for term in fit.clusters]
    return combined(fit.profile.fuzzification.numbers, targets)


def objective(parameters: Parameters, target: FuzzyArray) -> float:
    """The summed Diamond distance of the fitted numbers from the fuzzified data (4.20)."""
    return float(diamond_distance(parameters.numbers, target).sum())


def objective_of(term: FuzzyTerm) -> float:
    """The `objective` that the estimation of a term reached."""
    return objective(term.parameters, term.fuzzification.numbers)


def in_sample_mean(fit: BayesianFit) -> SimulatedForecast:
    """The draws of a_x + b_x k_t alone, whose interval is not meant to cover observations."""
    values = from_scale(mean_surface(fit.posterior, fit.posterior.k.values), fit.scale)
    return SimulatedForecast(with_years(fit.data, values, fit.data.year), fit.fitted)

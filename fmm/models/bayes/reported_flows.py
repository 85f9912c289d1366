"""The age and sex pattern of flows that both their origin and their destination report."""

from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
import xarray as xr
from scipy import sparse
from scipy.special import softmax

from fmm.errors import InputError
from fmm.models.bayes.cells import Cells, observe, whitening
from fmm.models.bayes.diagnostics import Diagnostics
from fmm.models.bayes.sampling import sample

DIMS = ("reporter", "origin", "destination", "year", "sex", "age")


@dataclass(frozen=True, eq=False, repr=False)
class FlowPatterns:
    """What the reports say of the true flows.

    Attributes
    ----------
    shares : xarray.DataArray
        Draws of each flow's distribution over sex and age, reported or not. NaN from a country to
        itself.
    noise : xarray.DataArray
        Draws of each reporter's standard deviation about the true pattern, on logarithms.
    diagnostics : Diagnostics
    """

    shares: xr.DataArray
    noise: xr.DataArray
    diagnostics: Diagnostics


def fit_reported_flows(reports: xr.DataArray, *, draws: int = 1000, seed: int = 0) -> FlowPatterns:
    """The multinomial model after Wiśniowski et al. (2016): equations 2.72 to 2.74.

    A report's counts over the groups g of sex and age are multinomial, given their total. That is
    the same as Poisson counts with a free level for each report, which also absorbs undercounting::

        z^k_odgt ~ Poisson(v^k_odgt)
        ln v^k_odgt = level^k_odt + m_g + u_og + w_dg + ε^k_odgt,    ε^k ~ N(0, σ_k²)

    The true shares are proportional to exp(m_g + u_og + w_dg). The thesis gives neither this
    predictor nor the priors, which are m ~ N(0, 3²), u and w ~ N(0, 0.5²), σ ~ half-t(2.5, 0.5).

    Parameters
    ----------
    reports : xarray.DataArray
        Counts by ``reporter`` (sending, receiving), ``origin``, ``destination``, ``sex``, ``age``
        and, if there are several, ``year``. NaN marks what was not reported.
    draws, seed : int
    """
    if set(reports.dims) | {"year"} != set(DIMS):
        raise InputError(f"The reports need the dimensions {DIMS}, not {reports.dims}.")
    reports = reports.expand_dims([] if "year" in reports.dims else ["year"]).transpose(*DIMS)
    if (reports < 0).any() or np.isinf(reports).any() or not (reports > 0).any():
        raise InputError("The reports must be counts: finite, not negative, and not all zero.")
    reporters, origins, destinations, _, sexes, ages = reports.shape
    groups = sexes * ages
    counts = reports.values.astype(float).reshape(*reports.shape[:4], groups)
    # A report of nobody says nothing about a pattern.
    counts[np.nansum(counts, axis=-1) == 0] = np.nan
    (*report, group), data = Cells.poisson(counts, np.ones(counts.shape)).flat()
    reporter, origin, destination, _ = report
    level = np.unique(np.ravel_multi_index(report, counts.shape[:4]), return_inverse=True)[1]

    # One vector holds m, then u by origin, then w by destination, then the levels.
    patterns = (1 + origins + destinations) * groups
    rows = [0, 1 + origin, 1 + origins + destination]
    terms = np.array([*(row * groups + group for row in rows), patterns + level])
    precision = np.repeat([3.0**-2, 0.5**-2, 0], [groups, patterns - groups, level.max() + 1])
    cell = np.tile(np.arange(group.size), len(terms))
    weight = (data["variance"] + 0.15**2) ** -0.5
    design = sparse.csr_array((weight[cell], (cell, terms.ravel())))
    basis = whitening((design.T @ design).toarray() + np.diag(precision))
    found = sample(
        reported_flows,
        data
        | {
            "start": basis @ (basis @ (design.T @ (weight * data["value"]))),
            "basis": basis,
            "precision": precision,
            "terms": terms.ravel(),
            "reporter": reporter,
            "reporters": np.arange(reporters),
        },
        report=("effects", "noise"),
        what="The model of reported flows",
        seed=seed,
        draws=draws,
    )

    effects = found["effects"][:, :patterns].reshape(draws, -1, groups)
    common, sent, received = np.split(effects, [1, 1 + origins], axis=1)
    shares = softmax(common[:, None] + sent[:, :, None] + received[:, None], axis=-1)
    like = reports.isel(reporter=0, year=0, drop=True).expand_dims(draw=draws)
    labelled = like.copy(data=shares.reshape(like.shape)).rename("share")
    return FlowPatterns(
        labelled.where(like.origin != like.destination),
        xr.DataArray(found["noise"], {"reporter": reports.reporter}, ("draw", "reporter")),
        found.diagnostics,
    )


def reported_flows(**data: Any) -> None:
    """Declare the model. ``terms`` holds the places of each cell's four effects, term by term."""
    import pymc as pm

    d = SimpleNamespace(**data)
    move = pm.Flat("move", shape=d.basis.shape[1])
    effects = pm.Deterministic("effects", d.start + d.basis @ move)
    pm.Potential("effects_prior", -0.5 * d.precision * effects**2)
    noise = pm.HalfStudentT("noise", nu=2.5, sigma=0.5, shape=d.reporters.shape[0])
    observe(d, effects[d.terms].reshape((4, -1)).sum(axis=0), noise[d.reporter])

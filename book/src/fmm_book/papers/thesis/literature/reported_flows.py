"""The age and sex pattern of flows that both their origin and their destination report."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from scipy.special import softmax

from fmm._cache import Arrays
from fmm._options import require_count
from fmm.errors import InputError
from fmm.models.bayes.mcmc import CHAINS, NoiseStep, PoissonCells, adaptation, normal_draw
from fmm.models.bayes.sampling import sample_gibbs
from fmm.models.migration.flows import FlowPatterns

DIMS = ("reporter", "origin", "destination", "year", "sex", "age")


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
    require_count("draws", draws)
    require_count("seed", seed, 0)
    if set(reports.dims) | {"year"} != set(DIMS):
        raise InputError(f"The reports need the dimensions {DIMS}, not {reports.dims}.")
    reports = reports.expand_dims([] if "year" in reports.dims else ["year"]).transpose(*DIMS)
    if (reports < 0).any() or np.isinf(reports).any() or not (reports > 0).any():
        raise InputError("The reports must be counts: finite, not negative, and not all zero.")
    reporters, origins, destinations, _, sexes, ages = reports.shape
    counts = reports.values.astype(float).reshape(*reports.shape[:4], sexes * ages)
    # A report of nobody says nothing about a pattern.
    reporter, origin, destination, _ = places = np.nonzero(np.nansum(counts, axis=-1))
    # A row for each report picks its effects: m, then u by origin, then w by destination.
    design = [np.ones(origin.size), np.eye(origins)[origin], np.eye(destinations)[destination]]
    found = sample_gibbs(
        sweeps,
        {
            "counts": counts[places],
            "design": np.column_stack(design),
            "reporter": reporter,
            "reporters": reporters,
        },
        what="The model of reported flows",
        seed=seed,
        draws=draws,
    )

    common, sent, received = np.split(found["effects"], [1, 1 + origins], axis=1)
    shares = softmax(common[:, None] + sent[:, :, None] + received[:, None], axis=-1)
    like = reports.isel(reporter=0, year=0, drop=True).expand_dims(draw=draws)
    labelled = like.copy(data=shares.reshape(like.shape)).rename("share")
    return FlowPatterns(
        labelled.where(like.origin != like.destination),
        xr.DataArray(found["noise"], {"reporter": reports.reporter}, ("draw", "reporter")),
        found.diagnostics,
    )


def sweeps(data: Arrays, rng: np.random.Generator) -> Iterator[Arrays]:
    """The Gibbs sampler: the effects given the levels, the levels given the effects, the noises."""
    counts, design, reporter = data["counts"], data["design"], data["reporter"]
    cells = PoissonCells(counts, np.ones(counts.shape))
    noise_step = NoiseStep(cells, reporter, int(data["reporters"]))
    prior = np.diag([3.0**-2] + [0.5**-2] * (design.shape[1] - 1))
    level = np.log(np.nanmean(counts, axis=1))[:, None] * np.ones((CHAINS, 1, 1))
    effects = np.zeros((CHAINS, design.shape[1], counts.shape[1]))
    noise = rng.uniform(0.05, 0.5, (CHAINS, int(data["reporters"])))
    for adapt in adaptation():
        by_report = noise[:, reporter, None]
        cells.refresh(level + design @ effects, by_report, rng, adapt)
        weight = cells.weight(by_report)

        precision = (design.T * weight.mT[:, :, None]) @ design + prior
        new = normal_draw(precision, (weight * (cells.value - level)).mT @ design, rng).mT
        moved = cells.accept(level + design @ new, by_report, rng, over=(1,))
        effects = np.where(moved[:, None], new, effects)

        pattern, variance = design @ effects, 1 / weight.sum(axis=2, keepdims=True)
        total = (weight * (cells.value - pattern)).sum(axis=2, keepdims=True)
        new = rng.normal(variance * total, np.sqrt(variance))
        moved = cells.accept(new + pattern, by_report, rng, over=(2,))
        level = np.where(moved[..., None], new, level)

        new = noise_step.propose(level + pattern, noise, rng, adapt)
        moved = cells.accept(level + pattern, new[:, reporter, None], rng, over=(1, 2))
        noise = np.where(moved[:, None], new, noise)
        if not adapt:
            # An effect's mean over the groups trades off with the levels, and changes no share.
            yield {"effects": effects - effects.mean(axis=2, keepdims=True), "noise": noise}

"""The Bayesian Lee–Carter model as PyMC sees it, and the data in the form that it takes.

One declaration serves every component, likelihood and size, so it is compiled once. It works on
flat vectors and leaves the bookkeeping to NumPy, because each node of its graph costs time to
compile. a, b and k are sampled in a basis that keeps their constraints, and in which their
least-squares errors are uncorrelated, so that NUTS crosses the posterior in a few steps.

Here b is N·b_x and k is k_t / N, for N age groups: k is the change in the average age group.
"""

from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy.linalg import block_diag, null_space

from fmm.models.bayes.cells import Cells, observe, whitening

#: Nearer to 1, the sexes' indices close into a funnel that the sampler cannot enter.
MAX_CORRELATION = 0.95

REPORTED = ("abk", "drift", "slope", "shock", "noise", "correlation")


def arrange(cells: Cells, a_scale: float, b_scale: float) -> tuple[dict[str, Any], np.ndarray]:
    """The data of `lee_carter`, and the direction, +1 or −1, in which each age moves."""
    sexes, ages, years = cells.value.shape
    known = np.isfinite(cells.value)
    value = np.where(known, cells.value, 0)
    a, b, k, weight = _least_squares(value, cells.variance, known)
    direction = np.where(b < 0, -1.0, 1.0)
    precision = np.repeat([a_scale**-2, b_scale**-2, 0], [ages, ages, years])

    # Where each sex's a, b and k lie in one vector.
    at_a, at_b, at_k = split(np.arange(sexes * precision.size), sexes, ages)
    (sex, age, year), data = cells.flat()
    steps = np.arange(sexes * (years - 1)).reshape(sexes, -1)
    data |= {
        "start": np.hstack([a, b, k]).ravel(),
        "basis": _basis(b, k, weight, precision),
        "prior_mean": np.hstack([0 * a, direction, 0 * k]).ravel(),
        "prior_precision": np.tile(precision, sexes),
        "sexes": np.arange(sexes),
        "cell_a": at_a[sex, age],
        "cell_b": at_b[sex, age],
        "cell_k": at_k[sex, year],
        "cell_sex": sex,
        "step_from": at_k[:, :-1].ravel(),
        "step_to": at_k[:, 1:].ravel(),
        "step_sex": steps.ravel() // (years - 1),
        "partner": steps[::-1].ravel(),
        "paired": np.array(float(sexes == 2)),
    }
    return data, direction


def split(abk: np.ndarray, sexes: int, ages: int) -> list[np.ndarray]:
    """a, b and k by sex, from the last axis of an array."""
    return np.split(abk.reshape(*abk.shape[:-1], sexes, -1), [ages, 2 * ages], axis=-1)


def _least_squares(
    value: np.ndarray, variance: np.ndarray, known: np.ndarray
) -> tuple[np.ndarray, ...]:
    """a, b and k with a mean |b| of 1 and a mean k of 0, and each cell's precision about them."""
    weight = known / (variance + 0.01)
    a = (weight * value).sum(axis=2) / weight.sum(axis=2)
    centred = value - a[..., None]
    k = np.linalg.svd(centred * np.sqrt(weight), full_matrices=False)[2][:, 0]
    k -= k.mean(axis=1, keepdims=True)
    # The sexes must agree on which way is up, or their correlation would change its sign.
    k *= np.where(k @ k[0] < 0, -1, 1)[:, None]
    along = weight * k[:, None]
    b = (along * centred).sum(axis=2) / ((along * k[:, None]).sum(axis=2) + 1e-12)
    if b.sum() < 0:
        b, k = -b, -k
    b[np.abs(b) < 1e-9] = 1e-9
    size = np.abs(b).mean(axis=1, keepdims=True)
    excess = (centred - b[..., None] * k[:, None]) ** 2 - variance
    noise = (weight**2 * excess).sum(axis=(1, 2)) / (weight**2).sum(axis=(1, 2))
    return a, b / size, k * size, known / (np.maximum(noise, 1e-4)[:, None, None] + variance)


def _basis(b: np.ndarray, k: np.ndarray, weight: np.ndarray, prior: np.ndarray) -> np.ndarray:
    """The moves of a, b and k that keep Σ±b and Σk, each about one standard error long."""
    (sexes, ages), years = b.shape, k.shape[1]
    blocks, moves = [], []
    for loading, index, w in zip(b, k, weight, strict=True):
        a_a, a_b, b_b = (np.diag(w @ index**power) for power in range(3))
        a_k, k_k = w * loading[:, None], np.diag(loading**2 @ w)
        b_k = a_k * index
        blocks += [
            np.block([[a_a, a_b, a_k], [a_b, b_b, b_k], [a_k.T, b_k.T, k_k]]) + np.diag(prior)
        ]
        moves += [np.eye(ages), null_space([np.sign(loading)]), null_space([np.ones(years)])]
    # The index's own prior, at a rough guess of the shocks' size and correlation.
    shock = np.maximum(np.diff(k).std(axis=1), 0.01)
    covariance = np.outer(shock, shock) * (0.85 + 0.15 * np.eye(sexes))
    step = np.diff(np.eye(prior.size)[2 * ages :], axis=0)
    information = block_diag(*blocks) + np.kron(np.linalg.inv(covariance), step.T @ step)
    free = block_diag(*moves)
    return free @ whitening(free.T @ information @ free)


def lee_carter(**data: Any) -> None:
    """Declare the model, given the data of `arrange`, two priors' scales, and ``walk`` (1 or 0)."""
    import pymc as pm
    import pytensor.tensor as pt

    d = SimpleNamespace(**data)
    sexes = d.sexes.shape[0]

    abk = pm.Deterministic("abk", d.start + d.basis @ pm.Flat("move", shape=d.basis.shape[1]))
    pm.Potential("abk_prior", -0.5 * d.prior_precision * (abk - d.prior_mean) ** 2)

    drift = pm.Normal("drift", 0, d.drift_scale, shape=sexes)
    inertia = pm.Uniform("inertia", 0, 1, shape=sexes)
    pm.Potential("inertia_prior", -0.5 * ((inertia - 0.5) / 0.2) ** 2)
    slope = pm.Deterministic("slope", d.walk + (1 - d.walk) * inertia)
    shock = pm.LogNormal("shock", pt.log(d.k_scale), 1, shape=sexes)
    rho = d.paired * pm.Uniform("correlation", -MAX_CORRELATION, MAX_CORRELATION)
    size = shock[d.step_sex]
    z = (abk[d.step_to] - drift[d.step_sex] - slope[d.step_sex] * abk[d.step_from]) / size
    distance = z * (z - rho * z[d.partner]) / (1 - rho**2)
    pm.Potential("index", -0.5 * distance - pt.log(size) - 0.25 * pt.log(1 - rho**2))

    noise = pm.HalfStudentT("noise", nu=2.5, sigma=0.5, shape=sexes)
    observe(d, abk[d.cell_a] + abk[d.cell_b] * abk[d.cell_k], noise[d.cell_sex])

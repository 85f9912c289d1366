"""The Bayesian Lee–Carter model as PyMC sees it, and the data in the form that it takes.

One declaration serves every component, likelihood and size, so it is compiled once. It works on
flat vectors and leaves the bookkeeping to NumPy, because each node of its graph costs time to
compile. Two changes of variable, which do not alter the model, let NUTS cross the posterior in a
few steps:

- a, b and k are sampled in a basis that keeps their constraints, and in which their least-squares
  errors are uncorrelated.
- A cell's own log rate is sampled in standard deviations from where its count and the surface
  together put it. That suits a count of 0 as well as one of 99.

Here b is N·b_x and k is k_t / N, for N age groups: k is the change in the average age group.
"""

from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import block_diag, null_space
from scipy.special import digamma, polygamma

#: From this count up, a cell's likelihood is taken as normal in the log rate, with its exact mean
#: and variance. Its skewness is then below 0.1, and the cell's noise integrates out.
LARGE_COUNT = 100

REPORTED = ("abk", "drift", "slope", "shock", "noise", "correlation")


class Cells(NamedTuple):
    """Arrays by sex, age and year. An unknown cell has a ``value`` of NaN.

    ``value`` and ``variance`` are the mean and variance of the log rate that the cell's own
    observation implies.
    """

    value: np.ndarray
    variance: np.ndarray
    count: np.ndarray
    exposure: np.ndarray

    @classmethod
    def gaussian(cls, values: np.ndarray) -> "Cells":
        """Values that are observed with the cell noise alone."""
        shape = values.shape
        return cls(values, np.zeros(shape), np.full(shape, np.inf), np.ones(shape))

    @classmethod
    def poisson(cls, counts: np.ndarray, exposure: np.ndarray) -> "Cells":
        """Counts of events. A cell with no exposure tells nothing."""
        exposure = np.where(exposure > 0, exposure, np.nan)
        events = np.fmax(counts, 0.5)
        value = np.where(np.isnan(counts), np.nan, digamma(events) - np.log(exposure))
        return cls(value, polygamma(1, events), counts, exposure)


def arrange(cells: Cells, a_scale: float, b_scale: float) -> tuple[dict[str, Any], np.ndarray]:
    """The data of `lee_carter`, and the direction, +1 or −1, in which each age moves."""
    sexes, ages, years = cells.value.shape
    known = np.isfinite(cells.value)
    value = np.where(known, cells.value, 0)
    a, b, k, weight = _least_squares(value, cells.variance, known)
    direction = np.where(b < 0, -1.0, 1.0)
    precision = np.repeat([a_scale**-2, b_scale**-2, 0], [ages, ages, years])

    # Where each sex's a, b and k lie in one vector, and the cells with the small counts first.
    at_a, at_b, at_k = split(np.arange(sexes * precision.size), sexes, ages)
    small = known & (cells.count < LARGE_COUNT)
    cell = sex, age, year = tuple(np.vstack([np.argwhere(small), np.argwhere(known & ~small)]).T)
    steps = np.arange(sexes * (years - 1)).reshape(sexes, -1)
    data = {
        "start": np.hstack([a, b, k]).ravel(),
        "basis": block_diag(*(_basis(*one, precision) for one in zip(b, k, weight, strict=True))),
        "prior_mean": np.hstack([0 * a, direction, 0 * k]).ravel(),
        "prior_precision": np.tile(precision, sexes),
        "sexes": np.arange(sexes),
        "cell_a": at_a[sex, age],
        "cell_b": at_b[sex, age],
        "cell_k": at_k[sex, year],
        "cell_sex": sex,
        "value": value[cell],
        "variance": cells.variance[cell],
        "count": cells.count[small],
        "expected": cells.exposure[small] * np.exp(value[small]),
        "step_from": at_k[:, :-1].ravel(),
        "step_to": at_k[:, 1:].ravel(),
        "step_sex": steps.ravel() // (years - 1),
        "partner": steps[::-1].ravel(),
        "paired": float(sexes == 2),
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
    """The moves of one sex's (a, b, k) that keep Σ±b and Σk, each about one standard error long."""
    b_column = b[:, None]
    a_a, a_b, b_b = (np.diag(weight @ k**power) for power in range(3))
    a_k, b_k, k_k = weight * b_column, weight * b_column * k, np.diag(b**2 @ weight + 1)
    information = np.block([[a_a, a_b, a_k], [a_b, b_b, b_k], [a_k.T, b_k.T, k_k]]) + np.diag(prior)
    free = block_diag(np.eye(b.size), null_space([np.sign(b)]), null_space([np.ones(k.size)]))
    values, vectors = np.linalg.eigh(free.T @ information @ free)
    return free @ (vectors / np.sqrt(values)) @ vectors.T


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
    rho = d.paired * pm.Deterministic("correlation", 2 * pm.Beta("agreement", 2, 2) - 1)
    size = shock[d.step_sex]
    z = (abk[d.step_to] - drift[d.step_sex] - slope[d.step_sex] * abk[d.step_from]) / size
    distance = z * (z - rho * z[d.partner]) / (1 - rho**2)
    pm.Potential("index", -0.5 * distance - pt.log(size) - 0.25 * pt.log(1 - rho**2))

    noise = pm.HalfStudentT("noise", nu=2.5, sigma=0.5, shape=sexes)
    gap = d.value - abk[d.cell_a] - abk[d.cell_b] * abk[d.cell_k]
    spread = noise[d.cell_sex] ** 2 + d.variance
    pm.Potential("cells", -0.5 * (gap**2 / spread + pt.log(spread)))

    # For a small count, exchange the normal stand-in above for the Poisson likelihood itself.
    small = d.count.shape[0]
    own = d.variance[:small]
    share = own / spread[:small]
    offset = pt.sqrt(own * (1 - share)) * pm.Normal("cell", shape=small) - share * gap[:small]
    pm.Potential("counts", d.count * offset - d.expected * pt.exp(offset) + 0.5 * offset**2 / own)

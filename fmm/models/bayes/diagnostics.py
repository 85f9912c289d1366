"""Whether draws can be trusted: R-hat and effective sample sizes."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

MAX_RHAT = 1.01
MIN_ESS = 400
MAX_DIVERGENT = 0.01


@dataclass(frozen=True, kw_only=True)
class Diagnostics:
    """How well the chains mixed, judged by the worst of the reported quantities.

    Attributes
    ----------
    rhat : float
        The largest rank-normalised R-hat.
    ess : float
        The smallest bulk effective sample size.
    divergences, transitions : int
        The transitions after warm-up that diverged, and the number of them all. Only NUTS
        can diverge.
    attempts : int
        The number of checks until one passed. The sampler tries harder after each failure.
    """

    rhat: float
    ess: float
    divergences: int
    transitions: int
    attempts: int

    @property
    def passed(self) -> bool:
        """Whether R-hat ≤ 1.01, ESS ≥ 400 and at most 1 % of the transitions diverged."""
        smooth = self.divergences <= MAX_DIVERGENT * self.transitions
        return self.rhat <= MAX_RHAT and self.ess >= MIN_ESS and smooth

    def facts(self) -> dict[str, Any]:
        """Rows for a fit's summary."""
        return {
            "largest R-hat": self.rhat,
            "smallest bulk ESS": round(self.ess),
            "divergences": self.divergences,
            "attempts": self.attempts,
        }


def rhat_and_ess(chains: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """R-hat and bulk ESS for each quantity in an array of chains by draws by quantities.

    Both are rank-normalised and use split chains, as ArviZ's are. ArviZ takes longer to load and
    to loop over the quantities than the Gibbs samplers take to run.
    """
    half = chains.shape[1] // 2
    split = np.concatenate([chains[:, :half], chains[:, -half:]]).transpose(2, 0, 1)
    bulk = _normal_scores(split)
    tails = _normal_scores(np.abs(split - np.median(split, axis=(1, 2), keepdims=True)))
    with np.errstate(all="ignore"):
        return np.maximum(_rhat(bulk), _rhat(tails)), _ess(bulk)


def _normal_scores(draws: np.ndarray) -> np.ndarray:
    """Each quantity's draws, replaced by the normal quantiles of their ranks."""
    size = draws[0].size
    # A tie has the mean of its ranks, so the table has a quantile for each half rank.
    quantiles = ndtri((np.arange(2 * size) / 2 + 1 / 8) / (size + 1 / 4))
    scores = np.empty((len(draws), size))
    for values, row in zip(draws.reshape(scores.shape), scores, strict=True):
        _, places, ties = np.unique(values, return_inverse=True, return_counts=True)
        row[:] = quantiles[2 * ties.cumsum() - ties][places]
    return scores.reshape(draws.shape)


def _variances(draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The variance within the chains, and that of all chains together."""
    within = draws.var(axis=2, ddof=1).mean(axis=1)
    return within, within * (1 - 1 / draws.shape[2]) + draws.mean(axis=2).var(axis=1, ddof=1)


def _rhat(draws: np.ndarray) -> np.ndarray:
    within, pooled = _variances(draws)
    return np.sqrt(pooled / within)


def _ess(draws: np.ndarray) -> np.ndarray:
    """The effective sample size, from Geyer's initial monotone sequence of autocorrelations."""
    length, size = draws.shape[2], draws[0].size
    power = np.abs(np.fft.rfft(draws - draws.mean(axis=2, keepdims=True), 2 * length)) ** 2
    covariance = np.fft.irfft(power.mean(axis=1))[:, : length - length % 2] / length
    within, pooled = _variances(draws)
    correlation = 1 - (within[:, None] - covariance) / pooled[:, None]
    correlation[:, 0] = 1
    pairs = np.minimum.accumulate(correlation[:, ::2] + correlation[:, 1::2], axis=1)
    return size / np.maximum(2 * pairs.clip(0).sum(axis=1) - 1, 1 / np.log10(size))


@contextmanager
def quiet() -> Iterator[None]:
    """Silence the libraries. What they would warn of, the diagnostics report."""
    before = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            yield
    finally:
        logging.disable(before)

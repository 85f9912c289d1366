"""Whether draws can be trusted: the one place that uses ArviZ."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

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
        The transitions after warm-up that diverged, and the number of them all.
    attempts : int
        2 if the first attempt failed its check.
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


def mixing(chains: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """R-hat and bulk ESS for each quantity in an array of chains by draws by quantities."""
    with quiet():
        import arviz

        labelled = xr.Dataset({"x": (("chain", "draw", "quantity"), chains)})
        return arviz.rhat(labelled)["x"].values, arviz.ess(labelled, method="bulk")["x"].values


def smoothed_weights(log_ratios: np.ndarray) -> tuple[np.ndarray, float]:
    """Pareto-smoothed importance weights that sum to one, and the tail's shape k.

    Equal ratios have no tail, and get a k of minus infinity.
    """
    if np.ptp(log_ratios) < 1e-9:
        return np.full(log_ratios.size, 1 / log_ratios.size), -np.inf
    with quiet():
        import arviz

        if hasattr(arviz, "psislw"):
            logs, shape = arviz.psislw(log_ratios.copy())
        else:
            from arviz_stats.base import array_stats

            # ArviZ 1 takes log likelihoods, and negates them.
            logs, shape = array_stats.psislw(-log_ratios)
    weights = np.exp(logs - logs.max())
    return weights / weights.sum(), float(shape)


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

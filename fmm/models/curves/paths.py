"""Simulated errors for a forecast of a schedule, taken from its own past."""

import numpy as np

#: The last periods, whose residuals stand for the curve's misfit.
RECENT = 3


def error_paths(
    observed: np.ndarray, fitted: np.ndarray, steps: int, draws: int, rng: np.random.Generator
) -> np.ndarray:
    """Errors as draws by ages by steps, from arrays of ages by years.

    A path adds two errors: the curve's misfit, which persists, and the change of the schedule. Each
    is a sum of past examples with random normal weights, so it keeps their correlations between
    ages. The examples of change are all runs of successive changes, wrapping round at the end. The
    variance after h steps is therefore the mean square of past changes over h steps, and grows
    faster where trends have persisted. Runs span half the window, and further horizons chain
    independent ones. Student's t allows for a variance that is estimated from few changes.
    """
    changes = np.diff(observed).T
    count = len(changes)
    span = max(count // 2, 1)
    runs = changes[(np.arange(count)[:, None] + np.arange(min(span, steps))) % count]

    def random_sum(examples: np.ndarray) -> np.ndarray:
        weights = rng.standard_normal((draws, len(examples))) / np.sqrt(len(examples))
        return np.tensordot(weights, examples, axes=1)

    heavy_tails = np.sqrt(count / rng.chisquare(count, (draws, 1, 1)))
    misfit = random_sum((observed - fitted).T[-RECENT:])
    moves = np.concatenate([random_sum(runs) for _ in range(0, steps, span)], axis=1)[:, :steps]
    return misfit[..., None] + (heavy_tails * moves.cumsum(axis=1)).swapaxes(1, 2)

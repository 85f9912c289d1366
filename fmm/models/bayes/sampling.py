"""Checked and cached sampling of PyMC models."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fmm._draws import Arrays, remembered
from fmm._options import require_count
from fmm.errors import ConvergenceError
from fmm.models.bayes.diagnostics import MAX_RHAT, MIN_ESS, Diagnostics, mixing
from fmm.models.bayes.nuts import CHAINS, Declaration, Effort, prepare, run

USUAL = Effort(300, 1000, 0.8)
CAREFUL = Effort(800, 2000, 0.95)


@dataclass(frozen=True, eq=False, repr=False)
class Posterior:
    """Draws that passed the check. ``posterior["name"]`` has the draws along its first axis."""

    draws: Arrays
    diagnostics: Diagnostics

    def __getitem__(self, name: str) -> np.ndarray:
        return self.draws[name]


def sample(
    model: Declaration,
    data: Mapping[str, ArrayLike],
    *,
    report: Sequence[str],
    what: str = "The model",
    seed: int = 0,
    draws: int = 2000,
    jitter: float = 0.5,
    effort: Effort = USUAL,
) -> Posterior:
    """Draw from a model's posterior by NUTS, with a second, more careful attempt if need be.

    The same code, data and seed give the same draws, whether or not they come from the cache.

    Parameters
    ----------
    model : callable
        A function that imports PyMC and declares variables. It is called inside a ``pymc.Model``
        with a tensor for each item of ``data``. Take sizes from those tensors, as in
        ``shape=x.shape[0]``, and starting values too, as in ``initval=y.mean()``.
    data : mapping
        Observations, indices and the priors' constants. Integers stay integers.
    report : sequence of str
        The variables, free or deterministic, to check and return.
    what : str
        The fit's name in an error message.
    seed : int
    draws : int
        The number of draws to return, evenly spaced over the four chains.
    jitter : float
        Each chain starts within this distance of the starting values, on the sampler's scale.
    effort : Effort
        The first attempt's. An easy posterior passes the check with less.

    Raises
    ------
    ConvergenceError
        If the second attempt fails the check too.
    """
    arrays = {name: _typed(values) for name, values in data.items()}
    attempts = effort, CAREFUL
    options = (tuple(report), _whole("seed", seed, 0), _whole("draws", draws, 1), jitter, attempts)
    code = model, sample, run, mixing
    stored = remembered(
        lambda: _checked_draws(model, arrays, what, *options), code, arrays, options
    )
    diagnostics = _diagnostics(stored["_diagnostics"].tolist())
    return Posterior({name: stored[name] for name in report}, diagnostics)


def _diagnostics(checks: Sequence[float]) -> Diagnostics:
    rhat, ess, *counts = checks
    divergences, transitions, attempts = map(int, counts)
    return Diagnostics(
        rhat=rhat, ess=ess, divergences=divergences, transitions=transitions, attempts=attempts
    )


def _whole(option: str, value: int, least: int) -> int:
    require_count(option, value, least)
    return int(value)


def _typed(values: ArrayLike) -> np.ndarray:
    values = np.asarray(values)
    return np.array(values, dtype=np.int64 if values.dtype.kind in "iu" else float, order="C")


def _checked_draws(
    model: Declaration,
    data: Arrays,
    what: str,
    report: tuple[str, ...],
    seed: int,
    draws: int,
    jitter: float,
    attempts: tuple[Effort, ...],
) -> Arrays:
    target = prepare(model, data, report)
    for attempt, effort in enumerate(attempts, start=1):
        effort = effort._replace(length=max(effort.length, -(-draws // CHAINS)))
        try:
            chains, divergences = run(target, jitter, effort, (seed, attempt))
        except RuntimeError as error:
            raise ConvergenceError(f"{what}: the sampler found no place to start.") from error
        flat = chains.reshape(-1, chains.shape[-1])
        # A quantity that a constraint fixes has nothing to converge to.
        rhat, ess = mixing(chains[..., np.ptp(flat, axis=0) != 0])
        checks = (float(rhat.max()), float(ess.min()), divergences, len(flat), attempt)
        found = _diagnostics(checks)
        if found.passed:
            kept = flat[np.arange(draws) * len(flat) // draws]
            return _split(kept, target.shapes) | {"_diagnostics": np.array(checks)}
    raise ConvergenceError(
        f"{what} did not converge in {len(attempts)} attempts: R-hat {found.rhat:.3f} (at most "
        f"{MAX_RHAT}), bulk ESS {found.ess:.0f} (at least {MIN_ESS}), {found.divergences} of "
        f"{found.transitions} transitions divergent. Try another window, or wider age groups."
    )


def _split(flat: np.ndarray, shapes: dict[str, tuple[int, ...]]) -> Arrays:
    ends = np.cumsum([np.prod(shape, dtype=int) for shape in shapes.values()])
    parts = zip(shapes.items(), np.split(flat, ends[:-1], axis=1), strict=True)
    return {name: part.reshape(len(flat), *shape).copy() for (name, shape), part in parts}

"""Checked and cached posterior draws, from NUTS or from a model's own Gibbs sampler."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from fmm._draws import Arrays, cached_draws
from fmm._options import require_count
from fmm.errors import ConvergenceError
from fmm.models.bayes import cells, mcmc
from fmm.models.bayes.diagnostics import MAX_RHAT, MIN_ESS, Diagnostics, rhat_and_ess
from fmm.models.bayes.nuts import CHAINS, Declaration, SamplerSettings, prepare, run

USUAL = SamplerSettings(300, 1000, 0.8)
CAREFUL = SamplerSettings(800, 2000, 0.95)
#: A Gibbs sampler's first check comes after this many sweeps. Each failure doubles the chains.
SWEEPS, MAX_CHECKS = 600, 6

Sweeps = Callable[[Arrays, np.random.Generator], Iterator[Arrays]]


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
    settings: SamplerSettings = USUAL,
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
    settings : SamplerSettings
        The first attempt's. An easy posterior passes the check with less.

    Raises
    ------
    ConvergenceError
        If the second attempt fails the check too.
    """
    arrays = {name: _typed(values) for name, values in data.items()}
    options = (tuple(report), *_seed_and_draws(seed, draws), jitter, (settings, CAREFUL))
    code = model, sample, run, rhat_and_ess
    return _posterior(
        cached_draws(lambda: _nuts_draws(model, arrays, what, *options), code, arrays, options)
    )


def sample_gibbs(
    sweeps: Sweeps, data: Mapping[str, ArrayLike], *, what: str, seed: int, draws: int
) -> Posterior:
    """Run a Gibbs sampler until its chains pass the check. The arguments are as for `sample`.

    ``sweeps(data, rng)`` yields the parameters of all chains after each sweep, without end.
    """
    arrays = {name: _typed(values) for name, values in data.items()}
    options = _seed_and_draws(seed, draws)
    code = sweeps, sample_gibbs, rhat_and_ess, mcmc.grid_step, cells.NoiseStep.propose
    return _posterior(
        cached_draws(lambda: _gibbs_draws(sweeps, arrays, what, *options), code, arrays, options)
    )


def _posterior(stored: Arrays) -> Posterior:
    return Posterior(stored, _diagnostics(stored.pop("_diagnostics").tolist()))


def _diagnostics(checks: Sequence[float]) -> Diagnostics:
    rhat, ess, *counts = checks
    divergences, transitions, attempts = map(int, counts)
    return Diagnostics(
        rhat=rhat, ess=ess, divergences=divergences, transitions=transitions, attempts=attempts
    )


def _seed_and_draws(seed: int, draws: int) -> tuple[int, int]:
    require_count("seed", seed, 0)
    require_count("draws", draws, 1)
    return int(seed), int(draws)


def _typed(values: ArrayLike) -> np.ndarray:
    values = np.asarray(values)
    return np.array(values, dtype=np.int64 if values.dtype.kind in "iu" else float, order="C")


def _nuts_draws(
    model: Declaration,
    data: Arrays,
    what: str,
    report: tuple[str, ...],
    seed: int,
    draws: int,
    jitter: float,
    attempts: tuple[SamplerSettings, ...],
) -> Arrays:
    target = prepare(model, data, report)
    for attempt, settings in enumerate(attempts, start=1):
        settings = settings._replace(length=max(settings.length, -(-draws // CHAINS)))
        try:
            chains, divergences = run(target, jitter, settings, (seed, attempt))
        except RuntimeError as error:
            raise ConvergenceError(f"{what}: the sampler found no place to start.") from error
        found = _check(chains, divergences, CHAINS * settings.length, attempt)
        if found.passed:
            return _thinned(chains, draws, target.shapes, found)
    raise _not_converged(what, found)


def _gibbs_draws(sweeps: Sweeps, data: Arrays, what: str, seed: int, draws: int) -> Arrays:
    states = sweeps(data, np.random.default_rng(seed))
    length = max(SWEEPS, -(-draws // mcmc.CHAINS))
    kept: list[Arrays] = []
    for attempt in range(1, MAX_CHECKS + 1):
        # Longer chains are thinned, so that they take no more memory.
        thin, kept = 2 ** (attempt - 1), kept[1::2]
        try:
            with np.errstate(all="ignore"):
                kept += islice(states, thin - 1, thin * (length - len(kept)), thin)
        except np.linalg.LinAlgError as error:
            raise ConvergenceError(
                f"{what} broke down. This happens when the model fits the data without any noise."
            ) from error
        parts = [np.stack([state[name] for state in kept], axis=1) for name in kept[0]]
        chains = np.dstack([part.reshape(mcmc.CHAINS, length, -1) for part in parts])
        found = _check(chains, 0, mcmc.CHAINS * length * thin, attempt)
        if found.passed:
            shapes = {name: values.shape[1:] for name, values in kept[0].items()}
            return _thinned(chains, draws, shapes, found)
    raise _not_converged(what, found)


def _check(chains: np.ndarray, divergences: int, transitions: int, attempts: int) -> Diagnostics:
    # A quantity that a constraint fixes has nothing to converge to.
    rhat, ess = rhat_and_ess(chains[..., ~(np.ptp(chains, axis=(0, 1)) < 1e-12)])
    return _diagnostics((float(rhat.max()), float(ess.min()), divergences, transitions, attempts))


def _not_converged(what: str, found: Diagnostics) -> ConvergenceError:
    return ConvergenceError(
        f"{what} did not converge in {found.attempts} attempts: R-hat {found.rhat:.3f} (at most "
        f"{MAX_RHAT}), bulk ESS {found.ess:.0f} (at least {MIN_ESS}), {found.divergences} of "
        f"{found.transitions} transitions divergent. Try another window, or wider age groups."
    )


def _thinned(
    chains: np.ndarray, draws: int, shapes: dict[str, tuple[int, ...]], found: Diagnostics
) -> Arrays:
    """Evenly spaced draws of each quantity, with the diagnostics, as the cache stores them."""
    flat = chains.reshape(-1, chains.shape[-1])
    flat = flat[np.arange(draws) * len(flat) // draws]
    ends = np.cumsum([np.prod(shape, dtype=int) for shape in shapes.values()])
    parts = zip(shapes.items(), np.split(flat, ends[:-1], axis=1), strict=True)
    arrays = {name: part.reshape(draws, *shape).copy() for (name, shape), part in parts}
    return arrays | {"_diagnostics": np.array(astuple(found))}

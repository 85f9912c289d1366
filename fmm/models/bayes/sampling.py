"""Posterior draws from a model's own Gibbs sampler or from nutpie's NUTS: checked, then cached."""

import inspect
import logging
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import astuple, dataclass
from functools import partial
from importlib.metadata import version
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from fmm._cache import Arrays, cached_arrays
from fmm.errors import ConvergenceError
from fmm.models.bayes import mcmc

MAX_RHAT = 1.01
MIN_ESS = 400
MAX_DIVERGENT = 0.01
NUTS_CHAINS = 4
#: A Gibbs sampler's first check comes after this many sweeps. Each failure doubles their number.
SWEEPS, MAX_CHECKS = 600, 6

Sweeps = Callable[[Arrays, np.random.Generator], Iterator[Arrays]]
Density = Callable[[Arrays, np.ndarray], tuple[float, np.ndarray]]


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


class SamplerSettings(NamedTuple):
    """One attempt of NUTS: the steps of warm-up, the least draws in a chain, and its target."""

    tune: int
    length: int
    target_accept: float


CAREFUL = SamplerSettings(800, 2000, 0.95)


@dataclass(frozen=True, eq=False, repr=False)
class Posterior:
    """Draws that passed the check. ``posterior["name"]`` has the draws along its first axis."""

    draws: Arrays
    diagnostics: Diagnostics

    def __getitem__(self, name: str) -> np.ndarray:
        return self.draws[name]


def sample_gibbs(
    sweeps: Sweeps, data: Mapping[str, ArrayLike], *, what: str, seed: int, draws: int
) -> Posterior:
    """Run a Gibbs sampler until its chains pass the check, or raise `ConvergenceError`.

    The same code, data and seed give the same draws, whether or not they come from the cache.

    Parameters
    ----------
    sweeps : callable
        ``sweeps(data, rng)`` yields the parameters of all chains after each sweep, without end.
    data : mapping
        Observations, indices and the priors' constants. Integers stay integers.
    what : str
        The fit's name in an error message.
    seed : int
    draws : int
        The number of draws to return, evenly spaced over the chains.
    """
    return _cached(_gibbs_draws, sweeps, data, what, int(seed), int(draws))


def sample_nuts(
    density: Density,
    data: Mapping[str, ArrayLike],
    settings: SamplerSettings,
    *,
    what: str,
    seed: int,
    draws: int,
) -> Posterior:
    """Draws of an unbounded vector ``point`` by NUTS, with a more careful attempt if need be.

    ``density(data, point)`` gives the log density and its gradient. The chains start within 0.5
    of ``data["start"]``. The other arguments are as for `sample_gibbs`.
    """
    return _cached(_nuts_draws, density, data, what, int(seed), int(draws), (settings, CAREFUL))


def _cached(
    sample: Callable[..., Arrays], model: Callable, given: Mapping, what: str, *options: object
) -> Posterior:
    """The stored draws for this model, data and options, or else new ones, which are then stored.

    The model's function stands for the source of its whole module, which may lie outside fmm.
    """
    data = {
        name: np.array(x, np.int64 if np.asarray(x).dtype.kind in "iu" else float, order="C")
        for name, x in sorted(given.items())
    }
    code = model.__qualname__, inspect.getsource(sys.modules[model.__module__])
    key = *code, *map(version, ("nutpie", "numpy", "scipy")), options, *data, *data.values()
    stored = cached_arrays("draws", key, lambda: sample(model, data, what, *options))
    return Posterior(stored, _diagnostics(stored.pop("_diagnostics").tolist()))


def _diagnostics(checks: Sequence[float]) -> Diagnostics:
    rhat, ess, *counts = checks
    divergences, transitions, attempts = map(int, counts)
    return Diagnostics(
        rhat=rhat, ess=ess, divergences=divergences, transitions=transitions, attempts=attempts
    )


def _nuts_draws(
    density: Density,
    data: Arrays,
    what: str,
    seed: int,
    draws: int,
    attempts: tuple[SamplerSettings, ...],
) -> Arrays:
    for attempt, settings in enumerate(attempts, start=1):
        length = max(settings.length, -(-draws // NUTS_CHAINS))
        try:
            with quiet():
                trace = _nutpie(density, data, settings._replace(length=length), (seed, attempt))
        except RuntimeError as error:
            raise ConvergenceError(f"{what}: the sampler found no place to start.") from error
        chains = trace.posterior["point"].values
        if chains.shape[:2] != (NUTS_CHAINS, length) or np.isnan(chains[:, -1]).any():
            raise KeyboardInterrupt  # nutpie swallows an interruption, and returns what it has.
        divergences = int(trace.sample_stats["diverging"].sum())
        found = _check(chains, divergences, NUTS_CHAINS * length, attempt)
        if found.passed:
            return _thinned(chains, draws, {"point": chains.shape[2:]}, found)
    raise _not_converged(what, found)


def _nutpie(
    density: Density, data: Arrays, settings: SamplerSettings, seeds: tuple[int, int]
) -> Any:
    import nutpie
    from nutpie.compiled_pyfunc import from_pyfunc

    start = data["start"]

    def starting_point(seed: int) -> np.ndarray:
        return start + np.random.default_rng(seed).uniform(-0.5, 0.5, start.size)

    model = from_pyfunc(
        start.size,
        # NumPy's error state belongs to a thread, and nutpie calls from one of its own.
        lambda: np.errstate(all="ignore")(partial(density, data)),
        lambda *_: lambda point: {"point": point},
        [np.dtype(float)],
        [start.shape],
        ["point"],
        make_initial_point_fn=starting_point,
    )
    return nutpie.sample(
        model,
        draws=settings.length,
        tune=settings.tune,
        target_accept=settings.target_accept,
        chains=NUTS_CHAINS,
        cores=1,  # The density holds the interpreter's lock, so more threads would only queue.
        seed=int(np.random.SeedSequence(seeds).generate_state(1)[0]),
        save_warmup=False,
        progress_bar=False,
    )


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

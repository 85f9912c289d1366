"""Checked and cached sampling of PyMC models: the one place that uses nutpie and ArviZ.

A model is a plain function that declares PyMC variables, and whose arguments are its data. It is
compiled once a process with symbolic shapes, so that new data, new priors and new sizes cost no
further compilation, and PyTensor keeps the machine code on disk for the next process.
"""

from __future__ import annotations

import logging
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fmm._draws import Arrays, remembered
from fmm.errors import ConvergenceError, InputError

MAX_RHAT = 1.01
MIN_ESS = 400
MAX_DIVERGENT = 0.01
CHAINS = 4

Declaration = Callable[..., None]


class Effort(NamedTuple):
    """One attempt: the steps of warm-up, the least draws in a chain, and NUTS's target."""

    tune: int
    length: int
    target_accept: float


USUAL = Effort(300, 1000, 0.8)
CAREFUL = Effort(800, 2000, 0.95)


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
    for name, value, least in (("draws", draws, 1), ("seed", seed, 0)):
        if not isinstance(value, int | np.integer) or value < least:
            raise InputError(f"{name} must be a whole number from {least} up, not {value!r}.")
    arrays = {name: _typed(values) for name, values in data.items()}
    options = (tuple(report), int(seed), int(draws), jitter, (effort, CAREFUL))
    stored = remembered(
        lambda: _checked_draws(model, arrays, what, *options), (model, sample), arrays, options
    )
    diagnostics = _diagnostics(stored["_diagnostics"].tolist())
    return Posterior({name: stored[name] for name in report}, diagnostics)


def mixing(chains: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """R-hat and bulk ESS for each quantity in an array of chains by draws by quantities."""
    with _quiet():
        import arviz

        labelled = xr.Dataset({"x": (("chain", "draw", "quantity"), chains)})
        return arviz.rhat(labelled)["x"].values, arviz.ess(labelled, method="bulk")["x"].values


def smoothed_weights(log_ratios: np.ndarray) -> tuple[np.ndarray, float]:
    """Pareto-smoothed importance weights that sum to one, and the tail's shape k.

    Equal ratios have no tail, and get a k of minus infinity.
    """
    if np.ptp(log_ratios) < 1e-9:
        return np.full(log_ratios.size, 1 / log_ratios.size), -np.inf
    with _quiet():
        import arviz

        if hasattr(arviz, "psislw"):
            logs, shape = arviz.psislw(log_ratios.copy())
        else:
            from arviz_stats.base import array_stats

            # ArviZ 1 takes log likelihoods, and negates them.
            logs, shape = array_stats.psislw(-log_ratios)
    weights = np.exp(logs - logs.max())
    return weights / weights.sum(), float(shape)


def _diagnostics(checks: Sequence[float]) -> Diagnostics:
    rhat, ess, *counts = checks
    divergences, transitions, attempts = map(int, counts)
    return Diagnostics(
        rhat=rhat, ess=ess, divergences=divergences, transitions=transitions, attempts=attempts
    )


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
    with _LOCK, _quiet():
        kinds = tuple((name, values.dtype.name, values.ndim) for name, values in data.items())
        compiled = _compiled(model, kinds, report)
        start, arguments, shapes = compiled.with_data(data)
    for attempt, effort in enumerate(attempts, start=1):
        effort = effort._replace(length=max(effort.length, -(-draws // CHAINS)))
        try:
            chains, divergences = _nuts(compiled, arguments, start, jitter, effort, (seed, attempt))
        except RuntimeError as error:
            raise ConvergenceError(f"{what}: the sampler found no place to start.") from error
        flat = chains.reshape(-1, chains.shape[-1])
        # A quantity that a constraint fixes has nothing to converge to.
        rhat, ess = mixing(chains[..., np.ptp(flat, axis=0) != 0])
        checks = (float(rhat.max()), float(ess.min()), divergences, len(flat), attempt)
        found = _diagnostics(checks)
        if found.passed:
            kept = flat[np.arange(draws) * len(flat) // draws]
            return _split(kept, shapes) | {"_diagnostics": np.array(checks)}
    raise ConvergenceError(
        f"{what} did not converge in {len(attempts)} attempts: R-hat {found.rhat:.3f} (at most "
        f"{MAX_RHAT}), bulk ESS {found.ess:.0f} (at least {MIN_ESS}), {found.divergences} of "
        f"{found.transitions} transitions divergent. Try another window, or wider age groups."
    )


def _split(flat: np.ndarray, shapes: dict[str, tuple[int, ...]]) -> Arrays:
    ends = np.cumsum([np.prod(shape, dtype=int) for shape in shapes.values()])
    parts = zip(shapes.items(), np.split(flat, ends[:-1], axis=1), strict=True)
    return {name: part.reshape(len(flat), *shape).copy() for (name, shape), part in parts}


def _nuts(
    compiled: _Compiled,
    arguments: list[np.ndarray],
    start: np.ndarray,
    jitter: float,
    effort: Effort,
    seeds: tuple[int, int],
) -> tuple[np.ndarray, int]:
    """The reported quantities by chain and draw, and the number of divergences."""
    import nutpie
    from nutpie.compiled_pyfunc import from_pyfunc

    evaluate = compiled.evaluate

    def density(point: np.ndarray) -> tuple[float, np.ndarray]:
        try:
            value, gradient, _ = evaluate(point, *arguments)
        except ZeroDivisionError:
            return -np.inf, np.zeros(point.size)
        return float(value), gradient

    def reported(point: np.ndarray) -> Arrays:
        return {"reported": evaluate(point, *arguments)[2]}

    def starting_point(seed: int) -> np.ndarray:
        return start + np.random.default_rng(seed).uniform(-jitter, jitter, start.size)

    with _quiet():
        target = from_pyfunc(
            start.size,
            lambda: density,
            lambda *_: reported,
            [np.dtype(float)],
            [reported(start)["reported"].shape],
            ["reported"],
            make_initial_point_fn=starting_point,
        )
        trace = nutpie.sample(
            target,
            draws=effort.length,
            tune=effort.tune,
            target_accept=effort.target_accept,
            chains=CHAINS,
            cores=1,  # The density holds the interpreter's lock, so more threads would only queue.
            seed=int(np.random.SeedSequence(seeds).generate_state(1)[0]),
            save_warmup=False,
            progress_bar=False,
        )
    chains = trace.posterior["reported"].values
    if chains.shape[:2] != (CHAINS, effort.length) or np.isnan(chains[:, -1]).all(axis=1).any():
        raise KeyboardInterrupt  # nutpie swallows an interruption, and returns what it has.
    return chains, int(trace.sample_stats["diverging"].values.sum())


class _Compiled:
    """A model's log density, gradient and reported quantities, for data of any size."""

    def __init__(self, declare: Declaration, kinds: tuple[Any, ...], report: Sequence[str]) -> None:
        import pymc as pm
        import pytensor
        import pytensor.tensor as pt
        from pymc.initial_point import make_initial_point_fn
        from pytensor.graph import graph_replace, rewrite_graph

        self.data = {
            name: pytensor.shared(np.ones((2,) * ndim, dtype), name=f"{name}_data")
            for name, dtype, ndim in kinds
        }
        with pytensor.config.change_flags(mode="FAST_COMPILE", cxx=""):
            with pm.Model(check_bounds=False) as model:
                declare(**self.data)
            free = model.value_vars
            quantities = model.replace_rvs_by_values([model[name] for name in report])
            self.start = make_initial_point_fn(model=model, return_transformed=True)
            self.quantities = pytensor.function(free, quantities, on_unused_input="ignore")
            self.free, self.report = [value.name for value in free], report

        with pytensor.config.change_flags(numba__fastmath=False, cxx=""):
            rewrites = ["canonicalize", "stabilize", "local_remove_check_parameter"]
            density: Any = rewrite_graph(model.logp(), include=rewrites)
            slopes: Any = pt.grad(density, free)
            gradient = pt.concatenate([part.ravel() for part in slopes])
            outputs = [density, gradient, pt.concatenate([part.ravel() for part in quantities])]
            # The sampler holds one flat vector. Where each variable lies in it is data too.
            point, sizes, lengths = pt.dvector("point"), pt.lvector("sizes"), pt.lvector("lengths")
            inputs = {shared: shared.type() for shared in self.data.values()}
            parts = pt.split(point, sizes, n_splits=len(free)) if len(free) > 1 else [point]
            pieces, at = {}, 0
            for value, part in zip(free, parts, strict=True):
                shape = [lengths[at + axis] for axis in range(value.ndim)]
                pieces[value] = part if value.ndim == 1 else part.reshape(shape)
                at += value.ndim
            function = pytensor.function(
                [point, sizes, lengths, *inputs.values()],
                graph_replace(outputs, pieces | inputs, strict=False),
                # Shape assertions come in a different order each time, which defeats the cache.
                mode=pytensor.compile.get_mode("NUMBA").including("local_remove_all_assert"),
                on_unused_input="ignore",
            )
        self.evaluate = function.vm.jit_fn

    def with_data(
        self, data: Arrays
    ) -> tuple[np.ndarray, list[np.ndarray], dict[str, tuple[int, ...]]]:
        """The starting point, the further arguments of ``evaluate``, and the reported shapes."""
        import pytensor

        for name, values in data.items():
            self.data[name].set_value(values)
        point = self.start(0)
        pieces = [np.asarray(point[name], dtype=float) for name in self.free]
        start = np.concatenate([piece.ravel() for piece in pieces])
        sizes = np.array([piece.size for piece in pieces], dtype=np.int64)
        lengths = np.array([length for piece in pieces for length in piece.shape], dtype=np.int64)
        arguments = [sizes, lengths, *data.values()]
        # Numba compiles at the first call. Fast maths would round differently on a warm cache.
        with pytensor.config.change_flags(numba__fastmath=False):
            self.evaluate(start, *arguments)
        shapes = [np.shape(quantity) for quantity in self.quantities(*pieces)]
        return start, arguments, dict(zip(self.report, shapes, strict=True))


_compiled = cache(_Compiled)
_LOCK = threading.Lock()


@contextmanager
def _quiet() -> Iterator[None]:
    """Silence the libraries. What they would warn of, the diagnostics report."""
    before = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            yield
    finally:
        logging.disable(before)

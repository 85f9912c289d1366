"""Compiling a PyMC model and running NUTS on it: the one place that uses nutpie.

A model is a plain function that declares PyMC variables, and whose arguments are its data. It is
compiled once a process with symbolic shapes, so that new data, new priors and new sizes cost no
further compilation, and PyTensor keeps the machine code on disk for the next process.
"""

import threading
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from fmm._draws import Arrays
from fmm.models.bayes.diagnostics import quiet

CHAINS = 4

Declaration = Callable[..., None]


class SamplerSettings(NamedTuple):
    """One attempt: the steps of warm-up, the least draws in a chain, and NUTS's target."""

    tune: int
    length: int
    target_accept: float


class Target(NamedTuple):
    """A compiled model with its data.

    ``evaluate(point, *arguments)`` gives the log density, its gradient, and the reported quantities
    in one vector, whose parts have the ``shapes``.
    """

    evaluate: Callable[..., Any]
    start: np.ndarray
    arguments: list[np.ndarray]
    shapes: dict[str, tuple[int, ...]]


def prepare(model: Declaration, data: Arrays, report: tuple[str, ...]) -> Target:
    """The model with these data, compiled if this process has not met it before."""
    with _LOCK, quiet():
        kinds = tuple((name, values.dtype.name, values.ndim) for name, values in data.items())
        return _compiled(model, kinds, report).with_data(data)


def run(
    target: Target, jitter: float, settings: SamplerSettings, seeds: tuple[int, int]
) -> tuple[np.ndarray, int]:
    """The reported quantities by chain and draw, and the number of divergences."""
    import nutpie
    from nutpie.compiled_pyfunc import from_pyfunc

    evaluate, start, arguments, _ = target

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

    with quiet():
        model = from_pyfunc(
            start.size,
            lambda: density,
            lambda *_: reported,
            [np.dtype(float)],
            [reported(start)["reported"].shape],
            ["reported"],
            make_initial_point_fn=starting_point,
        )
        trace = nutpie.sample(
            model,
            draws=settings.length,
            tune=settings.tune,
            target_accept=settings.target_accept,
            chains=CHAINS,
            cores=1,  # The density holds the interpreter's lock, so more threads would only queue.
            seed=int(np.random.SeedSequence(seeds).generate_state(1)[0]),
            save_warmup=False,
            progress_bar=False,
        )
    chains = trace.posterior["reported"].values
    if chains.shape[:2] != (CHAINS, settings.length) or np.isnan(chains[:, -1]).all(axis=1).any():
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

    def with_data(self, data: Arrays) -> Target:
        """The model for these data."""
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
        return Target(self.evaluate, start, arguments, dict(zip(self.report, shapes, strict=True)))


_compiled = cache(_Compiled)
_LOCK = threading.Lock()

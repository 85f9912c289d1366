"""Posterior draws on disk, under a hash of everything that decides them."""

import hashlib
import inspect
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from fmm._files import atomic_write, cache
from fmm.errors import InputError

FORMAT = 1
LIBRARIES = ("nutpie", "numpy", "scipy")

Arrays = dict[str, np.ndarray]


def cached_draws(
    compute: Callable[[], Arrays],
    code: Sequence[Callable[..., Any]],
    data: Mapping[str, np.ndarray],
    options: tuple[object, ...],
) -> Arrays:
    """The stored result for this code, data and options, or else that of ``compute``, now stored.

    A function stands for the source of its whole module, and of each module whose functions it
    names. A damaged entry is computed again, and a cache that cannot be written only costs time.
    """
    path = _entry(code, data, options)
    if path is None:
        return compute()
    with suppress(OSError, ValueError, EOFError, BadZipFile), path.open("rb") as stream:
        return dict(np.load(stream, allow_pickle=False))
    arrays: dict[str, Any] = compute()
    with suppress(OSError, InputError), atomic_write(path) as draft:
        np.savez(draft, **arrays)
    return arrays


def _entry(
    code: Sequence[Callable[..., Any]], data: Mapping[str, np.ndarray], options: tuple[object, ...]
) -> Path | None:
    """Where the result belongs, or None where no hash could tell when it is out of date."""
    if any(function.__closure__ for function in code):
        return None
    named = (f.__globals__.get(name) for f in code for name in f.__code__.co_names)
    helpers: list[Callable[..., Any]] = [thing for thing in named if inspect.isfunction(thing)]
    try:
        sources = [_source(function) for function in [*code, *helpers]]
        folder = cache("draws")
    except (OSError, TypeError, KeyError):
        return None
    versions = [version(library) for library in LIBRARIES]
    digest = hashlib.sha256(repr((FORMAT, versions, sources, options)).encode())
    for name, values in sorted(data.items()):
        digest.update(repr((name, values.dtype.str, values.shape)).encode() + values.tobytes())
    return folder / f"{digest.hexdigest()}.npz"


def _source(function: Callable[..., Any]) -> tuple[object, ...]:
    """The module's text, and the running code, as the file may have changed since its import."""
    running = function.__code__
    numbers = [constant for constant in running.co_consts if isinstance(constant, int | float)]
    text = inspect.getsource(sys.modules[function.__module__])
    return function.__qualname__, text, running.co_code, running.co_names, numbers

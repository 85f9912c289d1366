"""Settings that speed up a process which does nothing but forecast."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


def tune() -> bool:
    """Hide Dask from xarray and collect garbage rarely, and return whether that was done.

    xarray imports Dask wherever it is installed, which takes a second, and no forecast uses it.
    A process that has loaded either is someone else's program, and is left alone.
    """
    if {"dask", "xarray"} & sys.modules.keys():
        return False
    sys.modules["dask"] = None  # type: ignore[assignment]
    gc.set_threshold(100_000)
    return True


@contextmanager
def tuned_process() -> Iterator[None]:
    """`tune` for the length of a command."""
    tuned = tune()
    try:
        yield
    finally:
        if tuned:
            del sys.modules["dask"]
            gc.freeze()  # Python then exits without searching every object for garbage.

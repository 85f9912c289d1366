"""Settings that speed up a process which does nothing but forecast."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def tuned_process(is_ours: bool) -> Iterator[None]:
    """Hide Dask from xarray and collect garbage rarely, unless the process is someone else's.

    xarray imports Dask wherever it is installed, which takes a second, and no forecast uses it.
    Both changes outlast the block in part, so a program that calls the command is left alone.
    """
    if not is_ours or "dask" in sys.modules:
        yield
        return
    sys.modules["dask"] = None  # type: ignore[assignment]
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        del sys.modules["dask"]
        gc.freeze()  # Python then exits without searching every object for garbage.

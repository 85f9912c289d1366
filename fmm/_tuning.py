"""Settings that speed up a short-lived process, such as a command or a chapter's kernel."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

#: Up to this release xarray imports Dask wherever it is installed, which takes a second. Later
#: ones do not, and take any entry for Dask among the loaded modules for Dask itself.
LAST_XARRAY_TO_IMPORT_DASK = (2026, 9)


def tune() -> bool:
    """Keep xarray from importing Dask and collect garbage rarely, and return whether that was done.

    A process that has loaded either is someone else's program, and is left alone.
    """
    from importlib.metadata import version

    if {"dask", "xarray"} & sys.modules.keys():
        return False
    if tuple(map(int, version("xarray").split(".")[:2])) <= LAST_XARRAY_TO_IMPORT_DASK:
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
            if sys.modules.get("dask") is None:
                sys.modules.pop("dask", None)
            gc.freeze()  # Python then exits without searching every object for garbage.

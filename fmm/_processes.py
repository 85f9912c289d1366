"""Local worker processes."""

import os
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import scipy.linalg  # noqa: F401  (a limit on threads reaches only the libraries that are loaded)
from threadpoolctl import threadpool_limits


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def one_thread() -> threadpool_limits:
    """Keep linear algebra to one thread: from now on, or for the length of a ``with`` block."""
    return threadpool_limits(1)


def process_pool(workers: int, prepare: Callable[[], object] | None = None) -> ProcessPoolExecutor:
    """Processes of one thread each. They start afresh, since a fork beside threads can deadlock."""
    return ProcessPoolExecutor(workers, get_context("spawn"), _start_worker, (prepare,))


def _start_worker(prepare: Callable[[], object] | None) -> None:
    one_thread()
    if prepare is not None:
        prepare()

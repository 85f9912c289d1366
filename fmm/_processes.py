"""Local worker processes."""

import os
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


def process_pool(workers: int) -> ProcessPoolExecutor:
    """Processes of one thread each. They start afresh, since a fork beside threads can deadlock."""
    return ProcessPoolExecutor(workers, get_context("spawn"), one_thread)

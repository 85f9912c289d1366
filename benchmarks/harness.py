"""What the benchmarks share. A benchmark is a module here with ``run() -> list[Comparison]``."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Comparison:
    """One figure of ours beside a peer's, a budget, or our own figure at a smaller size.

    Attributes
    ----------
    work, beside : str
        What was done, and what it is held against.
    ours, theirs : float
        The two measurements, in ``unit``.
    ratio : float
        The figure that the target is about, such as ``theirs / ours`` for a speed-up.
    target : str
        The target in words, such as ``"≥ 50 × faster"``.
    met : bool
        Whether the target was reached and both sides gave the same answer.
    answers : str
        The evidence that the answers agree, such as the two objectives.
    section : str
        ``"peers"``, ``"budgets"`` or ``"scaling"``.
    """

    work: str
    beside: str
    ours: float
    theirs: float
    ratio: float
    target: str
    met: bool
    answers: str = ""
    unit: str = "s"
    section: str = "peers"


def timed(work: Callable[[], T], repeats: int = 3) -> tuple[float, T]:
    """The shortest wall time of some runs, in seconds, and the last result."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        best = min(best, time.perf_counter() - start)
    return best, result

"""What the benchmarks share. A benchmark is a module here with ``run() -> list[Comparison]``."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

ROOT = Path(__file__).parents[1]
PEERS, SCRATCH = ROOT / "benchmarks" / "peers", ROOT / "_build" / "benchmarks"


@dataclass(frozen=True)
class Comparison:
    """One figure of ours beside a peer's, the last release's, a budget, or ours at another size.

    Attributes
    ----------
    work, beside : str
        What was done, and what it is held against.
    ours, theirs : float
        The two measurements, in ``unit``.
    ratio : float or None
        The figure that the target is about, such as ``theirs / ours`` for a speed-up. A peer
        that missed the optimum is not comparable, and gives None.
    target : str
        The target in words, such as ``"≥ 50 × faster"``.
    met : bool or None
        Whether the target was reached and both sides gave the same answer. None without a ratio.
    answers : str
        The evidence that the answers agree, such as the two objectives.
    section : str
        ``"peers"``, ``"release"``, ``"budgets"`` or ``"scaling"``.
    """

    work: str
    beside: str
    ours: float
    theirs: float
    ratio: float | None
    target: str
    met: bool | None
    answers: str = ""
    unit: str = "s"
    section: str = "peers"


def budget(
    work: str, ours: float, allowed: float, unit: str = "s", answers: str = ""
) -> Comparison:
    """A measurement beside what it may be at most."""
    target, met = f"≤ {allowed:g} {unit}", ours <= allowed
    return Comparison(
        work, "budget", ours, allowed, ours / allowed, target, met, answers, unit, "budgets"
    )


def speed_up(
    work: str,
    peer: str,
    seconds: tuple[float, float],
    objectives: tuple[float, float],
    objective: str,
    target: int,
) -> Comparison:
    """Our time and the peer's for one minimisation. Only a peer that reached it gives a ratio."""
    (ours, theirs), (our_minimum, their_minimum) = seconds, objectives
    answers = f"The {objective} is {our_minimum:,.3f} against {their_minimum:,.3f}."
    wanted = f"≥ {target} × faster"
    if not their_minimum <= our_minimum * 1.0001:
        answers += " The other side missed the optimum."
        return Comparison(work, peer, ours, theirs, None, wanted, None, answers)
    met = theirs >= target * ours and our_minimum <= their_minimum * (1 + 1e-8)
    return Comparison(work, peer, ours, theirs, theirs / ours, wanted, met, answers)


def timed(
    work: Callable[[], T], repeats: int = 3, clock: Callable[[], float] = time.process_time
) -> tuple[float, T]:
    """The shortest time of some runs, by default in processor seconds, and the last result."""
    best = float("inf")
    for _ in range(repeats):
        start = clock()
        result = work()
        best = min(best, clock() - start)
    return best, result

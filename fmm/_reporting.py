"""How work speaks to its caller: progress through a callback, and repairs as warnings."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from fmm.errors import RepairWarning

#: Called with the steps that are done, their number, and a label.
Report = Callable[[int, int, str], None]


def silent(done: int, total: int, label: str) -> None:
    """The report of a caller who wants none."""


@contextmanager
def held_back() -> Iterator[list[warnings.WarningMessage]]:
    """Collect the block's warnings, every repair among them, in place of showing them."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RepairWarning)
        yield caught


def pass_on(caught: list[warnings.WarningMessage]) -> list[str]:
    """Show each warning that was held back once, and return their words."""
    distinct = {str(warning.message): warning.message for warning in caught}
    for message in distinct.values():
        warnings.warn(message, stacklevel=3)
    return list(distinct)

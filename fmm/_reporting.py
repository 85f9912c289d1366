"""Progress callbacks, and capturing the warnings about data corrections."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from fmm.errors import RepairWarning

#: Called with the steps that are done, their number, and a label.
Report = Callable[[int, int, str], None]


def silent(done: int, total: int, label: str) -> None:
    """A progress callback that shows nothing."""


@contextmanager
def capture_warnings() -> Iterator[list[warnings.WarningMessage]]:
    """Collect the warnings of a block in a list, instead of showing them."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RepairWarning)
        yield caught


def reissue_warnings(caught: list[warnings.WarningMessage]) -> list[str]:
    """Issue each distinct captured warning again, and return their messages."""
    distinct = {str(warning.message): warning.message for warning in caught}
    for message in distinct.values():
        warnings.warn(message, stacklevel=3)
    return list(distinct)

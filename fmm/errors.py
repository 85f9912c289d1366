"""The errors, warnings and reports of progress that fmm addresses to its users."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

#: Called with the steps that are done, their number, and a label.
Report = Callable[[int, int, str], None]


class FmmError(Exception):
    """A fault that the user can mend. The command line prints it and exits with status 2."""


class InputError(FmmError, ValueError):
    """A file, an array or an option that cannot be used. The message gives place and cause."""


class MissingDataError(InputError):
    """The series asked for is not at hand. The message says how to get it."""


class ConvergenceError(FmmError, RuntimeError):
    """A fit that did not converge, and whose numbers are therefore withheld."""


class RepairWarning(UserWarning):
    """Input was changed or left out by a declared rule, such as half an event for a zero."""


def issue_note(message: str, stacklevel: int = 2) -> None:
    """Tell the user how the data were treated, in a `RepairWarning`."""
    warnings.warn(message, RepairWarning, stacklevel=stacklevel + 1)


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

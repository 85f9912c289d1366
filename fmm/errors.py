"""The errors and warnings that fmm addresses to its users."""

import warnings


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

"""The one error that bad input raises, and the one route for warnings."""

import warnings


class InputError(ValueError):
    """Input that cannot be used. The message is one line: the file, the cause, the remedy."""


class InputWarning(UserWarning):
    """Input that was used, but not wholly as given."""


def warn(message: str) -> None:
    """Tell the user; the command line prints these to standard error, one line each."""
    warnings.warn(message, InputWarning, stacklevel=2)

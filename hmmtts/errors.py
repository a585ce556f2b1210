"""The one error that bad input raises, and the one route for warnings."""

import warnings


class InputError(ValueError):
    """A `ValueError` for input that cannot be used. It names the file, the cause and the remedy."""


class InputWarning(UserWarning):
    """A Python warning of input that was used only in part, such as a skipped utterance."""


def warn(message: str) -> None:
    """Tell the user; the command line prints these to standard error, one line each."""
    warnings.warn(message, InputWarning, stacklevel=2)

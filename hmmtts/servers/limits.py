"""How much one request may ask of a server, and the error for one that asks more."""

import re

from hmmtts.errors import InputError

MAX_CONNECTIONS = 128
MAX_SPEECH_SECONDS = 1200
MAX_PAGE_SECONDS = 300  # the page gets it whole, with its pictures

# Neither a shell nor XML can carry these.
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Refusal(InputError):
    """Bad input that has an HTTP status of its own, where any other InputError is a 400."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


def check_length(seconds: float, most: int) -> None:
    if seconds > most:
        raise Refusal(413, f"the speech is over {most} s long; send it in parts")


def without_controls(text: str) -> str:
    """Return text with a space for each control character."""
    return _UNWRITABLE.sub(" ", text)

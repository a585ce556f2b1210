"""When text that arrives in pieces, from a pipe or a client, is spoken without waiting for more."""

import re

from hmmtts.api.voices import Voice

TAIL = 100  # characters that `patience` needs

# Idle seconds after a line, a sentence, and a full stop that may belong to a number or to "Dr."
_LINE_SECONDS, _SENTENCE_SECONDS, _DOUBTFUL_SECONDS = 0.2, 0.5, 3.0
_LAST_SENTENCE = re.compile(r"(\S*)([.?!])[\"'”’»)\]]*\s*\Z")


def patience(tail: str, voice: Voice) -> float | None:
    """Return the seconds of idleness that end a sentence after `tail`, or None if none do."""
    if tail.rstrip(" \t").endswith("\n"):
        return _LINE_SECONDS
    if not (found := _LAST_SENTENCE.search(tail)) or voice.language is None:
        return None
    word, mark = found.groups()
    may_go_on = mark == "." and (word[-1:].isdigit() or voice.language.may_abbreviate(word))
    return _DOUBTFUL_SECONDS if may_go_on else _SENTENCE_SECONDS

"""What the reading rules share: their form, and a look at the words on either side."""

import re
from collections.abc import Callable

from hmmtts.text.english.word_classes import DETERMINERS, PREPOSITIONS, UNACCENTED, word_set

Match = re.Match[str]
# A pattern, compiled only when a text needs it, and what to say for a match, or None to pass.
# The answer is words in lower case, names of letters in upper case, and marks, all spaced apart.
Rule = tuple[str, Callable[[Match], str | None]]

INTEGER = r"(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+)"
NUMBER = rf"(?:{INTEGER}(?:\.\d+)?|\.\d+)"
END = r"(?![^\W_])"  # no letter or digit follows

_WINDOW = 60  # characters; keeps the cost of a rule independent of the text's length
_OPENERS = (
    UNACCENTED
    | DETERMINERS
    | PREPOSITIONS
    | word_set("then how why yes now however please all not let let's don't go come turn call")
)


def text_before(match: Match) -> str:
    return match.string[max(0, match.start() - _WINDOW) : match.start()]


def text_after(match: Match) -> str:
    return match.string[match.end() : match.end() + _WINDOW]


def words_before(match: Match) -> list[str]:
    """Return the two spaced items before the match as written, nearest first; empty if none."""
    items = [item.lstrip("\"'([*_") for item in text_before(match).split()]
    return [*reversed(items), "", ""][:2]


def word_before(match: Match) -> str:
    return words_before(match)[0]


def word_after(match: Match) -> str:
    """Return the word that follows after a space, without the marks behind it."""
    after = text_after(match)
    if not after[:1].isspace() or after.isspace():
        return ""
    return after.split()[0].strip("\"'([*_").rstrip(".,;:!?)]\"'")


def starts_sentence(match: Match) -> bool:
    before = text_before(match)
    return before.endswith(("'", '"')) or before.rstrip(" \n\t([*_\"')")[-1:] in ".!?:"


def is_name(word: str) -> bool:
    """Say whether a word looks like part of a name rather than the start of a sentence."""
    return word[:1].isupper() and word[-1].isalpha() and word.lower() not in _OPENERS


def full_stop(match: Match) -> str:
    """Return " ." if the stop that closes an abbreviation closes its sentence too."""
    if not match[0].endswith("."):
        return ""
    after = word_after(match)
    is_last = not text_after(match).strip(" \n\t\"')]")
    return " ." if is_last or (after[:1].isupper() and after.lower() in _OPENERS) else ""


def spelled(letters: str) -> str:
    return " ".join(letter for letter in letters.upper() if letter.isalpha())


def table(entries: str) -> dict[str, str]:
    """Read "key=some words, other=more"."""
    return dict(entry.strip().split("=") for entry in entries.split(","))

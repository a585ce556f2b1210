"""Bring the many ways to type a text to one, so that none of them changes what is said."""

import re
import unicodedata
from collections.abc import Callable

from hmmtts.errors import InputError

MAX_TOKEN_LENGTH = 1000

# Every dash becomes a hyphen or an em dash.
_PUNCTUATION = {
    "'": "‘’‚‛ʼʻ´`′＇",
    '"': "“”„‟«»‹›″「」『』",
    "-": "‐‑‒–−﹣",
    "—": "―⸺⸻",
    ".": "。।॥։۔።",
    ",": "、،",
    ";": "؛",
    "?": "؟‽\u037e",
    "/": "⁄∕",
    " ": "\u200b\x00",
}
_TRANSLATION = {ord(mark): plain for plain, marks in _PUNCTUATION.items() for mark in marks}
# ECMA-48 control sequences, such as the colours in text piped from another program.
_TERMINAL_CODE = re.compile(r"\x1b\[[0-?]*[ -/]*[@-~]")
_UNACCENTED = str.maketrans(
    {"ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "đ": "d", "ð": "th", "þ": "th", "ł": "l", "ı": "i"}
)


def clean(text: str) -> str:
    """Return NFKC text with plain quotes and dashes and with nothing invisible but spaces."""
    if text.isascii() and "`" not in text and text.replace("\n", "").isprintable():
        return text
    text = _TERMINAL_CODE.sub("", text)
    # Before NFKC, which would split "´" in two; after it, for the marks that it brings.
    composed = unicodedata.normalize("NFKC", _visible(text.translate(_TRANSLATION)))
    return composed.translate(_TRANSLATION)


def _visible(text: str) -> str:
    """Drop joiners, soft hyphens and the like; other control characters part words."""
    changes: dict[int, str] = {}
    for character in set(text):
        category = unicodedata.category(character)
        if category == "Cf" or "\ufe00" <= character <= "\ufe0f":
            changes[ord(character)] = ""
        elif category in ("Cc", "Cs") and not character.isspace():
            changes[ord(character)] = " "
    return text.translate(changes)


def without_accents(word: str) -> str:
    """Fold a lower-case word of Latin letters to a to z where it can be."""
    if word.isascii():
        return word
    letters = unicodedata.normalize("NFKD", word).translate(_UNACCENTED)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def check_length(token: str, counts: Callable[[str], bool]) -> None:
    """Refuse an endless run of the characters that the language would try to say."""
    if len(token) > MAX_TOKEN_LENGTH and sum(map(counts, token)) > MAX_TOKEN_LENGTH:
        raise InputError(
            f"the text has over {MAX_TOKEN_LENGTH} characters with no space, starting "
            f"{token[:20]!r}; split them or take them out"
        )

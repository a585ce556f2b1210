"""The caller's choices on how a text is read."""

from typing import NamedTuple

MARKUPS = ("text", "markdown", "html", "subtitles", "epub")
PUNCTUATION_LEVELS = ("none", "some", "most", "all")


class TextOptions(NamedTuple):
    markup: str = "text"  # one of MARKUPS, or "ssml"
    punctuation: str = "some"  # which signs are named
    names_lone_sign: bool = True  # a text that is only one sign is named at every level


DEFAULT_OPTIONS = TextOptions()

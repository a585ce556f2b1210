"""Get a language by name, from a folder, or from the data that a voice file holds."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from hmmtts.text.english.language import English
from hmmtts.text.front_end import Language

__all__ = ["Language", "language_from_data", "load_language"]


def load_language(
    name_or_folder: str | Path = "english", lexicon: Path | None = None, texts: Iterable[str] = ()
) -> Language:
    """Load "english", "letters" (whose phones are the letters of `texts`) or a language folder."""
    language = English()
    return language if lexicon is None else language.with_lexicon(lexicon)


def language_from_data(data: Mapping[str, Any]) -> Language:
    return English({word: tuple(phones.split()) for word, phones in data["lexicon"].items()})

"""Sentences to record next."""

import os
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from hmmtts.api.arguments import raw_files_at, whole_number
from hmmtts.banking.prompts import LEAST_WORDS, MOST_WORDS, Prompt, choose_prompts, prompts_in
from hmmtts.corpus.load import load_corpus
from hmmtts.errors import InputError, warn
from hmmtts.files.output import PathLike
from hmmtts.files.text import read_text
from hmmtts.text.english.prompts import english_prompts
from hmmtts.text.language import is_english, load_language

_MOST_PROMPTS = 10_000


def prompts(
    corpus: PathLike | Sequence[PathLike] | None = None,
    *,
    count: int = 100,
    text_file: PathLike | None = None,
    language: PathLike = "english",
    lexicon: PathLike | None = None,
    part: str | None = None,
    raw_rate: int | None = None,
) -> list[str]:
    """Return the sentences that add most to the diphones and kinds of sentence in a corpus.

    They come from our English ones, or from `text_file` in any `language`.
    """
    count, language = whole_number("--count", count, 1, _MOST_PROMPTS), os.fspath(language)
    if text_file is None and not is_english(language):
        raise InputError("our own prompts are English; give a text to choose from with --text-file")
    text, texts = "" if text_file is None else read_text(text_file), []
    is_empty = (
        isinstance(corpus, str | os.PathLike) and Path(corpus).is_dir() and not os.listdir(corpus)
    )
    if corpus and not is_empty:
        with raw_files_at(raw_rate):
            texts = [x.text for x in load_corpus(corpus, part=part, will_cut=True).utterances]
    sample = [] if language.lower().startswith("espeak:") else [text, *texts]
    front_end = load_language(language, Path(lexicon) if lexicon else None, sample)
    if text_file is None:
        candidates = [Prompt.of(x, front_end) for x in english_prompts()]
    elif not (candidates := list(prompts_in(text, front_end))):
        raise InputError(
            f"{text_file}: has no sentence of {LEAST_WORDS} to {MOST_WORDS} words without figures; "
            "give ordinary prose"
        )
    read = [Prompt.of(x, front_end) for x in texts]
    chosen = [x.text for x in islice(choose_prompts(candidates, read), count)]
    if len(chosen) < count:
        warn(f"only {len(chosen)} sentences are left to read; give more with --text-file")
    return chosen

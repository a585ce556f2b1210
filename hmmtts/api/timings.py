"""Write the timings of speech as JSON, subtitles or a TextGrid."""

import html
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from hmmtts.errors import InputError
from hmmtts.files.output import PathLike, write_atomically
from hmmtts.formats.subtitles import format_subtitles
from hmmtts.labels.textgrids import format_textgrid
from hmmtts.labels.timing import Interval
from hmmtts.synthesis.timings import TimedAudio, TimedWord, join_chunks

_SUFFIXES = (".json", ".srt", ".vtt", ".TextGrid")
_LONGEST_JOINED = 40  # characters, so that it fits a line
# Between two words of a marked-up text: a tag, a link's target, or Markdown's emphasis.
_MARKUP = re.compile(r"<[^<>]*>|\]\([^()]*\)|[*_`\[\]]")
_BLOCK_TAG = re.compile(r"</?(?:s|p|speak|break|br|div|li|h[1-6]|t[dh])\b[^<>]*>", re.IGNORECASE)
_CLOSING, _OPENING = re.compile(r"[-.,;:!?…—\"'”’»)。，？！]*"), "\"'“‘«(¿¡"


def timings_format(path: PathLike) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in map(str.lower, _SUFFIXES):
        raise InputError(f"{path}: cannot write such timings; end it in {', '.join(_SUFFIXES)}")
    return suffix[1:]


def writing_timings(
    chunks: Iterable[TimedAudio], path: PathLike, pieces: Sequence[str], is_plain: bool
) -> Iterator[TimedAudio]:
    """Pass speech on, and write its timings when it ends.

    By then `pieces` must hold the input, from which subtitles take their punctuation.
    """
    timings, count, rate = [], 0, 1
    for chunk in chunks:
        timings.append(replace(chunk, samples=np.zeros(0)))
        count, rate = count + len(chunk.samples), chunk.rate
        yield chunk
    write_timings(path, join_chunks(timings, rate), count / rate, "".join(pieces), is_plain)


def write_timings(
    path: PathLike, speech: TimedAudio, seconds: float, text: str, is_plain: bool
) -> None:
    format = timings_format(path)
    if format == "json":
        data = {
            "words": [word._asdict() for word in speech.words],
            "marks": [mark._asdict() for mark in speech.marks],
            "phones": list(map(asdict, speech.phones)),
        }
        content = json.dumps(data, indent=1) + "\n"
    elif format == "textgrid":
        words = [Interval(word.text, word.start, word.end) for word in speech.words]
        content = format_textgrid({"words": words, "phones": speech.phones}, seconds)
    else:
        content = format_subtitles(_punctuated(speech.words, text, is_plain), format)
    write_atomically(path, content.encode(errors="replace"))


def _punctuated(words: Sequence[TimedWord], text: str, is_plain: bool) -> list[Interval]:
    """Give the words the signs around them, and join two that touch, as in "well-known"."""
    ends, starts = [0, *(w.offset + w.length for w in words)], [*(w.offset for w in words), None]
    gaps = [text[end:start] for end, start in zip(ends, starts, strict=True)]
    gaps[0] = " " + gaps[0]
    gaps = [re.sub(r"\s+", " ", gap if is_plain else _without_markup(gap)) for gap in gaps]
    opening, gaps[-1] = gaps[0].lstrip(), gaps[-1] + " "
    result: list[Interval] = []
    touches = False
    for word, gap in zip(words, gaps[1:], strict=True):
        closing, next_opening = gap.rsplit(" ", 1) if " " in gap else (gap, "")
        own = Interval(opening + word.text + closing, word.start, word.end)
        if touches and len(result[-1].text + own.text) <= _LONGEST_JOINED:
            before = result.pop()
            own = Interval(before.text + own.text, before.start, own.end)
        result.append(own)
        opening, touches = next_opening, " " not in gap
    return result


def _without_markup(gap: str) -> str:
    bare = html.unescape(_MARKUP.sub("", _BLOCK_TAG.sub(" ", gap)))
    if bare == "-":
        return bare
    closing = found[0] if (found := _CLOSING.match(bare)) else ""
    rest = bare[len(closing) :]
    return f"{closing} {rest[len(rest.rstrip(_OPENING)) :]}"

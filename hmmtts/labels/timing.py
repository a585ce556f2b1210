"""Phones and words with their times."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from hmmtts.arrays import Floats
from hmmtts.labels.label_files import TICKS
from hmmtts.labels.sentence import Sentence

# A character of a script that has no spaces between words: Thai, Lao, Japanese or Chinese.
UNSPACED = "[\u0e00-\u0eff\u3000-\u30ff\u3400-\u9fff\uff00-\uffef]"


@dataclass(frozen=True)
class Interval:
    """A phone, a word or a label, with its times."""

    text: str
    start: float  # seconds
    end: float


def intervals(texts: Sequence[str], ends: Floats) -> list[Interval]:
    """Lay texts end to end from time 0; `ends` are in seconds."""
    times = [0.0, *map(float, ends)]
    return [Interval(*item) for item in zip(texts, times[:-1], times[1:], strict=True)]


def word_intervals(sentence: Sentence, phones: Sequence[Interval]) -> list[Interval]:
    """Join the intervals of a sentence's phones into words; a pause has no text."""
    parts = [("", 1)]
    for phrase in sentence.phrases:
        parts += [*((word.text, len(word.phones)) for word in phrase.words), ("", 1)]
    words = []
    first = 0
    for text, count in parts:
        words.append(Interval(text, phones[first].start, phones[first + count - 1].end))
        first += count
    return words


def format_labels(labels: Sequence[Interval]) -> str:
    """Return an HTS label file with times."""
    return "".join(f"{round(i.start * TICKS)} {round(i.end * TICKS)} {i.text}\n" for i in labels)


def clock_time(seconds: float) -> str:
    """Return a time as a player shows it: 1:02:03.4, or 2:03.4."""
    minutes, tenths = divmod(round(seconds * 10), 600)
    whole = f"{minutes // 60}:{minutes % 60:02d}" if minutes >= 60 else str(minutes)
    return f"{whole}:{tenths / 10:04.1f}"


def written_words(text: str, offsets: Sequence[int]) -> list[tuple[str, int]]:
    """Split text into its written words, and count the spoken words of each.

    `offsets` are the spoken words' places in `text`. The parts keep their punctuation and the
    space after them, so that they join into the text again.
    """
    starts, counts = [0], [0]
    for previous, offset in pairwise([0, *offsets]):
        space = re.search(r"\s(?=\S*\Z)", text[previous:offset])
        if counts[-1] and (
            space or (offset > previous and re.match(UNSPACED, text[offset : offset + 1]))
        ):
            starts.append(previous + space.end() if space else offset)
            counts.append(0)
        counts[-1] += 1
    parts = [text[start:end] for start, end in pairwise([*starts, len(text)])]
    return list(zip(parts, counts, strict=True)) if offsets else []

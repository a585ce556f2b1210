"""The times of the written words, the phones and SSML's marks in speech."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.audio.audio import Audio
from hmmtts.labels.sentence import Sentence
from hmmtts.labels.timing import Interval, word_intervals
from hmmtts.synthesis.speech import Segment


class TimedWord(NamedTuple):
    """A word as written: "$3.50" is one."""

    text: str
    start: float  # seconds from the start of the speech
    end: float
    offset: int  # code points of the input
    length: int


class TimedMark(NamedTuple):
    """An SSML mark, at so many seconds from the start of the speech."""

    name: str
    time: float


@dataclass(frozen=True, eq=False, repr=False)
class TimedAudio(Audio):
    """Speech or a chunk of it, with what starts in it. Pauses are left out."""

    words: Sequence[TimedWord] = ()
    marks: Sequence[TimedMark] = ()
    phones: Sequence[Interval] = ()


def timed_chunks(segments: Iterable[Segment], rate: int) -> Iterator[TimedAudio]:
    """Yield each block of samples with its timings, which count from the first block's start."""
    words: list[TimedWord] = []  # these three hold what has not been yielded yet
    marks: list[TimedMark] = []
    phones: list[Interval] = []
    count, last_end = 0, 0.0

    def chunk(samples: Floats, end: float) -> TimedAudio:
        return TimedAudio(
            samples,
            rate,
            _take(words, bisect_left(words, end, key=attrgetter("start"))),
            _take(marks, sum(mark.time < end for mark in marks)),
            _take(phones, bisect_left(phones, end, key=attrgetter("start"))),
        )

    for segment in segments:
        if segment.mark:
            marks.append(TimedMark(segment.mark.name, _seconds(last_end + segment.mark.seconds)))
        if segment.item and segment.utterance:
            own = segment.utterance
            edges = np.append(0, np.cumsum(own.lengths)) * own.settings.frame_seconds
            times = (count / rate + edges).round(6).tolist()
            timed = list(map(Interval, own.phones, times, times[1:]))
            own_words, own_marks = _sentence_timings(segment.item.sentence, timed)
            marks = _no_later(marks, own_words[0].start) + own_marks
            words += own_words
            phones += [phone for phone in timed if phone.text not in segment.item.voice.pauses]
            last_end = own_words[-1].end
        for block in segment.blocks:
            if len(block):
                count += len(block)
                yield chunk(block, count / rate)
    if marks := _no_later(marks, count / rate):
        yield chunk(np.zeros(0, np.float32), math.inf)


def join_chunks(chunks: Iterable[TimedAudio], rate: int) -> TimedAudio:
    chunks = list(chunks)
    return TimedAudio(
        np.concatenate([np.zeros(0, np.float32), *(chunk.samples for chunk in chunks)]),
        rate,
        _join_parts(word for chunk in chunks for word in chunk.words),
        [mark for chunk in chunks for mark in chunk.marks],
        [phone for chunk in chunks for phone in chunk.phones],
    )


def _sentence_timings(
    sentence: Sentence, phones: Sequence[Interval]
) -> tuple[list[TimedWord], list[TimedMark]]:
    spans = [span for span in word_intervals(sentence, phones) if span.text]
    spoken = list(zip(sentence.words, spans, strict=True))
    words = (TimedWord(w.written, span.start, span.end, w.offset, w.length) for w, span in spoken)
    marks = [TimedMark(name, span.start) for word, span in spoken for name in word.marks]
    return _join_parts(words), marks


def _join_parts(parts: Iterable[TimedWord]) -> list[TimedWord]:
    """Join the spoken words that have one place in the input."""
    words: list[TimedWord] = []
    for part in parts:
        if words and (words[-1].offset, words[-1].length) == (part.offset, part.length):
            words[-1] = words[-1]._replace(end=part.end)
        else:
            words.append(part)
    return words


def _no_later(marks: Iterable[TimedMark], time: float) -> list[TimedMark]:
    return [mark._replace(time=min(mark.time, time)) for mark in marks]


def _take(items: list[Any], count: int) -> list[Any]:
    first, items[:count] = items[:count], []
    return first


def _seconds(time: float) -> float:
    return round(float(time), 6)

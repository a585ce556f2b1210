"""Speak one piece of a book into a file of its own, with the silence that joins it to the next."""

import gc
import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import astuple, dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.audio.audio import resampled
from hmmtts.audio.encoders import AAC_FRAME, write_encoded
from hmmtts.files.output import atomic_file, write_atomically
from hmmtts.labels.sentence import Division
from hmmtts.labels.timing import Interval
from hmmtts.synthesis.pauses import PAUSES
from hmmtts.synthesis.speech import NoWordsError, Segment
from hmmtts.synthesis.threads import on_one_thread
from hmmtts.synthesis.timings import TimedAudio, TimedMark, TimedWord, join_chunks, timed_chunks

# In seconds at rate 1: the silence that opens a chapter, and that which ends a piece.
_LEAD, _TRAIL = 0.25, 0.3


class PieceTask(NamedTuple):
    text: str
    path: Path  # an .m4a, .flac or .wav file. Its record lies beside it, and is written last
    opens_chapter: bool
    closes_chapter: bool

    @property
    def record(self) -> Path:
        return self.path.with_suffix(".json")

    @property
    def is_done(self) -> bool:
        return self.record.exists() and self.path.exists()

    def read_record(self, start: float, offset: int) -> tuple[int, bool, TimedAudio]:
        """Return its length in samples, whether it has words, and its timings within the book."""
        count, has_words, words, marks, phones = json.loads(self.record.read_bytes())

        def later(time: float) -> float:
            return round(start + time, 6)

        timings = TimedAudio(
            np.zeros(0),
            1,
            [TimedWord(x, later(a), later(b), offset + at, n) for x, a, b, at, n in words],
            [TimedMark(name, later(time)) for name, time in marks],
            [Interval(phone, later(a), later(b)) for phone, a, b in phones],
        )
        return count, has_words, timings


@dataclass(frozen=True)
class PieceWriter:
    segments: Callable[[str], Iterable[Segment]]
    voice_rate: int  # Hz
    rate: int  # of the files
    speed: float  # the speaking rate
    keeps_timings: bool

    def __call__(self, task: PieceTask) -> None:
        timings: list[TimedAudio] = []
        count, has_words = 0, False

        def blocks() -> Iterator[Floats]:
            nonlocal count, has_words
            chunks = on_one_thread(timed_chunks(self._with_pauses(task), self.voice_rate))
            for chunk in resampled(chunks, self.rate):
                count, has_words = count + len(chunk.samples), has_words or bool(chunk.words)
                timings.extend([replace(chunk, samples=np.zeros(0))] * self.keeps_timings)
                yield chunk.samples
            if task.path.suffix == ".m4a":
                yield (padding := np.zeros(-count % AAC_FRAME, np.float32))
                count += len(padding)

        with atomic_file(task.path) as file:
            write_encoded(file, blocks(), self.rate, task.path.suffix[1:], is_long=True)
        if task.path.suffix == ".m4a":
            gc.collect()  # PyAV's container and its encoder hold each other, with a megabyte
        whole = join_chunks(timings, self.rate)
        record = count, has_words, whole.words, whole.marks, list(map(astuple, whole.phones))
        write_atomically(task.record, json.dumps(record).encode())

    def _with_pauses(self, task: PieceTask) -> Iterator[Segment]:
        tail = None  # seconds of the last sentence's own pause
        with suppress(NoWordsError):
            for segment in self.segments(task.text):
                if segment.item and segment.utterance:
                    if tail is None:
                        pause = PAUSES[segment.item.sentence.opens] - _TRAIL
                        yield self._silence((_LEAD if task.opens_chapter else pause) / self.speed)
                    tail = segment.utterance.lengths[-1] * segment.utterance.settings.frame_seconds
                yield segment
        pause = PAUSES[Division.CHAPTER] - _LEAD if task.closes_chapter else _TRAIL
        yield self._silence(pause / self.speed - (tail or 0))

    def _silence(self, seconds: float) -> Segment:
        return Segment([np.zeros(max(round(seconds * self.voice_rate), 0), np.float32)])

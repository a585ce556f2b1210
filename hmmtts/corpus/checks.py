"""The checks that need neither a model nor the samples: headers, lengths and text."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

from hmmtts.audio.decoders import reading_raw_at
from hmmtts.audio.reading import AudioInfo, audio_info, segment_fault
from hmmtts.corpus.entries import Entry
from hmmtts.corpus.manifest import LONG_SECONDS, Skipped, Utterance
from hmmtts.corpus.naming import safe_name
from hmmtts.errors import InputError

MIN_SECONDS = 0.1
MAX_SECONDS = 120.0
MAX_SECONDS_TO_CUT = 12 * 3600.0
# A phone lasts at least five frames of 5 ms, and has about a letter.
MAX_LETTERS_PER_SECOND = 40


class Checker:
    """Turns entries into utterances, opening a file once however many segments it has."""

    def __init__(self, require_text: bool, max_seconds: float, will_cut: bool) -> None:
        self._require_text = require_text
        self._max_seconds = max_seconds
        self._will_cut = will_cut
        self._info = cache(_info_or_reason)

    def __call__(self, entry: Entry) -> Utterance | Skipped:
        if entry.fault or entry.audio is None:
            lacking = "no audio for its transcript; add the recording"
            return self.unused(entry, entry.fault or lacking)
        info = self._info(entry.audio, entry.raw_rate)
        if isinstance(info, str):
            return self.unused(entry, info)
        if fault := segment_fault(entry.start, entry.end, info.seconds):
            return self.unused(entry, f"{entry.audio}: {fault}; correct the times")
        if (entry.channel or 0) >= info.channels:
            return self.unused(
                entry, f"{entry.audio}: lacks the channel asked for; correct the list"
            )
        seconds, text = self._seconds(entry), entry.text or ""
        is_long = seconds > (self._max_seconds if entry.is_whole else LONG_SECONDS)
        to_cut = self._will_cut and bool(_letters(text)) and (is_long or bool(entry.cues))
        if to_cut:  # its text may be the whole book, and the lines and paragraphs help to cut it
            reason = _length_fault(seconds, MAX_SECONDS_TO_CUT, "split it into chapters")
        else:
            text, remedy = " ".join(text.split()), "`hmmtts prepare -o` cuts it, given its text"
            reason = self._text_fault(entry, text, seconds)
            reason = reason or _length_fault(seconds, self._max_seconds, remedy)
        if reason:
            return self.unused(entry, reason)
        return Utterance(
            id=entry.id,
            audio=entry.audio,
            text=text if _letters(text) else "",
            phonemes=entry.phonemes,
            speaker=entry.speaker,
            sex=entry.sex,
            start=entry.start,
            end=entry.end,
            seconds=seconds,
            rate=info.rate,
            parts=entry.parts,
            channel=entry.channel if info.channels > 1 else None,
            text_file=entry.text_file,
            speaker_is_folder=entry.speaker_is_folder,
            needs_cutting=to_cut,
            cues=entry.cues if to_cut else (),
        )

    def unused(self, entry: Entry, reason: str) -> Skipped:
        return Skipped(entry.id, reason, self._seconds(entry))

    def between_segments(self, entries: Iterable[Entry]) -> Iterator[Skipped]:
        """Account for what no segment covers, in each recording that has segments."""
        by_file = defaultdict(list)
        for entry in entries:
            if entry.audio:
                by_file[entry.audio].append(entry)
        for path, group in by_file.items():
            if not any(entry.start or entry.end for entry in group):
                continue
            rest, reached = self._seconds(replace(group[0], start=0.0, end=None)), 0.0
            for start, seconds in sorted((entry.start, self._seconds(entry)) for entry in group):
                rest -= max(start + seconds - max(start, reached), 0) if seconds else 0
                reached = max(reached, start + seconds)
            if rest > 0.001:
                yield Skipped(f"{safe_name(path.stem)}-rest", "lies outside every segment", rest)

    def _seconds(self, entry: Entry) -> float:
        info = self._info(entry.audio, entry.raw_rate) if entry.audio else ""
        if isinstance(info, str):
            return entry.seconds
        return max(min(info.seconds, entry.end or info.seconds) - entry.start, 0.0)

    def _text_fault(self, entry: Entry, text: str, seconds: float) -> str | None:
        letters = _letters(text)
        if letters > MAX_LETTERS_PER_SECOND * seconds:
            return (
                f"its text is too long for its audio ({len(text.split())} words in "
                f"{seconds:.2f} s); check that they belong together"
            )
        if letters or not self._require_text:
            return None
        if entry.text is None:
            return entry.text_fault or "no transcript for its audio; add its text"
        return f"its transcript {'has no words' if text else 'is empty'}; write what is said"


def _length_fault(seconds: float, most: float, remedy: str) -> str | None:
    if seconds < MIN_SECONDS:
        return f"its audio is too short ({seconds:.3f} s); the least is {MIN_SECONDS} s"
    if seconds > most:
        return f"its audio is too long ({seconds:.0f} s; the limit is {most:g} s); {remedy}"
    return None


def _letters(text: str) -> int:
    return sum(map(str.isalnum, text))


def _info_or_reason(path: Path, raw_rate: int | None) -> AudioInfo | str:
    if not os.path.exists(path):
        return f"{path}: the audio file is missing; restore it or correct the path"
    if not os.path.isfile(path):
        return f"{path}: is not a regular file; replace it with a recording"
    try:
        with reading_raw_at(raw_rate):
            return audio_info(path)
    except InputError as error:
        return str(error)

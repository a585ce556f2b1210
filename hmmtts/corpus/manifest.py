"""The one form that every corpus takes on its way to training."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

from hmmtts.audio.audio import Audio
from hmmtts.audio.decoders import reading_raw_at
from hmmtts.audio.reading import read_audio, read_blocks
from hmmtts.errors import InputError, warn
from hmmtts.labels.timing import Interval

_NO_PHONEMES = "its cell of phonemes is empty; fill it in"
# From the start of a path that is absolute, or that leads up, to its last separator.
_FOLDERS = re.compile(
    r"""(?<![^\s("'])(?:[A-Za-z]:|~|\.\.)?[/\\]+(?:(?:(?![:;] | and /)[^/\\])+[/\\]+)*"""
)
_EXCERPT_SECONDS = 5.0
LONG_SECONDS = 40.0  # a recording longer than this is cut into sentences


@dataclass(frozen=True)
class Utterance:
    id: str  # unique in its manifest, and safe as a file's name
    audio: Path
    text: str  # empty only where transcripts were not required
    speaker: str
    sex: str | None = None  # "f" or "m"
    start: float = 0.0  # seconds into the file
    end: float | None = None  # None: to the end of the file
    seconds: float = 0.0  # its length, once checked
    rate: int = 0  # Hz, once checked
    parts: tuple[str, ...] = ()  # the corpus's own divisions that it is in, such as "train"
    channel: int | None = None  # from 0, where the corpus picks one
    phonemes: str = ""  # the corpus's own, from a column beside the text
    needs_cutting: bool = False  # a long recording with its running text
    cues: tuple[Interval, ...] = ()  # from subtitles: that text in parts, with loose times
    cut_from: str | None = None  # the id of the long recording, for one of its sentences
    suspicion: str | None = None  # why its text may not be what is said
    text_file: Path | None = field(default=None, compare=False)  # which gave its text
    speaker_is_folder: bool = field(default=False, compare=False)  # nothing else says who speaks

    @property
    def offset(self) -> float | None:
        """`start`, or None if it is the whole of its file."""
        return self.start if self.start or self.end is not None else None

    def read(self) -> Audio:
        """Decode the utterance's own stretch and channel of its file."""
        with reading_raw_at(self.rate or None):
            return read_audio(self.audio, self.start, self.end, channel=self.channel)

    def read_blocks(self) -> Iterator[Audio]:
        """As `read`, half a minute at a time."""
        with reading_raw_at(self.rate or None):
            blocks = read_blocks(self.audio, self.start, self.end, self.channel)
            first = list(islice(blocks, 1))  # opens the file
        return chain(first, blocks)


@dataclass(frozen=True)
class Skipped:
    id: str
    reason: str
    seconds: float = 0.0  # of its audio, if it has any that can be read

    def shareable(self) -> "Skipped":
        """Leave the folders out of each path in the reason, for a file that others may see."""
        return replace(self, reason=_FOLDERS.sub("", self.reason))

    def to_data(self) -> dict[str, Any]:
        return {"id": self.id, "reason": self.reason, "seconds": round(self.seconds, 3)}


@dataclass(frozen=True)
class Manifest:
    """Every utterance and every second given is in one of the three lists. All are sorted by id."""

    utterances: tuple[Utterance, ...]
    skipped: tuple[Skipped, ...] = ()  # faulty
    left_out: tuple[Skipped, ...] = ()  # not chosen, or between the utterances of a long recording

    @property
    def speakers(self) -> tuple[str, ...]:
        return tuple(sorted({utterance.speaker for utterance in self.utterances}))

    @property
    def seconds(self) -> float:
        return sum(utterance.seconds for utterance in self.utterances)

    def by_speaker(self) -> dict[str, list[Utterance]]:
        groups: dict[str, list[Utterance]] = {speaker: [] for speaker in self.speakers}
        for utterance in self.utterances:
            groups[utterance.speaker].append(utterance)
        return groups

    def skip(self, reasons: Mapping[str, str]) -> "Manifest":
        """Move utterances found faulty later on, as {id: reason}, to `skipped`."""
        kept, moved = self._split(reasons)
        return replace(self, utterances=kept, skipped=in_order([*self.skipped, *moved]))

    def leave_out(self, reasons: Mapping[str, str]) -> "Manifest":
        """Move sound utterances that are not wanted, as {id: reason}, to `left_out`."""
        kept, moved = self._split(reasons)
        return replace(self, utterances=kept, left_out=in_order([*self.left_out, *moved]))

    def with_columns_swapped(self) -> "Manifest":
        """Exchange the text and the phonemes, if the corpus has any. Twice gives the same back."""
        if not any(u.phonemes for u in self.utterances):
            return self
        whole = self.skip({u.id: _NO_PHONEMES for u in self.utterances if not u.phonemes})
        swapped = (replace(u, text=u.phonemes, phonemes=u.text) for u in whole.utterances)
        return replace(whole, utterances=tuple(swapped))

    def require_usable(self, name: str) -> "Manifest":
        """Return the manifest, or raise InputError with the commonest reason if it is empty."""
        if self.utterances:
            return self
        unused = self.skipped or self.left_out
        if not unused:
            raise InputError(
                f"{name}: no usable utterances, as it has no recordings; "
                "give a folder of audio files with their transcripts"
            )
        # Reasons of one kind differ in the file before the colon and in their figures.
        kinds = [re.sub(r"^.*?: |\d", "", item.reason) for item in unused]
        example = unused[kinds.index(Counter(kinds).most_common(1)[0][0])]
        raise InputError(
            f"{name}: no usable utterances among {len(unused)}; "
            f"for example {example.id}: {example.reason}"
        )

    def summary(self) -> dict[str, Any]:
        """What every command that reads a corpus reports of it."""
        return {
            "utterances": len(self.utterances),
            "speakers": len(self.speakers),
            "audio_seconds": round(self.seconds, 3),
            "skipped_seconds": round(sum(item.seconds for item in self.skipped), 3),
            "left_out_seconds": round(sum(item.seconds for item in self.left_out), 3),
            "skipped": [item.to_data() for item in self.skipped],
            "left_out": [item.to_data() for item in self.left_out],
        }

    def warn_of_skipped(self) -> None:
        for item in self.skipped:
            warn(f"skipped {item.id}: {item.reason}")

    def _split(self, reasons: Mapping[str, str]) -> tuple[tuple[Utterance, ...], list[Skipped]]:
        kept = tuple(u for u in self.utterances if u.id not in reasons)
        moved = (u for u in self.utterances if u.id in reasons)
        return kept, [Skipped(u.id, reasons[u.id], u.seconds) for u in moved]


def in_order(items: Iterable[Skipped]) -> tuple[Skipped, ...]:
    return tuple(sorted(items, key=lambda item: item.id))


def excerpts(utterances: Sequence[Utterance], seconds: float) -> Iterator[Audio]:
    """Yield short stretches from all over the utterances, about `seconds` in all."""
    parts = [
        (u, u.start + place * u.seconds / count, u.seconds / count)
        for u in utterances
        for count in [max(round(u.seconds / _EXCERPT_SECONDS), 1)]
        for place in range(count)
    ]
    count = math.ceil(len(parts) * seconds / max(sum(u.seconds for u in utterances), seconds))
    for u, start, length in (parts[(2 * i + 1) * len(parts) // (2 * count)] for i in range(count)):
        with suppress(InputError):  # which is reported when the utterance is used
            yield replace(u, start=start, end=start + length).read()

"""Checksums of a voice's training speakers and recordings, by which `evaluate` knows them again."""

import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from hmmtts.arrays import Floats, Ints

_MOST_RECORDINGS = 20_000
_PITCH_GAP = 0.2  # nepers: one speaker's sessions are nearer
_LEAST_SHARE = 0.05  # of a speaker's recordings: one text may be read at one length by chance
_ANYONE = re.compile(
    r"(speaker|spk|voice|data|corpus|[sfm])?[-_ ]?\d{0,2}"
)  # names that corpora share


class Reading(Protocol):
    @property
    def speaker(self) -> str: ...
    @property
    def text(self) -> str: ...
    @property
    def seconds(self) -> float: ...


@dataclass(frozen=True)
class TrainingSet:
    checksums: Ints  # of each speaker's name, and of each recording's text and length
    pitches: Floats  # for each of those, the speaker's mean F0 in Hz

    @classmethod
    def of(cls, takes: Sequence[Reading], pitches: dict[str, float]) -> "TrainingSet":
        rows = [(_checksum(_bare(name)), pitch) for name, pitch in pitches.items()]
        sample = takes[:: len(takes) // _MOST_RECORDINGS + 1]
        rows += [(_recording(take), pitches[take.speaker]) for take in sample]
        checksums, hertz = zip(*sorted(rows), strict=True)
        return cls(np.array(checksums), np.round(hertz))

    def holds(self, takes: Sequence[Reading], pitch: float) -> bool:
        """Whether one speaker, with this mean F0 in Hz, was trained on."""
        near = self.checksums[np.abs(np.log(self.pitches / pitch)) < _PITCH_GAP]
        name = _bare(takes[0].speaker)
        is_named = _checksum(name) in near and not _ANYONE.fullmatch(name)
        return is_named or np.isin(list(map(_recording, takes)), near).mean() > _LEAST_SHARE


def _bare(name: str) -> str:
    """Return a name without its part, so that ann-train and ann-test are both ann."""
    return re.sub(r"[-_ ](train|test|dev)$|^(train|test|dev)[-_ ]", "", name.casefold())


def _recording(take: Reading) -> int:
    letters = "".join(filter(str.isalnum, take.text))
    return _checksum(f"{letters} {take.seconds:.3f}")


def _checksum(text: str) -> int:
    return zlib.crc32(text.casefold().encode(errors="replace")) >> 1  # fits 32 signed bits

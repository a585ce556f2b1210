"""The one form that every corpus takes on its way to training."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Utterance:
    id: str
    audio: Path
    text: str
    speaker: str
    sex: str | None = None  # "f" or "m"
    start: float = 0.0  # seconds into the file
    end: float | None = None  # None: to the end of the file
    seconds: float = 0.0  # its length, once checked


@dataclass(frozen=True)
class Skipped:
    id: str
    reason: str


@dataclass(frozen=True)
class Manifest:
    """Every utterance given is in exactly one of the two lists. Both are sorted by id."""

    utterances: tuple[Utterance, ...]
    skipped: tuple[Skipped, ...] = ()

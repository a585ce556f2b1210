"""What every markup is parsed into: a flat list of spans, breaks, marks and sentence ends."""

from dataclasses import dataclass, field
from typing import Any

from hmmtts.labels.sentence import Division, Mark
from hmmtts.text.aligned import AlignedText

# Keyed by the names of the controls, `volume` and `vocoder`. `rate`, `pitch_range` and `volume`
# are factors, and `pitch` is in semitones.
Settings = dict[str, Any]

MAX_DEPTH = 100

_NO_TEXT = AlignedText.at("")


@dataclass(frozen=True)
class Span:
    """Text that is all spoken in one way."""

    content: AlignedText = _NO_TEXT
    settings: Settings = field(default_factory=dict)  # only what the markup sets
    voice: str | None = None
    emphasis: str | None = None
    alias: str | None = None  # spoken in place of the content
    say_as: str | None = None
    phonemes: str | None = None
    form: str = ""  # the format of `say_as`, or the alphabet of `phonemes`
    line: str = ""  # the file and line, for messages


@dataclass(frozen=True)
class Break:
    seconds: float  # 0 forbids a pause


@dataclass(frozen=True)
class SentenceEnd:
    """The edge of a sentence, a paragraph, a heading or the like."""

    division: Division = Division.SENTENCE
    title: str | None = None  # if a heading starts here, or an entry of the table of contents
    level: int = 0  # of that heading, from 1


Item = Span | Break | Mark | SentenceEnd

"""The result of the adaptation protocol, as JSON and as a table for the terminal."""

from collections.abc import Collection
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.corpus.manifest import Skipped

UNADAPTED = "none"
SEEN = "The voice was trained on these speakers, so the scores do not hold for new ones."


class Score(NamedTuple):
    mcd: float  # dB
    alpha: float


@dataclass(frozen=True)
class Evaluation:
    speakers: dict[str, dict[str, Score]]  # by speaker, then by method; the unadapted voice first
    adapt_on: int
    transcripts: bool
    test_utterances: int
    skipped: tuple[Skipped, ...] = ()  # utterances
    skipped_speakers: tuple[Skipped, ...] = ()
    seen_in_training: bool = False  # true of all the speakers, or of none

    @property
    def methods(self) -> list[str]:
        return list(next(iter(self.speakers.values())))

    def mcds(self, method: str) -> Floats:
        return np.array([scores[method].mcd for scores in self.speakers.values()])

    def alphas(self, method: str) -> Floats:
        return np.array([scores[method].alpha for scores in self.speakers.values()])

    def gains(self, method: str) -> Floats:
        """Return how far the method lowers each speaker's MCD."""
        return self.mcds(UNADAPTED) - self.mcds(method)

    def only(self, methods: Collection[str]) -> "Evaluation":
        kept = {name: {x: scores[x] for x in methods} for name, scores in self.speakers.items()}
        return replace(self, speakers=kept)

    def to_json(self) -> dict[str, Any]:
        return {
            "speakers": {
                speaker: {method: score._asdict() for method, score in scores.items()}
                for speaker, scores in self.speakers.items()
            },
            "mean": {method: float(self.mcds(method).mean()) for method in self.methods},
            "seen_in_training": self.seen_in_training,
            "adapt_on": self.adapt_on,
            "transcripts": self.transcripts,
            "test_utterances": self.test_utterances,
            "skipped": [asdict(item) for item in self.skipped],
            "skipped_speakers": [asdict(item) for item in self.skipped_speakers],
        }

    def table(self) -> str:
        """Return the MCD and warp of each speaker and method, the means, and what was skipped."""
        rows = [["MCD dB (alpha)", *self.methods]]
        for speaker, scores in self.speakers.items():
            cells = [
                f"{s.mcd:.3f}" + (f" ({s.alpha:+.3f})" if s.alpha else "") for s in scores.values()
            ]
            rows.append([_printable(speaker), *cells])
        gains = [self.gains(method) for method in self.methods[1:]]
        rows.append(["mean", *(f"{self.mcds(method).mean():.3f}" for method in self.methods)])
        rows.append(["gain", "", *(f"{gain.mean():.3f}" for gain in gains)])
        rows.append(["speakers helped", "", *(f"{(g > 0).sum()} of {len(g)}" for g in gains)])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        for kind, items in ("speaker", self.skipped_speakers), ("utterance", self.skipped):
            lines += [_printable(f"skipped {kind} {item.id}: {item.reason}") for item in items]
        return "\n".join([SEEN] * self.seen_in_training + lines)


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)

"""The adaptation protocol's settings and its result, as JSON and as a table for the terminal."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.corpus.manifest import Skipped
from hmmtts.evaluation.distortion import SCORE_NAMES, Scores, mean_scores

UNADAPTED = "none"
SEEN = "The voice was trained on these speakers, so the scores do not hold for new ones."


@dataclass(frozen=True)
class Experiment:
    adapt_on: tuple[int, ...] = (1,)  # rising: the points of the learning curve
    test_on: int | None = None  # each speaker's last so many; by default, all that do not adapt
    transcripts: bool = True  # for the adaptation; the test utterances always need theirs
    spoken: bool = False  # score what `say` generates, and not MLPG's plain trajectory


class Score(NamedTuple):
    """One method's result for one speaker."""

    alpha: float
    scores: Scores  # over all the test frames
    utterances: dict[str, Scores]

    @property
    def mcd(self) -> float:
        return self.scores["mcd"]


SpeakerScores = dict[str, dict[str, Score]]  # by speaker, then by method; the unadapted voice first


@dataclass(frozen=True)
class Evaluation:
    curve: dict[int, SpeakerScores]  # by the number of utterances that adapt
    experiment: Experiment
    skipped: tuple[Skipped, ...] = ()  # utterances
    skipped_speakers: tuple[Skipped, ...] = ()
    seen_in_training: bool = False  # true of all the speakers, or of none
    provenance: dict[str, Any] = field(default_factory=dict)

    @property
    def adapt_on(self) -> int:
        return max(self.curve)

    @property
    def speakers(self) -> SpeakerScores:
        """At the end of the curve."""
        return self.curve[self.adapt_on]

    @property
    def test_utterances(self) -> int:
        return sum(len(scores[UNADAPTED].utterances) for scores in self.speakers.values())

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

    def means(self, adapt_on: int) -> dict[str, Scores]:
        """Return each method's scores at one point of the curve, as means over the speakers."""
        speakers = list(self.curve[adapt_on].values())
        return {name: mean_scores(x[name].scores for x in speakers) for name in speakers[0]}

    def only(self, methods: Collection[str]) -> "Evaluation":
        kept = {name: {x: scores[x] for x in methods} for name, scores in self.speakers.items()}
        return replace(self, curve=self.curve | {self.adapt_on: kept})

    def to_json(self) -> dict[str, Any]:
        curve = [self._point(count) for count in self.curve]
        return {
            **curve[-1],
            "curve": curve,
            "seen_in_training": self.seen_in_training,
            "transcripts": self.experiment.transcripts,
            "spoken": self.experiment.spoken,
            "test_utterances": self.test_utterances,
            "skipped": [asdict(item) for item in self.skipped],
            "skipped_speakers": [asdict(item) for item in self.skipped_speakers],
            "provenance": self.provenance,
        }

    def _point(self, adapt_on: int) -> dict[str, Any]:
        speakers, means = self.curve[adapt_on], self.means(adapt_on)
        return {
            "adapt_on": adapt_on,
            "mean": {method: scores["mcd"] for method, scores in means.items()},
            "scores": means,
            "speakers": {
                speaker: {method: {**x.scores, "alpha": x.alpha} for method, x in own.items()}
                for speaker, own in speakers.items()
            },
            "utterances": {
                id: {method: x.utterances[id] for method, x in own.items()}
                for own in speakers.values()
                for id in own[UNADAPTED].utterances
            },
        }


def score_table(result: Mapping[str, Any]) -> str:
    """Return, from `Evaluation.to_json`, each speaker's MCD and warp, the means and the skipped."""
    speakers, methods = result["speakers"], list(result["mean"])
    rows = [["MCD dB (alpha)", *methods]]
    for speaker, scores in speakers.items():
        cells = [
            f"{x['mcd']:.3f}" + (f" ({x['alpha']:+.3f})" if x["alpha"] else "")
            for x in scores.values()
        ]
        rows.append([_printable(speaker), *cells])
    mcds = np.array([[own[method]["mcd"] for own in speakers.values()] for method in methods])
    gains = mcds[0] - mcds[1:]
    rows.append(["mean", *(f"{x.mean():.3f}" for x in mcds)])
    rows.append(["gain", "", *(f"{gain.mean():.3f}" for gain in gains)])
    rows.append(["speakers helped", "", *(f"{(g > 0).sum()} of {len(g)}" for g in gains)])
    lines = [*_aligned(rows), "", *_aligned(curve_rows(result))]
    for kind, key in ("speaker", "skipped_speakers"), ("utterance", "skipped"):
        lines += [_printable(f"skipped {kind} {x['id']}: {x['reason']}") for x in result[key]]
    return "\n".join([SEEN] * result["seen_in_training"] + lines)


def curve_rows(result: Mapping[str, Any]) -> list[list[str]]:
    """Return a heading, and every mean score for each method and number of utterances."""
    rows = [["Method", "Utterances", *SCORE_NAMES.values()]]
    for method in result["curve"][0]["scores"]:
        for point in result["curve"][: 1 if method == UNADAPTED else None]:
            scores, count = point["scores"][method], point["adapt_on"] * (method != UNADAPTED)
            cells = (f"{scores[x]:.3f}" if x in scores else "" for x in SCORE_NAMES)
            rows.append([method, str(count), *cells])
    return rows


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)

"""What the report needs to know of each speaker beyond the MCDs and the warps."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hmmtts.adaptation.adapt import Adapted
from hmmtts.arrays import Bools, Floats
from hmmtts.evaluation.held_out import SpeakerSplit
from hmmtts.evaluation.report.listening import Samples, listening_samples
from hmmtts.evaluation.scores import Evaluation
from hmmtts.voice.model import VoiceModel

TECHNIQUES = tuple(f"t{number}" for number in range(1, 8))
MULTIPLE = tuple(f"{name}-multi" for name in TECHNIQUES)
PAPER_METHODS = (*TECHNIQUES, *MULTIPLE, "cmllr", "bias")


@dataclass(frozen=True)
class SpeakerResult:
    id: str
    sex: str  # "f", "m", or "" where the corpus gives none
    pitch: float  # Hz, the geometric mean over the test utterances
    bias: float  # the length of the CMLLR bias, without c0
    class_warps: dict[str, dict[str, float]]  # by method, then by phone class
    samples: Samples


@dataclass(frozen=True)
class Study:
    voice: VoiceModel
    evaluation: Evaluation  # with every one of PAPER_METHODS
    speakers: list[SpeakerResult]  # in the evaluation's order

    def of_sex(self, sex: str) -> Bools:
        return np.array([speaker.sex == sex for speaker in self.speakers])

    @property
    def pitches(self) -> Floats:
        return np.array([speaker.pitch for speaker in self.speakers])

    @property
    def biases(self) -> Floats:
        return np.array([speaker.bias for speaker in self.speakers])


def study_speaker(
    voice: VoiceModel, split: SpeakerSplit, adapted: Mapping[str, Adapted]
) -> SpeakerResult:
    first = split.tests[0].utterance
    bias = adapted["cmllr"].spectrum.bias
    classes = _class_frames(voice, split)
    class_warps = {
        name: {kind: float(np.average(warps, weights=frames)) for kind, frames in classes.items()}
        for name in MULTIPLE
        if (warps := adapted[name].spectrum.leaf_warps) is not None
    }
    lowers = first.sex == "m" if first.sex else adapted["t6"].alpha > 0
    voices = {name: result.voice for name, result in adapted.items()}
    return SpeakerResult(
        first.speaker,
        first.sex or "",
        split.pitch,
        np.nan if bias is None else float(np.linalg.norm(bias[1:])),
        class_warps,
        listening_samples(voice, voices, split.tests, lowers),
    )


def _class_frames(voice: VoiceModel, split: SpeakerSplit) -> dict[str, Floats]:
    """Return, for each phone class that was spoken, its test frames in each spectral leaf."""
    forest = voice.spectrum.forest
    counts: dict[str, Floats] = defaultdict(lambda: np.zeros(forest.leaf_count))
    features = voice.language.phones if voice.language else {}
    for test in split.tests:
        leaves = forest.leaves(voice.questions.answer(test.contexts))
        frames = test.frames.reshape(leaves.shape)
        for phone, own, lengths in zip(test.contexts.phones, leaves, frames, strict=True):
            if phone not in voice.pauses:
                for kind in _phone_classes(features.get(phone, ())):
                    counts[kind][own] += lengths
    return dict(sorted(counts.items()))


def _phone_classes(features: tuple[str, ...]) -> list[str]:
    """The classes of the paper's figure 9 and the manners, as far as the language names them."""
    if "vowel" in features:
        return ["all speech", "vowels"]
    if not features:
        return ["all speech"]
    classes = [f"consonants, {kind}" for kind in ("voiced", "unvoiced") if kind in features]
    manners = [
        f"{kind}s" for kind in ("stop", "fricative", "nasal", "approximant") if kind in features
    ]
    return ["all speech", "consonants", *classes, *manners]

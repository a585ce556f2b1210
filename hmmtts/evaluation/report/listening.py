"""The report's sounds, and the VTLN paper's listening tests that are made of them.

Each speaker has one test utterance: as recorded, as each method says it, and under six fixed warps.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hmmtts.analysis.conditioning import condition
from hmmtts.arrays import Floats
from hmmtts.audio.audio import Audio, encode_audio
from hmmtts.controls.render import render
from hmmtts.controls.table import Controls
from hmmtts.dsp.features import AcousticFeatures
from hmmtts.evaluation.held_out import HeldOutUtterance
from hmmtts.evaluation.listening.page import write_test
from hmmtts.synthesis.generation import generate
from hmmtts.voice.model import VoiceModel

SIX_WARPS = (0.0, 0.02, 0.04, 0.06, 0.08, 0.1)  # the VTLN paper, section IV-B
PAPER_TESTS = {
    "listening/naturalness.html": "Naturalness, MOS (figure 10 and Table VI)",
    "listening/similarity.html": "Speaker similarity, DMOS (figure 10 and Table VII)",
    "listening/warps.html": "The warp that sounds closest (figure 7)",
}
_RATED_METHODS = ("t1", "t2", "t5", "t6", "t7", "t6-multi")  # section V-C3
_RATED_SPEAKERS, _WARPED_SPEAKERS = 10, 20  # sections IV-B2 and IV-B1
_BEST_SECONDS, _MOST_SECONDS = 3.0, 5.0  # the page holds some twenty samples for each speaker
_LEAD_FRAMES = 20
_FADE_SECONDS = 0.02


@dataclass(frozen=True)
class Samples:
    """The bytes are MP3 files, for the page. The listening tests take no lossy sound."""

    text: str
    recording: bytes
    methods: dict[str, bytes]
    warps: dict[float, bytes]  # by `--warp`
    reference: Audio
    rated: dict[str, Audio]  # by system; "vocoded" is the paper's Nat
    warped: dict[str, Audio]  # by the size of the warp


def listening_samples(
    voice: VoiceModel,
    adapted: Mapping[str, VoiceModel],
    tests: Sequence[HeldOutUtterance],
    lowers: bool,
) -> Samples:
    """All have the recording's pitch and timing, so that only the spectrum tells them apart.

    `lowers` turns the six warps towards a longer vocal tract.
    """
    settings = voice.settings
    test = min(tests, key=lambda t: abs(t.speech.sum() * settings.frame_seconds - _BEST_SECONDS))
    spoken = np.flatnonzero(test.speech)
    start = max(int(spoken[0]) - _LEAD_FRAMES, 0)
    stop = min(
        int(spoken[-1]) + _LEAD_FRAMES, start + round(_MOST_SECONDS / settings.frame_seconds)
    )

    def parameters(speaker: VoiceModel) -> AcousticFeatures:
        generated = generate(speaker, test.contexts, test.frames)
        return replace(generated, lf0=test.features.lf0)[start:stop]

    def sound(features: AcousticFeatures, warp: float = 0.0) -> Audio:
        return _faded(render(features, settings, Controls(warp=warp)), settings.rate)

    natural = condition(test.utterance.read(), settings.rate)
    recording = _faded(natural[start * settings.period : stop * settings.period], settings.rate)
    methods = {name: sound(parameters(speaker)) for name, speaker in adapted.items()}
    unadapted = parameters(voice)
    signed = [-warp if lowers and warp else warp for warp in SIX_WARPS]
    warps = {warp: sound(unadapted, warp) for warp in signed}
    return Samples(
        test.utterance.text,
        encode_audio(recording, "mp3"),
        {name: encode_audio(audio, "mp3") for name, audio in methods.items()},
        {warp: encode_audio(audio, "mp3") for warp, audio in warps.items()},
        recording,
        {"vocoded": sound(test.features[start:stop])} | {m: methods[m] for m in _RATED_METHODS},
        {f"warp {abs(warp):.2f}": audio for warp, audio in warps.items()},
    )


def write_paper_tests(samples: Mapping[str, Samples], sexes: Sequence[str], folder: Path) -> None:
    """Write PAPER_TESTS. `samples` are by speaker, and the sexes take turns to fill each test."""
    turns = [sexes[:place].count(sex) for place, sex in enumerate(sexes)]
    speakers = [speaker for _, speaker in sorted(zip(turns, samples, strict=True))]
    references = {speaker: own.reference for speaker, own in samples.items()}
    rated = _by_system({x: samples[x].rated for x in speakers[:_RATED_SPEAKERS]})
    warped = _by_system({x: samples[x].warped for x in speakers[:_WARPED_SPEAKERS]})
    naturalness, similarity, warps = (folder / name for name in PAPER_TESTS)
    write_test(naturalness, "mos", rated, own=True)
    write_test(similarity, "dmos", rated, references, own=True)
    write_test(warps, "closest", warped, references, own=True)


def _by_system(by_speaker: Mapping[str, Mapping[str, Audio]]) -> dict[str, dict[str, Audio]]:
    systems = next(iter(by_speaker.values()))
    return {system: {x: own[system] for x, own in by_speaker.items()} for system in systems}


def _faded(samples: Floats, rate: int) -> Audio:
    fade = np.minimum(np.arange(len(samples))[::-1] / (_FADE_SECONDS * rate), 1)
    return Audio(samples * fade, rate)

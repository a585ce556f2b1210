"""Split a speaker's utterances into an adaptation set and a test set, which is aligned once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hmmtts.alignment.forced import align_recording
from hmmtts.alignment.recordings import Clip, Recording, prepare_recordings
from hmmtts.arrays import Bools, Floats, Ints
from hmmtts.corpus.manifest import Skipped, Utterance
from hmmtts.dsp.features import AcousticFeatures
from hmmtts.errors import InputError
from hmmtts.evaluation.distortion import frame_distortion, mel_cepstra
from hmmtts.labels.contexts import Contexts
from hmmtts.synthesis.generation import generate
from hmmtts.voice.model import VoiceModel


@dataclass(frozen=True, eq=False)
class HeldOutUtterance:
    """A test utterance, as the unadapted voice aligns it."""

    utterance: Utterance
    features: AcousticFeatures  # the plain analysis
    contexts: Contexts
    frames: Ints  # (states,) their lengths
    speech: Bools  # (frames,) outside pauses

    def distortions(self, voice: VoiceModel) -> Floats:
        """Return the MCD in dB of each frame outside pauses."""
        generated = generate(voice, self.contexts, self.frames, global_variance=False)
        natural, synthetic = (
            mel_cepstra(features.mcep[self.speech], voice.settings)
            for features in (self.features, generated)
        )
        return frame_distortion(natural, synthetic)


@dataclass(frozen=True, eq=False)
class SpeakerSplit:
    adapting: list[Recording]
    tests: list[HeldOutUtterance]
    skipped: list[Skipped]

    @property
    def pitch(self) -> float:
        """The geometric mean over the test utterances, in Hz."""
        return float(np.exp(np.nanmean(np.concatenate([x.features.lf0 for x in self.tests]))))

    def mcd(self, voice: VoiceModel) -> float:
        """Every test frame weighs the same, so a long utterance counts for more."""
        return float(np.concatenate([test.distortions(voice) for test in self.tests]).mean())


def split_speaker(
    voice: VoiceModel,
    utterances: Sequence[Utterance],
    adapt_on: int,
    transcripts: bool = True,
) -> SpeakerSplit:
    """The first `adapt_on` usable utterances by id adapt; without `transcripts`, as audio alone."""
    split = SpeakerSplit([], [], [])
    for utterance in sorted(utterances, key=lambda utterance: utterance.id):
        try:
            if len(split.adapting) < adapt_on:
                split.adapting.append(_prepare(voice, utterance, transcripts))
            else:
                split.tests.append(_hold_out(voice, utterance))
        except InputError as error:
            split.skipped.append(
                Skipped(utterance.id, str(error).removeprefix(f"{utterance.id}: "))
            )
    return split


def _prepare(voice: VoiceModel, utterance: Utterance, with_text: bool) -> Recording:
    """Noise and echo stay in, for the MCD would count their removal as an error."""
    text = (utterance.text or None) if with_text else None
    clip = Clip(utterance.id, utterance.read(), text)
    return prepare_recordings(voice, [clip], enhanced=False)[0]


def _hold_out(voice: VoiceModel, utterance: Utterance) -> HeldOutUtterance:
    if not utterance.text:
        raise InputError("has no transcript, which a test utterance needs; add one")
    recording = _prepare(voice, utterance, with_text=True)
    alignment = align_recording(voice, recording)
    if not alignment.fits:  # by the unadapted voice, so every method loses the same utterances
        raise InputError(f"{recording.mismatch}; check them both")
    frames: Ints = np.diff(alignment.ends, prepend=0)
    spoken = [phone not in voice.pauses for phone in alignment.contexts.phones]
    speech = np.repeat(np.repeat(spoken, voice.states), frames)
    return HeldOutUtterance(utterance, recording.features, alignment.contexts, frames, speech)

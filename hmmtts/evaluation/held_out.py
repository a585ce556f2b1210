"""Split a speaker's utterances into an adaptation set and a test set, which is aligned once."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hmmtts.alignment.forced import align_recording
from hmmtts.alignment.recordings import Clip, Recording, prepare_recordings
from hmmtts.arrays import Bools, Ints
from hmmtts.corpus.manifest import Skipped, Utterance
from hmmtts.dsp.features import SPECTRUM, AcousticFeatures, Tracks
from hmmtts.errors import InputError
from hmmtts.evaluation.distortion import Scores, frame_scores, mel_cepstra
from hmmtts.labels.contexts import Contexts
from hmmtts.labels.label_files import LabelSet
from hmmtts.synthesis.generation import generate
from hmmtts.synthesis.question_intonation import raise_questions
from hmmtts.voice.model import VoiceModel


@dataclass(frozen=True, eq=False)
class HeldOutUtterance:
    """A test utterance, as the unadapted voice aligns it."""

    utterance: Utterance
    features: AcousticFeatures  # the plain analysis
    contexts: Contexts
    frames: Ints  # (states,) their lengths
    speech: Bools  # (frames,) outside pauses

    def paired_frames(self, voice: VoiceModel, spoken: bool = False) -> tuple[Tracks, Tracks]:
        """Return the natural and the generated frames outside pauses.

        If `spoken`, they are generated as `say` does, and otherwise by MLPG alone.
        """
        generated = generate(voice, self.contexts, self.frames, global_variance=spoken)
        if spoken and (sentence := self.contexts.sentence):
            ends = self.frames.cumsum()[voice.states - 1 :: voice.states]
            generated = raise_questions(generated, sentence, ends)

        def speech(features: AcousticFeatures) -> Tracks:
            tracks = {name: track[self.speech] for name, track in features.tracks.items()}
            return tracks | {SPECTRUM: mel_cepstra(tracks[SPECTRUM], voice.settings)}

        return speech(self.features), speech(generated)


@dataclass(frozen=True, eq=False)
class SpeakerSplit:
    adapting: list[Recording]
    tests: list[HeldOutUtterance]
    skipped: list[Skipped]

    @property
    def pitch(self) -> float:
        """The geometric mean over the test utterances, in Hz."""
        return float(np.exp(np.nanmean(np.concatenate([x.features.lf0 for x in self.tests]))))

    def scores(self, voice: VoiceModel, spoken: bool = False) -> tuple[Scores, dict[str, Scores]]:
        """Return the scores over all the test frames, and those of each utterance."""
        pairs = {x.utterance.id: x.paired_frames(voice, spoken) for x in self.tests}
        joined = (
            {k: np.concatenate([x[k] for x in side]) for k in side[0] if all(k in x for x in side)}
            for side in zip(*pairs.values(), strict=True)
        )
        return frame_scores(*joined), {id: frame_scores(*pair) for id, pair in pairs.items()}

    def mcd(self, voice: VoiceModel) -> float:
        return self.scores(voice)[0]["mcd"]


def split_speaker(
    voice: VoiceModel,
    utterances: Sequence[Utterance],
    adapt_on: int,
    transcripts: bool = True,
    test_on: int | None = None,
    labels: LabelSet | None = None,
) -> SpeakerSplit:
    """The first `adapt_on` usable utterances by id adapt, and the last `test_on` or the rest test.

    Without `transcripts`, those that adapt are audio alone.
    """
    split, remaining = SpeakerSplit([], [], []), deque(sorted(utterances, key=lambda u: u.id))
    while remaining and len(split.tests) != test_on:
        adapts = len(split.adapting) < adapt_on
        utterance = remaining.popleft() if adapts else remaining.pop()
        try:
            if adapts:
                split.adapting.append(_prepare(voice, utterance, transcripts, labels))
            else:
                split.tests.insert(0, _hold_out(voice, utterance, labels))
        except InputError as error:
            reason = str(error).removeprefix(f"{utterance.id}: ")
            split.skipped.append(Skipped(utterance.id, reason))
    return split


def _prepare(
    voice: VoiceModel, utterance: Utterance, with_text: bool, labels: LabelSet | None
) -> Recording:
    """Noise and echo stay in, for the MCD would count their removal as an error."""
    text = (utterance.text or None) if with_text else None
    own = labels.of(utterance.id, utterance.audio) if labels and with_text else None
    clip = Clip(utterance.id, utterance.read(), text, labels=own)
    return prepare_recordings(voice, [clip], enhanced=False)[0]


def _hold_out(voice: VoiceModel, utterance: Utterance, labels: LabelSet | None) -> HeldOutUtterance:
    if not utterance.text and not labels:
        raise InputError("has no transcript, which a test utterance needs; add one")
    recording = _prepare(voice, utterance, True, labels)
    alignment = align_recording(voice, recording)
    if not alignment.fits:  # by the unadapted voice, so every method loses the same utterances
        raise InputError(f"{recording.mismatch}; check them both")
    frames: Ints = np.diff(alignment.ends, prepend=0)
    spoken = [phone not in voice.pauses for phone in alignment.contexts.phones]
    speech = np.repeat(np.repeat(spoken, voice.states), frames)
    return HeldOutUtterance(utterance, recording.features, alignment.contexts, frames, speech)

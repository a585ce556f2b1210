"""Forced alignment of a speaker's recordings with a voice that was not trained on them.

The speaker's cepstra are first taken towards the voice's by a transform [A | b], shape
(size, size + 1). It starts as a warp, if one is known, with the bias that matches the mean cepstra.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hmmtts.alignment.missing_band import fill_missing_band
from hmmtts.alignment.pauses import place_labels, place_words
from hmmtts.alignment.phone_posteriors import (
    MOST_MISMATCH,
    class_costs,
    knows_phones,
    network_costs,
)
from hmmtts.alignment.recordings import Recording
from hmmtts.alignment.transcript_check import leaf_costs, mismatch
from hmmtts.alignment.trellis import Trellis, build_trellis, states_within
from hmmtts.analysis.activity import speech_frames, speech_span
from hmmtts.analysis.prosody import measure_prosody, voice_prosody
from hmmtts.arrays import Bools, Floats, Ints
from hmmtts.dsp.features import SPECTRUM, AcousticFeatures, Tracks
from hmmtts.errors import InputError, warn
from hmmtts.hsmm import Posterior, forward_backward, viterbi
from hmmtts.labels.contexts import Contexts
from hmmtts.labels.sentence import Sentence
from hmmtts.voice.model import VoiceModel
from hmmtts.voice.states import States, look_up_states
from hmmtts.vtln import warping_matrix

_LEAST_SILENT_FRAMES = 10  # to estimate the room's spectrum from
_PITCH_RECORDINGS = 20  # are enough for a median
_OTHER_WARPS = (0.0, -0.07, -0.14, 0.07)
# Of the mismatch by a voice's leaves: under the first it is surely true, and over the last wrong.
SURE_MISMATCH, _RETRIED_MISMATCH, MOST_LEAF_MISMATCH = 0.66, 0.73, 0.84
_RETRIED_FRAMES = 6000  # a longer recording leaves little to chance, and is slow to align


@dataclass(frozen=True)
class ForcedAlignment:
    sentence: Sentence | None  # phrased as it was read; None from labels
    contexts: Contexts
    ends: Ints  # (states,) the frame after each state's last
    fits: bool  # false if the transcript plainly belongs to other speech
    log_likelihood: float = math.nan  # a frame, in nats; only `align_recording` gives it


@dataclass(frozen=True)
class AlignedRecording:
    recording: Recording
    span: slice  # the recording's frames without the silence at its ends
    features: AcousticFeatures  # of the span, with any missing band filled in
    speech: Bools  # (frames,) by level alone
    pitch_shift: float  # added to ln F0, gives the voice's median pitch
    alignment: ForcedAlignment | None = None  # in frames of the span
    class_costs: Floats | None = None  # the phone network's, kept if there is no `transcript`

    @property
    def transcript(self) -> ForcedAlignment | None:
        """The alignment, if there is one that can be trusted."""
        return self.alignment if self.alignment and self.alignment.fits else None


def align_recording(
    voice: VoiceModel, recording: Recording, keep_times: bool = False
) -> ForcedAlignment:
    """Align one recording with its transcript or labels, in frames of the whole recording.

    With `keep_times`, the phones end where the labels say, and only their states are placed.
    """
    if not recording.is_transcribed:
        raise InputError(f"{recording.name}: has no transcript to align; give its text")
    voice = voice.with_regression_tree()
    (aligned,), transform = align_speaker(voice, [recording])
    if aligned.alignment is None:
        raise InputError(f"{recording.name}: is too short for its transcript; check the text")
    trellis, near = _trellis(voice, aligned, transform)[1], aligned.alignment.ends
    likelihood = forward_backward(*trellis, near=near).log_likelihood / near[-1]
    ends = aligned.span.start + viterbi(*trellis, near=near).cumsum()
    ends[-1] = len(recording.features)
    if keep_times and recording.labels and aligned.alignment.fits:
        whole = replace(
            aligned,
            features=fill_missing_band(voice, recording.features, recording.band),
            speech=speech_frames(recording.features.mcep[:, 0]),
        )
        phones = _given_ends(voice, recording, ends[voice.states - 1 :: voice.states])
        ends = states_within(_trellis(voice, whole, transform)[1], phones)
    return replace(aligned.alignment, ends=ends, log_likelihood=float(likelihood))


def _given_ends(voice: VoiceModel, recording: Recording, found: Ints) -> Ints:
    """Return the frames at which the labels end their phones. `found` are the aligner's own."""
    labels, frames = recording.labels, len(recording.features)
    assert labels is not None
    if labels.times is None:
        raise InputError(f"{labels.name}: has no times to keep; give labels with times")
    ends = labels.times[:, 1] / voice.settings.frame_seconds
    if difference := labels.length_difference(recording.seconds):
        # Only what was trimmed from the start moves the times.
        low, high = sorted((0, frames - ends[-1]))
        shift = np.clip(np.median(found - ends), low, high).round()
        seconds = shift * voice.settings.frame_seconds
        warn(f"{labels.name}: {difference}, so its times are moved by {seconds:+.2f} s")
        ends = np.append(ends[:-1] + shift, frames)
    # A phone that is too short for its states takes frames from the next.
    least = voice.states * np.arange(1, len(ends) + 1)
    spare = np.maximum.accumulate(np.floor(ends + 0.5).astype(int) - least)
    return least + spare.clip(0, frames - least[-1])


def align_speaker(
    voice: VoiceModel, recordings: Sequence[Recording], alpha: float = 0.0
) -> tuple[list[AlignedRecording], Floats]:
    """Align each recording that has a transcript, and return the first transform too."""
    spans = [speech_span(recording.features.mcep[:, 0], voice.settings) for recording in recordings]
    filled = [
        fill_missing_band(voice, recording.features[span], recording.band)
        for recording, span in zip(recordings, spans, strict=True)
    ]
    speaker = measure_prosody(filled[:_PITCH_RECORDINGS])
    shift = voice_prosody(voice).pitch_level - speaker.pitch_level
    trimmed = [
        AlignedRecording(recording, span, features, speech_frames(features.mcep[:, 0]), shift)
        for recording, span, features in zip(recordings, spans, filled, strict=True)
    ]
    transform = first_transform(voice, trimmed, alpha)
    return [_checked(voice, x, transform) for x in trimmed], transform


def first_transform(
    voice: VoiceModel, recordings: Sequence[AlignedRecording], alpha: float
) -> Floats:
    """Return the warp, with the bias that matches the speaker's mean cepstrum to the voice's."""
    assert voice.regression_tree is not None
    stream = voice.spectrum
    mean = sum(x.features.mcep[x.speech].sum(0, dtype=np.float64) for x in recordings)
    mean /= sum(x.speech.sum() for x in recordings)
    matrix = warping_matrix(alpha, stream.size - 1)
    return np.column_stack([matrix, voice.regression_tree.shares @ stream.statics - matrix @ mean])


def realign(
    voice: VoiceModel, aligned: AlignedRecording, transform: Floats
) -> tuple[States, Posterior]:
    """Run forward-backward near the first alignment, on the transformed frames."""
    assert aligned.alignment is not None
    states, trellis = _trellis(voice, aligned, transform)
    return states, forward_backward(*trellis, near=aligned.alignment.ends)


def _trellis(
    voice: VoiceModel, aligned: AlignedRecording, transform: Floats
) -> tuple[States, Trellis]:
    assert aligned.alignment is not None
    model, observations = scoring_model(voice, aligned, transform)
    states = look_up_states(model, voice.questions.answer(aligned.alignment.contexts))
    return states, build_trellis(states, observations)


def scoring_model(
    voice: VoiceModel, aligned: AlignedRecording, transform: Floats
) -> tuple[VoiceModel, Tracks]:
    """Return the voice with its pauses moved to the recording's room, and the frames to score."""
    tree, stream, features = voice.regression_tree, voice.spectrum, aligned.features
    assert tree is not None
    mcep = (features.mcep @ transform[:, :-1].T + transform[:, -1]).astype(np.float32)
    pauses = tree.classes < 0
    if pauses.any() and (~aligned.speech).sum() >= _LEAST_SILENT_FRAMES:
        stream = replace(stream, means=stream.means.copy())
        room = np.median(mcep[~aligned.speech], 0)
        stream.statics[pauses] += room - np.median(stream.statics[pauses], 0)
    if voice.speaker_space is None:
        # One speaker's tightest leaves would leave all of a stranger's speech to the pauses.
        usual = tree.shares @ stream.variances
        stream = replace(stream, variances=np.maximum(stream.variances, usual))
    observations = voice.observe(AcousticFeatures(mcep, features.lf0 + aligned.pitch_shift))
    return voice.with_models({SPECTRUM: stream}), observations


def _checked(voice: VoiceModel, aligned: AlignedRecording, transform: Floats) -> AlignedRecording:
    """Align the transcript. The phone network judges a doubtful one, and stands in for none."""
    alignment, score = _first_alignment(voice, aligned, transform)
    mcep, words, costs = aligned.features.mcep, aligned.recording.words, None
    if knows_phones(voice) and score > (SURE_MISMATCH if words else MOST_LEAF_MISMATCH):
        costs = class_costs(mcep, voice.settings)
        if alignment and words:
            fits = mismatch(network_costs(mcep, voice.settings, words, costs)) < MOST_MISMATCH
            alignment, costs = replace(alignment, fits=fits), None if fits else costs
    return replace(aligned, alignment=alignment, class_costs=costs)


def _first_alignment(
    voice: VoiceModel, aligned: AlignedRecording, transform: Floats
) -> tuple[ForcedAlignment | None, float]:
    """Also return its mismatch. There is none with no transcript, or too few frames for it."""
    recording = aligned.recording
    if not recording.is_transcribed:
        return None, math.inf
    tries = []
    for attempt in _transforms(voice, aligned, transform):
        model, observations = scoring_model(voice, aligned, attempt)
        placed = (
            place_labels(model, recording.labels, observations)
            if recording.labels
            else place_words(model, recording.words, observations)
        )
        if placed is None:
            return None, math.inf
        leaves = voice.spectrum.forest.leaves(voice.questions.answer(placed[1]))
        pauses = np.isin(placed[1].phones, voice.pauses)
        score = mismatch(leaf_costs(model, observations[SPECTRUM], leaves, pauses), SURE_MISMATCH)
        tries.append((score, placed))
        if score < _RETRIED_MISMATCH:
            break
    score, (sentence, contexts, ends) = min(tries, key=lambda x: x[0])
    return ForcedAlignment(sentence, contexts, ends, score < MOST_LEAF_MISMATCH), score


def _transforms(
    voice: VoiceModel, aligned: AlignedRecording, transform: Floats
) -> Iterator[Floats]:
    """Yield `transform`, then other warps that also match each coefficient's mean and variance.

    A child or a poor microphone may be too far from the voice to align at the first try.
    """
    yield transform
    if len(aligned.features) > _RETRIED_FRAMES:
        return
    assert voice.regression_tree is not None
    stream, shares = voice.spectrum, voice.regression_tree.shares
    mean = shares @ stream.statics
    variance = shares @ ((stream.statics - mean) ** 2 + stream.variances[:, : stream.size])
    for alpha in _OTHER_WARPS:
        matrix = warping_matrix(alpha, stream.size - 1)
        warped = aligned.features.mcep[aligned.speech] @ matrix.T
        scales = np.sqrt(variance / (warped.var(axis=0) + 0.01 * variance))
        yield np.column_stack([scales[:, None] * matrix, mean - scales * warped.mean(axis=0)])

"""Quick features, and monophones that are trained on the very recording that they align.

A frame is 10 ms: 13 mel-cepstra with two deltas, each standardised over the speech. A state has a
full covariance, unlike a voice's: with diagonal ones, clean sentences are lost. The searches see
only losses: how much less likely a frame is under a state than under its best one.
"""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import starmap

import numpy as np

from hmmtts.alignment.long_recordings.running_text import (
    PAUSE_STATES,
    STATES_IN_PHONE,
    RunningText,
    phone_states,
    state_count,
)
from hmmtts.alignment.speech_and_pause import find_speech
from hmmtts.analysis.conditioning import SPEECH_LEVEL, active_level
from hmmtts.analysis.envelope import log_envelope
from hmmtts.arrays import Bools, Floats, Ints
from hmmtts.audio.audio import Audio
from hmmtts.audio.reading import resample
from hmmtts.dsp.cepstrum import spectrum_to_cepstra
from hmmtts.dsp.features import Settings
from hmmtts.errors import InputWarning
from hmmtts.hsmm import Statistics, add_deltas
from hmmtts.labels.contexts import sentence_contexts
from hmmtts.voice.model import VoiceModel
from hmmtts.voice.states import look_up_states

FRAMES_IN_SECOND = 100
_ORDER = 12
_WIDTH = 3 * (_ORDER + 1)
_WINDOWS = ((1.0,), (-0.2, -0.1, 0.0, 0.1, 0.2), (0.25, 0.0, -0.5, 0.0, 0.25))
_BLOCK = 1024  # frames
_MOST_STANDARDISED, _MOST_SUMMED = 30_000, 100_000  # frames
_MOST_LOSS = 25.0  # so that a click does not outweigh a word
_SEED_WORDS = 800
_SEED_VARIANCE = 0.8
# Frames that the earlier mean, and the variance of all states, count for in a state's estimate.
_MEAN_PRIOR, _VARIANCE_PRIOR = 5.0, 150.0


@dataclass(frozen=True)
class Frames:
    cepstra: Floats  # (frames, 13)
    speech: Bools  # (frames,) by level alone
    centre: Floats  # (39,) of the observations of speech
    spread: Floats

    @classmethod
    def of(cls, cepstra: Floats, speech: Bools) -> "Frames":
        places = np.flatnonzero(speech)
        unscaled = cls(cepstra, speech, np.zeros(_WIDTH, "f"), np.ones(_WIDTH, "f"))
        sample = unscaled.observations(places[:: len(places) // _MOST_STANDARDISED + 1])
        return cls(cepstra, speech, sample.mean(0), sample.std(0) + 1e-4)

    def __len__(self) -> int:
        return len(self.speech)

    def observations(self, frames: Ints) -> Floats:
        """Return (len(frames), 39). Only the statics are stored, for hours must fit in memory."""
        around = np.clip(frames[:, None] + np.arange(-2, 3), 0, len(self) - 1)
        values = _WINDOW_MATRIX @ self.cepstra[around]
        return (values.reshape(len(frames), _WIDTH) - self.centre) / self.spread


_WINDOW_MATRIX = np.array([(0, 0, 1, 0, 0), *_WINDOWS[1:]], np.float32)


def analyse_blocks(blocks: Iterable[Audio], settings: Settings) -> Frames:
    """Analyse a recording that comes in blocks of whole seconds. No pitch is needed for this."""
    settings, parts = replace(settings, order=_ORDER), []
    fft_size = 1 << (settings.rate // 50).bit_length()
    for block in blocks:
        samples = resample(block, settings.rate).samples
        samples = samples - samples.mean()
        # The envelope has a floor, which a quiet recording must stay above.
        gain = SPEECH_LEVEL / max(active_level(samples, settings.rate), 1e-4)
        samples = np.ascontiguousarray(samples * gain, np.float32)
        centres = np.arange(round(block.seconds * FRAMES_IN_SECOND)) * (
            settings.rate / FRAMES_IN_SECOND
        )
        for part in np.split(centres, range(_BLOCK, len(centres), _BLOCK)):
            envelope = log_envelope(samples, settings.rate, part, np.zeros(len(part)), fft_size)
            parts.append(spectrum_to_cepstra(envelope, settings).astype(np.float32))
            parts[-1][:, 0] -= np.log(gain)
    cepstra = np.concatenate(parts)
    return Frames.of(cepstra, find_speech(cepstra[:, 0], 1 / FRAMES_IN_SECOND))


@dataclass(frozen=True)
class Monophones:
    means: Floats  # (states, 39)
    covariances: Floats  # (states, 39, 39)

    @classmethod
    def flat(cls, states: int) -> "Monophones":
        return cls(np.zeros((states, _WIDTH)), np.tile(np.eye(_WIDTH), (states, 1, 1)))

    @cached_property
    def _weights(self) -> Floats:
        """ln N(x) is linear in `_expanded(x)`, so one matrix product scores all the states."""
        precisions = np.linalg.inv(self.covariances)
        linear = np.einsum("sij,sj->si", precisions, self.means)
        quadratic = -(precisions * (1 - np.eye(_WIDTH) / 2))[:, *np.triu_indices(_WIDTH)]
        constant = -(np.sum(linear * self.means, 1) + np.linalg.slogdet(self.covariances)[1]) / 2
        return np.column_stack([quadratic, linear, constant]).T.astype(np.float32)

    def losses(self, recording: Frames, frames: Ints) -> Floats:
        """Return (len(frames), states). Column 0 stands for all the pause states."""
        losses = np.empty((len(frames), len(self.means)), np.float32)
        for start in range(0, len(frames), _BLOCK):
            block = slice(start, start + _BLOCK)
            scores = _expanded(recording.observations(frames[block])) @ self._weights
            losses[block] = np.minimum(scores.max(axis=1, keepdims=True) - scores, _MOST_LOSS)
        losses[:, 0] = losses[:, :PAUSE_STATES].min(axis=1) * recording.speech[frames]
        return losses

    def reestimated(
        self, aligned: Iterable[tuple[Frames, Ints]], shared: bool = False
    ) -> "Monophones":
        """The MAP estimate from each recording's state by frame: 0 is a pause, and -1 unknown.

        With `shared`, all states have one variance, which learns less of a wrong alignment.
        """
        x, states = map(np.concatenate, zip(*starmap(_labelled, aligned), strict=True))
        totals = Statistics.zeros(len(self.means), _WIDTH)
        totals.add_weighted(x, np.arange(len(x)), np.ones(len(x)), states)
        errors, counts = x - totals.moments()[0][states].astype("f"), totals.counts
        scatter = np.array([(own := errors[states == s]).T @ own for s in range(len(counts))])
        pooled = scatter[PAUSE_STATES:].sum(0) + _VARIANCE_PRIOR * np.eye(_WIDTH)
        pooled /= counts[PAUSE_STATES:].sum() + _VARIANCE_PRIOR
        prior = 1e9 if shared else _VARIANCE_PRIOR
        return Monophones(
            (totals.sums + _MEAN_PRIOR * self.means) / (counts + _MEAN_PRIOR),
            (scatter + prior * pooled) / (counts + prior)[:, None],
        )


def _expanded(x: Floats) -> Floats:
    """Return the products x_i x_j for i <= j, then x, then 1."""
    columns = np.ascontiguousarray(x.T)
    rows = [columns[i] * columns[i:] for i in range(_WIDTH)]
    return np.concatenate([*rows, columns, np.ones((1, len(x)), np.float32)]).T


def _labelled(recording: Frames, states: Ints) -> tuple[Floats, Ints]:
    """Return some of the known frames' observations, and their states."""
    states = states.copy()
    if len(pauses := np.flatnonzero(states == 0)):  # silence, the room, and breaths
        states[pauses] = (
            recording.cepstra[pauses, 0].argsort().argsort() * PAUSE_STATES // len(pauses)
        )
    known = np.flatnonzero(states >= 0)
    known = known[:: len(known) // _MOST_SUMMED + 1]
    return recording.observations(known), states[known]


def monophones_of_voice(voice: VoiceModel, text: RunningText) -> Monophones:
    """Average the means that the voice gives to the start of the text, each for its duration."""
    language = voice.language
    assert language is not None
    means, labels = [], []
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        sentences = list(language.sentences(text.written(0, _SEED_WORDS)))
    for contexts in map(sentence_contexts, sentences):
        states = look_up_states(voice, voice.questions.answer(contexts), corrected=False)
        lengths = np.maximum(states.durations.means[:, 0].round().astype(int), 1)
        means.append(np.repeat(states.spectrum.means[:, : _ORDER + 1], lengths, axis=0))
        for phone, count in zip(
            contexts.phones, lengths.reshape(-1, voice.states).sum(1), strict=True
        ):
            own = phone_states(language, [phone]) if phone in language.phones else np.zeros(3, int)
            labels.append(own[np.arange(count) * STATES_IN_PHONE // count])
    step = max(round(1 / FRAMES_IN_SECOND / voice.settings.frame_seconds), 1)
    cepstra = add_deltas(np.concatenate(means), ((0.25, 0.5, 0.25),))[::step]
    placed = np.concatenate(labels)[::step]
    flat = Monophones.flat(state_count(language))
    fitted = flat.reestimated([(Frames.of(cepstra, placed > 0), placed)])
    return Monophones(fitted.means, _SEED_VARIANCE * flat.covariances)

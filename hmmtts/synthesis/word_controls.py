"""Vocode one sentence whose controls may change from word to word."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.controls.pitch import control_pitch
from hmmtts.controls.render import render, render_blocks
from hmmtts.controls.table import Controls
from hmmtts.dsp.limiter import limit
from hmmtts.labels.sentence import Sentence
from hmmtts.synthesis.utterance import GeneratedUtterance
from hmmtts.vocoder.interface import Vocoder
from hmmtts.voice.model import VoiceModel

_GLIDE_FRAMES = 7  # over which pitch moves from one word's setting to the next
_VOLUME_FRAMES = 3
_MARGIN_FRAMES = 8  # of context on each side of a span, so that its filters have settled
_SEMITONE = np.log(2) / 12


class WordControls(NamedTuple):
    controls: Controls
    vocoder: Vocoder
    volume: float = 1.0


class ControlledSentence(NamedTuple):
    sentence: Sentence
    voice: VoiceModel
    word_controls: tuple[WordControls, ...]  # one for each word
    pause: float | None = None  # seconds until the next speech; None: what is natural


def phone_controls(sentence: Sentence, by_word: Sequence[WordControls]) -> list[WordControls]:
    """Give each phone its word's controls, and each pause those of the word before it."""
    of_words = iter(by_word)
    result = [by_word[0]]
    for phrase in sentence.phrases:
        for word in phrase.words:
            result += [next(of_words)] * len(word.phones)
        result.append(result[-1])
    return result


def render_words(
    utterance: GeneratedUtterance, by_phone: Sequence[WordControls], voice: VoiceModel, seed: int
) -> Iterator[Floats]:
    """Yield blocks of frames * period samples in all. `by_phone` has one for each phone."""
    features, settings = utterance.features, voice.settings
    pitch = voice.median_pitch
    spans = list(_control_spans(utterance, by_phone))
    controls, vocoder, volume = by_phone[0]
    if len(spans) == 1 and volume == 1:
        yield from render_blocks(features, settings, controls, vocoder, voice.glottal, seed, pitch)
        return

    lf0 = controlled_pitch(utterance, by_phone, voice)
    samples = np.zeros(len(features) * settings.period, np.float32)
    # Pitch and volume glide within one pass of the vocoder; other changes are cross-faded.
    for (controls, vocoder), group in groupby(spans, lambda s: _without_prosody(s[0], pitch)):
        parts = [frames for _, frames in group]
        start, end = parts[0].start, parts[-1].stop
        wide = slice(max(start - _MARGIN_FRAMES, 0), min(end + _MARGIN_FRAMES, len(features)))
        # The vocoder is told the mean change of pitch, as it fits its source and level to that.
        changes = (lf0 - features.lf0)[start:end][features.voiced[start:end]] / _SEMITONE
        shift = float(np.clip(changes.mean(), -12, 12)) if len(changes) else 0.0
        part = replace(features[wide], lf0=lf0[wide] - shift * _SEMITONE)
        controls = replace(controls, pitch=shift)
        sound = render(part, settings, controls, vocoder, voice.glottal, seed + start, pitch)
        times = wide.start + np.arange(len(sound)) / settings.period
        rise = np.clip((times - start + 1) / 2, 0, 1) if start else 1
        fall = np.clip((end + 1 - times) / 2, 0, 1) if end < len(features) else 1
        samples[wide.start * settings.period :][: len(sound)] += sound * rise * fall

    volumes = np.concatenate([np.full(s.stop - s.start, m.volume) for m, s in spans])
    times = np.arange(len(samples)) / settings.period
    samples *= np.interp(times, np.arange(len(volumes)), _smooth(volumes, _VOLUME_FRAMES))
    yield limit(samples, settings.rate)


def controlled_pitch(
    utterance: GeneratedUtterance, by_phone: Sequence[WordControls], voice: VoiceModel
) -> Floats:
    """Return log F0 after the pitch controls, NaN where unvoiced."""
    lf0, pitch = utterance.features.lf0, voice.median_pitch
    changes = np.empty(len(lf0))
    for own, frames in _control_spans(utterance, by_phone):
        changes[frames] = (control_pitch(lf0, own.controls.for_speaker(pitch), pitch) - lf0)[frames]
    voiced = np.flatnonzero(utterance.features.voiced)
    if not len(voiced):
        return lf0
    return lf0 + _smooth(np.interp(np.arange(len(lf0)), voiced, changes[voiced]), _GLIDE_FRAMES)


def _control_spans(
    utterance: GeneratedUtterance, by_phone: Sequence[WordControls]
) -> Iterator[tuple[WordControls, slice]]:
    """Yield each run of frames that has the same controls."""
    ends = np.rint(np.cumsum(utterance.lengths)).astype(int)
    ends[-1] = len(utterance.features)
    start = 0
    for own, following, end in zip(by_phone, [*by_phone[1:], None], ends.tolist(), strict=True):
        if own != following and end > start:
            yield own, slice(start, end)
            start = end


def _without_prosody(own: WordControls, pitch: float) -> tuple[Controls, Vocoder]:
    controls = own.controls.for_speaker(pitch)
    return replace(controls, rate=1.0, pitch=0.0, mean_pitch=None, pitch_range=1.0), own.vocoder


def _smooth(values: Floats, width: int) -> Floats:
    return np.convolve(np.pad(values, width // 2, mode="edge"), np.ones(width) / width, "valid")

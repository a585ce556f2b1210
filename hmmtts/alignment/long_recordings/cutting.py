"""Cutting long recordings, from end to end.

    recording + text -> monophones -> anchors -> words' times -> better monophones ... -> pieces

Time and memory grow with the length, and no faster.
"""

import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hmmtts.alignment.long_recordings.anchors import find_anchors
from hmmtts.alignment.long_recordings.between_anchors import WordAlignment, align_words
from hmmtts.alignment.long_recordings.first_guess import Segment, flat_start, segments_by_length
from hmmtts.alignment.long_recordings.monophones import (
    FRAMES_IN_SECOND,
    Frames,
    Monophones,
    analyse_blocks,
    monophones_of_voice,
)
from hmmtts.alignment.long_recordings.pieces import Piece, cut_pieces
from hmmtts.alignment.long_recordings.running_text import (
    RunningText,
    read_running_text,
    state_count,
)
from hmmtts.alignment.phone_posteriors import SURELY_SAID, knows_phones, worst_words
from hmmtts.arrays import Bools, Ints
from hmmtts.audio.audio import Audio
from hmmtts.dsp.features import Settings
from hmmtts.errors import InputError, InputWarning
from hmmtts.labels.timing import Interval
from hmmtts.text.language import Language
from hmmtts.voice.model import VoiceModel

_PASSES = 3
_FIRST_GUESS_PASSES = 3
_FIRST_GUESS_FRAMES = 90_000  # a quarter of an hour
_CUE_GAP = 0.15  # seconds between cues, for one with no stop to end a sentence


@dataclass(frozen=True)
class LongRecording:
    frames: Frames
    text: RunningText
    cues: tuple[Interval, ...] = ()  # their texts, joined, are the running text


def analyse_recording(
    blocks: Iterable[Audio],
    text: str,
    language: Language,
    settings: Settings,
    cues: tuple[Interval, ...] = (),
) -> LongRecording:
    return LongRecording(analyse_blocks(blocks, settings), read_running_text(language, text), cues)


def cut_recording(recording: LongRecording, start: VoiceModel | Monophones) -> list[Piece]:
    """`start` is a voice of the text's language, or else the result of `first_monophones`."""
    text = recording.text
    if not len(text.states):
        return []
    models = start if isinstance(start, Monophones) else monophones_of_voice(start, text)
    for _ in range(_PASSES - 1):
        models = _improved(models, [recording])
    found = _align(models, recording)
    cuts, hints = _cuts_of_cues(recording) if recording.cues else (text.sentence_ends, None)
    if isinstance(start, VoiceModel) and knows_phones(start):
        return cut_pieces(text, found, cuts, hints, partial(_is_said, recording, start))
    return cut_pieces(text, found, cuts, hints)


def _is_said(recording: LongRecording, voice: VoiceModel, frames: slice, text: str) -> bool:
    assert voice.language is not None
    cepstra = recording.frames.cepstra[frames]
    period = voice.settings.rate // FRAMES_IN_SECOND
    settings = replace(voice.settings, period=period, order=cepstra.shape[1] - 1)
    with suppress(InputError), warnings.catch_warnings(action="ignore", category=InputWarning):
        return worst_words(cepstra, settings, voice.language.words(text))[0] < SURELY_SAID
    return False


def first_monophones(language: Language, recordings: Iterable[LongRecording]) -> Monophones:
    """Train from nothing, on the first quarter of an hour of one speaker's recordings."""
    sample, room = [], _FIRST_GUESS_FRAMES
    for recording in (x for x in recordings if len(x.text.states)):
        frames = recording.frames
        start = replace(frames, cepstra=frames.cepstra[:room], speech=frames.speech[:room])
        sample.append(replace(recording, frames=start))
        if (room := room - len(start)) <= 0:
            break
    models = flat_start(state_count(language), [(x.frames, x.text, _segments(x)) for x in sample])
    for _ in range(_FIRST_GUESS_PASSES):
        models = _improved(models, sample)
    return models


def _align(models: Monophones, recording: LongRecording) -> WordAlignment:
    frames, text = recording.frames, recording.text
    return align_words(models, frames, text, find_anchors(models, frames, text))


def _improved(models: Monophones, recordings: Sequence[LongRecording]) -> Monophones:
    return models.reestimated([(x.frames, _align(models, x).states) for x in recordings])


def _segments(recording: LongRecording) -> list[Segment]:
    if not recording.cues:
        return segments_by_length(recording.frames, recording.text)
    table = _cue_table(recording)
    return [tuple(row) for row in table[table[:, 1] <= len(recording.frames)].tolist()]


def _cue_table(recording: LongRecording) -> Ints:
    """Return a `Segment` for each cue, (cues, 4), by counting characters other than spaces."""
    cues = recording.cues
    word_ends, cue_ends = (
        np.cumsum([len("".join(text.split())) for text in texts])
        for texts in (recording.text.words, [cue.text for cue in cues])
    )
    lasts = np.searchsorted(word_ends, cue_ends, "right")
    times = np.round(FRAMES_IN_SECOND * np.array([(cue.start, cue.end) for cue in cues]))
    return np.column_stack([times, [0, *lasts[:-1]], lasts]).astype(int)


def _cuts_of_cues(recording: LongRecording) -> tuple[Bools, Ints]:
    """A cue that starts and ends with a sentence stays whole. Others are joined and cut anew."""
    text, table = recording.text, _cue_table(recording)
    table = table[table[:, 3] > table[:, 2]]
    cuts, hints = text.sentence_ends.copy(), np.full((len(text.words), 2), -1)
    hints[table[:, 2], 0], hints[table[:, 3] - 1, 1] = table[:, 0], table[:, 1]
    for (_, end, _, word), start in zip(table, table[1:, 0], strict=False):
        is_apart = start - end >= _CUE_GAP * FRAMES_IN_SECOND
        cuts[word - 1] |= is_apart and not text.words[word].lstrip("\"'“‘«(")[:1].islower()
    for _, _, first, last in table:
        if cuts[first - 1] and cuts[last - 1]:
            cuts[first : last - 1] = False
    return cuts, hints

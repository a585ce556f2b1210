"""Monophones for a language that has no voice yet, from pauses and the lengths of sentences.

Pauses are matched to punctuation marks by the lengths between them, as Gale and Church (1993) match
sentences to their translations. With r the frames of speech for a state, n states take d frames:

    ln d ~ N(ln(r n), v),   v = 0.08^2 + 1 / n

The first term of v is the reader's change of pace, and the second that of single phones. A match
gains the log of this density over the rate of chance pauses, and more for a long pause. Most
matches are right, and a flat start on them does the rest.
"""

from collections.abc import Sequence

import numpy as np

from hmmtts.alignment.long_recordings.between_anchors import UNWRITTEN
from hmmtts.alignment.long_recordings.monophones import Frames, Monophones
from hmmtts.alignment.long_recordings.running_text import RunningText
from hmmtts.alignment.transcript_check import best_path
from hmmtts.arrays import Floats, Ints
from hmmtts.kernels import kernel

Segment = tuple[int, int, int, int]  # frames from and to, and words from and to

_RATES = np.geomspace(1.5, 5.0, 19)  # frames for a state: 7 to 22 phones a second
_PACE_VARIANCE = 0.08**2
_PAUSE_AT_STOP, _PAUSE_AT_COMMA = 0.95, 0.4  # probabilities
_CHANCE_SHARE = 0.3  # of the pauses, which fall at no mark
_PAUSE_WEIGHT = 1.5  # of the log of its length
_MOST_PAUSES, _MOST_MARKS = 8, 6  # in one match
_UNWRITTEN_COST = 2.0  # for the speech between two pauses
_JUMP_COST, _UNREAD_COST = 5.0, 0.2  # for skipping text, and for each mark in it
_LONGEST_SEGMENT = 3000  # frames
_PASSES = 6
_KEPT = 0.7  # of the segments, once there are models to choose them


def segments_by_length(recording: Frames, text: RunningText) -> list[Segment]:
    edges = np.flatnonzero(np.diff(np.concatenate(([True], ~recording.speech, [True]))))
    starts, ends = edges[::2], edges[1::2]  # of the stretches of speech
    if len(starts) < 2:
        return []
    spoken = np.concatenate(([0], np.cumsum(ends - starts)))
    pauses = np.log(np.minimum(starts[1:] - ends[:-1], 100))
    gains = _PAUSE_WEIGHT * np.pad(pauses - np.percentile(pauses, 100 * _CHANCE_SHARE), 1)
    gains -= np.log(_CHANCE_SHARE * len(starts) / spoken[-1])
    words = np.flatnonzero(np.append(True, text.phrase_ends | text.sentence_ends))
    words = words[: np.searchsorted(text.firsts[words], 1.5 * spoken[-1] / _RATES[0]) + 1]
    chances = np.where(text.sentence_ends[words - 1], _PAUSE_AT_STOP, _PAUSE_AT_COMMA)
    paths = (_match_lengths(spoken, gains, text.firsts[words], chances, rate) for rate in _RATES)
    totals, origins = max(paths, key=lambda path: path[0].max())
    pause, mark, segments = len(starts), int(totals.argmax()), []
    while pause:
        first_pause, first_mark = origins[pause, mark]
        if first_pause < pause and first_mark < mark:
            segments.append((starts[first_pause], ends[pause - 1], words[first_mark], words[mark]))
        pause, mark = first_pause, first_mark
    return segments[::-1]


@kernel()
def _match_lengths(
    spoken: Ints, gains: Floats, states: Ints, chances: Floats, rate: float
) -> tuple[Floats, Ints]:
    """Return the total gain of ending at each mark, and where each pause and mark was reached from.

    `spoken` has the frames of speech before each pause, and `states` the states before each mark.
    """
    shape = len(spoken), len(states)
    totals, origins = np.zeros(shape), np.zeros((*shape, 2), np.int32)
    totals[0, 1:] = -_JUMP_COST
    taken, passed = np.log(chances), np.log1p(-chances)
    for pause in range(1, len(spoken)):
        befores = np.arange(max(pause - _MOST_PAUSES, 0), pause)
        lengths = np.log(spoken[pause] - spoken[befores])
        jump, origin = -np.inf, 0
        for mark in range(len(states)):
            best, whence = totals[pause - 1, mark] - _UNWRITTEN_COST, (pause - 1, mark)
            prior = gains[pause] + taken[mark]
            for first in range(mark - 1, max(mark - _MOST_MARKS, 0) - 1, -1):
                count = max(states[mark] - states[first], 1)
                mean, variance = np.log(rate * count), _PACE_VARIANCE + 1 / count
                peak = prior - np.log(2 * np.pi * variance) / 2
                for i, before in enumerate(befores):
                    gain = peak - lengths[i] - (lengths[i] - mean) ** 2 / (2 * variance)
                    if totals[before, first] + gain > best:
                        best, whence = totals[before, first] + gain, (int(before), first)
                prior += passed[first]
            jump -= _UNREAD_COST
            if jump > best:
                best, whence = jump, (pause, origin)
            elif best - _JUMP_COST > jump:
                jump, origin = best - _JUMP_COST, mark
            totals[pause, mark], origins[pause, mark] = best, whence
    return totals[-1], origins


def flat_start(
    states: int, recordings: Sequence[tuple[Frames, RunningText, list[Segment]]]
) -> Monophones:
    """Spread each segment's states evenly, then re-estimate on the segments that fit best."""
    models = Monophones.flat(states)
    for number in range(_PASSES):
        aligned = []
        for recording, text, segments in recordings:
            labels = np.where(recording.speech, UNWRITTEN, 0)
            found = [
                (*_align(models if number else None, recording, text, segment), segment)
                for segment in segments
                if 0 < segment[1] - segment[0] <= _LONGEST_SEGMENT
            ]
            found.sort(key=lambda entry: entry[0])
            for loss, own, (start, end, _, _) in found[
                : int(_KEPT * len(found)) + 1 if number else None
            ]:
                if loss < np.inf:
                    labels[start:end] = own
            aligned.append((recording, labels))
        models = models.reestimated(aligned, shared=True)
    return models


def _align(
    models: Monophones | None, recording: Frames, text: RunningText, segment: Segment
) -> tuple[float, Ints]:
    """Return the loss for a frame of speech, and each frame's state."""
    frames, words = np.arange(*segment[:2]), np.arange(*segment[2:])
    states, firsts = text.chain(words)
    speech = recording.speech[frames]
    if not 0 < len(states) <= speech.sum():
        return np.inf, frames
    if models is None:
        return 0.0, states[(np.cumsum(speech) - 1) * len(states) // speech.sum()] * speech
    losses = models.losses(recording, frames)
    labels = best_path(losses, np.split(states, firsts[1:-1]))
    return float(losses[np.arange(len(frames)), labels].sum() / speech.sum()), labels

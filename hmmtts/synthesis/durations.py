"""Whole numbers of frames for states whose durations are Gaussians."""

import numpy as np

from hmmtts.arrays import Floats, Ints
from hmmtts.hsmm import state_durations
from hmmtts.labels.label_files import TICKS
from hmmtts.voice.model import VoiceModel
from hmmtts.voice.states import States

_LONGEST = 1e7  # frames: more than an utterance may have, and far from overflowing a sum


def state_frames(voice: VoiceModel, states: States) -> Ints:
    """Return the frames of each state, at least one."""
    means = np.fmin(states.durations.means[:, 0], _LONGEST, dtype=np.float64)
    if voice.imported:  # hts_engine rounds each state alone
        return np.maximum(np.floor(means + 0.5), 1).astype(np.int64)
    return state_durations(means, states.durations.variances[:, 0])


def timed_frames(voice: VoiceModel, states: States, ends: Floats) -> Ints:
    """Return the frames of each state, so that each phone, or state, ends at its time in seconds.

    This is hts_engine's `-vp`. A phone too short for its states takes time from the next.
    """
    means = states.durations.means.reshape(len(ends), -1).astype(np.float64)
    variances = states.durations.variances.reshape(means.shape)
    frames = np.empty(means.shape, np.int64)
    used = 0
    # In the engine's own arithmetic, so that a time midway between frames rounds as it does there.
    frames_per_tick = voice.settings.rate / (voice.settings.period * TICKS)
    for phone, end in enumerate(np.round(ends * TICKS) * frames_per_tick):
        frames[phone] = state_durations(
            means[phone], variances[phone], int(min(end - used, _LONGEST) + 0.5)
        )
        used += int(frames[phone].sum())
    return frames.ravel()

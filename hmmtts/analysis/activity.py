"""Telling speech from silence by level alone, before there is a model or an alignment."""

import numpy as np

from hmmtts.arrays import Bools, Floats
from hmmtts.dsp.features import Settings

_DEEPEST = 6.5  # nepers (56 dB) below the loud frames; digital silence counts as no lower
_FAINT = 3.0  # nepers (26 dB) below the loud frames: a breath, or someone in the next room
_SMOOTHING = 9  # frames
_MARGIN_SECONDS = 0.2


def speech_frames(levels: Floats) -> Bools:
    """Split frames by c0, a third of the way from the quiet ones up to the loud ones."""
    padded = np.pad(levels, _SMOOTHING // 2, mode="edge")
    smooth = np.convolve(padded, np.ones(_SMOOTHING) / _SMOOTHING, mode="valid")
    top = smooth.max()
    heard = smooth[smooth > top - _DEEPEST]
    quiet, loud = np.percentile(heard, (3, 90))
    return np.asarray(smooth >= quiet + 0.3 * (loud - quiet))


def loud_frames(levels: Floats) -> Bools:
    """The frames of speech, without the faint ones."""
    speech = speech_frames(levels)
    return np.asarray(speech & (levels > np.quantile(levels[speech], 0.9) - _FAINT))


def speech_span(levels: Floats, settings: Settings) -> slice:
    """Return the frames from the first speech to the last, and a margin on each side."""
    margin = settings.frames(_MARGIN_SECONDS)
    active = np.flatnonzero(speech_frames(levels))
    return slice(max(int(active[0]) - margin, 0), min(int(active[-1]) + 1 + margin, len(levels)))

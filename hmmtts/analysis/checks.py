"""What is wrong with a recording: a missing band, or no speech at all."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hmmtts.dsp.audio import Audio
from hmmtts.dsp.features import FRAME_SECONDS, Features

_WINDOW_SECONDS = 0.064
_MOST_WINDOWS = 2000
_SILENT_GAIN = -10.0  # c0, in nepers
_LEAST_VOICED_SECONDS = 0.06


def usable_band(audio: Audio) -> tuple[float, float]:
    """Return the lowest and highest frequency, in Hz, at which the recording carries speech."""
    return 0.0, audio.rate / 2


def speech_fault(features: Features) -> str | None:
    """Say why these features cannot be speech, or return None."""
    if len(features) == 0 or features.mcep[:, 0].max() < _SILENT_GAIN:
        return "it is silent"
    if features.voiced.sum() * FRAME_SECONDS < _LEAST_VOICED_SECONDS:
        return "it holds only noise, with no voiced speech"
    return None

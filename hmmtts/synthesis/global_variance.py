"""Give a trajectory of one of our own voices the variance that natural speech has.

Variance scaling (Silén et al., Interspeech 2012), bounded so that a word or two, which varies
little by nature, is not stretched to the range of a sentence.
"""

from dataclasses import replace

import numpy as np

from hmmtts.arrays import Bools, Floats
from hmmtts.dsp.cepstrum import log_spectrum, spectrum_to_cepstra
from hmmtts.dsp.features import PITCH, SPECTRUM, Settings
from hmmtts.hsmm import scale_variance
from hmmtts.voice.model import VoiceModel

# By order. Averaging flattens the fine detail most, so high orders may be stretched furthest.
_LARGEST_GAIN = {SPECTRUM: {0: 1.8, 12: 2.2, 39: 4.0}, PITCH: {0: 1.3}}
_SHORT_FRAMES = 40  # speech of this length gets half of the change
_RAMP_FRAMES = 5

_FFT_SIZE = 1024
_BLOCK_FRAMES = 1024


def restore_variance(
    stream: str, trajectory: Floats, active: Bools, target: Floats, gain_limit: float = 1.0
) -> Floats:
    """Scale `trajectory`, (frames, size), so that its active frames near the variance `target`."""
    if active.sum() < 2 or stream not in _LARGEST_GAIN:
        return trajectory
    orders, limits = zip(*_LARGEST_GAIN[stream].items(), strict=True)
    most = gain_limit * np.interp(range(len(target)), orders, limits)
    change = scale_variance(trajectory, target, active=active, gains=(1, most)) - trajectory
    change *= (_faded(active) / (1 + (_SHORT_FRAMES / active.sum()) ** 2)).astype(change.dtype)
    return trajectory + change


def apply_post_filter(voice: VoiceModel, trajectory: Floats, active: Bools) -> Floats:
    """Multiply each active frame's distance from the voice's mean spectrum by the post-filter."""
    stream, tree = voice.spectrum, voice.regression_tree
    assert stream.post_filter is not None and tree is not None
    gaps = trajectory - tree.shares @ stream.statics
    return trajectory + _faded(active) * (gaps @ stream.post_filter - gaps)


def _faded(active: Bools) -> Floats:
    """Return (frames, 1). A change fades out around pauses, where a step would click."""
    edged = active.take(np.arange(len(active) + _RAMP_FRAMES - 1) - _RAMP_FRAMES // 2, mode="clip")
    return np.convolve(edged, np.ones(_RAMP_FRAMES) / _RAMP_FRAMES, mode="valid")[:, None]


def restore_generalised_variance(
    trajectory: Floats, active: Bools, target: Floats, settings: Settings, gain_limit: float = 1.0
) -> Floats:
    """Convert to mel-cepstra, scale each by its own order's target / variance, and go back."""
    if active.sum() < 2:
        return trajectory
    plain_settings = replace(settings, gamma=0.0)
    plain = _convert(trajectory, settings, plain_settings)
    lack = target / np.maximum(trajectory[active].var(axis=0), 1e-12)
    stretched = restore_variance(
        SPECTRUM, plain, active, plain[active].var(axis=0) * lack, gain_limit
    )
    # The gain and the shape no longer offset each other, so each frame keeps its own power.
    stretched[:, 0] += _log_level(plain, plain_settings) - _log_level(stretched, plain_settings)
    return _convert(stretched, plain_settings, settings)


def _convert(cepstra: Floats, old: Settings, new: Settings) -> Floats:
    blocks = np.split(cepstra, range(_BLOCK_FRAMES, len(cepstra), _BLOCK_FRAMES))
    spectra = (log_spectrum(block, old, _FFT_SIZE)[0].astype(np.float64) for block in blocks)
    return np.concatenate([spectrum_to_cepstra(block, new) for block in spectra])


def _log_level(cepstra: Floats, settings: Settings) -> Floats:
    log_amplitude, _ = log_spectrum(cepstra, settings, _FFT_SIZE // 4)
    return np.log(np.exp(2 * log_amplitude).mean(axis=1)) / 2

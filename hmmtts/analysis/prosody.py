"""Statistics of pitch, pace and aperiodicity that need no transcript."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from hmmtts.analysis.activity import speech_frames
from hmmtts.arrays import Floats
from hmmtts.dsp.features import APERIODICITY, AcousticFeatures
from hmmtts.voice.model import VoiceModel
from hmmtts.voice.speaker_space import ProsodyStatistics

_USUAL_SPREAD = 0.18
_DECILES = 1.9  # a Gaussian's range between its outer deciles, in interquartile ranges
_OCTAVE_ERROR = 0.58  # ten semitones from the median
_LAGS = np.arange(1, 41)  # frames
_COEFFICIENTS = 7


def voice_prosody(voice: VoiceModel) -> ProsodyStatistics:
    """What a voice was stored without comes from its leaves."""
    found = voice.prosody or ProsodyStatistics(
        float(np.log(voice.median_pitch)), _USUAL_SPREAD, 0.0
    )
    if found.aperiodicity is None and (stream := voice.streams.get(APERIODICITY)):
        lowest = stream.statics[:, 0]
        found = replace(found, aperiodicity=stream.statics[lowest <= lowest.min() / 3].mean(0))
    return found


def voiced_aperiodicity(features: AcousticFeatures) -> Floats:
    """Return (frames, bands) of the voiced speech, in dB."""
    assert features.bap is not None
    return features.bap[features.voiced & speech_frames(features.mcep[:, 0])]


def measure_prosody(utterances: Iterable[AcousticFeatures]) -> ProsodyStatistics:
    levels, departures, changes, pairs = [], [], np.zeros(len(_LAGS)), np.zeros(len(_LAGS))
    for features in utterances:
        speech = speech_frames(features.mcep[:, 0])
        lf0 = features.lf0[features.voiced & speech]
        lf0 = lf0 if len(lf0) else features.lf0[features.voiced]
        if len(lf0):
            levels.append(lf0)
            departures.append(lf0 - np.median(lf0))
        shapes = features.mcep[:, :_COEFFICIENTS].astype(np.float64)
        shapes = (shapes - shapes[speech].mean(0)) / (shapes[speech].std(0) + 1e-6)
        shapes[~speech] = 0
        norms = np.vecdot(shapes, shapes)
        for place, lag in enumerate(_LAGS):
            both = speech[lag:] & speech[:-lag]
            changes[place] += (norms[lag:] + norms[:-lag]) @ both
            changes[place] -= 2 * np.vdot(shapes[lag:], shapes[:-lag])
            pairs[place] += both.sum() * _COEFFICIENTS
    # A listener hears the range in the peaks, so it is read from the first and the last decile.
    from_median = np.concatenate(departures)
    low, high = np.quantile(from_median[np.abs(from_median) < _OCTAVE_ERROR], (0.1, 0.9))
    level = float(np.median(np.concatenate(levels)))
    return ProsodyStatistics(
        level, max(float(high - low) / _DECILES, 0.01), _half_life(changes, pairs)
    )


def _half_life(changes: Floats, pairs: Floats) -> float:
    """The lag at which the correlation halves, counted from lag 2 so that noise does not count."""
    correlation = 1 - changes / (2 * np.maximum(pairs, 1))
    falling = np.minimum.accumulate(correlation[1:])
    return float(np.interp(-falling[0] / 2, -falling, _LAGS[1:]))

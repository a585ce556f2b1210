"""How much of voiced speech is pulses and how much is noise, at each frequency."""

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.dsp.bands import noise_share_db
from hmmtts.dsp.features import Features, Settings
from hmmtts.vocoder.pulses import at_times

# The noise's share in dB by Hz, for voices that have no aperiodicity stream.
_FIXED_MIX_DB = {0: -35.0, 1000: -24.0, 2000: -16.0, 4000: -8.0, 6000: -4.0, 8000: -2.0}


def mixing_weights(
    features: Features, settings: Settings, frames: Floats, fft_size: int
) -> tuple[Floats, Floats]:
    """Return the amplitudes of pulses and of noise, (len(frames), bins), at fractional frames."""
    if features.bap is not None:
        decibels = noise_share_db(at_times(features.bap, frames), settings, fft_size)
    elif features.lowpass is not None:
        # hts_engine mixes h * pulses + (delta - h) * noise; h is symmetric about its centre tap.
        taps = features.lowpass.shape[1]
        angles = np.outer(np.arange(taps) - taps // 2, np.linspace(0, np.pi, fft_size // 2 + 1))
        response = at_times(features.lowpass, frames) @ np.cos(angles.astype(np.float32))
        return response, 1 - response
    else:
        hertz = np.linspace(0, settings.rate / 2, fft_size // 2 + 1)
        fixed = np.interp(hertz, list(_FIXED_MIX_DB), list(_FIXED_MIX_DB.values()))
        decibels = np.tile(fixed.astype(np.float32), (len(frames), 1))
    noise = np.exp(np.minimum(decibels, 0) * float(np.log(10) / 20))
    return np.sqrt(1 - noise**2), noise

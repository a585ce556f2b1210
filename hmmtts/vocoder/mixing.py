"""How much of voiced speech is pulses and how much is noise, at each frequency."""

from functools import lru_cache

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
        return _amplitudes(noise_share_db(at_times(features.bap, frames), settings, fft_size))
    if features.lowpass is not None:
        # hts_engine mixes h * pulses + (delta - h) * noise, with delta at the centre tap.
        taps = at_times(features.lowpass, frames)
        cosines, sines = _tap_waves(taps.shape[1], fft_size)
        real, imaginary_squared = taps @ cosines, np.square(taps @ sines)
        return np.sqrt(real**2 + imaginary_squared), np.sqrt((1 - real) ** 2 + imaginary_squared)
    periodic, noise = _fixed_mix(settings.rate, fft_size)
    shape = len(frames), len(noise)
    return np.broadcast_to(periodic, shape), np.broadcast_to(noise, shape)


def _amplitudes(noise_db: Floats) -> tuple[Floats, Floats]:
    noise = np.exp(np.minimum(noise_db, 0) * float(np.log(10) / 20))
    return np.sqrt(1 - noise**2), noise


@lru_cache(maxsize=4)
def _tap_waves(taps: int, fft_size: int) -> tuple[Floats, Floats]:
    angles = np.outer(np.arange(taps) - taps // 2, np.linspace(0, np.pi, fft_size // 2 + 1))
    return np.cos(angles).astype(np.float32), np.sin(angles).astype(np.float32)


@lru_cache(maxsize=4)
def _fixed_mix(rate: int, fft_size: int) -> tuple[Floats, Floats]:
    hertz = np.linspace(0, rate / 2, fft_size // 2 + 1)
    decibels = np.interp(hertz, list(_FIXED_MIX_DB), list(_FIXED_MIX_DB.values()))
    return _amplitudes(decibels.astype(np.float32))

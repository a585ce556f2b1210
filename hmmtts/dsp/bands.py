"""From the aperiodicity measured in a few bands to the noise to add at every frequency."""

from functools import lru_cache

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.dsp.features import Settings

# The measure counts every change from one period to the next, but the vocoder already makes the
# changes of pitch and spectrum, so less noise than measured is added. 0 dB stays all noise.
_DEEPEST_DB = -28.0
_KNEE_DB = 5.0
# The lowest harmonics are cleaner than their band: this much at 0 Hz, fading out over the band.
_LOWEST_EXTRA = 0.6
_WORLD_STEP_HZ = 3000


def noise_share_db(bap: Floats, settings: Settings, fft_size: int) -> Floats:
    """Return the noise's share of the excitation in dB, (frames, bins), for `Features.bap`."""
    bands = _DEEPEST_DB * -np.expm1(np.minimum(bap, 0) / _KNEE_DB)
    return bands @ band_interpolation(settings, fft_size)


@lru_cache(maxsize=8)
def band_interpolation(settings: Settings, fft_size: int) -> Floats:
    """Return the float32 matrix (bands, bins) that joins the bands' centres by straight lines."""
    edges = np.array(settings.band_edges)
    centres = (edges[:-1] + edges[1:]) / 2
    hertz = np.linspace(0, settings.rate / 2, fft_size // 2 + 1)
    matrix = np.array([np.interp(hertz, centres, row) for row in np.eye(len(centres))], np.float32)
    matrix[0] += np.interp(hertz, edges[:2], [_LOWEST_EXTRA, 0])
    return matrix


def world_bands(rate: int) -> int:
    """Return the number of values in a frame of WORLD's coded aperiodicity, which Merlin has."""
    return int(min(15_000, rate / 2 - _WORLD_STEP_HZ) // _WORLD_STEP_HZ)


def from_world_bands(coded: Floats, settings: Settings) -> Floats:
    """Return our bands' values for the noise that WORLD would add at their centres.

    Its values are at every 3 kHz, between -60 dB at 0 Hz and 0 dB at the Nyquist frequency.
    """
    hertz = [*(_WORLD_STEP_HZ * np.arange(coded.shape[1] + 1)), settings.rate / 2]
    centres = np.convolve(settings.band_edges, [0.5, 0.5], "valid")
    matrix = np.array([np.interp(centres, hertz, row) for row in np.eye(len(hertz))])
    noise = np.pad(coded, ((0, 0), (1, 1)), constant_values=((0, 0), (-60, 0))) @ matrix
    return _KNEE_DB * np.log1p(-np.clip(noise / _DEEPEST_DB, 0, 0.99))

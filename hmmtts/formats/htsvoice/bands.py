"""RHVoice's aperiodicity, which it has in the place of hts_engine's lowpass stream.

A band's value is 10 log10(w), and the band is excited by (1 - w) * pulses + w * noise.
"""

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.voice.model import Stream
from hmmtts.vtln import warp_frequency

_FILTER_SECONDS = 0.004  # which part bands of 1 kHz


def band_edges(count: int, rate: int) -> Floats:
    """Return count + 1 edges in Hz: 0, 1, 2, 4, 6 kHz and so on, or mel bands if they don't fit."""
    inner = np.maximum(2000.0 * np.arange(count - 1), 1000)
    if inner.max(initial=0) < rate / 2:
        return np.array([0, *inner, rate / 2])
    return warp_frequency(np.linspace(0, np.pi, count + 1), -0.466) * rate / (2 * np.pi)


def band_filters(count: int, rate: int) -> Floats:
    """Return windowed sincs, (count, taps), that add up to an impulse at the centre tap."""
    half = round(_FILTER_SECONDS * rate / 2)
    cutoffs = 2 * band_edges(count, rate)[:, None] / rate
    lowpasses = cutoffs * np.sinc(cutoffs * np.arange(-half, half + 1)) * np.hamming(2 * half + 1)
    return np.diff(lowpasses, axis=0)


def as_lowpass(bap: Stream, rate: int) -> Stream:
    """Give each leaf the filter h for which h * pulses + (delta - h) * noise is the same mix."""
    taps = (1 - 10 ** (np.minimum(bap.statics, 0) / 10)) @ band_filters(bap.size, rate)
    return Stream(bap.forest, taps.astype("f"), np.ones(taps.shape, "f"), windows=((1.0,),))

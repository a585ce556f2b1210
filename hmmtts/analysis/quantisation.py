"""Turn down the rounding noise of 8-bit and very quiet recordings.

That noise is white and its power follows from the step between sample values, so nothing has to
be estimated. Left in, it would flatten the weak upper half of every vowel's spectrum.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hmmtts.arrays import Floats

_WINDOW_SECONDS = 0.032
_BLOCK_WINDOWS = 512
_SMOOTHING = (3, 9)  # windows and bins over which power is averaged, against musical noise
_OVERESTIMATE = 1.3
_LEAST_POWER_GAIN = 0.03


def rounding_noise_power(samples: Floats) -> float:
    """Return the power of the noise that rounding to these sample values has added."""
    values = np.unique(samples[:: len(samples) // 100_000 + 1])
    if len(values) < 8:  # a square wave or a click, not a rounded recording
        return 0.0
    return float(np.diff(values).min()) ** 2 / 12


def suppress_white_noise(samples: Floats, rate: int, power: float) -> Floats:
    """Subtract white noise of a known power from the short-time power spectrum."""
    hop = round(_WINDOW_SECONDS * rate / 2)
    window = np.sin(np.pi * (np.arange(2 * hop, dtype=np.float32) + 0.5) / (2 * hop))
    padded = np.pad(samples, (hop, hop + -len(samples) % hop))
    windows = sliding_window_view(padded, 2 * hop)[::hop]
    output = np.zeros((len(windows) + 1, hop), np.float32)
    for start in range(0, len(windows), _BLOCK_WINDOWS):
        spectra = np.fft.rfft(windows[start : start + _BLOCK_WINDOWS] * window)
        local = _local_mean(np.abs(spectra) ** 2 / hop)
        gain = np.maximum(1 - _OVERESTIMATE * power / (local + 1e-20), _LEAST_POWER_GAIN)
        cleaned = np.fft.irfft(spectra * np.sqrt(gain)) * window
        output[start : start + len(cleaned)] += cleaned[:, :hop]
        output[start + 1 : start + 1 + len(cleaned)] += cleaned[:, hop:]
    return output.ravel()[hop : hop + len(samples)]


def _local_mean(power: Floats) -> Floats:
    power = np.pad(power, [(width // 2, width // 2) for width in _SMOOTHING], "edge")
    for axis, width in enumerate(_SMOOTHING):
        power = sliding_window_view(power, width, axis).mean(axis=-1)
    return power

"""The spectral envelope, free of the pitch's ripple in time and in frequency.

The method is Morise's CheapTrick (Speech Communication 67, 2015), for many frames at once.
"""

import numpy as np
from numpy import fft
from numpy.lib.stride_tricks import sliding_window_view

from hmmtts.analysis.windows import windowed_spectra
from hmmtts.arrays import Floats
from hmmtts.kernels import kernel

_WINDOW_PERIODS = 3.0
_UNVOICED_HZ = 180.0  # the pitch whose window and smoothing unvoiced frames get
_RECOVERY = -0.15  # CheapTrick's q1: undoes the smoothing at the harmonics
# Above this part of the band, a recording shows its resampler or codec more than its speaker.
_TRUSTED_BAND = 0.93
# Power per sample of a very quiet room, in dBFS by Hz, so that digital silence looks like a pause.
_FLOOR_DB = {0: -76.0, 500: -86.0, 2000: -94.0, 8000: -98.0}


def log_envelope(samples: Floats, rate: int, centres: Floats, f0: Floats, fft_size: int) -> Floats:
    """Return ln amplitude, float32 (frames, bins), at `centres` (samples); F0 is 0 if unvoiced."""
    periods = rate / np.where(f0 > 0, f0, _UNVOICED_HZ)
    spectra = windowed_spectra(samples, centres, _WINDOW_PERIODS * periods, fft_size)
    power = _smooth(spectra.real**2 + spectra.imag**2, fft_size / periods)
    top = round(_TRUSTED_BAND * fft_size / 2)
    power[:, top:] = power[:, top - fft_size // 128 : top].mean(axis=1, keepdims=True)
    floor = np.interp(fft.rfftfreq(fft_size, 1 / rate), list(_FLOOR_DB), list(_FLOOR_DB.values()))
    power += (10 ** (floor / 10)).astype(np.float32)
    quefrencies = np.arange(power.shape[1], dtype=np.float32) + 1e-6
    angle = np.outer((np.pi / periods).astype(np.float32), quefrencies)
    sine = np.sin(angle)
    lifter = sine / angle * (1 - 4 * _RECOVERY * sine**2)
    return _cosine_transform(_cosine_transform(np.log(power) / 2) * lifter)


def _cosine_transform(rows: Floats) -> Floats:
    """The DCT-I, scaled to be its own inverse. SciPy has it, but takes 0.25 s to import."""
    return fft.irfft(rows.astype(np.complex64), norm="ortho")[:, : rows.shape[1]]


def _smooth_in_numpy(power: Floats, spacings: Floats) -> Floats:
    rows, spacings, bins = np.arange(len(power))[:, None], spacings[:, None], power.shape[1]
    folded = spacings - np.arange(int(spacings.max()) + 1)
    whole, rest = np.maximum(folded, 0).astype(np.int64), folded % 1
    filled = power.copy()
    filled[:, : folded.shape[1]] += (folded >= 0) * (
        (1 - rest) * power[rows, whole] + rest * power[rows, whole + 1]
    )
    widths = 2 / 3 * spacings
    margin = int(widths.max()) + 2
    running = np.pad(filled, ((0, 0), (margin + 1, margin)), "reflect").cumsum(1, dtype=np.float64)
    stretches = sliding_window_view(running, bins + 1, axis=1)

    def integral(edges: Floats) -> Floats:
        sums = stretches[rows[:, 0], edges[:, 0].astype(np.int64)]
        return sums[:, :-1] + edges % 1 * np.diff(sums)

    inside = integral(margin + 0.5 + widths / 2) - integral(margin + 0.5 - widths / 2)
    return (np.maximum(inside, 0) / widths).astype(power.dtype)


@kernel(_smooth_in_numpy, fastmath=True)
def _smooth(power: Floats, spacings: Floats) -> Floats:
    """Fill the gap below the first harmonic, then average over two thirds of a spacing (bins)."""
    frames, bins = power.shape
    smooth = np.empty_like(power)
    running = np.zeros(3 * bins)
    for frame in range(frames):
        row, spacing = power[frame].copy(), spacings[frame]
        for k in range(int(spacing) + 1):
            whole, rest = int(spacing - k), (spacing - k) % 1
            row[k] += (1 - rest) * power[frame, whole] + rest * power[frame, whole + 1]
        width = 2 / 3 * spacing
        margin = int(width) + 2
        for n in range(bins + 2 * margin):  # mirrored at both ends of the band
            k = abs(n - margin)
            running[n + 1] = running[n] + row[min(k, 2 * (bins - 1) - k)]
        low, high = margin + 0.5 - width / 2, margin + 0.5 + width / 2
        i, j, u, v = int(low), int(high), low % 1, high % 1
        for k in range(bins):
            upper = (1 - v) * running[j + k] + v * running[j + k + 1]
            lower = (1 - u) * running[i + k] + u * running[i + k + 1]
            smooth[frame, k] = max(upper - lower, 0.0) / width
    return smooth

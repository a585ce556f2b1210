"""Cut a signal into windows whose length follows the pitch."""

import numpy as np

from hmmtts.arrays import Complexes, Floats
from hmmtts.kernels import kernel


def windowed_spectra(samples: Floats, centres: Floats, widths: Floats, fft_size: int) -> Complexes:
    """Return complex64 spectra (windows, bins) under Hann windows of unit energy.

    Centres and widths are in samples and may be fractional. Each window starts at sample
    ceil(centre - width / 2), which is also its time zero. The signal is zero beyond its ends.
    """
    rows = _cut(samples, centres, np.minimum(widths, fft_size - 1), fft_size)
    return np.fft.rfft(rows, norm="forward")  # with no norm, it is in doubles


def _cut_in_numpy(samples: Floats, centres: Floats, widths: Floats, fft_size: int) -> Floats:
    """The rows are `fft_size` times too large, which the transform's norm undoes."""
    starts = np.ceil(centres - widths / 2)
    steps = np.arange(int(widths.max(initial=0)) + 1)
    places = starts.astype(np.int64)[:, None] + steps
    turns = ((starts - centres)[:, None] + steps) / widths[:, None]
    window = 0.5 + 0.5 * np.cos(2 * np.pi * turns.astype(np.float32))
    window *= (turns <= 0.5) & (places >= 0) & (places < len(samples))
    cut = samples.take(places, mode="clip")
    means = np.vecdot(window, cut) / (window.sum(axis=1) + 1e-9)
    rows = np.zeros((len(centres), fft_size), np.float32)
    scales = fft_size * np.sqrt(8 / (3 * widths), dtype=np.float32)
    rows[:, : len(steps)] = (cut - means[:, None]) * window * scales[:, None]
    return rows


@kernel(_cut_in_numpy, fastmath=True)
def _cut(samples: Floats, centres: Floats, widths: Floats, fft_size: int) -> Floats:
    rows = np.zeros((len(centres), fft_size), np.float32)
    window = np.zeros(fft_size, np.float32)
    for row in range(len(centres)):
        centre, width = centres[row], widths[row]
        start = int(np.ceil(centre - width / 2))
        first, last = max(-start, 0), min(int(centre + width / 2) + 1, len(samples)) - start
        step = 2 * np.pi / width
        twice_cosine = 2 * np.cos(step)
        now = np.cos(step * (start + first - centre))
        before = np.cos(step * (start + first - 1 - centre))
        weighted = weight = 0.0
        for n in range(first, last):
            window[n] = 0.5 + 0.5 * now
            now, before = twice_cosine * now - before, now
            weighted += window[n] * samples[start + n]
            weight += window[n]
        mean, scale = weighted / (weight + 1e-9), fft_size * np.sqrt(8 / (3 * width))
        for n in range(first, last):
            rows[row, n] = (samples[start + n] - mean) * window[n] * scale
    return rows

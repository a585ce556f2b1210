"""Find mains hum and subtract it, leaving the speech at the same frequencies alone.

A notch filter would cut every voice that passes through a harmonic of the mains. Instead each
harmonic is fitted as a steady sinusoid, mostly from the moments when nothing else is near it.
"""

from functools import lru_cache

import numpy as np

from hmmtts.arrays import Complexes, Floats
from hmmtts.dsp.frames import phasors as unit_phasors

_MAINS_HZ = (50.0, 60.0)
_DRIFTS_HZ = np.linspace(-0.6, 0.6, 241)
_HARMONICS = np.arange(1, 25)
_TELLING = 4  # one of so many first harmonics must be steady
_WINDOW_SECONDS = 0.1  # whole cycles of either mains, so that harmonics do not leak into each other
_HOPS_PER_WINDOW = 4
_ROW = 256  # samples
_STRETCH_SECONDS = 6.0  # over which the mains holds its frequency


def remove_hum(samples: Floats, rate: int) -> Floats:
    """Return the samples less any steady harmonics of 50 or 60 Hz."""
    window = round(_WINDOW_SECONDS * rate)
    if len(samples) < 5 * window or _is_steady(samples, window):
        return samples
    halves = max(2, round(2 * len(samples) / rate / _STRETCH_SECONDS))
    edges = np.linspace(0, len(samples), halves + 1).astype(int)
    cleaned = samples.copy()
    for index in range(halves - 1):
        start, middle, end = edges[index : index + 3]
        for mains in _MAINS_HZ:
            hum = _fit_hum(samples[start:end], rate, mains)
            if hum is not None:
                if index > 0:
                    hum[: middle - start] *= np.linspace(0, 1, middle - start, endpoint=False)
                if index < halves - 2:
                    hum[middle - start :] *= np.linspace(1, 0, end - middle, endpoint=False)
                cleaned[start:end] -= hum
    return cleaned


def _is_steady(samples: Floats, window: int) -> bool:
    """With no louder part, a held note at 100 Hz cannot be told from hum, so it stays."""
    power = np.mean(samples[: len(samples) // window * window].reshape(-1, window) ** 2, axis=1)
    return bool(power[1:-1].max() < 1.05 * np.quantile(power[1:-1], 0.15))


def _fit_hum(samples: Floats, rate: int, mains: float) -> Floats | None:
    """Return sum_k Re(a_k exp(2 pi i k (mains + drift) t)), or None if there is no steady hum."""
    for count in _TELLING, len(_HARMONICS):  # the first few show most recordings to have none
        phasors, seconds = _demodulate(samples, rate, mains, count)
        coherence = _coherence(phasors, seconds[1] - seconds[0])
        best = np.argmax(np.sum(np.square(coherence**2), axis=0))
        chance = np.sqrt(2 / len(seconds))  # about half of the overlapping windows are independent
        telling = coherence if count == _TELLING else coherence[:_TELLING, best]
        if telling.max() < min(3.5 * chance, 0.9):
            return None
    drift = float(_DRIFTS_HZ[best])
    amplitudes = np.zeros(len(_HARMONICS), complex)
    turning = 2 * np.pi * np.outer(seconds, _HARMONICS)  # radians per Hz of drift
    phasors = phasors * np.exp(-1j * drift * turning)
    for _ in range(8):  # least squares, reweighted towards the windows that hold only hum
        error = np.abs(phasors - amplitudes) ** 2
        error[1:-1] += error[:-2] + error[2:]
        error[[0, -1]] *= 3
        weights = 1 / (error + _quantile(error, 0.1) + 1e-20)
        weighted_mean = weights / np.sum(weights, axis=0)
        slope = 1j * amplitudes * (turning - np.sum(weighted_mean * turning, axis=0))
        step = np.sum(weights * slope.conj() * phasors).real / (
            np.sum(weights * np.abs(slope) ** 2) + 1e-20
        )
        drift, phasors = drift + step, phasors * unit_phasors(-step * turning)
        amplitudes = np.sum(weighted_mean * phasors, axis=0)
    stands_out = np.abs(amplitudes) > 2 * _quantile(np.abs(phasors - amplitudes), 0.15)
    never_stops = np.abs(amplitudes) < 3 * _quantile(np.abs(phasors), 0.1)
    found = stands_out & never_stops
    # Each row of samples is the same waves, turned on by the time at which the row starts.
    speeds = 2j * np.pi * (mains + drift) / rate * _HARMONICS[found]
    turned = amplitudes[found] * np.exp(np.outer(np.arange(0, len(samples), _ROW), speeds))
    hum = (turned @ np.exp(np.outer(speeds, np.arange(_ROW)))).real
    return hum.astype(np.float32).ravel()[: len(samples)]


def _quantile(values: Floats, share: float) -> Floats:
    """As `np.quantile` down the rows, in a tenth of its time on so few."""
    ordered, (row, rest) = np.sort(values, axis=0), divmod(share * (len(values) - 1), 1)
    return (1 - rest) * ordered[int(row)] + rest * ordered[int(row) + 1]


def _demodulate(samples: Floats, rate: int, mains: float, count: int) -> tuple[Complexes, Floats]:
    """Return each harmonic's complex amplitude (windows, harmonics), and the windows' centres."""
    basis = _harmonic_basis(rate, mains)[:, : 2 * count]
    hop = len(basis) // _HOPS_PER_WINDOW
    windows = (len(samples) - len(basis)) // hop + 1
    seconds = (np.arange(windows) * hop + (len(basis) - 1) / 2) / rate
    # A window's last few samples, past its whole hops, have next to no weight.
    starts = range(0, _HOPS_PER_WINDOW * hop, hop)
    parts = (samples[x:][: windows * hop].reshape(-1, hop) @ basis[x : x + hop] for x in starts)
    phasors = np.sum([*parts], axis=0, dtype=np.float32).view(np.complex64)
    return phasors * np.exp(-2j * np.pi * mains * np.outer(seconds, _HARMONICS[:count])), seconds


@lru_cache(maxsize=4)
def _harmonic_basis(rate: int, mains: float) -> Floats:
    window = np.hanning(round(_WINDOW_SECONDS * rate))
    seconds = (np.arange(len(window)) - (len(window) - 1) / 2) / rate
    waves = np.exp(-2j * np.pi * mains * np.outer(seconds, _HARMONICS))
    return (waves * (2 * window / window.sum())[:, None]).astype(np.complex64).view(np.float32)


def _coherence(phasors: Complexes, hop_seconds: float) -> Floats:
    """Return each harmonic's phase coherence, 0 to 1, at each drift: (harmonics, drifts)."""
    size, (windows, count) = 4096, phasors.shape
    # NumPy's FFT is several times slower if it pads the rows itself, or if it has no norm.
    directions = np.zeros((count, size), np.complex64)
    directions[:, :windows] = (phasors / (np.abs(phasors) + 1e-20)).T
    spectra = np.fft.fft(directions, norm="forward")
    bins = np.rint(np.outer(_HARMONICS[:count], _DRIFTS_HZ) * hop_seconds * size).astype(int) % size
    return np.abs(np.take_along_axis(spectra, bins, axis=1)) * (size / windows)

"""Cut a signal into frames, add frames back together, and filter it frame by frame."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from hmmtts.arrays import Bools, Complexes, Floats, Ints

Number = TypeVar("Number", bound=np.inexact)

_BATCH = 128  # frames whose spectra are held at once
_DELAY_STEPS = 128  # in a sample: the error is 43 dB down at the Nyquist frequency


def batches(count: int) -> Iterator[slice]:
    """Split work so that its memory does not grow with the length of a recording."""
    return (slice(first, min(first + _BATCH, count)) for first in range(0, count, _BATCH))


def runs(flags: Bools) -> Ints:
    """Return the start and the end of each run of true values, (runs, 2)."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def cut(samples: Floats, starts: Ints, width: int) -> Floats:
    """Return frames (len(starts), width); the signal is zero beyond its ends."""
    places = starts[:, None] + np.arange(width)
    return samples.take(places, mode="clip") * ((places >= 0) & (places < len(samples)))


def add_frames(output: Floats, frames: Floats, starts: Ints) -> None:
    """Add frames into `output`, dropping what falls outside it."""
    for start, frame in zip(starts.tolist(), frames, strict=True):
        first, last = max(start, 0), min(start + len(frame), len(output))
        if first < last:
            output[first:last] += frame[first - start : last - start]


def sliding_frames(samples: Floats, width: int) -> Floats:
    """A view with a frame at each sample, in a tenth of the time of `sliding_window_view`."""
    step = samples.itemsize
    return np.ndarray((len(samples) - width + 1, width), samples.dtype, samples, 0, (step, step))


def overlap_add(output: Floats, frames: Floats, starts: Ints) -> None:
    """As `add_frames`, for rising `starts` and frames that lie inside `output`."""
    width = frames.shape[1]
    places = sliding_frames(output, width)
    # Frames this many apart do not overlap, so they are added at once.
    apart = int((starts.searchsorted(starts + width) - np.arange(len(starts))).max())
    for first in range(apart):
        places[starts[first::apart]] += frames[first::apart]


def fft_size(least: float) -> int:
    """Return the next size that is 4, 5 or 6 times a power of two, for which the FFT is quick."""
    unit = 1 << int(least / 4).bit_length() - 1
    return next(size for size in (4 * unit, 5 * unit, 6 * unit, 8 * unit) if size >= least)


def asymmetric_hann(times: Floats, before: Floats, after: Floats) -> Floats:
    """Return windows that rise over `before` to time zero and fall over `after`, a row each."""
    parts = np.maximum(times * (-np.pi / before)[:, None], times * (np.pi / after)[:, None])
    return 0.5 + 0.5 * np.cos(np.minimum(parts, np.pi, out=parts), dtype=np.float32)


def hann_spectra(samples: Floats, centres: Floats, widths: Floats, size: int) -> Complexes:
    """Return spectra (len(centres), size // 2 + 1) under Hann windows of unit energy.

    Centres and widths are in samples and may be fractional. Each window starts at sample
    ceil(centre - width / 2), which is also its time zero.
    """
    starts = np.ceil(centres - widths / 2).astype(np.intp)
    steps = np.arange(int(widths.max()) + 1, dtype=np.float32)
    times = steps + (starts - centres).astype(np.float32)[:, None]
    halves = (widths / 2).astype(np.float32)
    windows = asymmetric_hann(times, halves, halves) * np.sqrt(4 / (3 * halves))[:, None]
    return np.fft.rfft(cut(samples, starts, len(steps)) * windows, size)


def read_rows(rows: NDArray[Number], places: Floats) -> NDArray[Number]:
    """Interpolate each row at its own fractional places; the ends are held."""
    width = np.size(rows, 1)
    places = np.clip(places, 0, width - 1)
    before = np.minimum(places.astype(np.intp), width - 2)
    flat = before + np.arange(len(rows))[:, None] * width
    low = rows.take(flat)
    return low + (places - before) * (rows.take(flat + 1) - low)


def interpolate_frames(rows: Floats, frames: Floats) -> Floats:
    """Interpolate (frames, width) linearly at fractional frame numbers, in float32."""
    frames = np.minimum(np.maximum(frames, 0), len(rows) - 1)  # quicker than np.clip
    before = frames.astype(np.intp)
    share = (frames - before).astype(np.float32)[:, None]
    early = rows[before].astype(np.float32)
    return early + share * (rows[np.minimum(before + 1, len(rows) - 1)].astype(np.float32) - early)


def fill_gaps(values: Floats) -> Floats:
    """Replace NaNs by linear interpolation; the ends are held, and all NaNs give zeros."""
    known = np.flatnonzero(~np.isnan(values))
    if not len(known):
        return np.zeros(len(values))
    return np.interp(np.arange(len(values)), known, values[known])


def phasors(angles: Floats, amplitudes: Floats | float = 1.0) -> Complexes:
    """Return amplitudes * exp(1j * angles) in single precision, which is many times faster."""
    angles = angles.astype(np.float32, copy=False)
    result = np.empty(angles.shape, np.complex64)
    np.multiply(amplitudes, np.cos(angles), out=result.real)
    np.multiply(amplitudes, np.sin(angles), out=result.imag)
    return result


def delay_spectra(whole: int, fractions: Floats, size: int) -> Complexes:
    """Return the spectra, (fractions, bins), of delays by `whole` samples and up to one more."""
    return _delay_table(whole, size)[np.rint(fractions * _DELAY_STEPS).astype(np.intp)]


@lru_cache(maxsize=8)
def _delay_table(whole: int, size: int) -> Complexes:
    omega = np.linspace(0, -np.pi, size // 2 + 1)
    return phasors(np.outer(np.linspace(0, 1, _DELAY_STEPS + 1), omega)) * phasors(whole * omega)


def filter_frames(
    samples: Floats, hop: int, size: int, responses: Callable[[Ints], Complexes]
) -> Floats:
    """Apply a changing filter by overlap-add of Hann windows, two hops long.

    `responses` takes frame numbers and gives spectra (frames, size // 2 + 1). Frame t is centred
    on sample t * hop, and the last is ceil(samples / hop). A response of ones changes nothing.
    """
    output = np.zeros(len(samples), np.float32)
    window = np.hanning(2 * hop + 1)[:-1].astype(np.float32)
    lead = size // 8  # room for what a response puts before its time zero
    for batch in batches(-(-len(samples) // hop) + 1):
        frames = np.arange(batch.start, batch.stop)
        padded = np.zeros((len(frames), size), np.float32)
        padded[:, lead : lead + 2 * hop] = cut(samples, (frames - 1) * hop, 2 * hop) * window
        spectra = np.fft.rfft(padded, norm="ortho")  # with no norm, it is in doubles
        filtered = np.fft.irfft(spectra * responses(frames), norm="ortho")
        add_frames(output, filtered, (frames - 1) * hop - lead)
    return output


def minimum_phase(log_amplitude: Floats) -> Complexes:
    """Return the causal responses with these natural-log amplitudes, from 0 to Nyquist."""
    half = log_amplitude.shape[-1] - 1
    cepstrum = np.fft.irfft(log_amplitude.astype(np.float32))[..., :half]
    phase = 2 * np.fft.rfft(cepstrum, 2 * half).imag
    return phasors(phase, np.exp(log_amplitude, dtype=np.float32))


def moving_average(values: Floats, reach: int) -> Floats:
    """Smooth along the first axis with a triangle that reaches this far; the ends are held."""
    places = np.arange(len(values))
    return np.sum(
        [
            values[np.clip(places + step, 0, len(values) - 1)] * (reach + 1 - abs(step))
            for step in range(-reach, reach + 1)
        ],
        axis=0,
    ) / ((reach + 1) ** 2)

"""Seeded randomness for the vocoder, and bursts of noise that each have a flat spectrum."""

from functools import lru_cache

import numpy as np

from hmmtts.arrays import Complexes, Floats, Ints
from hmmtts.dsp.frames import phasors

_BURSTS = 64  # of each length, and as many again with the other sign
_STEPS, _SHORTEST = 4, -4  # lengths to an octave; the least, in such steps from a frame


def random_integers(seed: int, rows: int, columns: int) -> Ints:
    """Return signed 16-bit numbers, by SplitMix64 (Steele, Lea and Flood, OOPSLA 2014).

    Importing numpy.random would take longer than making a sentence's first sound.
    """
    # Scrambled, or neighbouring seeds would give one sequence with a shift.
    start = _scramble(np.array([seed % 2**64], np.uint64))
    words = _scramble(start + np.arange(-(-rows * columns // 4), dtype=np.uint64))
    return words.view(np.int16)[: rows * columns].reshape(rows, columns)


def uniform(seed: int, rows: int, columns: int) -> Floats:
    """Return float32 numbers from -1 to 1."""
    return random_integers(seed, rows, columns) * np.float32(2**-15)


def _scramble(counts: np.ndarray) -> np.ndarray:
    words = (counts + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        words ^= words >> np.uint64(shift)
        words *= np.uint64(factor)
    return words ^ (words >> np.uint64(31))


def noise_bursts(
    lengths: Ints, draws: Ints, hop: int, lead: int, fft_size: int
) -> tuple[Complexes, Ints, Floats]:
    """Return a table of spectra, and the row and the gain that give unit power for each length.

    A burst starts at sample `lead`. It is within a tenth of its length, and exact for `hop`.
    """
    table, own, made = _burst_table(hop, lead, fft_size)
    steps = np.rint(_STEPS * np.log2(np.maximum(lengths, 1) / hop)).astype(np.intp)
    kinds = np.minimum(np.maximum(steps - _SHORTEST, 0), len(own) - 1)
    for kind in set(kinds.tolist()) - made:
        spectra = _flat_bursts(int(own[kind]), lead, fft_size)
        table[kind] = spectra, -spectra
        made.add(kind)
    gains = np.sqrt(lengths / own[kinds], dtype=np.float32)
    return table.reshape(-1, table.shape[-1]), kinds * 2 * _BURSTS + draws % (2 * _BURSTS), gains


@lru_cache(maxsize=4)
def _burst_table(hop: int, lead: int, fft_size: int) -> tuple[Complexes, Ints, set[int]]:
    """Return room for the bursts, their lengths, and which of those have been made so far."""
    longest = int(_STEPS * np.log2((fft_size - lead) / hop))
    lengths = np.rint(hop * 2 ** (np.arange(_SHORTEST, longest + 1) / _STEPS)).astype(np.intp)
    return np.empty((len(lengths), 2, _BURSTS, fft_size // 2 + 1), np.complex64), lengths, set()


def _flat_bursts(length: int, lead: int, fft_size: int) -> Complexes:
    """They lack the chance peaks and holes that make Gaussian noise sound rough."""
    flat = phasors(np.pi * uniform(length, _BURSTS, length // 2 + 1))
    real = [0] if length % 2 else [0, -1]
    flat[:, real] = np.copysign(1, flat[:, real].real)
    bursts = np.zeros((_BURSTS, fft_size), np.float32)
    bursts[:, lead : lead + length] = np.fft.irfft(flat, length, norm="ortho") * fft_size
    return np.fft.rfft(bursts, norm="forward")  # with no norm, it is in doubles and far slower

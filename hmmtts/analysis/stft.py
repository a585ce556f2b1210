"""The short-time Fourier transform, and filtering by a gain for each of its bins.

Windows are 32 ms sine windows that overlap by half, so gains of one change nothing. Frame t is
centred on sample t * hop.
"""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hmmtts.arrays import Complexes, Floats

_HOP_SECONDS = 0.016
_BLOCK_FRAMES = 512  # keeps memory flat


def stft_hop(rate: int) -> int:
    return round(_HOP_SECONDS * rate)


def stft_blocks(samples: Floats, rate: int) -> Iterator[tuple[slice, Complexes]]:
    """Yield frames and their spectra (frames, hop + 1); white noise keeps its power per bin."""
    hop = stft_hop(rate)
    padded = np.pad(np.asarray(samples, np.float32), (hop, hop + -len(samples) % hop))
    frames = sliding_window_view(padded, 2 * hop)[::hop]
    for start in range(0, len(frames), _BLOCK_FRAMES):
        block = slice(start, min(start + _BLOCK_FRAMES, len(frames)))
        yield block, np.fft.rfft(frames[block] * (_window(hop) * 2**0.5), norm="ortho")


def apply_gains(samples: Floats, rate: int, gains: Callable[[slice, Complexes], Floats]) -> Floats:
    """Multiply each block of `stft_blocks` by its amplitude gains, and overlap-add."""
    hop = stft_hop(rate)
    output = np.zeros((len(samples) // hop + 3, hop), np.float32)
    for block, spectra in stft_blocks(samples, rate):
        frames = np.fft.irfft(spectra * gains(block, spectra), norm="ortho") * (
            _window(hop) / 2**0.5
        )
        output[block] += frames[:, :hop]
        output[block.start + 1 : block.stop + 1] += frames[:, hop:]
    return output.ravel()[hop : hop + len(samples)]


def _window(hop: int) -> Floats:
    return np.sin(np.pi * (np.arange(2 * hop, dtype=np.float32) + 0.5) / (2 * hop))

"""White noise without the chance peaks and holes that make Gaussian noise sound rough."""

import numpy as np

from hmmtts.arrays import Floats

_PIECE_SECONDS = 0.01


class FlatNoise:
    """An endless run of short pieces, each with unit power, a flat spectrum and random phases."""

    def __init__(self, rate: int, seed: int) -> None:
        self._random = np.random.default_rng(seed)
        self._half = round(_PIECE_SECONDS * rate / 2)
        self._left = np.zeros(0, np.float32)

    def take(self, count: int) -> Floats:
        """Return the next `count` samples, in float32."""
        pieces = max(count - len(self._left), 0) // (2 * self._half) + 1
        phases = 2 * np.pi * self._random.random((pieces, self._half + 1), np.float32)
        spectra = np.cos(phases) + 1j * np.sin(phases)
        spectra[:, [0, -1]] = np.sign(spectra[:, [0, -1]].real)
        samples = np.concatenate([self._left, np.fft.irfft(spectra, norm="ortho").ravel()])
        self._left = samples[count:]
        return samples[:count]

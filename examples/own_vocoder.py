"""Write a vocoder: a sum of harmonics where the speech is voiced, and filtered noise elsewhere.

python examples/own_vocoder.py "Some text to say." out.wav
"""

import sys

import numpy as np

import hmmtts
from hmmtts import vtln
from hmmtts.extend import VocoderInput


def harmonic(given: VocoderInput) -> np.ndarray:
    features, settings = given.features, given.settings
    hop, random = settings.period, np.random.default_rng(given.seed)
    times, window = np.arange(-hop, hop), np.hanning(2 * hop + 1)[:-1]
    samples, phase = np.zeros((len(features) + 2) * hop), 0.0

    def response(mcep: np.ndarray, omega: np.ndarray) -> np.ndarray:
        """The minimum-phase filter of a frame's mel-cepstrum, at these radians a sample."""
        warped = vtln.warp_frequency(omega, settings.alpha)
        return np.exp(np.exp(-1j * np.outer(warped, np.arange(len(mcep)))) @ mcep)

    for frame, (mcep, lf0) in enumerate(zip(features.mcep, features.lf0, strict=True)):
        if np.isnan(lf0):
            noise = np.fft.rfft(random.normal(size=2 * hop))
            grain = np.fft.irfft(noise * response(mcep, np.linspace(0, np.pi, hop + 1)))
        else:
            step = 2 * np.pi * np.exp(lf0) / settings.rate
            numbers, phase = np.arange(1, np.pi / step), phase + step * hop
            waves = np.exp(1j * np.outer(phase + step * times, numbers))
            grain = (waves @ response(mcep, step * numbers)).real * np.sqrt(2 * step / np.pi)
        samples[frame * hop : (frame + 2) * hop] += window * grain
    return samples[hop:-hop]


hmmtts.say(sys.argv[1], vocoder=harmonic).save(sys.argv[2])

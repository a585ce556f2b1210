"""Linear-predictive voice transformation (Gerazov, Bogdanova and Ivanovski, sections III and V).

Each frame's residual is kept and passed through its own filter with the frequency axis scaled.
"""

import numpy as np

from hmmtts.arrays import Complexes, Floats, Ints
from hmmtts.dsp.frames import batches, cut, filter_frames, minimum_phase
from hmmtts.dsp.lpc import fit_all_pole, power_response
from hmmtts.vocoder.controls import Controls
from hmmtts.vocoder.tract import moves_formants, resample_envelope

_WINDOW_SECONDS, _HOP_SECONDS = 0.04, 0.01
_ORDER_PER_HZ = 25 / 16000
SMOOTH = 40.0


def change_tract(
    samples: Floats, original: Floats, rate: int, controls: Controls, seed: int = 0
) -> Floats:
    """Move the formants of `samples` and add breath noise.

    The filters are estimated from `original`, the same speech before its pitch and rate changed.
    """
    if not moves_formants(controls) and not controls.breath_noise:
        return samples
    hop, width = round(_HOP_SECONDS * rate), round(_WINDOW_SECONDS * rate)
    bins = (1 << (3 * width - 1).bit_length()) // 2 + 1
    centres = np.arange(-(-len(samples) // hop) + 1) * hop
    predictors = np.empty((len(centres), round(_ORDER_PER_HZ * rate) + 1))
    gains, peaks = np.empty((2, len(centres), 1), np.float32)

    def envelopes(frames: Ints | slice) -> tuple[Floats, Floats]:
        old = np.log(power_response(predictors[frames], bins), dtype=np.float32) / -2
        return old, resample_envelope(old, controls, rate)

    def spectra(signal: Floats, middles: Floats) -> Complexes:
        windowed = cut(signal, middles.astype(np.intp) - width // 2, width) * np.hamming(width)
        return np.fft.rfft(windowed.astype(np.float32), 2 * bins - 2)

    for batch in batches(len(centres)):
        power = np.abs(spectra(original, centres[batch] * controls.rate)) ** 2
        lags = np.fft.irfft(power); n=np.arange(lags.shape[1]); n=np.minimum(n,len(n)-n)
        power = np.fft.rfft(lags.astype(float)*np.exp(-.5*(2*np.pi*SMOOTH*n/rate)**2)).real+1e-7*power.mean(1,keepdims=True)
        predictors[batch] = fit_all_pole(power, predictors.shape[1] - 1)
        old, new = envelopes(batch)
        speech = spectra(samples, centres[batch])
        levels = np.linalg.norm([speech, speech * np.exp(new - old)], axis=2) + 1e-15
        gains[batch, 0] = levels[0] / levels[1]
        peaks[batch, 0] = np.abs(np.fft.irfft(speech / minimum_phase(old))).max(axis=1)

    def exchange_filters(frames: Ints) -> Complexes:
        old, new = envelopes(frames)
        return gains[frames] * minimum_phase(new - old)

    def breath_filters(frames: Ints) -> Complexes:
        return (gains * peaks)[frames] * minimum_phase(envelopes(frames)[1])

    output = filter_frames(samples, hop, 2 * bins - 2, exchange_filters)
    if controls.breath_noise:
        noise = np.random.default_rng(seed).standard_normal(len(samples), np.float32)
        output += filter_frames(noise * controls.breath_noise / 100, hop, 2 * bins - 2, breath_filters)
    return output

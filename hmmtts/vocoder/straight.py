"""The STRAIGHT-style vocoder (Cabral et al., section 4.1), one FFT pair per pitch period.

Pulses with dispersed phase and noise are weighted by the aperiodicity, added, and shaped by the
minimum-phase filter of the cepstra.
"""

from collections.abc import Callable, Iterator

import numpy as np

from hmmtts.arrays import Complexes, Floats
from hmmtts.dsp.cepstrum import log_spectrum
from hmmtts.dsp.features import Features, Settings
from hmmtts.vocoder.mixing import mixing_weights
from hmmtts.vocoder.noise import FlatNoise
from hmmtts.vocoder.pulses import Pulses, at_times, place_pulses

Source = Callable[[Floats, Floats, int], Complexes]
"""A periodic excitation: (times, periods, fft_size) -> spectra (pulses, fft_size // 2 + 1).

Times and periods are in samples and fractional; it is called for successive blocks of voiced
pulses. A spectrum of ones is the flat pulse. Time zero is the instant of excitation, and the
waveform may reach one period to either side. The vocoder adds the delay, the gain for the period
and the aperiodicity weights, and leaves out its own phase dispersion.
"""

_BLOCK_PULSES = 64
_RING_SECONDS = 0.016  # room for the filter's response after the longest period


def synthesise(
    features: Features,
    settings: Settings,
    *,
    warp: float = 0.0,
    source: Source | None = None,
    seed: int = 0,
) -> Floats:
    """Return frames * period float32 samples. A positive `warp` raises the formants."""
    blocks = synthesise_blocks(features, settings, warp=warp, source=source, seed=seed)
    return np.concatenate([np.zeros(0, np.float32), *blocks])


def synthesise_blocks(
    features: Features,
    settings: Settings,
    *,
    warp: float = 0.0,
    source: Source | None = None,
    seed: int = 0,
) -> Iterator[Floats]:
    """Yield the samples of `synthesise` in successive blocks of about a third of a second."""
    if len(features) == 0:
        return
    pulses = place_pulses(features, settings)
    total = len(features) * settings.period
    starts = np.append(pulses.times.astype(np.intp), total)
    lead = int(pulses.periods.max()) + 1
    size = 1 << int(2 * lead + _RING_SECONDS * settings.rate).bit_length()
    random = FlatNoise(settings.rate, seed)
    pending = np.zeros(size, np.float32)
    for first in range(0, len(pulses.times), _BLOCK_PULSES):
        block = Pulses(*(column[first : first + _BLOCK_PULSES] for column in pulses))
        edges = starts[first : first + _BLOCK_PULSES + 1]
        lengths = np.diff(edges)
        frames = np.where(block.voiced, block.times, block.times + lengths / 2) / settings.period
        log_amplitude, phase = log_spectrum(at_times(features.mcep, frames), settings, size, warp)
        periodic, aperiodic = mixing_weights(features, settings, frames, size)
        aperiodic[~block.voiced] = 1
        noise = np.zeros((len(lengths), size), np.float32)
        inside = np.arange(size - lead) < lengths[:, None]
        noise[:, lead:][inside] = random.take(lengths.sum())
        excitation = np.fft.rfft(noise) * aperiodic
        voiced = block.voiced
        if voiced.any():
            times, periods = block.times[voiced], block.periods[voiced]
            omega = np.linspace(0, np.pi, size // 2 + 1, dtype=np.float32)
            delay = (lead + times % 1).astype(np.float32)[:, None] * omega
            pulse = _polar(periodic[voiced] * np.sqrt(periods).astype(np.float32)[:, None], -delay)
            if source is not None:
                pulse *= source(times, periods, size)
            else:
                pulse *= (
                    np.minimum(omega * (periods / 2 / np.pi).astype(np.float32)[:, None], 1) ** 2
                )
            excitation[voiced] += pulse
        excitation *= _polar(np.exp(log_amplitude) / settings.full_scale, phase)
        output = np.zeros(edges[-1] - edges[0] + size, np.float32)
        output[:size] = pending
        for start, wave in zip(
            (edges[:-1] - edges[0]).tolist(), np.fft.irfft(excitation), strict=True
        ):
            output[start : start + size] += wave
        pending = output[-size:]
        yield output[
            max(lead - edges[0], 0) : len(output) - size + (lead if edges[-1] == total else 0)
        ]


def _polar(amplitude: Floats, phase: Floats) -> Complexes:
    result = np.empty(phase.shape, np.complex64)
    result.real, result.imag = amplitude * np.cos(phase), amplitude * np.sin(phase)
    return result

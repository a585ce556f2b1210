"""The STRAIGHT-style vocoder (Cabral et al., section 4.1), one FFT pair per pitch period.

Pulses with dispersed phase and noise are weighted by the aperiodicity, added, and shaped by the
minimum-phase filter of the cepstra.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.dsp.cepstrum import frequency_response
from hmmtts.dsp.features import AcousticFeatures, Settings
from hmmtts.dsp.frames import fft_size, interpolate_frames, overlap_add
from hmmtts.vocoder.excitation.mixed import MixedExcitation, Source
from hmmtts.vocoder.excitation.pulses import place_pulses
from hmmtts.vocoder.interface import VocoderInput

_FIRST_PULSES = 20  # the first block is short, so that sound starts sooner
_BLOCK_SAMPLES = 2**17  # in all the responses of a later one: under two seconds of speech
# Seconds of room: before a dispersed pulse, for a pulse's response, and for that of noise.
_LEAD, _PULSE_RING, _NOISE_RING = 0.008, 0.016, 0.006


def vocode(given: VocoderInput) -> Iterable[Floats]:
    return synthesise_blocks(given.features, given.settings, seed=given.seed)


def synthesise(
    features: AcousticFeatures, settings: Settings, *, source: Source | None = None, seed: int = 0
) -> Floats:
    """Return frames * period float32 samples."""
    blocks = synthesise_blocks(features, settings, source=source, seed=seed)
    return np.concatenate([np.zeros(0, np.float32), *blocks])


def synthesise_blocks(
    features: AcousticFeatures, settings: Settings, *, source: Source | None = None, seed: int = 0
) -> Iterator[Floats]:
    """Yield the samples of `synthesise` in successive blocks of up to a few seconds."""
    if len(features) == 0:
        return
    pulses = place_pulses(features, settings)
    total, count = len(features) * settings.period, len(pulses.times)
    starts = np.append(pulses.times.astype(np.intp), total)
    lengths, longest = np.diff(starts), int(pulses.periods.max()) + 1
    if source:  # its pulse reaches a period to either side
        lead, tail = longest, longest + _PULSE_RING * settings.rate
    else:
        lead = round(_LEAD * settings.rate)
        tail = max(_PULSE_RING * settings.rate, longest + _NOISE_RING * settings.rate)
    size = fft_size(lead + tail)
    frames = np.where(pulses.voiced, pulses.times, pulses.times + lengths / 2) / settings.period
    excitation = MixedExcitation(features, settings, pulses, lengths, lead, size, source, seed)
    pending = np.zeros(size, np.float32)
    step = max(_BLOCK_SAMPLES // size, _FIRST_PULSES)
    for first, last in pairwise([0, *range(_FIRST_PULSES, count, step), count]):
        cepstra = interpolate_frames(features.mcep, frames[first:last])
        spectra = frequency_response(cepstra, settings, size)
        spectra *= excitation.spectra(slice(first, last))
        output = np.zeros(starts[last] - starts[first] + size, np.float32)
        output[:size] = pending
        overlap_add(output, np.fft.irfft(spectra), starts[first:last] - starts[first])
        pending = output[-size:]
        ready = output[max(lead - starts[first], 0) : -size + (lead if last == count else 0)]
        yield ready / np.float32(settings.full_scale)

"""The glottal source and vocal tract vocoder (the GSVT paper, sections 4 and 5).

Voiced speech is rebuilt a period at a time from an LF pulse, aspiration noise and an all-pole
tract. Unvoiced speech stays as samples.
"""

import numpy as np

from hmmtts.analysis.glottal_fit import NOISE_FROM_HZ
from hmmtts.analysis.glottal_frames import GlottalFrames, aspiration_band, E
from hmmtts.arrays import Floats
from hmmtts.dsp.frames import add_frames, asymmetric_hann, batches, cut, phasors
from hmmtts.dsp.lf import LFPulse
from hmmtts.dsp.lpc import fit_all_pole, from_lsf, power_response, response
from hmmtts.vocoder.controls import Controls
from hmmtts.vocoder.cycles import Cycles
from hmmtts.vocoder.level import apply_gains
from hmmtts.vocoder.pulses import at_times
from hmmtts.vocoder.tract import moves_formants, resample_envelope

LAX, TENSE = np.array([0.5, 0.9, 0.099]), np.array([0.1, 0.15, 0.00001])
_RING_SECONDS = 0.035
_NOISE_FLOOR = E('NF',0.4)  # the part of the noise that the flow does not modulate


def mix_tension(shapes: Floats, tension: float) -> Floats:
    """Mix with a polar pulse (equation 6). The mix is convex, so it is a valid pulse too."""
    return (1 - abs(tension)) * shapes + abs(tension) * (TENSE if tension > 0 else LAX)


def replace_voiced(
    samples: Floats,
    original: Floats,
    rate: int,
    frames: GlottalFrames,
    plans: list[Cycles],
    controls: Controls,
    seed: int = 0,
) -> Floats:
    """Return `samples`, which are `original` at the new rate, with each voiced stretch rebuilt."""
    output = samples.copy()
    random = np.random.default_rng(seed)
    for plan in plans:
        gaps = np.diff(plan.times)
        edges = np.r_[plan.times[0] - gaps[0], plan.times, plan.times[-1] + gaps[-1]]
        start, end = max(int(edges[0]), 0), min(int(edges[-1]), len(output))
        times = plan.times - start
        places = np.arange(len(plan.marks))
        rows = np.interp(
            np.interp(plan.sources, places, plan.marks)+E('LAG',0.)*np.gradient(plan.times), frames.centres, range(len(frames.centres))
        )
        levels = np.interp(plan.sources, places, _levels(original, plan.marks))
        voiced = np.zeros(max(end - start, 0), np.float32)
        if not len(voiced):
            continue
        periods = np.gradient(times)
        for batch in batches(len(times)):
            waves, lead = _periods(frames, rows[batch], times[batch], periods[batch], rate, controls, random)
            add_frames(voiced, waves * levels[batch, None], times[batch].astype(np.intp) - lead)
        if E('G2',1): voiced = apply_gains(voiced, times, np.minimum(levels / (_levels(voiced, times) + 1e-12), 4))
        share = np.interp(np.arange(start, end), edges[[0, 1, -2, -1] if E('XF',0)==0 or len(edges)<6 else [1,2,-3,-2]], [0, 1, 1, 0])
        output[start:end] += share * (voiced - output[start:end])
    return output


def _periods(
    frames: GlottalFrames,
    rows: Floats,
    times: Floats,
    periods: Floats,
    rate: int,
    controls: Controls,
    random: np.random.Generator,
) -> tuple[Floats, int]:
    """Return the tract's response to each period's source, and how long before `times` it starts.

    Each has unit power, which is the paper's gain correction for any change of pulse or tract.
    """
    lead = int(periods.max()) + 16
    size = 1 << int(2 * lead + _RING_SECONDS * rate).bit_length()
    frequencies = np.fft.rfftfreq(size)
    pulse = LFPulse(mix_tension(at_times(frames.shapes, rows), controls.tension))
    source = pulse.spectrum(np.outer(periods, frequencies))
    source *= phasors(np.outer(lead + times % 1, -2 * np.pi * frequencies))
    source /= np.linalg.norm(source, axis=1, keepdims=True)

    cycle = (np.arange(2 * lead) - lead - times[:, None] % 1) / periods[:, None]
    flow = pulse.flow(cycle)
    inside = (cycle >= -pulse.te) & (cycle < 1 - pulse.te)
    swell = (_NOISE_FLOOR + (1 - _NOISE_FLOOR) * flow / flow.max(axis=1, keepdims=True)) * inside
    swell /= np.linalg.norm(swell, axis=1, keepdims=True)
    noise = np.fft.rfft(swell * random.standard_normal(swell.shape), size)
    noise *= aspiration_band(frequencies * rate) / np.sqrt(size * (0.5 - NOISE_FROM_HZ / rate))
    if controls.tension and E('KH',0.):
        def hf(p):
            n=np.arange(1.,60); a=np.abs(p.spectrum(n))**2; a/=a.sum(1,keepdims=True); h=np.outer(rate/periods,n)
            return (a*((h>1500)&(h<4000))).sum(1,keepdims=True)+1e-12
        noise*=(hf(pulse)/hf(LFPulse(at_times(frames.shapes, rows))))**(E('KH',0.)/2)
    source += noise * at_times(frames.noise[:, None], rows) * controls.breathiness

    tract = from_lsf(at_times(frames.lsf, rows).astype(np.float64))
    if moves_formants(controls):
        envelope = -np.log(power_response(tract, len(frequencies)))
        tract = fit_all_pole(np.exp(resample_envelope(envelope, controls, rate)), tract.shape[1] - 1)
    spectra = source / response(tract, len(frequencies))
    harmonics = np.rint(np.outer(size / periods, np.arange(1, lead // 2))).astype(np.intp)
    heard = np.take_along_axis(spectra, np.minimum(harmonics, size // 2), axis=1)
    levels = np.sqrt(2) * np.linalg.norm(heard * (harmonics < size // 2), axis=1) / periods
    return np.fft.irfft(spectra) * (frames.polarity / levels)[:, None], lead


def _levels(samples: Floats, marks: Floats) -> Floats:
    """Return the RMS around each mark, under a window that reaches to its neighbours."""
    periods = np.gradient(marks)
    half = int(periods.max()) + 2
    levels = []
    for batch in batches(len(marks)):
        offsets = np.arange(-half, half) - marks[batch, None] % 1
        window = asymmetric_hann(offsets, periods[batch], periods[batch])
        frames = cut(samples, marks[batch].astype(np.intp) - half, 2 * half)
        levels.append(np.sqrt(np.vecdot(frames**2, window) / periods[batch]))
    return np.concatenate(levels)

"""The formant synthesiser of Pearson et al. (figure 1), for comparing glottal sources.

Voicing goes through a nasal pole and zero and five resonators in cascade, and frication through
resonators in parallel. Their settings are copied from the envelope, frame by frame.
"""

from collections.abc import Iterable

import numpy as np

from hmmtts.analysis.formants import CASCADE_HZ, Formants, cascade, fit_formants, resonator
from hmmtts.arrays import Complexes, Floats, Ints
from hmmtts.dsp.cepstrum import log_spectrum
from hmmtts.dsp.features import AcousticFeatures, Settings
from hmmtts.dsp.frames import add_frames, batches, filter_frames, minimum_phase, phasors
from hmmtts.dsp.lf import LFPulse, shape_from_quotients
from hmmtts.vocoder.excitation.mixed import Source, mixing_weights
from hmmtts.vocoder.excitation.natural_pulses import natural_source
from hmmtts.vocoder.excitation.pulses import place_pulses
from hmmtts.vocoder.interface import VocoderInput
from hmmtts.vocoder.level import log_levels, match_powers
from hmmtts.voice.glottal import GlottalSource

_FFT_SECONDS = 0.04
_PULSE_BANDWIDTH = 100.0  # Hz, of the low-pass resonator that Klatt's pulse goes through
_HIGH_RESONATORS = (0.72, 0.9)  # parts of the band at which the parallel branch has two more
_FRICATION_BANDWIDTHS = (300.0, 200.0, 250.0, 350.0, 500.0, 1000.0, 1000.0)  # Hz
_AVERAGED_FRAMES = 256


def vocode(given: VocoderInput) -> Iterable[Floats]:
    features, settings, glottal, seed = given.features, given.settings, given.glottal, given.seed
    name = given.quality.source
    branches = _Branches(features, settings)
    if name == "pulse":
        source = _filtered_pulse(settings.rate)
    elif name == "lf":
        source = _lf_pulse(glottal or GlottalSource())
    else:
        source = natural_source(glottal, name, settings.rate, seed)
        branches.restore_source_spectrum()
    voicing = _pulse_train(features, settings, source)
    noise = np.random.default_rng(seed).standard_normal(len(voicing), np.float32)
    voicing = filter_frames(voicing, settings.period, branches.size, branches.cascade)
    powers = np.exp(2 * log_levels(features, settings)) / settings.full_scale**2
    voicing = match_powers(voicing, powers * features.voiced, settings.period, most_gain=np.inf)
    return [voicing + filter_frames(noise, settings.period, branches.size, branches.parallel)]


class _Branches:
    """The responses of the two branches, for any frames."""

    def __init__(self, features: AcousticFeatures, settings: Settings) -> None:
        self.features, self.settings = features, settings
        self.size = 1 << max(int(_FFT_SECONDS * settings.rate), 3 * settings.period).bit_length()
        self.hz = np.fft.rfftfreq(self.size, 1 / settings.rate)
        self.band = int(np.sum(self.hz <= CASCADE_HZ))
        self.top = float(self.hz[self.band - 1])
        parts = [
            fit_formants(self._envelope(batch)[:, : self.band].astype(np.float64) ** 2, self.top)
            for batch in batches(len(features))
        ]
        self.formants = Formants(*(np.concatenate(column) for column in zip(*parts, strict=True)))
        self.mean_spectrum: Complexes = np.ones(len(self.hz), np.complex64)

    def restore_source_spectrum(self) -> None:
        """Natural pulses are stored flat: give them back what the cascade does not model."""
        frames = np.flatnonzero(self.features.voiced)
        if len(frames):
            frames = frames[:: len(frames) // _AVERAGED_FRAMES + 1]
            left = np.log(self._envelope(frames) / (np.abs(self.cascade(frames)) + 1e-30))
            left = np.pad(left.mean(axis=0)[: self.band], (0, len(self.hz) - self.band), "edge")
            self.mean_spectrum = minimum_phase(left - left.max())

    def cascade(self, frames: Ints) -> Complexes:
        frames = np.minimum(frames, len(self.features) - 1)
        response = cascade(self.hz, Formants(*(c[frames] for c in self.formants)), self.top)
        response *= self.mean_spectrum * np.clip(
            (1.05 * self.top - self.hz) / (0.1 * self.top), 0, 1
        )
        # Each frame is brought near unit gain here, and to its own level afterwards.
        weights = np.exp(-self.hz / 1000)
        return response / np.linalg.norm(response * weights, axis=1, keepdims=True)

    def parallel(self, frames: Ints) -> Complexes:
        frames = np.minimum(frames, len(self.features) - 1)
        _, share = mixing_weights(self.features, self.settings, frames.astype(float), self.size)
        voiced = self.features.voiced[frames, None]
        share = np.where(self.hz > self.top, 1, np.abs(share) * (self.hz > 1000))
        wanted = self._envelope(frames) * np.where(voiced, share, 1) / self.settings.full_scale
        nyquist = self.settings.rate / 2
        high = np.tile(np.multiply(_HIGH_RESONATORS, nyquist), (len(frames), 1))
        centres = np.hstack([self.formants.hertz[frames], high])
        total = np.zeros(wanted.shape, np.complex64)
        for number, bandwidth in enumerate(_FRICATION_BANDWIDTHS):
            centre = centres[:, number, None]
            peak = resonator(self.hz, centre, bandwidth, nyquist)
            peak *= np.sin(np.pi * self.hz / nyquist)  # zeros at both ends keep it local
            place = np.rint(centre / nyquist * (len(self.hz) - 1)).astype(np.intp)
            gain = np.take_along_axis(wanted, place, axis=1) / np.abs(peak).max(
                axis=1, keepdims=True
            )
            total += (-1) ** number * gain * peak  # alternate signs leave no notch between peaks
        levels = [np.linalg.norm(part[:, self.hz > 1000], axis=1) for part in (wanted, total)]
        return total * (levels[0] / (levels[1] + 1e-30))[:, None]

    def _envelope(self, frames: Ints | slice) -> Floats:
        return np.exp(log_spectrum(self.features.mcep[frames], self.settings, self.size)[0])


def _pulse_train(features: AcousticFeatures, settings: Settings, source: Source) -> Floats:
    pulses = place_pulses(features, settings)
    times, periods = pulses.times[pulses.voiced], pulses.periods[pulses.voiced]
    train = np.zeros(len(features) * settings.period, np.float32)
    for batch in batches(len(times)):
        lead = int(periods[batch].max()) + 1
        size = 1 << (4 * lead).bit_length()
        delays = phasors(np.outer(lead + times[batch] % 1, -2 * np.pi * np.fft.rfftfreq(size)))
        waves = np.fft.irfft(source(times[batch], periods[batch], size) * delays)
        add_frames(train, waves, times[batch].astype(np.intp) - lead)
    return train


def _filtered_pulse(rate: int) -> Source:
    def source(times: Floats, periods: Floats, fft_size: int) -> Complexes:
        hz = np.fft.rfftfreq(fft_size, 1 / rate)
        radiation = 1 - phasors(-2 * np.pi * hz / rate)
        return np.tile(resonator(hz, 0.0, _PULSE_BANDWIDTH, rate / 2) * radiation, (len(times), 1))

    return source


def _lf_pulse(glottal: GlottalSource) -> Source:
    quotients = glottal.open_quotient, glottal.speed_quotient, glottal.return_quotient
    pulse = LFPulse(shape_from_quotients(*quotients))

    def source(times: Floats, periods: Floats, fft_size: int) -> Complexes:
        return pulse.spectrum(np.outer(periods, np.fft.rfftfreq(fft_size)))

    return source

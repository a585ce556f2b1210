"""The mixed excitation X = P Wp + N Wa (Cabral et al., equation 8), a spectrum for each pulse."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from hmmtts.arrays import Complexes, Floats, Ints
from hmmtts.dsp.bands import noise_share_db
from hmmtts.dsp.features import LOWPASS, AcousticFeatures, Settings
from hmmtts.dsp.frames import delay_spectra, interpolate_frames, phasors
from hmmtts.vocoder.excitation.noise import noise_bursts, random_integers, uniform
from hmmtts.vocoder.excitation.pulses import Pulses

Source = Callable[[Floats, Floats, int], Complexes]
"""A periodic excitation: (times, periods, fft_size) -> spectra (pulses, fft_size // 2 + 1).

Times and periods are in samples and fractional; it is called for successive blocks of voiced
pulses. A spectrum of ones is the flat pulse. Time zero is the instant of excitation, and the
waveform may reach one period to either side. The vocoder adds the delay, the gain for the period
and the aperiodicity weights, and leaves out its own phase dispersion.
"""

# STRAIGHT's all-pass against buzz: above this frequency, each pulse has a random, smooth phase.
_DISPERSION_HZ, _DISPERSION_RISE_HZ = 4000.0, 400.0
_DISPERSION_RADIANS = 1.0  # RMS
_KNOT_HZ = 250.0  # between independent phases, which spreads a pulse over about a millisecond
_ALL_PASSES = 64

# The noise's share in dB by Hz, for voices that have no aperiodicity stream.
_FIXED_MIX_DB = {0: -35.0, 1000: -24.0, 2000: -16.0, 4000: -8.0, 6000: -4.0, 8000: -2.0}


class MixedExcitation:
    """Spectra of `fft_size` samples, which begin `lead` samples before their pulse.

    Each pulse has noise for its `lengths` samples, up to the next. The noise and the dispersion
    are drawn from tables of spectra, which spares an FFT and a sine for each.
    """

    def __init__(
        self,
        features: AcousticFeatures,
        settings: Settings,
        pulses: Pulses,
        lengths: Ints,
        lead: int,
        fft_size: int,
        source: Source | None,
        seed: int,
    ) -> None:
        self._features, self._settings, self._pulses = features, settings, pulses
        self._lead, self._size, self._source = lead, fft_size, source
        bursts, self._dispersions = random_integers(seed, len(lengths), 2).T
        self._noise, self._bursts, self._gains = noise_bursts(
            lengths, bursts, settings.period, lead, fft_size
        )

    def spectra(self, block: slice) -> Complexes:
        """Return (pulses, bins)."""
        spectra = self._noise[self._bursts[block]]
        if len(voiced := np.flatnonzero(self._pulses.voiced[block])):
            own = block.start + voiced
            frames = self._pulses.times[own] / self._settings.period
            periodic, aperiodic = mixing_weights(self._features, self._settings, frames, self._size)
            mixed = self._periodic(own, periodic)
            mixed += spectra[voiced] * (aperiodic * self._gains[own, None])
            spectra[voiced] = mixed
        return spectra

    def _periodic(self, own: Ints, weights: Floats) -> Complexes:
        times, periods = self._pulses.times[own], self._pulses.periods[own]
        amplitudes = weights * np.sqrt(periods, dtype=np.float32)[:, None]
        spectra = delay_spectra(self._lead, times % 1, self._size)
        if self._source:
            spectra *= self._source(times, periods, self._size)
        else:
            # A pulse train has a mean that speech lacks, so fade out below the first harmonic.
            below = np.arange(min(int(self._size / periods.min()) + 1, amplitudes.shape[1]))
            amplitudes[:, : len(below)] *= np.minimum(np.outer(periods / self._size, below), 1) ** 2
            all_passes = _all_passes(self._settings.rate, self._size)
            spectra *= all_passes[self._dispersions[own] % len(all_passes)]
        spectra *= amplitudes
        return spectra


@lru_cache(maxsize=4)
def _all_passes(rate: int, fft_size: int) -> Complexes:
    """Return (_ALL_PASSES, bins), each with its own random phase."""
    hertz = np.linspace(0, rate / 2, fft_size // 2 + 1, dtype=np.float32)
    knots = np.arange(_DISPERSION_HZ / 2, rate / 2, _KNOT_HZ, dtype=np.float32)[:, None]
    # Overlapping cosine lobes have squares that sum to one; the numbers' RMS is 1 / sqrt(3).
    lobes = np.sin(np.pi / 2 * np.maximum(1 - np.abs(hertz - knots) / _KNOT_HZ, 0))
    rise = (1 + np.tanh((hertz - _DISPERSION_HZ) / (2 * _DISPERSION_RISE_HZ))) / 2
    basis = lobes * rise * (3**0.5 * _DISPERSION_RADIANS)
    return phasors(uniform(1, _ALL_PASSES, len(knots)) @ basis)


def mixing_weights(
    features: AcousticFeatures, settings: Settings, frames: Floats, fft_size: int
) -> tuple[Floats, Floats]:
    """Return the amplitudes of pulses and of noise, (len(frames), bins), at fractional frames."""
    if features.bap is not None:
        return _amplitudes(
            noise_share_db(interpolate_frames(features.bap, frames), settings, fft_size)
        )
    if LOWPASS in features.streams:
        # hts_engine mixes h * pulses + (delta - h) * noise, with delta at the centre tap.
        taps = interpolate_frames(features.streams[LOWPASS], frames)
        cosines, sines = _tap_waves(taps.shape[1], fft_size)
        real, imaginary_squared = taps @ cosines, np.square(taps @ sines)
        return np.sqrt(real**2 + imaginary_squared), np.sqrt((1 - real) ** 2 + imaginary_squared)
    periodic, noise = _fixed_mix(settings.rate, fft_size)
    shape = len(frames), len(noise)
    return np.broadcast_to(periodic, shape), np.broadcast_to(noise, shape)


def _amplitudes(noise_db: Floats) -> tuple[Floats, Floats]:
    """`noise_db` is at most 0, and is overwritten."""
    noise_db *= float(np.log(10) / 20)
    noise = np.exp(noise_db, out=noise_db)
    periodic = np.square(noise)
    return np.sqrt(np.subtract(1, periodic, out=periodic), out=periodic), noise


@lru_cache(maxsize=4)
def _tap_waves(taps: int, fft_size: int) -> tuple[Floats, Floats]:
    angles = np.outer(np.arange(taps) - taps // 2, np.linspace(0, np.pi, fft_size // 2 + 1))
    return np.cos(angles).astype(np.float32), np.sin(angles).astype(np.float32)


@lru_cache(maxsize=4)
def _fixed_mix(rate: int, fft_size: int) -> tuple[Floats, Floats]:
    hertz = np.linspace(0, rate / 2, fft_size // 2 + 1)
    decibels = np.interp(hertz, list(_FIXED_MIX_DB), list(_FIXED_MIX_DB.values()))
    return _amplitudes(decibels.astype(np.float32))

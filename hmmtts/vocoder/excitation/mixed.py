"""The mixed excitation X = P Wp + N Wa (Cabral et al., equation 8), a spectrum for each pulse."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy import fft

from hmmtts.arrays import Complexes, Floats, Ints
from hmmtts.dsp.bands import noise_share_db
from hmmtts.dsp.features import LOWPASS, AcousticFeatures, Settings
from hmmtts.dsp.frames import interpolate_frames, rounded_phasors
from hmmtts.vocoder.excitation.noise import FlatNoise, Uniform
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

# The noise's share in dB by Hz, for voices that have no aperiodicity stream.
_FIXED_MIX_DB = {0: -35.0, 1000: -24.0, 2000: -16.0, 4000: -8.0, 6000: -4.0, 8000: -2.0}


class MixedExcitation:
    """Spectra of `fft_size` samples, which begin `lead` samples before their pulse."""

    def __init__(
        self,
        features: AcousticFeatures,
        settings: Settings,
        lead: int,
        fft_size: int,
        source: Source | None,
        seed: int,
    ) -> None:
        self._features, self._settings, self._source = features, settings, source
        self._lead, self._size = lead, fft_size
        self._noise, self._random = FlatNoise(settings.rate, seed), Uniform(seed, stream=1)
        self._phases = _phase_basis(settings.rate, fft_size)[: 1 if source else None]
        self._omega = -self._phases[0]

    def spectra(
        self,
        pulses: Pulses,
        frames: Floats,
        offsets: Ints,
        lengths: Ints,
        groups: list[tuple[int, int]],
    ) -> Complexes:
        """Return (pulses, bins), for pulses at fractional `frames` with the voiced ones first.

        Each pulse gets the `lengths` samples of noise that start at its `offsets` in the block.
        `groups` has the samples and the voiced pulses of each draw of random numbers.
        """
        steps = np.arange(lengths.max())
        samples = self._noise.take(*(count for count, _ in groups))
        samples = samples.take(offsets[:, None] + steps, mode="clip")
        noise = np.zeros((len(lengths), self._size), np.float32)
        samples *= np.float32(self._size) * (steps < lengths[:, None])
        noise[:, self._lead : self._lead + len(steps)] = samples
        # With no norm, NumPy works in double precision and takes five times as long.
        spectra = fft.rfft(noise, norm="forward")
        if count := int(pulses.voiced.sum()):
            times, periods, frames = pulses.times[:count], pulses.periods[:count], frames[:count]
            periodic, aperiodic = mixing_weights(self._features, self._settings, frames, self._size)
            voiced = spectra[:count]
            voiced *= aperiodic
            amounts = np.vstack([self._random.take(rows, len(self._phases)) for _, rows in groups])
            voiced += self._periodic(times, periods, periodic, amounts)
        return spectra

    def _periodic(
        self, times: Floats, periods: Floats, weights: Floats, amounts: Floats
    ) -> Complexes:
        amounts[:, 0] = self._lead + times % 1
        amplitude = weights * np.sqrt(periods, dtype=np.float32)[:, None]
        if self._source:
            source = self._source(times, periods, self._size)
            return rounded_phasors(amounts @ self._phases, amplitude) * source
        # A pulse train has a mean that speech lacks, so fade out below the first harmonic.
        below = slice(int(self._size / periods.min()) + 1)
        harmonics = np.outer(periods / (2 * np.pi), self._omega[below])
        amplitude[:, below] *= np.minimum(harmonics, 1) ** 2
        return rounded_phasors(amounts @ self._phases, amplitude)


@lru_cache(maxsize=4)
def _phase_basis(rate: int, fft_size: int) -> Floats:
    """A pulse's phase is [delay, random numbers...] @ these rows."""
    omega = np.linspace(0, np.pi, fft_size // 2 + 1, dtype=np.float32)
    return np.vstack([-omega, _dispersion(omega, rate)])


def _dispersion(omega: Floats, rate: int) -> Floats:
    """Return basis functions (knots, bins); uniform weights in +-1 make a random phase."""
    hertz = omega * (rate / (2 * np.pi))
    knots = np.arange(_DISPERSION_HZ / 2, rate / 2, _KNOT_HZ, dtype=np.float32)[:, None]
    # Overlapping cosine lobes have squares that sum to one; the numbers' RMS is 1 / sqrt(3).
    lobes = np.sin(np.pi / 2 * np.maximum(1 - np.abs(hertz - knots) / _KNOT_HZ, 0))
    rise = (1 + np.tanh((hertz - _DISPERSION_HZ) / (2 * _DISPERSION_RISE_HZ))) / 2
    return lobes * rise * (3**0.5 * _DISPERSION_RADIANS)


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

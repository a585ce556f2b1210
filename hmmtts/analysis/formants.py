"""The settings of a Klatt cascade that best match a spectral envelope."""

from typing import NamedTuple

import numpy as np

from hmmtts.arrays import Complexes, Floats
from hmmtts.dsp.frames import phasors
from hmmtts.dsp.lpc import fit_all_pole, power_response

CASCADE_HZ = 5000.0  # the band of the five resonators: Pearson et al. worked at 10 kHz
_RESONATORS = 5
_NASAL_POLE_HZ, _NASAL_BANDWIDTH = 270.0, 100.0
_NASAL_ZEROS_HZ = (_NASAL_POLE_HZ, 360.0, 450.0)  # at the pole, the zero cancels it (Klatt, 1980)
_SOURCE_TILT = np.array([[1.0, -0.9]])  # about that of a glottal pulse, taken out before the fit
_BANDWIDTH_LIMITS = (40.0, 5000.0)
_LOWEST_HZ = 100.0
_REFINEMENTS, _DAMPING = 4, 0.005


class Formants(NamedTuple):
    hertz: Floats  # (frames, 5), rising
    bandwidths: Floats  # (frames, 5), Hz
    nasal_zero: Floats  # (frames,), Hz


def resonator(
    hz: Floats, centre: Floats | float, bandwidth: Floats | float, top: float
) -> Complexes:
    """Return the response at `hz` of two poles with unit gain at 0 Hz; `top` is their Nyquist."""
    radius = np.exp(-np.pi * np.asarray(bandwidth, np.float32) / (2 * top))
    b, c = -2 * radius * np.cos(np.pi * np.asarray(centre, np.float32) / top), radius**2
    delay = phasors(-np.pi * hz / top)
    return (1 + b + c) / (1 + delay * (b + c * delay))


def cascade(hz: Floats, formants: Formants, top: float) -> Complexes:
    """Return the response of the nasal pair and the five resonators, (frames, len(hz))."""
    total = _nasal_pair(hz, formants.nasal_zero[:, None], top)
    for centre, bandwidth in zip(formants.hertz.T, formants.bandwidths.T, strict=True):
        total = total * resonator(hz, centre[:, None], bandwidth[:, None], top)
    return total


def fit_formants(power: Floats, top: float) -> Formants:
    """Fit envelopes (frames, bins) from 0 to `top` Hz, trying each place of the nasal zero."""
    bins = power.shape[1]
    power = power * power_response(_SOURCE_TILT, bins)
    predictors, errors = [], []
    for zero in _NASAL_ZEROS_HZ:
        rest = power / np.abs(_nasal_pair(np.linspace(0, top, bins), zero, top)) ** 2
        predictors.append(fit_all_pole(rest, 2 * _RESONATORS))
        errors.append(np.log(rest * power_response(predictors[-1], bins)).std(axis=1))
    best = np.argmin(errors, axis=0)
    companions = np.tile(np.eye(2 * _RESONATORS, k=-1), (len(power), 1, 1))
    companions[:, 0] = -np.array(predictors)[best, np.arange(len(power)), 1:]
    poles = np.linalg.eigvals(companions).astype(np.complex128)
    # One pole of each conjugate pair comes first; real poles make up the number, sharpest first.
    ranks = np.where(poles.imag == 0, np.abs(poles), 2 * np.sign(poles.imag))
    poles = np.take_along_axis(poles, np.argsort(-ranks, axis=1)[:, :_RESONATORS], axis=1)
    poles = np.take_along_axis(poles, np.argsort(np.abs(np.angle(poles)), axis=1), axis=1)
    radii = np.where(poles.imag == 0, np.abs(poles) ** 3, np.abs(poles))  # a pair stands for one
    bandwidths = np.clip(-np.log(radii + 1e-9) * 2 * top / np.pi, *_BANDWIDTH_LIMITS)
    zeros = np.take(_NASAL_ZEROS_HZ, best)
    hz = np.linspace(0, top, bins)
    wanted = np.log(power / np.abs(_nasal_pair(hz, zeros[:, None], top)) ** 2) / 2
    hertz = np.abs(np.angle(poles)) * top / np.pi
    return Formants(*_refine(hertz, bandwidths, wanted[:, ::2], hz[::2], top), zeros)


def _refine(
    hertz: Floats, bandwidths: Floats, wanted: Floats, hz: Floats, top: float
) -> tuple[Floats, Floats]:
    """Damped Gauss-Newton steps on the log amplitude, as no resonator can be a real pole."""
    delay = phasors(-np.pi * hz / top)
    weights = 1 / (1 + hz / 1000)
    weights = (weights / weights.sum()).astype(np.float32)
    for _ in range(_REFINEMENTS):
        poles = np.exp(np.pi * (1j * hertz - bandwidths / 2) / top).astype(np.complex64)[..., None]
        upper, lower = 1 - poles * delay, 1 - poles.conj() * delay
        errors = wanted + np.log(np.abs(upper * lower)).sum(axis=1)
        # By steps of a bandwidth in each frequency, and by each bandwidth's logarithm.
        slopes = np.concatenate(
            [(1 / lower - 1 / upper).imag, 1 - (1 / upper + 1 / lower).real / 2], 1
        )
        slopes *= np.tile(np.pi * bandwidths / top, 2)[..., None]
        slopes -= (slopes @ weights)[..., None]  # the gain is free
        weighted = slopes * weights
        normal = weighted @ slopes.mT + _DAMPING * np.eye(2 * _RESONATORS)
        steps = np.clip(np.linalg.solve(normal, weighted @ errors[..., None])[..., 0], -0.5, 0.5)
        hertz = np.clip(hertz + bandwidths * steps[:, :_RESONATORS], _LOWEST_HZ, 0.99 * top)
        bandwidths = np.clip(bandwidths * np.exp(steps[:, _RESONATORS:]), *_BANDWIDTH_LIMITS)
    order = np.argsort(hertz, axis=1)
    return np.take_along_axis(hertz, order, 1), np.take_along_axis(bandwidths, order, 1)


def _nasal_pair(hz: Floats, zero: Floats | float, top: float) -> Complexes:
    pole = resonator(hz, _NASAL_POLE_HZ, _NASAL_BANDWIDTH, top)
    return pole / resonator(hz, zero, _NASAL_BANDWIDTH, top)

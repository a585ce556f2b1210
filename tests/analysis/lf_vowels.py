"""Vowels with a known glottal pulse, made in the time domain without the package."""

import numpy as np
from scipy import optimize, signal

RATE = 16000
# Formants in Hz of a man's vowels; the higher ones are those of a plain tube.
VOWELS = {
    "a": (730, 1090, 2440, 3400),
    "e": (530, 1840, 2480, 3500),
    "i": (270, 2290, 3010, 3700),
    "o": (570, 840, 2410, 3400),
    "u": (300, 870, 2240, 3400),
}
_BANDWIDTHS = (70, 90, 140, 200, 250, 350, 450, 550)
_OVERSAMPLING = 8


def fant_shape(rd):
    ta, rk = (4.8 * rd - 1) / 100, (11.8 * rd + 22.4) / 100
    tp = 2 * (0.11 * rd / (0.5 + 1.2 * rk) - ta) / rk
    return tp, tp * (1 + rk), ta


def lf_pulse(phases, tp, te, ta):
    """The flow derivative at parts of the period, its constraints solved by summing samples."""
    epsilon = optimize.brentq(lambda e: e * ta - 1 + np.exp(-e * (1 - te)), 1e-3, 2 / ta)

    def wave(t, alpha):
        opening = -np.exp(alpha * (np.minimum(t, te) - te)) * np.sin(np.pi * t / tp)
        closing = np.exp(-epsilon * (1 - te)) - np.exp(-epsilon * np.maximum(t - te, 0))
        return np.where(t <= te, opening / np.sin(np.pi * te / tp), closing / (epsilon * ta))

    grid = (np.arange(20000) + 0.5) / 20000
    return wave(phases, optimize.brentq(lambda alpha: wave(grid, alpha).sum(), -20, 300))


def lf_vowel(hertz, rd=1.0, formants=VOWELS["a"], seconds=0.4, noise=0.0, upper=4, seed=0):
    """`hertz` is a pitch, or points along a glide; `noise` is its RMS over that of the source."""
    times = np.linspace(0, 1, round(seconds * RATE) * _OVERSAMPLING)
    contour = np.interp(times, np.linspace(0, 1, np.size(hertz)), np.atleast_1d(hertz))
    source = lf_pulse(np.cumsum(contour) / (RATE * _OVERSAMPLING) % 1, *fant_shape(rd))
    source = signal.resample_poly(source, 1, _OVERSAMPLING)
    source += noise * source.std() * np.random.default_rng(seed).standard_normal(len(source))
    centres = np.array([*formants, *(4500, 5500, 6500, 7500)[:upper]])
    poles = np.exp((-np.pi * np.array(_BANDWIDTHS[: len(centres)]) + 2j * np.pi * centres) / RATE)
    samples = signal.lfilter([1], np.poly([*poles, *poles.conj()]).real, source)
    return (0.05 * samples / samples.std()).astype(np.float32)

"""All-pole envelopes that pass through a voice's harmonics instead of locking onto them."""

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.dsp.frames import read_rows
from hmmtts.dsp.lpc import fit_all_pole, power_response

_CORRECTIONS = 2
_STEP, _LARGEST_ERROR = 0.8, 1.5  # the part of an error that is corrected, and its cap in ln power


def harmonic_powers(power: Floats, periods: Floats) -> Floats:
    """Return the power within half a spacing of each harmonic, (frames, harmonics).

    `power` is (frames, bins) from 0 to Nyquist and `periods` are in samples. Harmonics beyond
    Nyquist read the spectrum's mirror image.
    """
    running = np.cumsum(np.hstack([power, power[:, -2::-1]]), axis=1, dtype=np.float64)
    edges = np.outer(2 * (power.shape[1] - 1) / periods, np.arange(periods.max() // 2 + 2) + 0.5)
    powers = np.diff(read_rows(running, edges - 0.5))
    return powers + 1e-9 * powers.max(axis=1, keepdims=True) + 1e-30


def fit_harmonics(powers: Floats, periods: Floats, order: int, bins: int) -> Floats:
    """Return predictors whose envelopes have these powers at the harmonics, but for a gain.

    Straight lines join the harmonics in dB, which blunts the formants. So each fit's error at the
    harmonics is added to them, and they are fitted again.
    """
    spacings = 2 * (bins - 1) / periods[:, None]
    places = np.arange(1, powers.shape[1] + 1) * spacings
    heard = places < bins - 1
    wanted = points = np.log(powers)
    between = np.arange(bins) / spacings - 1
    predictor = fit_all_pole(np.exp(read_rows(points, between)), order)
    for _ in range(_CORRECTIONS):
        errors = (wanted + np.log(read_rows(power_response(predictor, bins), places))) * heard
        errors -= heard * errors.sum(axis=1, keepdims=True) / heard.sum(axis=1, keepdims=True)
        points = points + _STEP * np.clip(errors, -_LARGEST_ERROR, _LARGEST_ERROR)
        predictor = fit_all_pole(np.exp(read_rows(points, between)), order)
    return predictor

"""Find the Rd pulse that correlates best with a period, with no closure instants.

A period is held as its harmonics, so its correlation with every pulse at every offset is one
matrix product.
"""

from functools import cache

import numpy as np

from hmmtts.arrays import Bools, Complexes, Floats, Ints
from hmmtts.dsp.frames import phasors
from hmmtts.dsp.lf import RD_RANGE, LFPulse, shape_from_rd

RDS = np.geomspace(*RD_RANGE, 32)
_OFFSETS, _HARMONICS = 128, 32
_JOINT_UP_TO_HZ = 300.0  # at a higher pitch, too few harmonics are left to fit a tract too
_JOINT_HZ, _JOINT_HARMONICS, _JOINT_ORDER = 3000.0, 24, 10
_JOINT_TRUST = 0.92  # a joint fit that explains less is drawn to the tensest pulse
_FINE_OFFSETS = np.linspace(-0.5, 0.5, 9) / _OFFSETS


def correlate(glottal: Complexes, used: Bools) -> Floats:
    """Return correlation coefficients (frames, pulses, offsets) over the harmonics in use."""
    used = used[:, :_HARMONICS]
    glottal, pulses = glottal[:, :_HARMONICS] * used, _shifted_pulses(0.0, _HARMONICS)
    glottal = glottal / (np.linalg.norm(glottal, axis=1, keepdims=True) + 1e-30)
    products = _as_real(glottal) @ _as_real(pulses).reshape(-1, 2 * _HARMONICS).T
    norms = np.sqrt(used @ np.abs(pulses[:, 0].T) ** 2)
    return products.reshape(len(used), len(RDS), _OFFSETS) / norms[:, :, None]


def refine_with_tract(best: Ints, speech: Complexes, f0: Floats) -> Ints:
    """Choose again, with a tract fitted for each candidate, wherever that explains the speech.

    IAIF confuses the first harmonics with a first formant near them. Least squares of A(z) S - g P
    has no such bias, and is a correlation once the past of the speech is projected out of both.
    """
    numbers, pulses = np.arange(1, _JOINT_HARMONICS + 1), _shifted_pulses(0.5, _JOINT_HARMONICS)
    band_parts = np.outer(np.maximum(f0 / _JOINT_HZ, 1 / (_JOINT_HARMONICS + 1)), numbers)
    used = band_parts < 1
    weighted = speech[:, :_JOINT_HARMONICS] * np.sqrt(numbers) * used
    lags = np.roll(np.arange(_JOINT_ORDER + 1), -1)[:, None]  # the present comes last
    delayed = weighted[:, None] * phasors(-np.pi * band_parts[:, None] * lags)
    bases = np.linalg.qr(_as_real(delayed).mT.astype(np.float64)).Q.mT.astype(np.float32)
    energies = (used @ np.abs(pulses[:, 0].T) ** 2).astype(np.float32)
    coarse, fine = _as_real(pulses), phasors(np.outer(_FINE_OFFSETS, 2 * np.pi * numbers))
    best = best.copy()
    for frame in np.flatnonzero(f0 < _JOINT_UP_TO_HZ):
        shares = _explained(bases[frame], coarse, energies[frame])
        if shares.max() > _JOINT_TRUST:
            nearest = pulses[np.arange(len(RDS)), shares.argmax(axis=1), None]
            shares = _explained(bases[frame], _as_real(nearest * fine), energies[frame])
            best[frame] = shares.max(axis=1).argmax()
    return best


def _explained(basis: Floats, candidates: Floats, energies: Floats) -> Floats:
    """The share of the speech's prediction error that each of (pulses, offsets) explains."""
    parts = np.square(basis @ candidates.reshape(-1, basis.shape[1]).T)
    parts, energies = parts.reshape(len(basis), len(RDS), -1), energies[:, None]
    return parts[-1] / np.maximum(energies - parts[:-1].sum(axis=0), 1e-5 * energies)


def _as_real(values: Complexes) -> Floats:
    return np.concatenate([values.real, values.imag], axis=-1, dtype=np.float32)


@cache
def _shifted_pulses(emphasis: float, harmonics: int) -> Complexes:
    """The Rd pulses' harmonics, (pulses, offsets, harmonics), times their number ** emphasis."""
    numbers = np.arange(1.0, harmonics + 1)
    pulses = LFPulse(shape_from_rd(RDS)).spectrum(numbers) * numbers**emphasis
    shifts = phasors(-2 * np.pi * np.outer(np.arange(_OFFSETS) / _OFFSETS, numbers))
    return pulses[:, None].astype(np.complex64) * shifts

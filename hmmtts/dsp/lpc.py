"""Linear prediction and line spectral frequencies, for many frames at once.

A predictor is a row [1, a1, ..., ap] of the inverse filter A(z).
"""

from functools import lru_cache

import numpy as np

from hmmtts.arrays import Complexes, Floats

_FLOOR = 1e-9  # white noise added to the spectrum, so that the filter is always stable


def levinson(correlation: Floats) -> tuple[Floats, Floats]:
    """Return predictors (frames, order + 1) and error powers, from lags 0 to order."""
    predictor = np.zeros(correlation.shape)
    predictor[:, 0] = 1.0
    error = correlation[:, 0] * (1 + _FLOOR) + 1e-30
    for m in range(1, correlation.shape[1]):
        reflection = -np.vecdot(predictor[:, :m], correlation[:, m:0:-1]) / error
        predictor[:, 1 : m + 1] += reflection[:, None] * predictor[:, m - 1 :: -1]
        error = error * (1 - reflection**2)
    return predictor, error


def fit_all_pole(power: Floats, order: int) -> Floats:
    """Return the predictors of power spectra (frames, bins) that run from 0 to Nyquist."""
    return levinson(power @ _lag_matrix(power.shape[1], order))[0]


def response(predictor: Floats, bins: int) -> Complexes:
    """Return A at `bins` frequencies from 0 to Nyquist."""
    return np.fft.rfft(predictor, 2 * (bins - 1))


def power_response(predictor: Floats, bins: int) -> Floats:
    """Return |A| ** 2 at `bins` frequencies from 0 to Nyquist."""
    cosines, sines = _basis(bins, predictor.shape[1] - 1)
    return (predictor @ cosines) ** 2 + (predictor @ sines) ** 2


def to_lsf(predictor: Floats) -> Floats:
    """Return the line spectral frequencies in radians, rising, (frames, order); order is even."""
    padded = np.pad(predictor, ((0, 0), (0, 1)))
    signs = (-1.0) ** np.arange(padded.shape[1])
    half = predictor.shape[1] // 2
    # The running sums divide out the fixed roots at z = -1 and z = 1.
    symmetric = signs * np.cumsum(signs * (padded + padded[:, ::-1]), axis=1)
    antisymmetric = np.cumsum(padded - padded[:, ::-1], axis=1)
    roots = [_chebyshev_roots(part[:, half::-1]) for part in (symmetric, antisymmetric)]
    return np.sort(np.arccos(np.clip(np.hstack(roots), -1, 1)), axis=1)


def from_lsf(lsf: Floats) -> Floats:
    """Return the predictors of rising line spectral frequencies."""
    order = lsf.shape[1]
    omega = np.linspace(0, np.pi, order + 1)
    factors = 2 * (np.cos(omega) - np.cos(lsf)[:, :, None])
    delay = np.exp(-1j * omega)
    symmetric = factors[:, 0::2].prod(axis=1) * (1 + delay)
    antisymmetric = factors[:, 1::2].prod(axis=1) * (1 - delay)
    return np.fft.irfft((symmetric + antisymmetric) / 2 * delay ** (order // 2))[:, : order + 1]


def _chebyshev_roots(series: Floats) -> Floats:
    """The roots in cos(w) of s[0] + 2 sum(s[k] cos(k w)), where the last s is 1."""
    size = series.shape[1] - 1
    colleague = np.tile((np.eye(size, k=1) + np.eye(size, k=-1)) / 2, (len(series), 1, 1))
    colleague[:, 0, 1] = 1.0
    colleague[:, -1] -= series[:, :-1] / 2 * np.where(np.arange(size) == 0, 0.5, 1)
    return np.linalg.eigvals(colleague).real


@lru_cache(maxsize=16)
def _basis(bins: int, order: int) -> tuple[Floats, Floats]:
    angles = np.outer(np.arange(order + 1), np.linspace(0, np.pi, bins))
    return np.cos(angles), np.sin(angles)


@lru_cache(maxsize=16)
def _lag_matrix(bins: int, order: int) -> Floats:
    matrix = _basis(bins, order)[0].T / (bins - 1)
    matrix[[0, -1]] /= 2
    return matrix

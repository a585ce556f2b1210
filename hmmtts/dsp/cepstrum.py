"""Between spectra and mel-cepstra or mel-generalised cepstra.

With z the all-pass of `Settings.alpha` and S = sum(c[m] z ** -m for m >= 1), a row c stands for

    H = exp(c[0] + S)                            if gamma is 0,
    H = exp(c[0]) (1 + gamma S) ** (1 / gamma)   otherwise.

So c[0] is a log gain for every gamma. White noise of unit power through H has the frame's power.
"""

from functools import lru_cache

import numpy as np

from hmmtts.arrays import Complexes, Floats
from hmmtts.dsp.features import Settings
from hmmtts.dsp.frames import phasors
from hmmtts.dsp.lpc import levinson
from hmmtts.vtln import warp_frequency

# Generated coefficients can put a pole on the unit circle: cap its peak, in nepers over the gain.
_HIGHEST_PEAK = 9.0
_SQUARINGS = 8
_LEAST_GAIN = -40.0  # nepers: silence, yet with no denormal numbers


def spectrum_to_cepstra(log_amplitude: Floats, settings: Settings) -> Floats:
    """Fit cepstra (frames, order + 1) to ln |H| (frames, bins) on a grid from 0 to Nyquist."""
    transform = _cosine_transform(log_amplitude.shape[1], settings.order, settings.alpha)
    if settings.gamma == 0:
        return log_amplitude @ transform.astype(log_amplitude.dtype)
    # 1 + gamma S is the linear predictor of |H| ** (-2 gamma) on the warped axis, hence stable.
    correlation = np.exp(-2 * settings.gamma * log_amplitude.astype(np.float64)) @ transform
    correlation[:, 1:] /= 2
    predictor, error = levinson(correlation)
    predictor[:, 0] = -np.log(error) / 2
    return (predictor / settings.gamma).astype(log_amplitude.dtype)


def log_spectrum(cepstra: Floats, settings: Settings, fft_size: int) -> tuple[Floats, Floats]:
    """Return ln |H| and the minimum phase of H, each float32 (frames, fft_size // 2 + 1)."""
    cosines, sines = _warped_basis(fft_size // 2 + 1, cepstra.shape[1] - 1, settings.alpha)
    cepstra = np.asarray(cepstra, np.float32)
    gamma = float(settings.gamma)
    if gamma == 0:
        return cepstra @ cosines, cepstra @ sines
    real = 1 + gamma * (cepstra[:, 1:] @ cosines[1:])
    imaginary = gamma * (cepstra[:, 1:] @ sines[1:])
    shape = np.log(real**2 + imaginary**2 + 1e-20) / (2 * gamma)
    phase = np.unwrap(np.arctan2(imaginary, real)) / gamma
    return cepstra[:, :1] + np.minimum(shape, _HIGHEST_PEAK), phase.astype(np.float32)


def frequency_response(cepstra: Floats, settings: Settings, fft_size: int) -> Complexes:
    """Return H itself, complex64 (frames, fft_size // 2 + 1).

    The exponential is by scaling and squaring, in half the time of a sine, a cosine and an
    exponential: exp(z) = (1 + w + w ** 2 / 2) ** n for w = z / n, within 1% up to |z| = 15.
    """
    if settings.gamma:
        log_amplitude, phase = log_spectrum(cepstra, settings, fft_size)
        return phasors(phase, np.exp(log_amplitude))
    terms = np.array(cepstra, np.float32)
    terms[:, 0] = np.maximum(terms[:, 0], _LEAST_GAIN) + 2**_SQUARINGS
    basis = _scaled_basis(fft_size // 2 + 1, terms.shape[1] - 1, settings.alpha)
    response = (terms @ basis).view(np.complex64)  # (1 + w) / sqrt(2)
    np.square(response, out=response)
    response += 0.5
    for _ in range(_SQUARINGS):
        np.square(response, out=response)
    return response


@lru_cache(maxsize=16)
def _scaled_basis(bins: int, order: int, alpha: float) -> Floats:
    """Real and imaginary parts take turns, as in a complex array."""
    basis = np.dstack(_warped_basis(bins, order, alpha)).reshape(order + 1, -1)
    return basis / np.float32(2 ** (_SQUARINGS + 0.5))


@lru_cache(maxsize=16)
def _warped_basis(bins: int, order: int, alpha: float) -> tuple[Floats, Floats]:
    angles = np.outer(np.arange(order + 1), warp_frequency(np.linspace(0, np.pi, bins), alpha))
    return np.cos(angles).astype(np.float32), -np.sin(angles).astype(np.float32)


@lru_cache(maxsize=8)
def _cosine_transform(bins: int, order: int, alpha: float) -> Floats:
    """The cosine series over the warped axis, as a trapezoid sum over the plain one."""
    omega = np.linspace(0, np.pi, bins)
    weights = (1 - alpha**2) / (1 - 2 * alpha * np.cos(omega) + alpha**2) * 2 / (bins - 1)
    weights[[0, -1]] /= 2
    transform = weights[:, None] * np.cos(np.outer(warp_frequency(omega, alpha), range(order + 1)))
    transform[:, 0] /= 2
    return transform

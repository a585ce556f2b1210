"""The controls that move the formants, as one map of the frequency axis."""

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.dsp.features import Settings
from hmmtts.errors import InputError
from hmmtts.vocoder.controls import Controls

_GRID = 256  # points at which a mel-cepstral envelope is resampled


def moves_formants(controls: Controls) -> bool:
    return bool({"warp", "tract", "tract_nodes"} & set(controls.changed))


def all_pass(omega: Floats, alpha: float) -> Floats:
    """Return where the first-order all-pass takes each frequency, in radians."""
    return omega + 2 * np.arctan2(alpha * np.sin(omega), 1 - alpha * np.cos(omega))


def source_frequencies(hz: Floats, controls: Controls, rate: int) -> Floats:
    """Return the frequency of the original envelope that lands on each of `hz`.

    The nodes apply first, then the tract factor, then the warp. Beyond the top of the original,
    the envelope is mirrored, as a sampled filter's is.
    """
    nyquist = rate / 2
    hz = all_pass(hz * np.pi / nyquist, -controls.warp) * nyquist / np.pi / controls.tract
    hz = nyquist - np.abs(nyquist - hz)
    if controls.tract_nodes is None:
        return hz
    if max(controls.tract_nodes[-1]) >= nyquist:
        raise InputError(
            f"--tract-nodes reach {max(controls.tract_nodes[-1]):g} Hz: give frequencies from 0 to "
            f"under {nyquist:g} Hz, which is half the sample rate"
        )
    inputs, outputs = np.array([(0, 0), *controls.tract_nodes, (nyquist, nyquist)]).T
    return np.interp(hz, outputs, inputs)


def envelope_basis(hz: Floats, settings: Settings) -> Floats:
    """Return the matrix from a mel-cepstrum to its log amplitudes at `hz`, (order + 1, len(hz))."""
    warped = all_pass(2 * np.pi * hz / settings.rate, settings.alpha)
    return np.cos(np.outer(np.arange(settings.order + 1), warped))


def mel_grid(settings: Settings) -> Floats:
    """Return frequencies in Hz that are evenly spaced on the mel-cepstrum's own axis."""
    warped = (np.arange(_GRID) + 0.5) * np.pi / _GRID
    return all_pass(warped, -settings.alpha) * settings.rate / (2 * np.pi)


def move_envelope(mcep: Floats, settings: Settings, controls: Controls) -> Floats:
    """Return mel-cepstra with their formants moved and each frame's power as it was."""
    hz = mel_grid(settings)
    basis = envelope_basis(hz, settings)
    moved_basis = envelope_basis(source_frequencies(hz, controls, settings.rate), settings)
    cosine_transform = basis.T / np.sum(basis**2, axis=1)
    moved = mcep @ (moved_basis @ cosine_transform)
    widths = np.gradient(hz)
    moved[:, 0] += (
        np.log(np.exp(2 * mcep @ basis) @ widths / (np.exp(2 * moved @ basis) @ widths)) / 2
    )
    return moved

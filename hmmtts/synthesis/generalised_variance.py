"""Global variance for mel-generalised cepstra.

They describe the spectrum's denominator, so stretching them drives its poles towards the unit
circle, and the speech whistles. The stretch is made on mel-cepstra of the same spectra instead.
"""

from dataclasses import replace

import numpy as np

from hmmtts.arrays import Bools, Floats
from hmmtts.dsp.cepstrum import log_spectrum, spectrum_to_cepstra
from hmmtts.dsp.features import Settings
from hmmtts.synthesis.global_variance import restore_variance

_FFT_SIZE = 1024
_BLOCK_FRAMES = 1024


def restore_generalised_variance(
    trajectory: Floats, active: Bools, target: Floats, settings: Settings
) -> Floats:
    """Each mel-cepstrum is given the variance that the coefficient of its order lacks."""
    if active.sum() < 2:
        return trajectory
    plain_settings = replace(settings, gamma=0.0)
    plain = _convert(trajectory, settings, plain_settings)
    lack = target / np.maximum(trajectory[active].var(axis=0), 1e-12)
    stretched = restore_variance("mcep", plain, active, plain[active].var(axis=0) * lack)
    # The gain and the shape no longer offset each other, so each frame keeps its own power.
    stretched[:, 0] += _log_level(plain, plain_settings) - _log_level(stretched, plain_settings)
    return _convert(stretched, plain_settings, settings)


def _convert(cepstra: Floats, old: Settings, new: Settings) -> Floats:
    blocks = np.split(cepstra, range(_BLOCK_FRAMES, len(cepstra), _BLOCK_FRAMES))
    spectra = (log_spectrum(block, old, _FFT_SIZE)[0].astype(np.float64) for block in blocks)
    return np.concatenate([spectrum_to_cepstra(block, new) for block in spectra])


def _log_level(cepstra: Floats, settings: Settings) -> Floats:
    log_amplitude, _ = log_spectrum(cepstra, settings, _FFT_SIZE // 4)
    return np.log(np.exp(2 * log_amplitude).mean(axis=1)) / 2

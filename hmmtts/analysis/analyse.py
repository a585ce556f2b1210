"""From conditioned samples to the parameters that voices model."""

import numpy as np

from hmmtts.analysis.aperiodicity import band_aperiodicity
from hmmtts.analysis.envelope import log_envelope
from hmmtts.analysis.pitch.tracking import track_pitch
from hmmtts.arrays import Floats
from hmmtts.dsp.cepstrum import spectrum_to_cepstra
from hmmtts.dsp.features import USUAL_PITCH, AcousticFeatures, Settings
from hmmtts.dsp.frames import fft_size, interpolate_frames

_BLOCK_FRAMES = 128  # keeps a block's spectra in the cache, and memory flat
_APERIODICITY_SECONDS = 0.01  # between its measurements, each of which spans four periods
# The FFT of a block: its windows' three periods with room to spare, as far as three at 50 Hz.
_FFT_PERIODS, _FFT_SECONDS = 4.5, (0.032, 0.06)


def analyse(
    samples: Floats, settings: Settings, pitch_range: tuple[float, float] | None = None
) -> AcousticFeatures:
    """Return float32 features for ceil(samples / period) frames of the output of `condition`."""
    samples = np.ascontiguousarray(samples, np.float32)
    f0 = track_pitch(samples, settings.rate, settings.period, pitch_range)
    voiced = f0 > 0
    centres = np.arange(len(f0), dtype=np.float64) * settings.period
    # Aperiodicity is measured in unvoiced frames too, so that it runs smoothly across an onset.
    continuous_f0 = np.full(len(f0), USUAL_PITCH)
    if voiced.any():
        continuous_f0 = np.interp(centres, centres[voiced], f0[voiced])
    step = 2 if settings.frame_seconds < _APERIODICITY_SECONDS / 1.9 else 1
    mcep = np.empty((len(f0), settings.order + 1), np.float32)
    bap = np.empty((len(f0), len(settings.band_edges) - 1), np.float32)
    for start in range(0, len(f0), _BLOCK_FRAMES):
        block = slice(start, start + _BLOCK_FRAMES)
        seconds = np.clip(_FFT_PERIODS / continuous_f0[block].min(), *_FFT_SECONDS)
        size = fft_size(seconds * settings.rate)
        envelope = log_envelope(samples, settings.rate, centres[block], f0[block], size)
        mcep[block] = spectrum_to_cepstra(envelope, settings)
        measured = slice(start, block.stop, step)
        bap[measured] = band_aperiodicity(
            samples, settings, centres[measured], continuous_f0[measured], envelope[::step]
        )
    bap = interpolate_frames(bap[::step], np.arange(len(f0)) / step).astype(np.float32)
    mcep[:, 0] += np.log(settings.full_scale)
    return AcousticFeatures(mcep, np.log(np.where(voiced, f0, np.nan)).astype(np.float32), bap)

"""The controls that move the formants, as one map of the frequency axis."""

from dataclasses import replace

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.dsp.cepstrum import log_spectrum, spectrum_to_cepstra
from hmmtts.dsp.features import AcousticFeatures, Settings
from hmmtts.dsp.frames import batches
from hmmtts.errors import InputError
from hmmtts.vocoder.interface import VoiceQuality
from hmmtts.vtln import compose_warps, warp_frequency

_HELD_FROM = 0.9  # of the band; above this a recording shows its resampler more than its speaker
_FFT_SIZE = 2048


def source_frequencies(hz: Floats, quality: VoiceQuality, rate: int) -> Floats:
    """Return the frequency of the original envelope that lands on each of `hz`.

    The nodes apply first, then the tract factor, then the warp. A compressed envelope holds its
    last value up to the top of the band.
    """
    nyquist = rate / 2
    hz = warp_frequency(hz * np.pi / nyquist, -quality.warp) * nyquist / np.pi
    hz = np.minimum(hz / quality.tract, np.maximum(hz, _HELD_FROM * nyquist))
    if quality.tract_nodes is None:
        return hz
    if max(quality.tract_nodes[-1]) >= nyquist:
        raise InputError(
            f"--tract-nodes cannot reach {max(quality.tract_nodes[-1]):g} Hz: for this sound, "
            f"give frequencies between 0 and {nyquist:g} Hz"
        )
    inputs, outputs = np.array([(0, 0), *quality.tract_nodes, (nyquist, nyquist)]).T
    return np.interp(hz, outputs, inputs)


def resample_envelope(envelopes: Floats, quality: VoiceQuality, rate: int) -> Floats:
    """Move the formants of log spectra, (frames, bins) from 0 to Nyquist."""
    last = envelopes.shape[1] - 1
    hz = source_frequencies(np.linspace(0, rate / 2, last + 1), quality, rate)
    places = hz * last * 2 / rate
    before = np.clip(places.astype(np.intp), 0, last - 1)
    share = (places - before).astype(envelopes.dtype)
    return envelopes[:, before] * (1 - share) + envelopes[:, before + 1] * share


def move_formants(
    features: AcousticFeatures, settings: Settings, quality: VoiceQuality
) -> tuple[AcousticFeatures, Settings]:
    """Move the formants of cepstra. A warp only changes the axis that they are read on."""
    scaling = replace(quality, warp=0.0)
    if scaling.moves_formants:
        mcep = np.empty(features.mcep.shape, np.float32)
        for batch in batches(len(features)):
            envelopes, _ = log_spectrum(features.mcep[batch], settings, _FFT_SIZE)
            moved = resample_envelope(envelopes, scaling, settings.rate)
            mcep[batch] = spectrum_to_cepstra(moved, settings)
        features = replace(features, mcep=mcep)
    return features, replace(settings, alpha=compose_warps(settings.alpha, -quality.warp))

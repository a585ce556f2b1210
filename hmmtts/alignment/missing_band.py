"""Filling in the frequencies that a telephone or a low sample rate took away.

The voice's own spectrum stands in for them, so that they neither drive the warp nor muffle the
adapted voice. With y a frame's cepstra of the passband alone, and m_j the same of leaf j,

    expected = sum_j p(j | y) mean_j,    p(j | y) ~ N(y; m_j, 2 variance)

replaces the frame's log spectrum outside the passband. The doubled variance smooths the choice.
"""

from dataclasses import replace

import numpy as np

from hmmtts.analysis.activity import speech_frames
from hmmtts.arrays import Floats
from hmmtts.dsp.features import AcousticFeatures, Settings
from hmmtts.voice.model import VoiceModel
from hmmtts.vtln import warp_frequency

_MARGIN = 0.93  # a filter starts to bite before its edge
_POINTS = 256
_PASSBAND_COEFFICIENTS = 12
_BLOCK = 512  # frames


def lacks_band(settings: Settings, band: tuple[float, float]) -> bool:
    return band[0] > 0 or band[1] < 0.9 * settings.rate / 2


def fill_missing_band(
    voice: VoiceModel, features: AcousticFeatures, band: tuple[float, float]
) -> AcousticFeatures:
    """`band` is what the recording has, in Hz. Aperiodicity outside it becomes NaN."""
    settings, stream, regression_tree = voice.settings, voice.spectrum, voice.regression_tree
    assert regression_tree is not None
    if not lacks_band(settings, band):
        return features
    low, high = band[0] * 1.25, min(band[1] * _MARGIN, settings.rate / 2)
    # Cosine series on the warped axis. For gamma other than 0 they are |H| ** gamma, near enough.
    axis = (np.arange(_POINTS) + 0.5) * np.pi / _POINTS
    basis = np.cos(np.outer(np.arange(stream.size), axis))
    hertz = warp_frequency(axis, -settings.alpha) * settings.rate / (2 * np.pi)
    passband = (hertz >= low) & (hertz <= high)
    inner = (np.arange(passband.sum()) + 0.5) * np.pi / passband.sum()
    to_passband = (
        basis[:, passband] @ np.cos(np.outer(inner, range(_PASSBAND_COEFFICIENTS))) / passband.sum()
    )
    leaves, speech = stream.means[:, : stream.size], speech_frames(features.mcep[:, 0])
    offset = (features.mcep[speech].mean(0) - regression_tree.shares @ leaves) @ to_passband
    spread = stream.variances[:, : stream.size].mean(0) @ to_passband**2
    expected = _posterior_mean(
        features.mcep @ to_passband - offset, leaves @ to_passband, spread, leaves
    )
    expected[:, 0] += offset[0]
    missing = np.convolve(np.pad(~passband, 3, "edge"), np.ones(7) / 7, "valid")
    projection = (basis * missing) @ np.linalg.pinv(basis)
    mcep = features.mcep + (expected - features.mcep) @ projection
    edges = np.array(settings.band_edges)
    bap = None if features.bap is None else np.where(edges[1:] <= band[1], features.bap, np.nan)
    return replace(features, mcep=mcep.astype(np.float32), bap=bap)


def _posterior_mean(frames: Floats, centres: Floats, variances: Floats, values: Floats) -> Floats:
    """Average the leaves' `values` by how near their `centres` lie to each frame."""
    parts = []
    for start in range(0, len(frames), _BLOCK):
        scores = (frames[start : start + _BLOCK] / variances) @ centres.T
        scores -= 0.5 * (centres**2) @ (1 / variances)
        weights = np.exp((scores - scores.max(axis=1, keepdims=True)) / 2)
        parts.append(weights @ values / weights.sum(axis=1, keepdims=True))
    return np.concatenate(parts)

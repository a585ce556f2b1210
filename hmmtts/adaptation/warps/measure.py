"""The method `warp`: measuring the vocal tract from the envelopes of voiced frames.

A small network f scores how much a frame looks like one from a tract of the usual length. With
x_t(a) the envelope of frame t warped by a, and m(a) the mean over its two or three seconds,

    score(a) = mean_t f(x_t(a) - m(a), m(a))

and the warp is where that peaks. All-pass warps form a group and f sees only warped envelopes, so
a known warp of the speech moves the peak by just that much. No Jacobian or prior pulls it towards
zero, and it needs no transcript. `scripts/train_warp_network.py` trains f.

A shorter tube scales all frequencies alike, which is far from an all-pass when the change is large.
So the score is the mean of two: under the all-pass, and under the scaling that moves F3 as far.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.dsp.cepstrum import log_spectrum
from hmmtts.dsp.features import AcousticFeatures, Settings
from hmmtts.voice.model import VoiceModel
from hmmtts.vtln import Warp, compose_warps, warp_frequency

NETWORK = Path(__file__).with_name("warp_network.npz")
HERTZ = np.linspace(0, 8000, 129)  # where envelopes are sampled; warps here are those at 16 kHz
COSINES = 24
STRETCH_FRAMES = 150  # that share a mean, at one frame in 20 ms

Band = tuple[float, float]  # the frequencies that carry speech, in Hz

_GRID = np.linspace(-0.4, 0.4, 41)
_READ_HZ = (300.0, 6500.0)  # below is the fundamental, and above a codec's edge
_HOP_SECONDS = 0.02
_DEPTH = 3.0  # nepers (26 dB) below the loud frames; quieter ones show the room
_MOST_STRETCHES = 24
_SHARPNESS = 6.0  # of the peak that is averaged over; any from 3 to 12 gives the same warps
_BLOCKS, _STUDENT_T = 8, 2.365  # of the jackknife, and the 97.5% point for that many
_MATCHED_HZ = 2700.0  # near F3: warps at two sample rates are equal if they move this alike
_VOICE_LEAVES = 900


@dataclass(frozen=True, kw_only=True)
class MeasuredWarp(Warp):
    interval: tuple[float, float]  # 95%, for the choice of frames


def measure_warp(
    voice: VoiceModel, utterances: Sequence[AcousticFeatures], bands: Sequence[Band]
) -> MeasuredWarp:
    """Measure the speaker and the voice alike, and return the warp from one to the other."""
    scores, own = _speaker_scores(utterances, voice.settings, bands), voice_warp(voice)

    def to_voice(alpha: float) -> float:
        return at_rate(compose_warps(alpha, -own), voice.settings.rate)

    alpha, margin = _peak(scores), _margin(scores)
    curve = [to_voice(x) for x in _GRID], scores.mean(axis=1)
    interval = to_voice(alpha - margin), to_voice(alpha + margin)
    return MeasuredWarp(
        to_voice(alpha), True, lambda x: float(np.interp(x, *curve)), interval=interval
    )


def tract_warp(utterances: Iterable[AcousticFeatures], settings: Settings) -> float:
    """Return the warp that takes one speaker to the usual tract."""
    return _peak(_speaker_scores(utterances, settings, ()))


def _speaker_scores(
    utterances: Iterable[AcousticFeatures], settings: Settings, bands: Iterable[Band]
) -> Floats:
    bands = iter(bands)
    whole = 0.0, settings.rate / 2
    stretches = [
        x for one in utterances for x in voiced_stretches(one, settings, next(bands, whole))
    ]
    return np.hstack([_scores(x) for x in stretches[:: len(stretches) // _MOST_STRETCHES + 1]])


def _margin(scores: Floats) -> float:
    """Half the width of the peak's 95% interval, by the jackknife."""
    if scores.shape[1] < _BLOCKS:
        return float(_GRID[-1])
    blocks = np.array_split(np.arange(scores.shape[1]), _BLOCKS)
    without = [_peak(np.delete(scores, block, axis=1)) for block in blocks]
    return float(_STUDENT_T * np.std(without) * math.sqrt(_BLOCKS - 1))


def voice_warp(voice: VoiceModel) -> float:
    """As `tract_warp`, from the voice's vowel-like leaves, each as often as it is spoken."""
    tree, settings = voice.with_regression_tree().regression_tree, voice.settings
    assert tree is not None
    places = (np.arange(_VOICE_LEAVES) + 0.5) / _VOICE_LEAVES
    leaves = np.searchsorted(np.cumsum(tree.shares) / tree.shares.sum(), places)
    spectra = envelopes(voice.spectrum.statics[leaves], settings)
    return _peak(_scores(hold_outside(_loud(spectra), (0.0, settings.rate / 2))))


def at_rate(alpha: float, rate: int) -> float:
    """Return the warp at this sample rate that is nearest to `alpha` at 16 kHz."""
    matched = min(_MATCHED_HZ, rate / 4)
    old = np.array(matched * np.pi / HERTZ[-1])
    old, new = np.array([old, warp_frequency(old, alpha)]) * 2 * HERTZ[-1] / rate
    return math.sin((new - old) / 2) / math.sin((new + old) / 2)


def voiced_stretches(features: AcousticFeatures, settings: Settings, band: Band) -> list[Floats]:
    """Return the loud voiced frames' envelopes, (frames, HERTZ), a few seconds at a time."""
    mcep = features.mcep[features.voiced] if features.voiced.any() else features.mcep
    spectra = _loud(
        envelopes(mcep[:: max(round(_HOP_SECONDS / settings.frame_seconds), 1)], settings)
    )
    spectra = hold_outside(spectra, (band[0], min(band[1], settings.rate / 2)))
    return np.array_split(spectra, max(round(len(spectra) / STRETCH_FRAMES), 1))


def envelopes(mcep: Floats, settings: Settings) -> Floats:
    """Return ln amplitude at `HERTZ`."""
    size = 256 * -(-settings.rate // 16000) * (1 if settings.rate % 16000 == 0 else 4)
    bins = np.minimum(np.rint(HERTZ * size / settings.rate).astype(np.intp), size // 2)
    return log_spectrum(mcep, settings, size)[0][:, bins]


def hold_outside(spectra: Floats, band: Band) -> Floats:
    """Outside the band, repeat the level just inside its edge, where a filter does not yet bite."""
    top = band[1] if band[1] >= HERTZ[-1] else 0.93 * band[1]
    low, high = np.searchsorted(HERTZ, (1.25 * band[0], top))
    return spectra[:, np.clip(np.arange(len(HERTZ)), low, high)]


def warped_cosines(alphas: Floats, linear: bool = False) -> Floats:
    """Return (warps, HERTZ, COSINES): from an envelope to the cosine series of its warped self.

    The series is over a linear axis, which resolves F3 and F4. They follow the tract's length more
    closely than F1 and F2, which follow the vowel.
    """
    places = (np.arange(4 * COSINES) + 0.5) / (4 * COSINES)
    orders = np.arange(1, COSINES + 1)
    cosines = np.cos(np.pi * np.outer(places, orders)) * np.sqrt(orders) * 2 / len(places)
    omega = np.interp(places, (0, 1), _READ_HZ) * np.pi / HERTZ[-1]
    matched = np.array([_MATCHED_HZ * np.pi / HERTZ[-1]])
    if linear:
        factors = np.array([warp_frequency(matched, -alpha) for alpha in alphas]) / matched
        sources = np.minimum(factors * omega / np.pi, 0.95)  # above is the filter's edge
    else:
        sources = np.array([warp_frequency(omega, -alpha) for alpha in alphas]) / np.pi
    bins = np.arange(len(HERTZ))[:, None]
    interpolation = np.maximum(1 - np.abs(sources[:, None] * (len(HERTZ) - 1) - bins), 0)
    return (interpolation @ cosines).astype(np.float32)


def network_inputs(frames: Floats, mean: Floats) -> Floats:
    return np.concatenate([frames - mean, np.broadcast_to(mean, frames.shape)], axis=-1)


def _loud(spectra: Floats) -> Floats:
    """Keep the frames that are loud below 1.5 kHz, as vowels are."""
    levels = spectra[:, (HERTZ > 200) & (HERTZ < 1500)].mean(axis=1)
    return spectra[levels > np.sort(levels)[len(levels) * 9 // 10] - _DEPTH]


@cache
def load_network() -> tuple[Floats, list[Floats]]:
    cosines = np.concatenate([warped_cosines(_GRID, linear) for linear in (False, True)])
    with np.load(NETWORK) as arrays:
        return cosines, [array.astype(np.float32) for array in arrays.values()]


def _scores(spectra: Floats) -> Floats:
    """Return (warps, frames)."""
    cosines, (*layers, output) = load_network()
    warped = spectra @ cosines
    values = network_inputs(warped, warped.mean(axis=1, keepdims=True)).reshape(-1, 2 * COSINES)
    for weights, bias in zip(layers[::2], layers[1::2], strict=True):
        values = np.maximum(values @ weights + bias, 0)
    return (values @ output).reshape(2, len(_GRID), -1).mean(axis=0)


def _peak(scores: Floats) -> float:
    curve = scores.mean(axis=1, dtype=np.float64)
    inner = curve[1:-1]
    is_peak = (inner >= curve[:-2]) & (inner >= curve[2:])  # a rise to the grid's end is none
    best = 1 + np.argmax(np.where(is_peak, inner, -np.inf)) if is_peak.any() else curve.argmax()
    near = np.abs(_GRID - _GRID[best]) < 0.11  # a second peak must not pull
    return float(np.average(_GRID, weights=near * np.exp(_SHARPNESS * (curve - curve[best]))))

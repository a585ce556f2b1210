"""Giving an adapted voice its speaker's global variance, of the spectrum and of the pitch."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hmmtts.alignment.forced import AlignedRecording
from hmmtts.alignment.recordings import Recording
from hmmtts.arrays import Floats
from hmmtts.dsp.frames import moving_average
from hmmtts.voice.model import Stream, TiedGaussians
from hmmtts.voice.regression_tree import RegressionTree

_GAIN_LIMIT = (
    2.0  # these targets can be reached, so the limits need only guard against a short word
)
_SMOOTHED_FRAMES = 3  # on each side
_MOST_OVER_SMOOTHED = 1.4
# By order: speakers' variance over that of their voices' output, analysed again, on ten readers.
# The vocoder adds variance to the middle orders.
_HEARD_RATIOS = {1: 1.1, 2: 0.87, 4: 0.77, 16: 0.74, 24: 0.92, 39: 1.0}
# The orders that carry the formants get a little more, as from a post-filter. Chosen by predicted
# quality, on other readers.
_EMPHASISED, _EMPHASIS = slice(1, 12), 1.2
_HALF_TRUST_FRAMES = 1000  # the speaker's own variance counts for half after this much speech
# Of a frame: enhancement harms a variance far more than a mean.
_NOISE_WEIGHT, _ECHO_WEIGHT = 0.3, 0.06
_QUARTILES = 1.349  # standard deviations between those of a Gaussian


def follow_leaves(old: Stream, new: Stream, tree: RegressionTree) -> Stream:
    """Scale the global variance as the variance between the leaves' means has changed."""

    def between(stream: Stream) -> Floats:
        return tree.shares @ (stream.statics - tree.shares @ stream.statics) ** 2 + 1e-12

    return _scaled(new, between(new) / between(old))


def match_spectrum(stream: Stream, recordings: Sequence[AlignedRecording]) -> Stream:
    """Aim at the variance of the speaker's cepstra, without the envelope's own noise.

    That noise is most of the variance at high orders, no trajectory has it, and the vocoder's noise
    brings it back. So a variance counts only up to 1.4 times what is left after smoothing over
    35 ms, a ratio that the low orders do not reach. With w = frames / (frames + 1000),

        target = (the speaker's) ** w * (the voice's, reduced alike) ** (1 - w)
    """
    if stream.global_variance is None:
        return stream
    frames = [x.speech.sum() * _frame_weight(x.recording) for x in recordings]
    variances = [
        [
            track[x.speech].var(0) + 1e-8
            for track in (x.features.mcep, moving_average(x.features.mcep, _SMOOTHED_FRAMES))
        ]
        for x in recordings
    ]
    whole, smoothed = np.average(variances, axis=0, weights=frames)
    own = np.minimum(whole, _MOST_OVER_SMOOTHED * smoothed)
    own *= np.interp(range(len(own)), list(_HEARD_RATIOS), list(_HEARD_RATIOS.values()))
    own[_EMPHASISED] *= _EMPHASIS
    present = stream.global_variance.means.mean(0)
    prior = present if stream.gain_limit > 1 else present * own / whole
    trust = sum(frames) / (sum(frames) + _HALF_TRUST_FRAMES)
    return replace(
        _scaled(stream, own**trust * prior ** (1 - trust) / present), gain_limit=_GAIN_LIMIT
    )


def _frame_weight(recording: Recording) -> float:
    if not recording.enhanced:
        return 1.0
    return _ECHO_WEIGHT if recording.has_echo else _NOISE_WEIGHT


def match_pitch(stream: Stream, spread: float) -> Stream:
    """`spread` is the interquartile range of ln F0 that a sentence is to have."""
    if stream.global_variance is None:
        return stream
    factors = (spread / _QUARTILES) ** 2 / np.maximum(stream.global_variance.means, 1e-9)
    return replace(_scaled(stream, factors), gain_limit=_GAIN_LIMIT)


def _scaled(stream: Stream, factors: Floats) -> Stream:
    if (old := stream.global_variance) is None:
        return stream
    means, variances = old.means * factors, old.variances * factors**2
    new = TiedGaussians(old.forest, means.astype(np.float32), variances.astype(np.float32))
    return replace(stream, global_variance=new)

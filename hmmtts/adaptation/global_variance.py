"""Giving an adapted voice's spectrum the covariance that its speaker's has.

Global variance scales each cepstrum alone, which loses how they go together. With G the covariance
of the states' means, and R that of the speaker's frames about their states, the post-filter is

    A = G^-1/2 (G^1/2 (G + R) G^1/2)^1/2 G^-1/2

Of all maps from G to G + R, that moves them least (Olkin and Pukelsheim, 1982).
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hmmtts.adaptation.statistics import Occupancies, prior_share
from hmmtts.adaptation.visits import path_trajectory, visited_states
from hmmtts.alignment.forced import AlignedRecording
from hmmtts.arrays import Floats
from hmmtts.dsp.features import SPECTRUM
from hmmtts.voice.model import Stream, TiedGaussians, VoiceModel
from hmmtts.voice.regression_tree import RegressionTree

# Of R, added to the G that is inverted, as far as R is the speaker's and G the leaves'. They hardly
# vary in some directions. With this much, each held-out reader gains 0.2 dB on the unadapted voice.
_FLOOR = 0.025


def follow_leaves(old: Stream, new: Stream, tree: RegressionTree) -> Stream:
    """Scale the global variance as the variance between the leaves' means has changed."""
    return scaled_variance(new, _variance(new.statics, tree) / _variance(old.statics, tree))


def match_covariance(
    voice: VoiceModel,
    recordings: Sequence[AlignedRecording],
    paths: Sequence[Occupancies],
    usual: Floats,
) -> VoiceModel:
    """Set the post-filter, and the global variance to what that gives, for exports and blends.

    Noise and echo flatten a spectrum even after enhancement. So as far as the frames are enhanced,
    each order is scaled to `usual`, the unadapted voice's variance.
    """
    stream, tree = voice.spectrum, voice.regression_tree
    assert tree is not None and stream.global_variance is not None
    visited = [visited_states(voice, x)[SPECTRUM][1][x.visits, : stream.size] for x in paths]
    means = np.concatenate(visited)
    frames = [x.features.mcep[path.frames] for x, path in zip(recordings, paths, strict=True)]
    gaps, weights = np.concatenate(frames) - means, np.concatenate([x.weights for x in paths])
    within = (gaps.T * weights) @ gaps / weights.sum() + 1e-9 * np.eye(stream.size)
    prior = prior_share(stream, paths)  # a sentence lacks many sounds, so the leaves stand in
    leaves = np.cov(stream.statics.T, aweights=tree.shares, bias=True)
    generated = prior * leaves + (1 - prior) * np.cov(means.T)
    target = generated + within
    enhanced = np.average([x.recording.enhanced for x in recordings], weights=[*map(len, frames)])
    scales = (usual / np.diag(target)) ** (enhanced / 2)
    floor = prior * (1 - enhanced) * _FLOOR * within
    # A trajectory is smoother than its states' means. An average voice is left that much short,
    # since making it up would raise the MCD of the readers who are nearest to it already.
    longest = int(np.argmax([len(x) for x in visited]))
    smooth, stepped = path_trajectory(voice, paths[longest]), visited[longest]
    share = np.median(smooth.var(axis=0) / (stepped.var(axis=0) + 1e-12)).clip(0.5, 1)
    source = generated if voice.speaker_space else share * generated
    matrix = transport(source + floor, target * np.outer(scales, scales))
    kept = np.var(smooth @ matrix, axis=0) / (np.var(stepped @ matrix, axis=0) + 1e-12)
    present = stream.global_variance.means.mean(0) + 1e-12
    factors = kept * np.diag(matrix @ generated @ matrix) / present
    stream = replace(stream, post_filter=matrix.astype(np.float32))
    return voice.with_models({SPECTRUM: scaled_variance(stream, factors)})


def transport(source: Floats, target: Floats) -> Floats:
    """Return the symmetric A with A source A = target."""

    def power(matrix: Floats, exponent: float) -> Floats:
        values, axes = np.linalg.eigh(matrix)
        return axes * np.maximum(values, 1e-20) ** exponent @ axes.T

    root, inverse = power(source, 0.5), power(source, -0.5)
    return inverse @ power(root @ target @ root, 0.5) @ inverse


def scaled_variance(stream: Stream, factors: Floats) -> Stream:
    if (old := stream.global_variance) is None:
        return stream
    means, variances = old.means * factors, old.variances * factors**2
    new = TiedGaussians(old.forest, means.astype(np.float32), variances.astype(np.float32))
    return replace(stream, global_variance=new)


def _variance(statics: Floats, tree: RegressionTree) -> Floats:
    return tree.shares @ (statics - tree.shares @ statics) ** 2 + 1e-12

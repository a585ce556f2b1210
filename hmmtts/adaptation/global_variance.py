"""Giving an adapted voice's spectrum the covariance that its speaker's has.

Global variance scales each cepstrum about the sentence's mean, which also moves the mean of every
sound. Here each of two broad classes of sounds keeps its mean. With G the covariance of its leaves'
means, and R that of the speaker's frames about their states, its frames are multiplied by

    A = G^-1/2 (G^1/2 (G + R) G^1/2)^1/2 G^-1/2

Of all maps from G to G + R, that moves them least (Olkin and Pukelsheim, 1982).
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hmmtts.adaptation.statistics import FRAMES_PER_OBSERVATION, Occupancies
from hmmtts.adaptation.visits import visited_states
from hmmtts.alignment.forced import AlignedRecording
from hmmtts.arrays import Floats
from hmmtts.dsp.features import SPECTRUM
from hmmtts.synthesis.global_variance import apply_post_filter
from hmmtts.voice.model import Stream, TiedGaussians, VoiceModel
from hmmtts.voice.regression_tree import RegressionTree, broad_classes

# The G that is inverted is that of a trajectory, which MLPG leaves with this part of its leaves'
# variance. It also gets a part of R, so that no direction grows over 4.5 times.
_KEPT, _FLOOR = 0.75, 0.05


def follow_leaves(old: Stream, new: Stream, tree: RegressionTree) -> Stream:
    """Scale the global variance as the variance between the leaves' means has changed."""
    return scaled_variance(new, _variance(new.statics, tree) / _variance(old.statics, tree))


def match_covariance(
    voice: VoiceModel, recordings: Sequence[AlignedRecording], paths: Sequence[Occupancies], usual: Floats
) -> VoiceModel:
    """Set the post-filter, and the global variance to what that gives, for exports and blends.

    Noise and echo flatten a spectrum even after enhancement. So as far as the frames are enhanced,
    each order's variance is taken from `usual`, the unadapted voice's.
    """
    stream, tree = voice.spectrum, voice.regression_tree
    assert tree is not None and stream.global_variance is not None
    residuals = np.concatenate(
        [
            x.features.mcep[path.frames]
            - visited_states(voice, path)[SPECTRUM][1][path.visits, : stream.size]
            for x, path in zip(recordings, paths, strict=True)
        ]
    )
    weights = np.concatenate([x.weights for x in paths], dtype="f") / FRAMES_PER_OBSERVATION
    leaves = np.concatenate([x.leaves[SPECTRUM] for x in paths])
    variances = weights @ residuals**2 / weights.sum() + 1e-9
    pooled, matrices = shrunk_covariance(residuals, weights, np.diag(variances)), []
    enhanced = np.average([x.recording.enhanced for x in recordings], weights=[len(x.frames) for x in paths])
    scales = (usual / (_variance(stream.statics, tree) + variances)) ** (enhanced / 2)
    for own in broad_classes(tree):
        between = np.cov(stream.statics.T, aweights=tree.shares * own, bias=True)
        within = shrunk_covariance(residuals, weights * own[leaves], pooled)
        target = (between + within) * np.outer(scales, scales)
        matrices.append(transport(_KEPT * between + _FLOOR * within, target))
    present = stream.global_variance.means.mean(0) + 1e-12
    stream = replace(stream, post_filter=np.array(matrices, np.float32))
    filtered = apply_post_filter(stream, tree, stream.statics, np.arange(len(stream.means)), 0)
    factors = _variance(filtered, tree) / present
    return voice.with_models({SPECTRUM: scaled_variance(stream, factors)})


def shrunk_covariance(rows: Floats, weights: Floats, prior: Floats) -> Floats:
    """Return the rows' covariance about zero, shrunk towards `prior` (Ledoit and Wolf, 2004).

    A weight of 1 is one independent observation.
    """
    if (count := weights.sum()) <= 1:
        return prior
    sample, scales = (rows.T * weights) @ rows / count, 1 / np.diag(prior)
    noise = weights @ (rows**2 @ scales) ** 2 / count - scales @ sample**2 @ scales
    share = min(noise / count / (scales @ (sample - prior) ** 2 @ scales + 1e-12), 1)
    return sample + share * (prior - sample)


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

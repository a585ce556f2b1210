"""MAP adaptation of the means (Gauvain and Lee, 1994):

    mean' = (sum of the leaf's frames + tau * mean) / (their count + tau)

A sentence visits few leaves. In extended MAP (Lasry and Stern, 1984) the prior correlates their
offsets, so those that sound alike move together. For leaves that are d standard deviations apart,

    covariance = SHARED * exp(-d / REACH) + OWN * (1 if they are the same leaf, else 0)

as a part of a leaf's variance.
"""

from collections.abc import Sequence

import numpy as np

from hmmtts.adaptation.statistics import Occupancies, leaf_sums
from hmmtts.arrays import Floats, Ints, squared_distances
from hmmtts.dsp.features import SPECTRUM
from hmmtts.voice.model import Stream
from hmmtts.voice.regression_tree import RegressionTree

FRAMES_PER_OBSERVATION = 6.0  # neighbouring frames are far from independent
OWN_VARIANCE = 0.1  # of a leaf's own offset, as a part of the leaf's variance
_SHARED_VARIANCE, _REACH = 0.4, 2.0  # as much sharing as costs no MCD on held-out speech
_UNCORRELATED_VARIANCE = 0.4
_COMPARED = (20, 13)  # the statics and the deltas that tell sounds apart
_LEAST_FRAMES, _MOST_LEAVES = 0.1, 1500  # of those that move others: the cost is cubic


def map_means(
    stream: Stream,
    occupancies: Sequence[Occupancies],
    name: str,
    variance: float = _UNCORRELATED_VARIANCE,
) -> Floats:
    """Return (leaves, width). `variance` is the prior's, as a part of the leaf's variance."""
    return _posterior(stream.means, *leaf_sums(occupancies, name, stream), variance)


def extended_map_means(
    stream: Stream, occupancies: Sequence[Occupancies], tree: RegressionTree
) -> Floats:
    """Return the spectrum's means, (leaves, width). Pauses share no offsets with speech."""
    counts, sums = leaf_sums(occupancies, SPECTRUM, stream)
    frames, is_speech = counts[:, 0], tree.classes >= 0
    seen = np.argsort(-frames, kind="stable")[:_MOST_LEAVES]
    seen = seen[(frames[seen] > _LEAST_FRAMES) & is_speech[seen]]
    shared = _SHARED_VARIANCE * np.exp(-_distances(stream, tree, seen) / _REACH)
    noise = np.diag(OWN_VARIANCE + FRAMES_PER_OBSERVATION / frames[seen])
    offsets = sums[seen] / frames[seen, None] - stream.means[seen]
    moves = shared @ np.linalg.solve(shared[seen] + noise, offsets)
    return _posterior(stream.means + is_speech[:, None] * moves, counts, sums, OWN_VARIANCE)


def _posterior(means: Floats, counts: Floats, sums: Floats, variance: float) -> Floats:
    prior_frames = FRAMES_PER_OBSERVATION / variance
    return (sums + prior_frames * means) / (counts + prior_frames)


def _distances(stream: Stream, tree: RegressionTree, others: Ints) -> Floats:
    """Return (leaves, others), in standard deviations of the usual leaf."""
    scaled = stream.means / np.sqrt(tree.shares @ stream.variances)
    by_window = np.hsplit(scaled.astype(np.float64), len(stream.windows))
    x = np.hstack([part[:, :count] for part, count in zip(by_window, _COMPARED, strict=False)])
    return np.sqrt(np.maximum(squared_distances(x, x[others]), 0))

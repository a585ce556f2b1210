"""Constrained linear transforms: CMLLR (Gales, 1998) and CSMAPLR (Yamagishi et al., 2009).

A transform [A | b] takes a speaker's cepstra to the voice's. As with the warp, one matrix serves
the statics and their deltas.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hmmtts.adaptation.speaker import NewSpeaker, SpectralAdaptation
from hmmtts.adaptation.statistics import node_statistics, row_statistics, with_bias
from hmmtts.adaptation.transforms.linear import (
    transform_classes,
    transformed,
)
from hmmtts.adaptation.warps.methods import refined
from hmmtts.arrays import Floats, Ints
from hmmtts.dsp.features import SPECTRUM
from hmmtts.vtln import RowStatistics, warping_matrix

PRIOR_FRAMES = 1000.0  # the strength of the prior on a transform's matrix
_SWEEPS = 6
_LEAST_CLASS_FRAMES = 50  # a class with fewer would hardly leave its prior


def csmaplr(speaker: NewSpeaker) -> SpectralAdaptation:
    return cmllr(refined(speaker), structural=True)


def cmllr(speaker: NewSpeaker, structural: bool = False) -> SpectralAdaptation:
    stream, tree, occupancies = speaker.voice.spectrum, speaker.tree, speaker.occupancies
    # The transform is estimated after the warp, whose inverse is ill-conditioned.
    matrix, unwarp = speaker.transform[:, :-1], warping_matrix(-speaker.alpha, stream.size - 1)
    warped = [
        replace(part, observations={SPECTRUM: transformed(part.observations[SPECTRUM], matrix)})
        for part in occupancies
    ]
    prior = with_bias(np.eye(stream.size), warped, stream)
    if structural:
        statistics = node_statistics(warped, stream, tree, stream.size)
        transforms = structural_transforms(statistics, tree.parents, prior, PRIOR_FRAMES)
    else:
        root = estimate_transform(row_statistics(warped, stream, stream.size), prior, PRIOR_FRAMES)
        transforms = np.tile(root, (len(tree.parents), 1, 1))
    matrices = unwarp @ np.linalg.inv(transforms[:, :, :-1])
    moved = transform_classes(stream, tree, matrices, -(matrices @ transforms[:, :, -1:])[:, :, 0])
    return SpectralAdaptation(
        moved, matrices[0], speaker.warp, occupancies, bias=transforms[0, :, -1]
    )


def estimate_transform(
    statistics: RowStatistics, prior: Floats, prior_frames: float, bias_frames: float = 0.0
) -> Floats:
    """Return the most probable transform, (size, size + 1), under a Gaussian prior about `prior`.

    The prior is as strong as that many frames: `prior_frames` for the matrix, and `bias_frames`
    for where the speech's centre goes.
    """
    size = len(prior)
    g = statistics.g
    # Each row's G without its mean: a prior on the matrix must not also hold the bias.
    mean_part = g[:, :, -1:] * g[:, -1:, :] / g[:, -1:, -1:]
    spread = np.einsum("ijj->ij", g - mean_part)
    precision = prior_frames * spread[:, :, None] * np.eye(size + 1) + bias_frames * mean_part
    precision = precision / statistics.frames + 1e-6 * np.eye(size + 1)
    k = statistics.k + (precision @ prior[:, :, None])[:, :, 0]
    inverses = np.linalg.inv(g + precision)
    return _sweep(prior.copy(), inverses, k, statistics.frames * statistics.windows)


def structural_transforms(
    statistics: Sequence[RowStatistics], parents: Ints, root_prior: Floats, prior_frames: float
) -> Floats:
    """CSMAPLR: each regression node's transform is the prior of its children's."""
    transforms = [estimate_transform(statistics[0], root_prior, prior_frames)]
    for own, parent in zip(statistics[1:], parents[1:], strict=True):
        if own.frames >= _LEAST_CLASS_FRAMES:
            transforms.append(estimate_transform(own, transforms[parent], 4 * prior_frames, 200))
        else:
            transforms.append(transforms[parent])
    return np.array(transforms)


def _sweep(transform: Floats, inverses: Floats, k: Floats, count: float) -> Floats:
    """Gales's update: row = (step * cofactors + k) G^-1, with `step` the root of a quadratic."""
    bases = (inverses @ k[:, :, None])[:, :, 0]
    for _ in range(_SWEEPS):
        inverse = np.linalg.inv(transform[:, :-1])
        for row, base in enumerate(bases):
            cofactors = inverse[:, row]  # up to a factor, which cancels
            along = inverses[row, :, :-1] @ cofactors
            a, b = along[:-1] @ cofactors, base[:-1] @ cofactors
            updated = base + along * ((np.sqrt(b * b + 4 * a * count) - b) / (2 * a))
            change = (updated - transform[row])[:-1] @ inverse
            inverse -= cofactors[:, None] * (change / (1 + change[row]))  # Sherman-Morrison
            transform[row] = updated
    return transform

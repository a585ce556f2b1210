"""The methods that change the spectrum by a warp alone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hmmtts.adaptation.speaker import NewSpeaker, SpectralAdaptation
from hmmtts.adaptation.statistics import Occupancies, node_statistics
from hmmtts.adaptation.transforms.linear import transform_classes
from hmmtts.adaptation.warps.likelihood import WarpLikelihood
from hmmtts.adaptation.warps.prior import warp_priors
from hmmtts.arrays import Floats
from hmmtts.voice.model import VoiceModel
from hmmtts.vtln import WarpSettings, best_warp, em_warp, warping_matrix
from hmmtts.vtln.em import grid_warp

_LEAST_CLASS_FRAMES = 400  # a class with less speech takes its parent's warp


def global_warp(speaker: NewSpeaker) -> SpectralAdaptation:
    """The measured warp, or by EM if VTLN settings are given."""
    return _warped(refined(speaker, biased=False))


def grid_search(speaker: NewSpeaker) -> SpectralAdaptation:
    expect = WarpLikelihood(speaker)
    warp = grid_warp(expect, expect.first, expect.settings, warp_priors(speaker.voice)[0])
    return _warped(replace(speaker, transform=expect.full_transform(warp.alpha), warp=warp))


def multiple_warps(speaker: NewSpeaker) -> SpectralAdaptation:
    """One M-step for each regression class, from the alignment under the global warp."""
    speaker, classes = refined(speaker, biased=False), speaker.tree.classes
    assert speaker.settings is not None
    warps = class_warps(speaker.voice, speaker.occupancies, speaker.settings)
    return replace(_warped(speaker, warps), class_warps=warps[np.unique(classes[classes >= 0])])


def refined(speaker: NewSpeaker, biased: bool = True) -> NewSpeaker:
    """If VTLN settings are given, estimate the warp by EM.

    With `biased`, its bias covers all the cepstra, for the methods that go on to learn a bias.
    """
    if speaker.settings is None:
        return speaker
    expect, prior = WarpLikelihood(speaker), warp_priors(speaker.voice)[0]
    warp = em_warp(expect, expect.first, speaker.settings, prior, expect.size if biased else 1)
    return replace(speaker, transform=expect.full_transform(warp.alpha), warp=warp)


def class_warps(
    voice: VoiceModel, occupancies: Sequence[Occupancies], settings: WarpSettings
) -> Floats:
    """Return a warp for each regression node, under its own prior (section III-B4)."""
    stream, tree, priors = voice.spectrum, voice.regression_tree, warp_priors(voice)
    assert tree is not None
    warps = np.zeros(len(tree.parents))
    nodes = node_statistics(occupancies, stream, tree, settings.size(stream.size))
    for node, statistics in enumerate(nodes):
        if node == 0 or statistics.frames >= _LEAST_CLASS_FRAMES:
            warps[node] = best_warp(statistics, settings, priors[node])
        else:
            warps[node] = warps[tree.parents[node]]
    return warps


def _warped(speaker: NewSpeaker, warps: Floats | None = None) -> SpectralAdaptation:
    """`warps` has one for each regression node; without it all have the speaker's."""
    stream, tree = speaker.voice.spectrum, speaker.tree
    warps = np.full(len(tree.parents), speaker.alpha) if warps is None else warps
    # A(-alpha) stands for the inverse, which is ill-conditioned at this order (equation 21).
    inverses = {x: warping_matrix(-x, stream.size - 1) for x in set(warps)}
    matrices = np.array([inverses[x] for x in warps])
    moved = transform_classes(stream, tree, matrices, np.zeros(matrices.shape[:2]))
    leaf_warps = np.where(tree.classes < 0, 0, warps[tree.classes])
    return SpectralAdaptation(moved, matrices[0], speaker.warp, speaker.occupancies, leaf_warps)

"""The methods that change the spectrum by a warp alone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hmmtts.adaptation.occupancies import find_occupancies
from hmmtts.adaptation.statistics import Occupancies, node_statistics
from hmmtts.adaptation.transforms.linear import SpectralAdaptation, Start, transform_classes
from hmmtts.adaptation.warps.likelihood import WarpLikelihood
from hmmtts.adaptation.warps.prior import warp_priors
from hmmtts.alignment.forced import AlignedRecording
from hmmtts.arrays import Floats
from hmmtts.voice.model import VoiceModel
from hmmtts.vtln import WarpSettings, best_warp, em_warp, warping_matrix
from hmmtts.vtln.em import grid_warp

Recordings = Sequence[AlignedRecording]

_LEAST_CLASS_FRAMES = 400  # a class with less speech takes its parent's warp


def global_warp(voice: VoiceModel, recordings: Recordings, start: Start) -> SpectralAdaptation:
    """The measured warp, or by EM if VTLN settings are given."""
    return _warped(voice, recordings, refined(voice, recordings, start, biased=False))


def grid_search(voice: VoiceModel, recordings: Recordings, start: Start) -> SpectralAdaptation:
    assert start.settings is not None
    expect = WarpLikelihood(voice, recordings, start.transform, start.settings)
    warp = grid_warp(expect, expect.first, start.settings, warp_priors(voice)[0])
    return _warped(voice, recordings, Start(expect.full_transform(warp.alpha), warp))


def multiple_warps(voice: VoiceModel, recordings: Recordings, start: Start) -> SpectralAdaptation:
    """One M-step for each regression class, from the alignment under the global warp."""
    tree = voice.regression_tree
    assert tree is not None and start.settings is not None
    found = global_warp(voice, recordings, start)
    warps = class_warps(voice, found.occupancies, start.settings)
    used = np.unique(tree.classes[tree.classes >= 0])
    return replace(_with_warps(voice, found, warps), class_warps=warps[used])


def refined(voice: VoiceModel, recordings: Recordings, start: Start, biased: bool = True) -> Start:
    """If VTLN settings are given, estimate the warp by EM.

    With `biased`, its bias covers all the cepstra, for the methods that go on to learn a bias.
    """
    if start.settings is None:
        return start
    expect = WarpLikelihood(voice, recordings, start.transform, start.settings)
    rows = expect.size if biased else 1
    warp = em_warp(expect, expect.first, start.settings, warp_priors(voice)[0], rows)
    return Start(expect.full_transform(warp.alpha), warp)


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


def _warped(voice: VoiceModel, recordings: Recordings, start: Start) -> SpectralAdaptation:
    stream, tree = voice.spectrum, voice.regression_tree
    assert tree is not None
    occupancies = find_occupancies(voice, recordings, start.transform)
    found = SpectralAdaptation(stream, np.eye(stream.size), occupancies, start.warp)
    return _with_warps(voice, found, np.full(len(tree.parents), start.alpha))


def _with_warps(voice: VoiceModel, found: SpectralAdaptation, warps: Floats) -> SpectralAdaptation:
    """`warps` has one for each regression node."""
    stream, tree = voice.spectrum, voice.regression_tree
    assert tree is not None
    # A(-alpha) stands for the inverse, which is ill-conditioned at this order (equation 21).
    inverses = {x: warping_matrix(-x, stream.size - 1) for x in set(warps)}
    matrices = np.array([inverses[x] for x in warps])
    moved = transform_classes(stream, tree, matrices, np.zeros(matrices.shape[:2]))
    leaf_warps = np.where(tree.classes < 0, 0, warps[tree.classes])
    return replace(found, stream=moved, matrix=matrices[0], leaf_warps=leaf_warps)

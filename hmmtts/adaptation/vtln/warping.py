"""The methods that change the spectrum by a warp alone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hmmtts.adaptation.occupancies import find_occupancies
from hmmtts.adaptation.transforms.linear import SpectralAdaptation, Start, transform_classes
from hmmtts.adaptation.vtln.auxiliary import class_warps
from hmmtts.adaptation.vtln.em import Warp, em_warp, grid_warp
from hmmtts.adaptation.vtln.prior import warp_priors
from hmmtts.alignment.forced import AlignedRecording
from hmmtts.arrays import Floats
from hmmtts.dsp.warping import warping_matrix
from hmmtts.voice.model import VoiceModel

Recordings = Sequence[AlignedRecording]


def measured_warp(voice: VoiceModel, recordings: Recordings, start: Start) -> SpectralAdaptation:
    return _warped(voice, recordings, Warp(start.alpha, start.transform))


def global_warp(voice: VoiceModel, recordings: Recordings, start: Start) -> SpectralAdaptation:
    assert start.settings is not None
    return _warped(voice, recordings, em_warp(voice, recordings, start.transform, start.settings))


def grid_search(voice: VoiceModel, recordings: Recordings, start: Start) -> SpectralAdaptation:
    assert start.settings is not None
    return _warped(voice, recordings, grid_warp(voice, recordings, start.transform, start.settings))


def multiple_warps(voice: VoiceModel, recordings: Recordings, start: Start) -> SpectralAdaptation:
    """One M-step for each regression class, from the alignment under the global warp."""
    stream, tree = voice.streams["mcep"], voice.regression_tree
    assert tree is not None and start.settings is not None
    found = global_warp(voice, recordings, start)
    warps = class_warps(found.occupancies, stream, tree, start.settings, warp_priors(voice))
    used = np.unique(tree.classes[tree.classes >= 0])
    return replace(_with_warps(voice, found, warps), class_warps=warps[used])


def starting_warp(voice: VoiceModel, recordings: Recordings, start: Start) -> Warp:
    """The warp under a richer transform: the measured one, or by EM if VTLN settings are given."""
    if start.settings is None:
        return Warp(start.alpha, start.transform)
    return em_warp(voice, recordings, start.transform, start.settings, biased=True)


def _warped(voice: VoiceModel, recordings: Recordings, warp: Warp) -> SpectralAdaptation:
    stream, tree = voice.streams["mcep"], voice.regression_tree
    assert tree is not None
    occupancies = find_occupancies(voice, recordings, warp.transform)
    found = SpectralAdaptation(
        stream, np.eye(stream.size), occupancies, warp.alpha, warp.objective, warp.converged
    )
    return _with_warps(voice, found, np.full(len(tree.parents), warp.alpha))


def _with_warps(voice: VoiceModel, found: SpectralAdaptation, warps: Floats) -> SpectralAdaptation:
    """`warps` has one for each regression node."""
    stream, tree = voice.streams["mcep"], voice.regression_tree
    assert tree is not None
    # A(-alpha) stands for the inverse, which is ill-conditioned at this order (equation 21).
    inverses = {x: warping_matrix(-x, stream.size - 1) for x in set(warps)}
    matrices = np.array([inverses[x] for x in warps])
    moved = transform_classes(stream, tree, matrices, np.zeros(matrices.shape[:2]))
    leaf_warps = np.where(tree.classes < 0, 0, warps[tree.classes])
    return replace(found, stream=moved, matrix=matrices[0], leaf_warps=leaf_warps)

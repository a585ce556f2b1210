"""Applying a linear transform to a voice's Gaussians, and to its network with them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hmmtts.adaptation.occupancies import find_occupancies
from hmmtts.adaptation.statistics import (
    Occupancies,
    with_bias,
)
from hmmtts.alignment.forced import AlignedRecording
from hmmtts.arrays import Floats
from hmmtts.voice.correction import Correction, Head, Layer, round_to_float16
from hmmtts.voice.model import Stream, TiedGaussians, VoiceModel
from hmmtts.voice.regression_tree import RegressionTree
from hmmtts.vtln import Warp, WarpSettings


def transformed(values: Floats, matrix: Floats) -> Floats:
    """Apply `matrix` to each window of each row (the VTLN paper, equation 8)."""
    result = values.reshape(-1, len(matrix)) @ matrix.T.astype(np.float32)
    return result.reshape(values.shape)


def with_model(voice: VoiceModel, name: str, model: TiedGaussians, matrix: Floats) -> VoiceModel:
    """Replace a stream or the durations, and apply `matrix` to the network's shifts of it."""
    corrections = []
    for correction in voice.corrections:
        if head := correction.heads.get(name):
            weights, bias, anchors = (
                transformed(x, matrix) for x in (head.layer.weights, head.layer.bias, head.anchors)
            )
            head = Head(Layer(round_to_float16(weights), bias), round_to_float16(anchors))
            correction = replace(correction, heads={**correction.heads, name: head})
        corrections.append(correction)
    model = replace(
        model, means=model.means.astype(np.float32), variances=model.variances.astype(np.float32)
    )
    return replace(voice, corrections=tuple(corrections)).with_models({name: model})


@dataclass(frozen=True)
class Start:
    """What every method is given besides the voice and the aligned recordings."""

    transform: Floats  # [A | b], (size, size + 1), under which they were aligned
    warp: Warp | None = None  # the one in A
    settings: WarpSettings | None = None  # for estimating a warp by the paper's EM

    @property
    def alpha(self) -> float:
        return self.warp.alpha if self.warp else 0.0


@dataclass(frozen=True)
class SpectralAdaptation:
    """What every method returns."""

    stream: Stream
    matrix: Floats  # the linear part of the change, at the root
    occupancies: list[Occupancies]
    warp: Warp | None = None
    leaf_warps: Floats | None = None  # (leaves,), for the methods that only warp
    class_warps: Floats | None = None  # (classes in use,), if each has its own
    bias: Floats | None = None  # of the constrained transform at the root
    corrections: tuple[Correction, ...] | None = None  # the networks, if it changes them


def identity(
    voice: VoiceModel, recordings: Sequence[AlignedRecording], start: Start
) -> SpectralAdaptation:
    stream = voice.spectrum
    occupancies = find_occupancies(voice, recordings, start.transform)
    return SpectralAdaptation(stream, np.eye(stream.size), occupancies)


def cepstral_bias(
    voice: VoiceModel, recordings: Sequence[AlignedRecording], start: Start
) -> SpectralAdaptation:
    """Add one vector to every mean: the speaker's mean less that of the aligned leaves."""
    found, tree = identity(voice, recordings, start), voice.regression_tree
    assert tree is not None
    bias = with_bias(found.matrix, found.occupancies, found.stream)[:, -1]
    stream = replace(found.stream, means=found.stream.means.copy())
    stream.statics[tree.classes >= 0] -= bias
    return replace(found, stream=stream, bias=bias)


def transform_classes(
    stream: Stream, regression_tree: RegressionTree, matrices: Floats, biases: Floats
) -> Stream:
    """Transform each leaf by its regression node's matrix and bias. Pauses stay as they are."""
    means, variances = stream.means.copy(), stream.variances.copy()
    for node in np.unique(regression_tree.classes[regression_tree.classes >= 0]):
        leaves = regression_tree.classes == node
        means[leaves] = transformed(means[leaves], matrices[node])
        means[leaves, : stream.size] += biases[node]
        variances[leaves] = transformed_variances(variances[leaves], matrices[node])
    return replace(stream, means=means, variances=variances)


def transformed_variances(variances: Floats, matrix: Floats) -> Floats:
    """The diagonal of the new covariance. Truncation empties the last rows of a warp, so each
    variance keeps at least a part of what it was."""
    return np.maximum(transformed(variances, matrix**2), variances / 4)

"""Applying a linear transform to a voice's Gaussians, and to its network with them."""

from dataclasses import replace

import numpy as np

from hmmtts.adaptation.speaker import NewSpeaker, SpectralAdaptation
from hmmtts.adaptation.statistics import (
    with_bias,
)
from hmmtts.arrays import Floats
from hmmtts.voice.correction import Head, Layer, round_to_float16
from hmmtts.voice.model import Stream, TiedGaussians, VoiceModel
from hmmtts.voice.regression_tree import RegressionTree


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


def identity(speaker: NewSpeaker) -> SpectralAdaptation:
    return SpectralAdaptation(speaker.voice.spectrum)


def cepstral_bias(speaker: NewSpeaker) -> SpectralAdaptation:
    """Add one vector to every mean: the speaker's mean less that of the aligned leaves."""
    stream = replace(speaker.voice.spectrum, means=speaker.voice.spectrum.means.copy())
    bias = with_bias(np.eye(stream.size), speaker.occupancies, stream)[:, -1]
    stream.statics[speaker.tree.classes >= 0] -= bias
    return SpectralAdaptation(stream, bias=bias)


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

"""A network that corrects each leaf's mean from the phone's full context, and from the speaker.

A tree reads a dozen of a context's answers, and a small network all of them. A state's mean is

    leaf mean + network output - anchor of the leaf

where the anchor is the part of the leaf's mean that the network replaces. A speaker vector v adds
v @ speaker_weights to the first layer's bias. Variances and states stay the trees'.
"""

from dataclasses import dataclass, replace

import numpy as np

from hmmtts.arrays import Bools, Floats, Ints

VOICED = "voiced"  # the head for the voiced weights


@dataclass(frozen=True, eq=False, repr=False)
class Layer:
    weights: Floats  # (inputs, outputs)
    bias: Floats  # (outputs,)


@dataclass(frozen=True, eq=False, repr=False)
class Head:
    """The output for one stream, for the durations, or for the voiced weights."""

    layer: Layer  # outputs: trees * width
    anchors: Floats  # (leaves, width)

    def shifts(self, hidden: Floats, leaves: Ints) -> Floats:
        """Return what to add to the means of `leaves`, (phones, trees, width)."""
        outputs = hidden @ self.layer.weights + self.layer.bias
        return outputs.reshape(*leaves.shape, -1) - self.anchors.take(leaves, axis=0)


@dataclass(frozen=True, eq=False, repr=False)
class Correction:
    layers: tuple[Layer, ...]
    heads: dict[str, Head]  # by their names in `VoiceModel.models`, and VOICED
    speaker_weights: Floats | None = None  # (size of a speaker vector, first layer's outputs)

    def for_speaker(self, vector: Floats) -> "Correction":
        if self.speaker_weights is None:
            return self
        first, *rest = self.layers
        bias = (first.bias + vector @ self.speaker_weights).astype(np.float32)
        return replace(self, layers=(Layer(first.weights, bias), *rest))

    def hidden(self, answers: Bools) -> Floats:
        values: Floats = answers.astype(np.float32)
        for layer in self.layers:
            values = np.maximum(values @ layer.weights + layer.bias, 0)
        return values


def round_to_float16(values: Floats) -> Floats:
    """Round to values that a voice file stores in half the space."""
    return values.astype(np.float16).astype(np.float32)

"""Back-propagation through rectified layers, and Adam (Kingma and Ba, 2015), under any loss."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.kernels import kernel
from hmmtts.voice.correction import Layer


def random_layers(sizes: Sequence[int], random: np.random.Generator) -> list[Layer]:
    """Each keeps the variance of its inputs."""
    return [
        Layer(random.standard_normal((a, b), np.float32) / math.sqrt(a), np.zeros(b, np.float32))
        for a, b in pairwise(sizes)
    ]


def parameters(layers: Sequence[Layer]) -> list[Floats]:
    return [array for layer in layers for array in (layer.weights, layer.bias)]


def forward(
    layers: Sequence[Layer], inputs: Floats, masks: Sequence[Floats] = ()
) -> tuple[Floats, Callable[[Floats], tuple[Floats, list[Floats]]]]:
    """Return the last layer's linear outputs, and a function for the way back.

    That takes the loss's slope at the outputs. It returns the slope before the first layer's
    rectifier, and the gradients of `parameters`. `masks` scale the hidden layers, for dropout.
    """
    values, gates = [inputs], []
    for depth, layer in enumerate(layers):
        outputs = values[-1] @ layer.weights
        outputs += layer.bias
        if depth < len(layers) - 1:
            gates.append((outputs > 0) * masks[depth] if masks else outputs > 0)
            values.append(outputs * gates[-1])

    def backpropagate(error: Floats) -> tuple[Floats, list[Floats]]:
        gradients: list[Floats] = []
        for depth in range(len(layers) - 1, -1, -1):
            gradients[:0] = values[depth].T @ error, error.sum(0)
            if depth:
                error = (error @ layers[depth].weights.T) * gates[depth - 1]
        return error, gradients

    return outputs, backpropagate


def no_moments(arrays: Sequence[Floats]) -> list[Floats]:
    return [np.zeros((2, array.size), np.float32) for array in arrays]


def adam(
    arrays: Sequence[Floats],
    gradients: Sequence[Floats],
    moments: Sequence[Floats],
    rate: float,
    decay: float,
    step: int,
) -> None:
    """Take step number `step`, from 1, in place. The gradients are sums over a batch.

    `decay` shrinks the matrices, and not the biases, by that much for each unit of `rate`.
    """
    for array, slope, moment in zip(arrays, gradients, moments, strict=True):
        _adam(array.ravel(), slope.ravel(), moment, rate, decay * rate * (array.ndim == 2), step)


@kernel(fastmath=True, error_model="numpy")
def _adam(
    values: Floats, gradient: Floats, moments: Floats, rate: float, decay: float, step: int
) -> None:
    first, second, one = moments[0], moments[1], np.float32(1)
    size = np.float32(rate * math.sqrt(1 - 0.99**step) / (1 - 0.9**step))
    keep, tiny = np.float32(1 - decay), np.float32(1e-12)
    for i in range(len(values)):
        slope = gradient[i] + tiny  # keeps an idle unit's moments out of the slow denormal range
        first[i] += np.float32(0.1) * (slope - first[i])
        second[i] += np.float32(0.01) * (slope * slope - second[i])
        values[i] = values[i] * keep - size * first[i] * (
            one / (np.sqrt(second[i]) + np.float32(1e-3))
        )

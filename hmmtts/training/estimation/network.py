"""Fitting a small rectified network to weighted targets.

Replicas each take a share of an epoch and are then averaged. Their number is fixed, so the result
does not depend on the number of workers.
"""

import copy
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hmmtts.arrays import Floats, Ints, Packed
from hmmtts.kernels import kernel
from hmmtts.training.estimation.backpropagation import (
    adam,
    forward,
    no_moments,
    parameters,
    random_layers,
)
from hmmtts.voice.correction import Layer

REPLICAS = 2


@dataclass(frozen=True)
class Hyperparameters:
    hidden: tuple[int, ...]
    epochs: int
    dropout: float
    decay: float  # of the weights, per unit of learning rate
    batch: int = 128
    rate: float = 5e-3


@dataclass(frozen=True)
class Examples:
    answers: Packed  # (phones, bytes), packed
    questions: Ints  # the bits that are inputs
    targets: Floats  # (phones, outputs), standardised
    weights: Floats  # (phones, groups)
    groups: Ints  # (outputs,) the column of `weights` for each output
    emphasis: Floats  # (outputs,) a further weight


@dataclass(frozen=True)
class NetworkState:
    """A network part of the way through training."""

    layers: list[Layer]  # the hidden ones, then the linear output layer
    moments: list[Floats]  # Adam's two for each weight matrix and bias, (2, size)
    centre: Floats  # the inputs' means


def initial_state(examples: Examples, schedule: Hyperparameters, seed: int) -> NetworkState:
    random = np.random.default_rng(seed)
    sizes = [len(examples.questions), *schedule.hidden, examples.targets.shape[1]]
    layers = random_layers(sizes, random)
    layers[-1].weights[:] = 0
    moments = no_moments(parameters(layers))
    sample = examples.answers[:: max(len(examples.answers) // 4096, 1)]
    centre = np.unpackbits(sample, axis=1)[:, examples.questions].mean(0, dtype=np.float32)
    return NetworkState(layers, moments, centre)


def run_epoch(
    fit: NetworkState,
    examples: Examples,
    schedule: Hyperparameters,
    epoch: int,
    replica: int,
    seed: int,
) -> NetworkState:
    """Train a copy on one replica's share of the epoch's examples."""
    order = np.random.default_rng([seed, epoch]).permutation(len(examples.answers))
    random, fit = np.random.default_rng([seed, epoch, replica + 1]), copy.deepcopy(fit)
    # Masks are windows on one pool of random numbers: drawing fresh ones would cost a third more.
    room = 2 * schedule.batch * max(schedule.hidden)
    pool = (random.random(room, np.float32) >= schedule.dropout) / np.float32(1 - schedule.dropout)
    batches = -(-len(order) // (REPLICAS * schedule.batch))
    steps = schedule.epochs * batches
    for step, rows in enumerate(np.array_split(order[replica::REPLICAS], batches), epoch * batches):
        bits = np.unpackbits(examples.answers[rows], axis=1)
        inputs = _inputs(bits, examples.questions, fit.centre)
        starts = random.integers(room // 2, size=len(schedule.hidden))
        masks = [
            pool[start : start + len(rows) * size].reshape(-1, size)
            for start, size in zip(starts, schedule.hidden, strict=True)
        ]
        weights = examples.weights[rows].take(examples.groups, axis=1)
        weights *= examples.emphasis
        outputs, backpropagate = forward(fit.layers, inputs, masks)
        outputs -= examples.targets[rows]
        outputs *= weights  # now the slope of half the weighted squared error
        rate = schedule.rate * min((step + 1) / (0.05 * steps), 1.0) * (1 - step / steps)
        gradients = backpropagate(outputs)[1]
        adam(parameters(fit.layers), gradients, fit.moments, rate, schedule.decay, step + 1)
    return fit


def average_states(fits: Sequence[NetworkState]) -> NetworkState:
    """Add the others into the first, and return it."""
    for first, *others in zip(*([*parameters(x.layers), *x.moments] for x in fits), strict=True):
        for other in others:
            first += other
        first /= len(fits)
    return fits[0]


def finished_layers(fit: NetworkState) -> list[Layer]:
    """Fold the centring of the inputs into the first layer."""
    first, *rest = fit.layers
    return [Layer(first.weights, first.bias - fit.centre @ first.weights), *rest]


@kernel()
def _inputs(bits: Packed, questions: Ints, centre: Floats) -> Floats:
    inputs = np.empty((len(bits), len(questions)), np.float32)
    for row in range(len(bits)):
        for column in range(len(questions)):
            inputs[row, column] = bits[row, np.uint32(questions[column])] - centre[column]
    return inputs

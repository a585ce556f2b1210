from dataclasses import replace

import numpy as np
import pytest

from hmmtts.training.estimation import network
from hmmtts.training.estimation.backpropagation import forward
from hmmtts.training.estimation.network import Examples, Hyperparameters
from hmmtts.voice.correction import Correction, Layer


def backpropagate(layers, inputs, targets, weights, masks):
    outputs, back = forward(layers, inputs, masks)
    return back(weights * (outputs - targets))[1]


def test_gradients_agree_with_finite_differences():
    random = np.random.default_rng(0)
    layers = [Layer(random.normal(size=s), random.normal(size=s[1])) for s in [(4, 5), (5, 3)]]
    inputs, targets, weights = (random.random((6, n)) for n in (4, 3, 3))
    mask = random.integers(2, size=(6, 5)) * 2.0

    def loss():
        hidden = np.maximum(inputs @ layers[0].weights + layers[0].bias, 0) * mask
        return np.sum(weights * (hidden @ layers[1].weights + layers[1].bias - targets) ** 2) / 2

    gradients = backpropagate(layers, inputs, targets, weights, [mask])
    arrays = [array for layer in layers for array in (layer.weights, layer.bias)]
    for array, gradient in zip(arrays, gradients, strict=True):
        for place in np.ndindex(array.shape):
            before = loss()
            array[place] += 1e-6
            assert abs((loss() - before) / 1e-6 - gradient[place]) < 1e-3


def test_it_learns_what_no_single_question_explains():
    answers = np.random.default_rng(0).random((2000, 8)) < 0.5
    targets = (answers[:, :1] ^ answers[:, 1:2]).astype(np.float32)
    ones = np.ones((2000, 1), np.float32)
    examples = Examples(
        np.packbits(answers, axis=1), np.arange(8), targets, ones, np.zeros(1, int), ones[0]
    )
    schedule = Hyperparameters((32, 32), 40, 0.0, 0.0)
    fit = network.initial_state(examples, schedule, seed=0)
    for epoch in range(schedule.epochs):
        replicas = [network.run_epoch(fit, examples, schedule, epoch, x, seed=0) for x in (0, 1)]
        fit = network.average_states(replicas)
    *hidden, output = network.finished_layers(fit)
    predicted = Correction(tuple(hidden), {}).hidden(answers) @ output.weights + output.bias
    assert np.abs(predicted - targets).mean() < 0.05


def random_examples(count):
    random = np.random.default_rng(0)
    answers = np.packbits(random.random((count, 64)) < 0.3, axis=1)
    targets, weights = random.normal(size=(count, 3)).astype("f"), random.random((count, 2), "f")
    groups, emphasis = np.array([0, 1, 1]), np.array([1, 2, 0.5], "f")
    return Examples(answers, np.arange(4, 64), targets, weights, groups, emphasis)


def test_the_first_layers_keep_their_inputs_variance_and_the_last_changes_nothing():
    examples = random_examples(100)
    fit = network.initial_state(examples, Hyperparameters((200,), 1, 0.0, 0.0), seed=0)
    assert 60 * fit.layers[0].weights.var() == pytest.approx(1, abs=0.05)
    assert not fit.layers[1].weights.any()
    np.testing.assert_allclose(fit.centre, np.unpackbits(examples.answers, axis=1)[:, 4:].mean(0))


def test_training_is_adam_with_a_warm_up_a_linear_fall_and_decay_of_the_weights_alone():
    """Both examples are the same, so their order does not matter."""
    one, schedule = random_examples(1), Hyperparameters((4,), 60, 0.0, 0.5, batch=1)
    fit = replace(network.initial_state(one, schedule, seed=0), centre=np.full(60, 0.25, "f"))
    twice = {x: getattr(one, x).repeat(2, axis=0) for x in ("answers", "targets", "weights")}
    arrays = [x.astype(float) for layer in fit.layers for x in (layer.weights, layer.bias)]
    firsts, seconds = [0] * 4, [0] * 4
    inputs = np.unpackbits(one.answers, axis=1)[:, 4:] - 0.25
    weights = one.weights[:, one.groups] * one.emphasis

    for step in range(1, 31):
        fit = network.run_epoch(fit, replace(one, **twice), schedule, step - 1, step % 2, seed=0)
        layers = Layer(*arrays[:2]), Layer(*arrays[2:])
        rate = schedule.rate * min(step / 3, 1) * (61 - step) / 60
        for i, slope in enumerate(backpropagate(layers, inputs, one.targets, weights, [1])):
            firsts[i], seconds[i] = (
                0.9 * firsts[i] + 0.1 * slope,
                0.99 * seconds[i] + 0.01 * slope**2,
            )
            deviation = (np.sqrt(seconds[i]) + 1e-3) / np.sqrt(1 - 0.99**step)
            decay = schedule.decay * arrays[i] * (i % 2 == 0)
            arrays[i] -= rate * (firsts[i] / (1 - 0.9**step) / deviation + decay)

    found = [x for layer in fit.layers for x in (layer.weights, layer.bias)]
    for own, expected in zip(found, arrays, strict=True):
        np.testing.assert_allclose(own, expected, atol=1e-4)


def test_replicas_share_out_each_example_once_and_dropout_keeps_the_mean(monkeypatch):
    examples, schedule = random_examples(1000), Hyperparameters((64, 8), 2, 0.25, 0.0)
    calls = []
    monkeypatch.setattr(network, "forward", lambda *x: calls.append(x) or forward(*x))
    fit = network.initial_state(examples, schedule, seed=0)

    replicas = [network.run_epoch(fit, examples, schedule, 1, x, seed=0) for x in (0, 1)]

    assert [len(inputs) for _, inputs, _ in calls] == [125] * 8
    seen = np.concatenate([inputs + fit.centre for _, inputs, _ in calls]).round()
    assert sorted(seen.tolist()) == sorted(np.unpackbits(examples.answers, axis=1)[:, 4:].tolist())
    masks = np.vstack([call[2][0] for call in calls])
    assert (masks.mean(), np.mean(masks == 0)) == pytest.approx((1, 0.25), abs=0.02)
    mean = np.mean([x.layers[0].weights for x in replicas], axis=0)
    np.testing.assert_allclose(network.average_states(replicas).layers[0].weights, mean)

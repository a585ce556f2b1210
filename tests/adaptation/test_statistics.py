"""Adaptation's sufficient statistics, against sums over the frames."""

from dataclasses import replace

import numpy as np
import pytest

from hmmtts.adaptation.statistics import (
    Occupancies,
    leaf_sums,
    node_statistics,
    state_occupancies,
    with_bias,
)
from hmmtts.hsmm import Posterior
from hmmtts.voice.model import Stream
from hmmtts.voice.regression_tree import RegressionTree
from tests.alignment.chains import random_chain

RANDOM = np.random.default_rng(0)
STREAM = Stream(None, RANDOM.normal(size=(5, 12)), RANDOM.uniform(1, 2, (5, 12)))
VALUES, WEIGHTS = RANDOM.normal(1, 1, (400, 12)).astype("f"), RANDOM.random(1500, "f")
FRAMES, LEAVES = RANDOM.integers(400, size=1500), RANDOM.integers(5, size=1500)
PART = Occupancies({"mcep": VALUES}, FRAMES, WEIGHTS, {"mcep": LEAVES})


def test_a_leaf_sums_its_weighted_frames_but_not_the_unvoiced(either_form):
    values = np.where(VALUES < 0, np.nan, VALUES)
    parts = [replace(PART, observations={"mcep": values}), replace(PART, leaves={})]
    counts, sums = leaf_sums(parts, "mcep", STREAM)
    shares = np.eye(5)[LEAVES].T * WEIGHTS
    np.testing.assert_allclose(counts, shares @ np.isfinite(values[FRAMES]), rtol=1e-5)
    np.testing.assert_allclose(sums, shares @ np.nan_to_num(values[FRAMES]), rtol=1e-5)


def test_each_node_has_g_and_k_of_all_the_leaves_under_it(either_form):
    tree = RegressionTree(None, np.array([1, 3, 4, 4, -1]), np.array([-1, 0, 0, 2, 2]))
    nodes = node_statistics([PART], STREAM, tree, 3)

    x, means, variances = (
        a.reshape(-1, 3, 4)[:, :, :3]
        for a in (VALUES[FRAMES], STREAM.means[LEAVES], STREAM.variances[LEAVES])
    )
    x = np.dstack([x, np.tile([1, 0, 0], (len(x), 1))])
    for node, under in zip(nodes, ([0, 1, 2, 3], [0], [1, 2, 3], [1], [2, 3]), strict=True):
        weights = WEIGHTS * np.isin(LEAVES, under)
        g = np.einsum("t,twr,twi,twj->rij", weights, 1 / variances, x, x)
        k = np.einsum("t,twr,twi->ri", weights, means / variances, x)
        np.testing.assert_allclose(node.g, g, atol=0.01)
        np.testing.assert_allclose(node.k, k, atol=0.01)
        assert node.frames == pytest.approx(weights.sum(), rel=1e-5)


def test_the_bias_takes_the_speakers_mean_to_that_of_the_aligned_leaves():
    transform = with_bias(np.random.default_rng(1).normal(size=(4, 4)), [PART], STREAM)
    moved = VALUES[FRAMES, :4] @ transform[:, :-1].T + transform[:, -1]
    np.testing.assert_allclose(WEIGHTS @ (moved - STREAM.statics[LEAVES]), 0, atol=1e-3)


def test_pauses_and_unlikely_frames_are_left_out():
    states, observations = random_chain(0, 6, 9)
    states = replace(states, durations=replace(states.durations, leaves=np.array([7, 8, 9])))
    posterior = Posterior.of(np.array([1, 2, 1, 2, 2, 1]))
    posterior.weights[4] = 0.01
    found = state_occupancies(observations, states, posterior, np.array([True, False, False]))
    assert found.frames.tolist() == [3, 5, 6, 7, 8]
    assert found.leaves["mcep"].tolist() == [2, 3, 4, 4, 5]
    assert found.duration_leaves.tolist() == [8, 9] and found.durations.tolist() == [[1, 2], [2, 1]]

import numpy as np
import pytest
from scipy import stats

from hmmtts.hsmm import Forest, Statistics, grow_tree
from hmmtts.hsmm.clustering import split_gains


def contexts(seed, effects):
    """400 contexts of ten frames, whose means depend on the first questions."""
    random = np.random.default_rng(seed)
    answers = random.random((400, 12)) < 0.5
    means = 50 + answers[:, : len(effects)] @ np.array(effects, float)
    frames = means[:, None, None] + random.normal(size=(400, 10, 2))
    rows = np.hstack([np.tile([1, 10], (400, 1)), frames.sum(1), (frames**2).sum(1)])
    return answers, frames, rows.astype(np.float32)


def grow(answers, rows, mdl=1.0, least=5):
    return grow_tree(Statistics(rows), answers, mdl=mdl, floor=1e-3, least_visits=least)


@pytest.mark.parametrize("seed", range(3))
def test_the_root_asks_the_question_that_brute_force_finds_best(seed):
    answers, frames, rows = contexts(seed, np.random.default_rng(seed).normal(size=12) / 3)

    def cost(part):
        return part.size * np.log(part.reshape(-1, 2).var(0)).sum()

    best = np.argmin([cost(frames[said]) + cost(frames[~said]) for said in answers.T])
    assert grow(answers, rows)[0].questions[0] == best


def test_description_length_stops_at_the_true_structure():
    answers, frames, rows = contexts(0, [4, 2])
    forest, leaves = grow(answers, rows)
    assert sorted(forest.questions) == [0, 1, 1]
    found = forest.leaves(answers)[:, 0]
    means, variances = leaves.moments()
    for leaf in range(4):
        own = frames[found == leaf].reshape(-1, 2)
        np.testing.assert_allclose(means[leaf], own.mean(0), atol=1e-3)
        np.testing.assert_allclose(variances[leaf], own.var(0), atol=1e-2)


def test_no_leaf_is_smaller_than_asked():
    answers, _, rows = contexts(1, [1])
    forest, _ = grow(answers, rows, mdl=0, least=20)
    assert forest.leaf_count > 8
    assert np.bincount(forest.leaves(answers)[:, 0]).min() >= 20


def test_joined_trees_number_their_leaves_in_turn():
    answers, _, rows = contexts(2, [4, 2])
    trees = [grow(answers, rows)[0], grow(answers, rows, mdl=1e6)[0], grow(answers, rows)[0]]
    expected = np.hstack([tree.leaves(answers) for tree in trees]) + np.array([0, 4, 5])
    np.testing.assert_array_equal(Forest.join(trees).leaves(answers), expected)


def multi_space_likelihood(frames):
    """Sum each frame's log density, one by one: NaN is the unvoiced space."""
    total = 0.0
    for column in frames.reshape(-1, frames.shape[-1]).T:
        voiced = column[~np.isnan(column)]
        weight = len(voiced) / len(column)
        total += stats.bernoulli.logpmf(~np.isnan(column), weight).sum()
        if len(voiced):
            total += stats.norm.logpdf(voiced, voiced.mean(), voiced.std()).sum()
    return total


@pytest.mark.parametrize("multi_space", [True, False])
def test_a_split_gains_what_its_frames_densities_gain(multi_space):
    random = np.random.default_rng(0)
    answers = random.random((60, 5)) < 0.5
    frames = random.normal(answers[:, :1, None], 1 + answers[:, 1:2, None], (60, 8, 3))
    counts = []
    if multi_space:  # question 2 makes voicing certain, and 3 rules it out for one column
        frames[(random.random(frames.shape) < 0.4) & ~answers[:, 2, None, None]] = np.nan
        frames[answers[:, 3], :, 2] = np.nan
        counts = [(~np.isnan(frames)).sum(1)]
    sums = np.nansum(frames, 1), np.nansum(frames**2, 1)
    rows = np.hstack([np.tile([1, 8], (60, 1)), *counts, *sums])

    gains = split_gains(answers.T @ rows, rows.sum(0), np.full(3, 1e-6), 5)

    expected = [
        multi_space_likelihood(frames[said]) + multi_space_likelihood(frames[~said])
        for said in answers.T
    ]
    np.testing.assert_allclose(gains, np.array(expected) - multi_space_likelihood(frames))


@pytest.mark.parametrize("multi_space", [True, False])
def test_a_node_splits_just_when_the_gain_pays_for_a_leafs_parameters(multi_space):
    answers, frames, rows = contexts(0, [0.2])
    if multi_space:
        rows = np.insert(rows, [2, 2], 10, axis=1)
    parts = frames[answers[:, 0]], frames[~answers[:, 0]]
    gain = sum(map(multi_space_likelihood, parts)) - multi_space_likelihood(frames)
    even = gain / ((6 if multi_space else 4) / 2 * np.log(4000))

    def leaves(mdl):
        return grow_tree(Statistics(rows, multi_space), answers[:, :1], mdl=mdl)[0].leaf_count

    assert (leaves(0.95 * even), leaves(1.05 * even)) == (2, 1)


def test_each_side_needs_its_phones_and_its_frames():
    def row(visits, frames):
        return np.array([visits, frames, 0, frames], float)

    sides = [(6, 5), (14, 95), (5, 50), (15, 50), (10, 4), (10, 96)]
    gains = split_gains(np.array([row(*x) for x in sides]), row(20, 100), np.ones(1), 6)
    assert np.isfinite(gains).tolist() == [True, True, False, False, False, False]


def test_a_deep_tree_of_many_contexts_has_each_leafs_own_statistics():
    answers, _, rows = map(
        np.concatenate, zip(*(contexts(x, [4, 2, 1]) for x in range(3)), strict=True)
    )
    forest, leaves = grow(answers, rows)
    assert sorted(forest.questions) == [0, 1, 1, 2, 2, 2, 2]
    np.testing.assert_allclose(
        leaves.rows, np.eye(8)[forest.leaves(answers)[:, 0]].T @ rows, rtol=1e-5
    )

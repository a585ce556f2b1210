from itertools import combinations

import numpy as np
import pytest
from scipy.stats import geom

from hmmtts.alignment.trellis import build_trellis, search
from tests.alignment.chains import random_chain, trellis_and_scores

pytestmark = pytest.mark.usefixtures("either_form")


@pytest.mark.parametrize("seed", range(4))
def test_search_finds_hmmlearns_best_path(seed):
    class GivenScores(pytest.importorskip("hmmlearn.base").BaseHMM):
        def _compute_log_likelihood(self, X):
            return X

    trellis, scores = trellis_and_scores(seed, 10, 40)
    leave = 1 / np.maximum(trellis.duration_means.astype(float), 1.2)
    # One more state takes the last one's exits, and no frame.
    model = GivenScores(11)
    model.startprob_ = np.eye(11)[0]
    model.transmat_ = np.diag([*(1 - leave), 1]) + np.diag(leave, 1)
    padded = np.vstack([scores, np.full(40, -1e9)]).T
    padded[-1, :9] = -1e9

    lengths = search(trellis, np.zeros(2, bool))

    np.testing.assert_array_equal(lengths, np.bincount(model.decode(padded)[1]))


def test_an_optional_phone_is_skipped_when_it_costs_too_much():
    trellis, _ = trellis_and_scores(0, 15, 45)
    optional = np.array([False, True, False])
    assert search(trellis, optional, penalty=1000)[5:10].sum() == 0
    assert search(trellis, optional, penalty=-100)[5:10].min() >= 1


def test_too_few_frames_give_no_path():
    trellis, _ = trellis_and_scores(0, 10, 9)
    assert search(trellis, np.zeros(2, bool)) is None


@pytest.mark.parametrize("frames", [6, 7, 8, 11])
def test_search_finds_the_best_of_all_paths_with_and_without_optional_phones(frames):
    optional, penalty = np.array([False, True, False, True, False]), 0.5
    for seed in range(10):
        trellis, scores = trellis_and_scores(seed, 10, frames)
        leave = 1 / np.maximum(trellis.duration_means.astype(float), 1.2)
        paths = []
        for skipped in ([], [2, 3], [6, 7], [2, 3, 6, 7]):
            used = np.delete(np.arange(10), skipped)
            for cuts in combinations(range(1, frames), len(used) - 1):
                paths.append(np.bincount(used, np.diff([0, *cuts, frames])).astype(int))
        lengths = np.array(paths)
        # A phone that is skipped is passed through its last state's exit.
        durations = np.where(lengths, geom.logpmf(lengths, leave), 0).sum(1)
        for first in (2, 6):
            is_skipped = lengths[:, first] == 0
            durations += np.where(is_skipped, np.log(leave[first + 1] / leave[first - 1]), -penalty)
        sounds = [scores[np.arange(10).repeat(x), range(frames)].sum() for x in lengths]

        found = search(trellis, optional, penalty)

        np.testing.assert_array_equal(found, lengths[np.argmax(durations + sounds)])


@pytest.mark.parametrize(("scale", "states"), [(3, 1500), (30, 50)])
def test_pruning_keeps_the_true_path_of_a_long_or_a_sharp_chain(scale, states):
    lengths = np.random.default_rng(0).integers(1, 4, states)
    chain, observations = random_chain(0, states, lengths.sum())
    chain.spectrum.means[:] *= scale
    observations["mcep"] = chain.spectrum.means.repeat(lengths, axis=0)
    found = search(build_trellis(chain, observations), np.zeros(states // 5, bool))
    assert np.mean(found.cumsum() == lengths.cumsum()) > 0.97


def test_a_path_that_lingers_is_hurried_to_the_end():
    chain, observations = random_chain(0, 20, 30)
    chain.spectrum.means[:] *= 10
    observations["mcep"][:] = chain.spectrum.means[0]
    found = search(build_trellis(chain, observations), np.zeros(4, bool))
    assert found.tolist() == [11, *[1] * 19]

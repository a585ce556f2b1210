"""The likelihoods that alignment rests on, against scipy's densities."""

import numpy as np
from scipy.ndimage import correlate1d
from scipy.special import softmax
from scipy.stats import norm

from hmmtts.alignment.mixture import leaf_scores, likely_leaves
from hmmtts.alignment.trellis import build_trellis
from hmmtts.hsmm import WINDOWS, add_deltas
from hmmtts.voice.model import Stream
from tests.alignment.chains import random_chain, trellis_and_scores


def test_deltas_repeat_the_edges_and_are_unknown_beside_a_gap():
    statics = np.random.default_rng(0).normal(size=(9, 2))
    expected = np.hstack([correlate1d(statics, x, axis=0, mode="nearest") for x in WINDOWS])
    np.testing.assert_allclose(add_deltas(statics), expected, atol=1e-6)
    statics[4] = np.nan
    assert np.isnan(add_deltas(statics)).sum(0).tolist() == [1, 1, 3, 3, 3, 3]


def test_a_frames_score_is_its_multi_space_density():
    (table, *_), expected = trellis_and_scores(0, 4, 12)
    np.testing.assert_allclose(np.asarray(table), expected.T, atol=1e-4)
    np.testing.assert_allclose((np.float64(2) * table)[5:, 2], 2 * expected[2, 5:], atol=1e-4)


def test_a_tempo_stretches_the_durations_and_no_voicing_is_certain():
    states, observations = random_chain(0, 2, 5)
    states.pitch.voiced[:] = [[0], [1]]
    plain, slow = (build_trellis(states, observations, tempo=x) for x in (1, 1.5))
    np.testing.assert_allclose(slow.duration_means / plain.duration_means, 1.5, rtol=1e-6)
    np.testing.assert_allclose(slow.duration_variances / plain.duration_variances, 2.25, rtol=1e-6)
    assert np.isfinite(np.asarray(plain.log_likelihoods)).all()


def test_the_likely_leaves_are_the_mixtures_eight_most_probable():
    random = np.random.default_rng(0)
    means, variances = random.normal(3, 1, (20, 12)), random.uniform(1, 3, (20, 12))
    frames, shares = random.normal(3, 1, (300, 12)), random.dirichlet(np.ones(20))
    densities = norm.logpdf(frames[:, None], means, np.sqrt(variances)) + np.log(2 * np.pi) / 2
    joint = densities.sum(2) + np.log(shares)
    best = -np.sort(-joint)[:, :8]

    leaves, weights = likely_leaves(Stream(None, means, variances), frames, shares)

    np.testing.assert_allclose(np.take_along_axis(joint, leaves, 1), best, atol=1e-4)
    np.testing.assert_allclose(weights, softmax(best, axis=1), atol=1e-4)


def test_a_reach_smooths_the_scores_across_blocks():
    random = np.random.default_rng(0)
    stream = Stream(None, random.normal(size=(5, 6)), random.uniform(1, 3, (5, 6)))
    frames = random.normal(size=(600, 6))
    plain, smooth = (np.vstack([x for _, x in leaf_scores(stream, frames, 2, r)]) for r in (0, 1))
    expected = correlate1d(plain, [0.25, 0.5, 0.25], axis=0, mode="nearest")
    np.testing.assert_allclose(smooth, expected, atol=1e-4)

from itertools import combinations

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import norm

from hmmtts import hsmm
from tests.alignment.chains import trellis_and_scores

SIZES = [(0, 4, 12), (1, 5, 11), (2, 3, 3), (3, 1, 6), (4, 2, 40)]


def enumerate_paths(table, means, variances):
    frames, states = table.shape
    cuts = np.array([(0, *x, frames) for x in combinations(range(1, frames), states - 1)])
    lengths = np.diff(cuts)
    paths = np.array([np.repeat(range(states), x) for x in lengths])
    durations = norm.logpdf(lengths, means, np.sqrt(variances))
    return cuts, paths, table[np.arange(frames), paths].sum(1) + durations.sum(1)


def check(posterior, given, tolerance):
    cuts, paths, joint = enumerate_paths(*given)
    shares, lengths = np.exp(joint - logsumexp(joint)), np.diff(cuts)
    expected = np.array([shares @ (paths == state) for state in range(lengths.shape[1])]).T
    assert posterior.log_likelihood == pytest.approx(logsumexp(joint), abs=3 * tolerance)
    np.testing.assert_allclose(posterior.occupancies, expected, atol=tolerance)
    np.testing.assert_allclose(posterior.durations, shares @ lengths, atol=3 * tolerance)
    np.testing.assert_allclose(
        posterior.squared_durations, shares @ lengths**2, atol=30 * tolerance
    )
    medians = np.quantile(cuts[:, 1:], 0.5, axis=0, weights=shares, method="inverted_cdf")
    np.testing.assert_array_equal(posterior.ends, medians)


@pytest.mark.parametrize(("seed", "states", "frames"), SIZES)
@pytest.mark.parametrize("spread", [1, 1000])
@pytest.mark.parametrize("ruled_out", [None, -np.inf, -1e30])
def test_both_recursions_are_exact(seed, states, frames, spread, ruled_out):
    random = np.random.default_rng(seed)
    table = spread * random.normal(size=(frames, states))
    if ruled_out:  # anywhere but on one path
        off_path = np.arange(states) != np.arange(frames)[:, None] * states // frames
        table[off_path & (random.random(table.shape) < 0.3)] = ruled_out
    given = table, random.uniform(1, 4, states), random.uniform(0.2, 3, states)

    check(hsmm.forward_backward(*given), given, 1e-10)
    cuts, _, joint = enumerate_paths(*given)
    assert hsmm.viterbi(*given).tolist() == np.diff(cuts[joint.argmax()]).tolist()


@pytest.mark.parametrize(("seed", "states", "frames"), SIZES)
@pytest.mark.parametrize("scale", [1.0, 0.3])
def test_a_wide_band_loses_next_to_nothing(either_form, seed, states, frames, scale):
    trellis, scores = trellis_and_scores(seed, states, frames)
    near = np.arange(1, states + 1) * frames // states
    posterior = hsmm.forward_backward(*trellis.scaled(scale), near=near, band=frames)
    check(posterior, (scale * scores.T, *trellis[1:]), 3e-4)


def test_the_band_holds_exactly_the_paths_inside_it(either_form):
    trellis, scores = trellis_and_scores(4, 4, 16)
    cuts, _, joint = enumerate_paths(scores.T, *trellis[1:])
    ends = np.array([4, 8, 12, 16])
    joint[np.abs(cuts[:, 1:] - ends).max(axis=1) > 2] = -np.inf

    found = hsmm.forward_backward(*trellis, near=ends, band=2)

    assert found.log_likelihood == pytest.approx(logsumexp(joint), abs=1e-3)
    assert (hsmm.viterbi(*trellis, near=ends, band=2) == np.diff(cuts[joint.argmax()])).all()


def test_every_frame_of_a_long_chain_is_shared_out_whole(either_form):
    trellis, _ = trellis_and_scores(5, 400, 1200)
    posterior = hsmm.forward_backward(*trellis, near=3 * np.arange(1, 401))
    np.testing.assert_allclose(posterior.occupancies.sum(1), 1, atol=2e-3)
    assert np.diff(posterior.ends, prepend=0).min() >= 1


@pytest.mark.parametrize("function", [hsmm.forward_backward, hsmm.viterbi])
@pytest.mark.parametrize(
    ("table", "variances", "cause"),
    [
        (np.zeros((1, 2)), [1, 1], "1 frames cannot be shared among 2"),
        (np.zeros((2, 5)), [1, 1], r"\(frames, states\)"),
        (np.zeros(5), [1, 1], r"\(frames, states\)"),
        (np.zeros((5, 2)), [1, 0], "more than 0"),
        (np.full((5, 2), -np.inf), [1, 1], "no segmentation"),
        (np.full((5, 2), np.nan), [1, 1], "NaN"),
    ],
)
def test_what_cannot_be_aligned_says_why(function, table, variances, cause):
    with pytest.raises(ValueError, match=cause):
        function(table, [2, 2], variances)

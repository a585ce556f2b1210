import numpy as np
import pytest

from hmmtts.hsmm import WINDOWS, mlpg
from hmmtts.hsmm.banded import solve_banded
from hmmtts.hsmm.generation import generate_trajectory

WIDE = ((1.0,), (-0.2, -0.1, 0.0, 0.1, 0.2), (-1.0, 1.0))


def dense_solution(means, variances, windows, present):
    """Weighted least squares on one row for each window that lies wholly on present frames."""
    rows, targets = [], []
    for t in np.flatnonzero(present):
        for k, window in enumerate(windows):
            span = t + np.arange(len(window)) - len(window) // 2
            if span[0] >= 0 and span[-1] < len(present) and present[span].all():
                row = np.zeros(len(present))
                row[span] = window
                rows.append(row[present] / np.sqrt(variances[t, k]))
                targets.append(means[t, k] / np.sqrt(variances[t, k]))
    return np.linalg.lstsq(np.array(rows), np.array(targets))[0]


@pytest.mark.parametrize("windows", [WINDOWS, WINDOWS[:2], WIDE, ((2.0,),)])
@pytest.mark.parametrize("has_gaps", [False, True])
@pytest.mark.parametrize("states", [1, 2, 3, 4, 7, 16, 41])
def test_mlpg_agrees_with_a_dense_solve(windows, has_gaps, states):
    rng = np.random.default_rng(states)
    frames = rng.integers(1, 4, states)
    means = rng.normal(size=(states, 2 * len(windows)))
    variances = np.exp(rng.uniform(-7, 1, means.shape))
    present = np.repeat(np.arange(states) % 5 != 3 if has_gaps else np.ones(states, bool), frames)

    trajectory = generate_trajectory(means, variances, frames, windows, present)

    for d in range(2):
        by_frame = (np.repeat(table[:, d::2], frames, axis=0) for table in (means, variances))
        expected = dense_solution(*by_frame, windows, present)
        np.testing.assert_allclose(trajectory[:, d], expected, atol=1e-9)
    found = mlpg(means.repeat(frames, 0), variances.repeat(frames, 0), windows, voiced=present)
    np.testing.assert_allclose(found[present], trajectory)
    assert np.isnan(found[~present]).all()


def test_a_variance_of_zero_pins_the_static():
    means, variances = np.array([[1.0, 0, 0], [3, 0, 0]]), np.array([[0, 1, 1], [0, 1, 1.0]])
    trajectory = generate_trajectory(means, variances, np.array([2, 2]), WINDOWS)
    np.testing.assert_allclose(trajectory[:, 0], [1, 1, 3, 3])


def test_nothing_voiced_gives_no_frames():
    ones = np.ones((1, 3))
    assert generate_trajectory(ones, ones, np.array([2]), WINDOWS, np.zeros(2, bool)).shape == (
        0,
        1,
    )


@pytest.mark.parametrize("tightest_delta", [3e-3, 1e-4, 0])
def test_single_precision_is_used_only_where_it_keeps_four_digits(tightest_delta):
    rng, windows = np.random.default_rng(0), [(1.0,), (-0.5, 0.0, 0.5), (1.0, -2.0, 1.0)]
    means, variances = rng.normal(size=(60, 6)) / [1, 1, 9, 9, 9, 9], rng.uniform(0.5, 1, (60, 6))
    variances[::7, 2:] *= tightest_delta or 1
    variances[::7, :2] *= bool(tightest_delta)
    given = means, variances, rng.integers(1, 9, 60), windows

    quick, exact = generate_trajectory(*given, quick=True), generate_trajectory(*given)

    np.testing.assert_allclose(quick, exact, atol=1e-4)
    assert np.array_equal(quick, exact) == (tightest_delta < 1e-3)


@pytest.mark.parametrize("frames", [1, 2, 3, 50])
def test_one_short_system_is_solved_as_it_is_among_others(frames):
    rng = np.random.default_rng(frames)
    bands, right = rng.uniform(-1, 1, (3, frames, 2)), rng.normal(size=(frames, 2))
    bands[0] += 5
    bands[1, -1:] = bands[2, -2:] = 0

    np.testing.assert_allclose(
        solve_banded(bands[..., :1], right[:, :1]), solve_banded(bands, right)[:, :1]
    )

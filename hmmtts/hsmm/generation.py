"""Maximum-likelihood parameter generation: from the states' Gaussians back to a trajectory."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hmmtts.arrays import Bools, Floats, Ints
from hmmtts.hsmm.banded import solve_banded
from hmmtts.hsmm.windows import WINDOWS, Windows

_WIDEST_RATIO = 1e3  # of a static variance to its deltas', and so the condition number
_MOST_BYTES = 2**20  # a longer trajectory is solved a dimension at a time, to stay in the cache
_SMALLEST_VARIANCE, _LARGEST_PRECISION = 1e-19, 1e38  # as in hts_engine


@dataclass(frozen=True, eq=False, repr=False)
class NormalEquations:
    """The matrix R = W' P W, for some of a stream's dimensions."""

    bands: Floats  # (diagonals, frames, dimensions): R[t, t + k]
    dimensions: slice


def mlpg(
    means: ArrayLike,
    variances: ArrayLike,
    windows: Windows = WINDOWS,
    *,
    voiced: Bools | None = None,
) -> Floats:
    """Return the statics c, (frames, size), whose statics and deltas are most likely.

    `means` and `variances` are (frames, windows * size), statics first, as from `add_deltas`. With
    W the matrix that applies the windows, m the means and P the precisions, c solves

        W' P W c = W' P m

    As in HTS, a delta whose window reaches past either end does not count. Nor does one that
    touches a frame outside `voiced`, (frames,), and such a frame's result is NaN.
    Source: Tokuda et al., ICASSP 2000, case 1.

    >>> step = np.array([[0.0, 0.0], [0.0, 0.0], [3.0, 0.0], [3.0, 0.0]])  # no delta is expected
    >>> mlpg(step, [1.0, 0.25], WINDOWS[:2]).ravel().round(2)
    array([1., 1., 2., 2.])
    """
    mean = np.asarray(means, np.float64)
    if mean.ndim != 2 or not mean.shape[1] or mean.shape[1] % len(windows):
        raise ValueError(f"expected means as (frames, {len(windows)} * size), got {mean.shape}")
    variance = np.broadcast_to(np.asarray(variances, np.float64), mean.shape)
    if not (variance >= 0).all():
        raise ValueError("a variance is negative or NaN")
    voiced = np.ones(len(mean), bool) if voiced is None else np.asarray(voiced, bool)
    statics = np.full((len(mean), mean.shape[1] // len(windows)), np.nan)
    statics[voiced] = generate_trajectory(mean, variance, np.ones(len(mean), int), windows, voiced)
    return statics


def generate_trajectory(
    means: Floats,
    variances: Floats,
    frames: Ints,
    windows: Windows,
    present: Bools | None = None,
    refine: Callable[[Floats, NormalEquations], Floats] | None = None,
    quick: bool = False,
) -> Floats:
    """As `mlpg`, from a row for each state, which lasts for its number of `frames`.

    `present` marks the voiced frames of a multi-space stream; only those are returned. `refine`
    may move each solution, (frames, dimensions). `quick` allows single precision, where the
    variances are ordinary enough for it to keep four digits.
    """
    states = np.repeat(np.arange(len(frames)), frames)
    present = np.ones(len(states), bool) if present is None else present
    states = states[present]
    size = means.shape[1] // len(windows)
    if not len(states) or (list(map(tuple, windows)) == [(1.0,)] and not refine):
        return means[states, :size].astype(np.float64)
    # A frame at which a delta does not count gets a row of its own. Statics always count.
    whole = {x: _window_is_whole(x, present)[present] for x in set(map(len, windows[1:]))}
    counts = np.column_stack([present[present], *(whole[len(x)] for x in windows[1:])])
    edges = np.flatnonzero(~counts.all(axis=1))
    rows = np.concatenate([np.arange(len(frames)), states[edges]])
    states[edges] = np.arange(len(frames), len(rows))

    is_single = quick and variances.min() > 1e-12
    means, variances = (x.reshape(len(x), -1, size).swapaxes(0, 1) for x in (means, variances))
    is_single = is_single and (variances[:1] < _WIDEST_RATIO * variances[1:]).all()
    dtype = np.dtype(np.float32 if is_single else np.float64)
    trajectory = np.empty((len(states), size), dtype)
    step = size if trajectory.nbytes <= _MOST_BYTES else 1
    for first in range(0, size, step):
        dimensions = slice(first, first + step)
        variance = variances[..., dimensions].take(rows, axis=1).astype(dtype, copy=False)
        precisions = 1 / np.maximum(variance, _SMALLEST_VARIANCE)
        precisions[variance <= _SMALLEST_VARIANCE] = _LARGEST_PRECISION
        precisions[:, len(frames) :] *= counts[edges].T[..., None]
        weighted = np.multiply(precisions, means[..., dimensions].take(rows, axis=1), dtype=dtype)
        bands, right = _normal_equations(precisions, weighted, states, windows)
        solution = solve_banded(bands, right)
        if refine:
            solution = refine(solution, NormalEquations(bands, dimensions))
        trajectory[:, dimensions] = solution
    return trajectory


def _window_is_whole(width: int, present: Bools) -> Bools:
    """Mark the frames at which a window touches no absent frame and neither end."""
    padded = np.concatenate([np.zeros(width // 2, bool), present, np.zeros(width, bool)])
    return np.logical_and.reduce([padded[i : i + len(present)] for i in range(width)])


def _normal_equations(
    precisions: Floats, weighted_means: Floats, rows: Ints, windows: Windows
) -> tuple[Floats, Floats]:
    """Return the bands of W' P W, and W' P m.

    P and P m are (windows, states, size), and `rows` gives each frame's state.
    """
    width, count = max(map(len, windows)), len(rows)
    taps = np.zeros((width, len(windows)), precisions.dtype)
    for own, window in zip(taps.T, windows, strict=True):
        own[width // 2 - len(window) // 2 :][: len(window)] = window

    def gather(factors: Floats, values: Floats, into: Floats) -> None:
        """Sum over the windows for each state, and then over the frames whose taps reach t."""
        sums = (factors @ values.reshape(len(windows), -1)).reshape(-1, *values.shape[1:])
        for shift, by_state in enumerate(sums, -(width // 2)):
            reaching = rows[max(-shift, 0) : max(count - shift, 0)]
            into[max(shift, 0) :][: len(reaching)] += by_state.take(reaching, axis=0)

    *_, size = precisions.shape
    equations = np.zeros((width + 1, count, size), precisions.dtype)
    for k in range(width):
        gather(taps[: width - k] * taps[k:], precisions, equations[k])
        equations[k, max(count - k, 0) :] = 0
    gather(taps, weighted_means, equations[-1])
    return equations[:-1], equations[-1]

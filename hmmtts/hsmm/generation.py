"""Maximum-likelihood parameter generation: from the states' Gaussians back to a trajectory."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hmmtts.arrays import Bools, Floats, Ints
from hmmtts.hsmm.banded import solve_banded
from hmmtts.hsmm.windows import WINDOWS, Windows

_WIDEST_RATIO = 1e3  # of a static variance to its deltas', and so the condition number
_BLOCK_BYTES = 240_000  # dimensions are solved a few at a time, to stay in the cache
_SMALLEST_VARIANCE, _LARGEST_PRECISION = 1e-19, 1e38  # as in hts_engine


@dataclass(frozen=True)
class NormalEquations:
    """R c = r, with R = W' P W and r = W' P m, for some of a stream's dimensions."""

    bands: Floats  # (diagonals, dimensions, frames): R[t, t + k]
    right: Floats  # (dimensions, frames)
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
    may move each solution, (dimensions, frames). `quick` allows single precision, where the
    variances are ordinary enough for it to keep four digits.
    """
    states = np.repeat(np.arange(len(frames)), frames)
    present = np.ones(len(states), bool) if present is None else present
    states = states[present]
    size = means.shape[1] // len(windows)
    if not len(states) or (list(map(tuple, windows)) == [(1.0,)] and not refine):
        return means[states, :size].astype(np.float64)
    widths = [len(window) for window in windows[1:]]  # statics always count
    truncated = {x: np.flatnonzero(~_window_is_whole(x, present)[present]) for x in set(widths)}

    shape = len(windows), size, len(frames)
    means, variances = (np.ascontiguousarray(x.T).reshape(shape) for x in (means, variances))
    is_single = quick and variances.min() > 1e-12
    is_single = is_single and (variances[:1] < _WIDEST_RATIO * variances).all()
    dtype = np.dtype(np.float32 if is_single else np.float64)
    trajectory = np.empty((size, len(states)))
    step = -(-size // max(round(trajectory.size * dtype.itemsize / _BLOCK_BYTES), 1))
    for first in range(0, size, step):
        dimensions = slice(first, first + step)
        variance = variances[:, dimensions].astype(np.float64, order="C")
        by_state = np.where(
            variance > _SMALLEST_VARIANCE, 1 / (variance + 1e-300), _LARGEST_PRECISION
        ).astype(dtype, copy=False)
        precisions = np.take(by_state, states, axis=-1)
        weighted = np.take(
            np.multiply(by_state, means[:, dimensions], dtype=dtype), states, axis=-1
        )
        for number, width in enumerate(widths, 1):
            precisions[number, :, truncated[width]] = weighted[number, :, truncated[width]] = 0
        equations = NormalEquations(*_normal_equations(precisions, weighted, windows), dimensions)
        solution = solve_banded(equations.bands, equations.right)
        trajectory[dimensions] = refine(solution, equations) if refine else solution
    return np.ascontiguousarray(trajectory.T)


def _window_is_whole(width: int, present: Bools) -> Bools:
    """Mark the frames at which a window touches no absent frame and neither end."""
    padded = np.concatenate([np.zeros(width // 2, bool), present, np.zeros(width, bool)])
    return np.logical_and.reduce([padded[i : i + len(present)] for i in range(width)])


def _normal_equations(
    precisions: Floats, weighted_means: Floats, windows: Windows
) -> tuple[Floats, Floats]:
    """Return the bands of W' P W, and W' P m, from P and P m of shape (windows, size, frames)."""
    _, size, count = precisions.shape
    width = max(map(len, windows))
    # A margin on both sides lets every tap add a whole row.
    bands = np.zeros((width, size, count + 2 * width), precisions.dtype)
    right = np.zeros((size, count + 2 * width), precisions.dtype)
    for window, precision, weighted in zip(windows, precisions, weighted_means, strict=True):
        for i, tap in enumerate(window):
            start = width + i - len(window) // 2
            if tap:
                right[:, start : start + count] += tap * weighted
            for k, other in enumerate(window[i:]):
                if tap and other:
                    bands[k, :, start : start + count] += tap * other * precision
    for k in range(1, width):
        bands[k, :, width + count - k :] = 0
    return bands[..., width:-width], right[:, width:-width]

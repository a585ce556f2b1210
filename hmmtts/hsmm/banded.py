"""Solve many symmetric positive-definite banded systems at once, by block cyclic reduction.

Each level removes every other block of unknowns, so there are at most log2(frames) steps and no
loop over frames (Heller, SIAM Journal on Numerical Analysis 13(4), 1976). SciPy's `solveh_banded`
would do, but importing it takes about 0.2 s, which nearly doubles the time of `say` for a sentence.
"""

import math

import numpy as np

from hmmtts.arrays import Floats

# With more blocks or at an earlier level, looking for an early end costs more than it saves.
_FEW_BLOCKS, _FIRST_END = 1024, 4
_FEW_FRAMES = 1500  # up to here a plain loop is quicker for one system, such as a sentence's pitch


def solve_banded(bands: Floats, right: Floats) -> Floats:
    """Solve R x = right, (frames, systems), where `bands[k, t]` is R[t, t + k]."""
    size = max(len(bands) - 1, 1)
    frames, systems = right.shape
    if (systems, len(bands)) == (1, 3) and frames <= _FEW_FRAMES:
        return np.array(_solve_short(*bands[..., 0].tolist(), right[:, 0].tolist()))[:, None]
    # A row of blocks holds its diagonal block, the block to the right, and its right-hand side.
    rows = np.zeros((size, 2 * size + 1, -(-frames // size), systems), right.dtype)
    for i in range(size):
        count = len(right[i::size])
        rows[i, i : i + len(bands), :count] = bands[:, i::size]
        rows[i, i, count:] = 1
        rows[i + 1 :, i] = rows[i, i + 1 : size]
        rows[i, -1, :count] = right[i::size]
    return _reduce(rows).swapaxes(0, 1).reshape(-1, systems)[:frames]


def multiply_banded(bands: Floats, vectors: Floats) -> Floats:
    """Return R x for each system."""
    product = bands[0] * vectors
    for k in range(1, min(len(bands), len(vectors))):
        product[:-k] += bands[k, :-k] * vectors[k:]
        product[k:] += bands[k, :-k] * vectors[:-k]
    return product


def _solve_short(*rows: list[float]) -> list[float]:
    """Solve by L D L', given the three bands and the right-hand side."""
    factors, solution = [], []
    pivot, coupling, later_pivot, side, later_side = (0.0,) * 5  # what earlier rows take from these
    for diagonal, first, second, value in zip(*rows, strict=True):
        diagonal, first, value = (diagonal - pivot) or math.nan, first - coupling, value - side
        near, far = first / diagonal, second / diagonal
        pivot, coupling, later_pivot = later_pivot + near * first, near * second, far * second
        side, later_side = later_side + near * value, far * value
        factors.append((value / diagonal, near, far))
    last = before = 0.0
    for value, near, far in reversed(factors):
        last, before = value - near * last - far * before, last
        solution.append(last)
    return solution[::-1]


def _reduce(rows: Floats, level: int = 0) -> Floats:
    """Return the unknowns, (size, blocks, systems)."""
    size, _, count, systems = rows.shape
    if count == 1 or (count <= _FEW_BLOCKS and level >= _FIRST_END and _is_block_diagonal(rows)):
        return _eliminate(rows.copy())[:, -1]
    kept, odd = rows[:, :, ::2].copy(), rows[:, :, 1::2]
    pairs, inner = count // 2, (count - 1) // 2  # odd blocks; those with a block after them
    coupling, onward = kept[:, size:-1, :pairs], odd[:, size:-1].swapaxes(0, 1).copy()
    # An odd block's unknowns are `free - to_next @ next block - to_previous @ previous block`.
    solved = _eliminate(np.concatenate([odd, coupling.swapaxes(0, 1)], axis=1))
    to_next, free, to_previous = solved[:, :size], solved[:, size], solved[:, size + 1 :]

    from_right = _product(coupling, solved)
    kept[:, :size, :pairs] -= from_right[:, size + 1 :]
    kept[:, -1, :pairs] -= from_right[:, size]
    np.negative(from_right[:, :size], out=coupling)
    from_left = _product(onward, solved[:, : size + 1])
    kept[:, :size, 1:] -= from_left[:, :size, :inner]
    kept[:, -1, 1:] -= from_left[:, size, :inner]

    even = _reduce(kept, level + 1)
    free -= _product(to_previous, even[:, None, :pairs])[:, 0]
    free[:, :inner] -= _product(to_next[:, :, :inner], even[:, None, 1:])[:, 0]
    unknowns = np.empty((size, count, systems), rows.dtype)
    unknowns[:, ::2], unknowns[:, 1::2] = even, free
    return unknowns


def _is_block_diagonal(rows: Floats) -> bool:
    """Whether the off-diagonal blocks are negligible; each level about squares them."""
    size = len(rows)
    negligible = 1e-11 if rows.dtype == np.float64 else 1e-6
    return bool((np.abs(rows[:, size:-1]) < negligible * rows[0, 0]).all())


def _eliminate(rows: Floats) -> Floats:
    """Turn [D | B] into the solution of D X = B, in place. D is definite, so needs no pivots."""
    size = len(rows)
    for i in range(size):
        rows[i, i + 1 :] *= 1 / rows[i, i]
        for j in range(size):
            if j != i:
                rows[j, i + 1 :] -= rows[j, i] * rows[i, i + 1 :]
    return rows[:, size:]


def _product(left: Floats, right: Floats) -> Floats:
    return np.einsum("ijst,jkst->ikst", left, right)

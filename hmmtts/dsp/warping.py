"""Frequency warping by a first-order all-pass filter (the VTLN paper, equations 3 to 6)."""

from functools import lru_cache

import numpy as np

from hmmtts.arrays import Floats


def compose_warps(first: float, second: float) -> float:
    """Return the one warp that equals two in a row (equation 3)."""
    return (first + second) / (1 + first * second)


def warp_frequency(omega: Floats, alpha: float) -> Floats:
    """Map radians in [0, pi] to the warped axis (equation 4); positive alpha moves them up."""
    return omega + 2 * np.arctan2(alpha * np.sin(omega), 1 - alpha * np.cos(omega))


def warping_matrix(alpha: float, order: int) -> Floats:
    """Return A, shape (order + 1, order + 1), such that A @ cepstrum is the warped cepstrum.

    Column k is the power series of ((w + alpha) / (1 + alpha w)) ** k. That is equation 6
    without its factorials, which cancel badly at high orders.
    """
    series = np.zeros(order + 2)  # the last entry stays zero, for the upper triangle
    series[0] = alpha
    series[1:-1] = (1 - alpha**2) * (-alpha) ** np.arange(order)
    power = series[_lower_toeplitz_indices(order + 1)]
    matrix = np.zeros((order + 1, order + 1))
    matrix[0, 0] = 1.0
    done = 1
    while done <= order:  # `power` multiplies a series by the all-pass to the power of `done`
        count = min(done, order + 1 - done)
        matrix[:, done : done + count] = power @ matrix[:, :count]
        power = power @ power
        done += count
    return matrix


@lru_cache(maxsize=8)
def _lower_toeplitz_indices(size: int) -> np.ndarray:
    return np.maximum(np.subtract.outer(np.arange(size), np.arange(size)), -1)

"""The warp: a first-order all-pass filter, and its matrix on cepstra (equations 3 to 8)."""

import math
from functools import lru_cache

import numpy as np

from hmmtts.arrays import Floats


def compose_warps(first: float, second: float) -> float:
    """Return the one warp that equals two in a row (equation 3).

    >>> round(compose_warps(0.42, 0.05), 4)
    0.4603
    """
    return (first + second) / (1 + first * second)


def warp_frequency(omega: Floats, alpha: float) -> Floats:
    """Map radians in [0, pi], of any shape, to the warped axis (equation 4).

    `alpha` lies between -1 and 1. A positive one moves all frequencies up, as a shorter tract does.

    >>> warp_frequency(np.array([0, 1, np.pi]), 0.1).round(3)
    array([0.   , 1.177, 3.142])
    """
    return omega + 2 * np.arctan2(alpha * np.sin(omega), 1 - alpha * np.cos(omega))


def warping_matrix(alpha: float, order: int) -> Floats:
    """Return A, shape (order + 1, order + 1), such that A @ cepstrum is the warped cepstrum.

    This is SPTK's `freqt`. Column k is the power series of ((w + alpha) / (1 + alpha w)) ** k,
    which is equation 6 without its factorials, for those cancel badly at high orders.

    >>> warping_matrix(0.1, 2).round(3)
    array([[ 1.   ,  0.1  ,  0.01 ],
           [ 0.   ,  0.99 ,  0.198],
           [ 0.   , -0.099,  0.96 ]])
    """
    if not -1 < alpha < 1 or order < 0:
        raise ValueError(f"expected -1 < alpha < 1 and an order from 0, got {alpha} and {order}")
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


def log_jacobian(alpha: float, order: int) -> float:
    """Return ln |A| of `warping_matrix`, in closed form: the Jacobian term of equation 11.

    Without it, a warp gains likelihood merely by shrinking the features.

    >>> bool(np.isclose(log_jacobian(0.1, 12), np.linalg.slogdet(warping_matrix(0.1, 12))[1]))
    True
    """
    return order * (order + 1) / 2 * math.log1p(-(alpha**2))


@lru_cache(maxsize=8)
def _lower_toeplitz_indices(size: int) -> np.ndarray:
    return np.maximum(np.subtract.outer(np.arange(size), np.arange(size)), -1)

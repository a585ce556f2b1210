"""How many frames each state gets when it is spoken."""

import numpy as np
from numpy.typing import ArrayLike

from hmmtts.arrays import Ints


def state_durations(means: ArrayLike, variances: ArrayLike, total: int | None = None) -> Ints:
    """Return whole numbers of frames, at least one each, from Gaussians of the shape (states,).

    With no `total`, each state ends at the frame nearest its mean end. With one, the most likely
    durations that have that sum are (Yoshimura et al., ICSLP 1998)

        duration = mean + rho * variance,    rho = (total - sum of means) / (sum of variances)

    which are rounded as hts_engine rounds them. So a state that varies more stretches more.

    >>> state_durations([2, 4], [1, 3]), state_durations([2, 4], [1, 3], total=10)
    (array([2, 4]), array([3, 7]))
    """
    mean, variance = np.asarray(means, np.float64), np.maximum(variances, 1e-6)
    if total is None:  # rounding the ends carries each remainder on, so the tempo has no bias
        ends = np.floor(np.cumsum(np.maximum(mean, 1)) + 0.5).astype(np.int64)
        return np.maximum(np.diff(ends, prepend=0), 1)
    if total <= len(mean):
        return np.ones(len(mean), np.int64)
    rho = (total - mean.sum()) / variance.sum()
    frames: Ints = np.maximum(np.floor(mean + rho * variance + 0.5), 1).astype(np.int64)
    while step := int(np.sign(int(total) - frames.sum())):
        errors = np.abs(rho - (frames + step - mean) / variance)
        frames[np.where(frames + step < 1, np.inf, errors).argmin()] += step
    return frames

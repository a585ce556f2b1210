"""Dynamic features (Furui, 1986): the deltas that tie a frame to its neighbours."""

from collections.abc import Sequence

import numpy as np

from hmmtts.arrays import Floats

Windows = Sequence[Sequence[float]]

WINDOWS = ((1.0,), (-0.5, 0.0, 0.5), (1.0, -2.0, 1.0))  # HTS's: static, delta, delta-delta


def add_deltas(statics: Floats, windows: Windows = WINDOWS) -> Floats:
    """Apply each window to (frames, size), and return (frames, windows * size), statics first.

        o[t, k] = sum_i windows[k][i] * statics[t + i - len(windows[k]) // 2]

    The first and last frames repeat beyond the edges. A delta that touches a NaN, such as the pitch
    of an unvoiced frame, is NaN. Source: Tokuda et al., ICASSP 2000, equations 2 and 3.

    >>> add_deltas(np.array([[0.0], [1.0], [4.0]]))
    array([[ 0. ,  0.5,  1. ],
           [ 1. ,  2. ,  2. ],
           [ 4. ,  1.5, -3. ]])
    """
    if np.ndim(statics) != 2:
        raise ValueError(f"expected statics of the shape (frames, size), got {np.shape(statics)}")
    frames, size = statics.shape
    reach = max(len(window) for window in windows) // 2
    padded = np.concatenate([statics[:1]] * reach + [statics] + [statics[-1:]] * reach)
    result = np.empty((len(windows), frames, size), np.result_type(statics, 0.0))
    for own, window in zip(result, windows, strict=True):
        first = reach - len(window) // 2
        np.multiply(float(window[0]), padded[first : first + frames], out=own)
        for offset, weight in enumerate(window[1:], first + 1):
            own += float(weight) * padded[offset : offset + frames]
    return np.hstack(list(result))

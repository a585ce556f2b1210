"""Global variance exactly as hts_engine 1.10 applies it, for imported voices.

The method is Toda and Tokuda's (IEICE Transactions E90-D(5), 2007); the schedule is the engine's.
"""

import numpy as np

from hmmtts.arrays import Bools, Floats
from hmmtts.synthesis.banded import multiply_banded
from hmmtts.synthesis.mlpg import Equations

_PASSES = 5
_FIRST_STEP, _LONGER, _SHORTER = 0.1, 1.2, 0.5


def engine_variance(
    solution: Floats,
    equations: Equations,
    *,
    active: Bools,
    means: Floats,
    variances: Floats,
    windows: int,
) -> Floats:
    """Move the active frames of `solution`, (dimensions, frames), towards the variance `means`."""
    if not active.any():
        return solution
    bands, right = equations.bands, equations.right
    target = means[equations.dimensions, None].astype(np.float64)
    # The engine weighs by the stored variance itself, not by its inverse.
    weight = variances[equations.dimensions, None].astype(np.float64)
    count = solution.shape[1]
    share = 1 / (windows * count)
    moves = active.astype(np.float64)
    averaging = moves[:, None] / moves.sum()

    offsets = solution - solution @ averaging
    variance = offsets**2 @ averaging
    ratio = np.divide(target, variance, out=np.ones_like(target), where=variance > 1e-30)
    statics = solution + (np.sqrt(ratio) - 1) * offsets * moves

    step, previous = np.full_like(target, _FIRST_STEP), None
    own_curvature = -share * bands[0]
    for _ in range(_PASSES):
        offsets = statics - statics @ averaging
        squares = offsets**2
        variance = squares @ averaging
        residual = right - multiply_banded(bands, statics)
        likelihood = share / 2 * np.einsum("dt,dt->d", statics, right + residual)[:, None]
        objective = likelihood - weight * variance * (variance - 2 * target) / 2
        if previous is not None:
            step *= np.where(
                objective > previous, _LONGER, np.where(objective < previous, _SHORTER, 1)
            )
        previous = objective
        pull = 2 * weight * (variance - target) / count
        slope = share * residual - pull * offsets
        curvature = own_curvature - pull * (count - 1) / count - 4 * weight / count**2 * squares
        statics += step * slope / curvature * moves
    return statics

"""Global variance: averaging flattens a generated trajectory, and this gives its range back."""

import numpy as np

from hmmtts.arrays import Bools, Floats
from hmmtts.hsmm.banded import multiply_banded
from hmmtts.hsmm.generation import NormalEquations

_PASSES = 5
_LARGEST_SINGLE = 1e15  # of the precisions; a variance of zero gives far more
_FIRST_STEP, _LONGER, _SHORTER = 0.1, 1.2, 0.5


def scale_variance(
    trajectory: Floats,
    target: Floats,
    *,
    active: Bools | None = None,
    gains: tuple[Floats | float, Floats | float] = (0.0, np.inf),
) -> Floats:
    """Scale each column of (frames, size) about its mean, to the variance `target`, (size,).

    The mean and the variance are those of the `active` frames, (frames,), such as all but pauses.
    `gains` are the least and the most that a column is scaled by.
    Source: Silén et al., Interspeech 2012; the global variance is Toda and Tokuda's, 2007.

    >>> scale_variance(np.array([[4.0], [6.0]]), np.array([9.0])).ravel()
    array([2., 8.])
    """
    counted = trajectory if active is None else trajectory[active]
    shares = np.full(len(counted), 1 / len(counted), np.result_type(counted, 0.0))
    mean = shares @ counted
    variance = np.maximum(shares @ np.square(counted - mean), 1e-12)
    factors = np.minimum(np.maximum(np.sqrt(target / variance), gains[0]), gains[1])
    return mean + factors.astype(shares.dtype) * (trajectory - mean)


def engine_variance(
    solution: Floats,
    equations: NormalEquations,
    *,
    active: Bools,
    means: Floats,
    variances: Floats,
    windows: int,
) -> Floats:
    """Move the active frames of `solution`, (frames, dimensions), towards the variance `means`.

    The method is Toda and Tokuda's (IEICE Transactions E90-D(5), 2007), with the schedule of
    hts_engine 1.10: scale each dimension to the target, then take five diagonal Newton steps up

        (c' r - c' R c / 2) / (windows * frames) - weight * (variance(c) - target) ** 2 / 2
    """
    if not active.any():
        return solution
    target = means[equations.dimensions].astype(np.float64)
    # The engine weighs by the stored variance itself, not by its inverse.
    weight = variances[equations.dimensions].astype(np.float64)
    count = len(solution)
    # With c = solution + d, the first term is a constant less d' (R / windows / frames) d / 2.
    # That has no large terms that cancel, so single precision keeps the engine's digits.
    is_ordinary = equations.bands[0].max() < _LARGEST_SINGLE
    single: type[np.floating] = np.float32 if is_ordinary else np.float64
    bands = np.multiply(equations.bands, 1 / (windows * count), dtype=single)
    mask = active.astype(single)[:, None]
    total = int(active.sum())

    centred = (solution - active @ solution / total).astype(single) * mask
    variance = _sum(centred * centred) / total
    ratio = np.divide(target, variance, out=np.ones_like(target), where=variance > 1e-30)
    moved = (np.sqrt(ratio) - 1).astype(single) * centred

    step, previous = np.full_like(target, _FIRST_STEP), None
    for _ in range(_PASSES):
        offsets = centred + moved
        offsets -= (_sum(moved) / total).astype(single) * mask
        squares = offsets * offsets
        excess = _sum(squares) / total - target
        pull = multiply_banded(bands, moved)
        objective = -_sum(moved * pull) - weight * excess**2
        if previous is not None:
            step *= np.where(
                objective > previous, _LONGER, np.where(objective < previous, _SHORTER, 1)
            )
        previous = objective
        slope = 2 * weight * excess / count
        # Both are negated.
        gradient = pull + slope.astype(single) * offsets
        hessian = (4 * weight / count**2).astype(single) * squares + bands[0]
        hessian += (slope * (count - 1) / count).astype(single)
        moved += gradient / hessian * (step.astype(single) * mask)
    return solution + moved


def _sum(values: Floats) -> Floats:
    return values.sum(axis=0).astype(np.float64)

"""Estimating the warp by EM (section III-B).

With A the warp of the cepstra and their deltas, b a bias on c0, F the number of frames and psi the
likelihood's scale, the objective is equation 11 with the scale of equation 20:

    J(alpha, b) = ln sum_paths p(path) prod_t p(A x_t + b | state at t) ** psi
                  + F * windows * ln |A| + prior_scale * ln p(alpha)

The E-step and the M-step see the same Gaussians, so J never falls.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.vtln.auxiliary import BOUND, RowStatistics, best_warp, penalty
from hmmtts.vtln.prior import USUAL_PRIOR
from hmmtts.vtln.settings import TECHNIQUES, WarpSettings

EStep = Callable[[Floats], tuple[float, RowStatistics]]

GRID_STEP = 0.005
GRID = np.linspace(-BOUND, BOUND, round(2 * BOUND / GRID_STEP) + 1)
_MOST_ITERATIONS = 30
_SETTLED = 2e-4


@dataclass(frozen=True)
class Warp:
    """An estimated warp. `objective(alpha)` gives what it maximises, at any warp; for EM, J / F.

    >>> Warp(0.03, True, lambda alpha: -abs(alpha - 0.03)).objective(0.0)
    -0.03
    """

    alpha: float  # takes the speaker's cepstra to the model's
    converged: bool
    objective: Callable[[float], float] = field(repr=False)
    history: tuple[float, ...] = ()  # the objective before and after each iteration of EM


def em_warp(
    expect: EStep,
    first: RowStatistics,
    settings: WarpSettings = TECHNIQUES["t6"],
    prior: Floats = USUAL_PRIOR,
    biased: int = 1,
) -> Warp:
    """Maximise J from alpha = 0, by turns aligning the warped frames and calling `best_warp`.

    `expect` is the E-step. It is given a transform [A | b], (size, size + 1), and aligns the frames
    under it. It returns the first term of J, and the statistics of the frames as they were before
    the transform. `first` are those of any first alignment, which give the size and the first bias.

    >>> from hmmtts import hsmm, vtln
    >>> states = hsmm.Gaussians(np.random.default_rng(0).normal(size=(9, 13)), np.ones((9, 13)) / 9)
    >>> frames = states.means.repeat(4, axis=0) @ np.linalg.inv(vtln.warping_matrix(0.05, 12)).T
    >>> def expect(transform):
    ...     warped = frames @ transform[:, :-1].T + transform[:, -1]
    ...     table = hsmm.log_likelihoods([(warped, states)])
    ...     found = hsmm.forward_backward(table, [4] * 9, [2] * 9)
    ...     pairs = frames[found.frames], states[found.states], found.weights
    ...     return found.log_likelihood, RowStatistics.of(*pairs)
    >>> warp = em_warp(expect, expect(np.eye(13, 14))[1])
    >>> round(warp.alpha, 2), warp.converged, warp.objective(0.05) > warp.objective(0.0)
    (0.05, True, True)
    """
    alpha, (value, statistics) = 0.0, _objective(expect, first, 0.0, settings, prior, biased)
    history = [value]
    for _ in range(_MOST_ITERATIONS):
        before, alpha = alpha, best_warp(statistics, settings, prior, biased, alpha)
        value, statistics = _objective(expect, statistics, alpha, settings, prior, biased)
        history.append(value)
        if converged := abs(alpha - before) < _SETTLED:
            break

    def objective(alpha: float) -> float:
        return _objective(expect, statistics, alpha, settings, prior, biased)[0]

    return Warp(alpha, converged, objective, tuple(history))


def grid_warp(expect: EStep, first: RowStatistics, settings: WarpSettings, prior: Floats) -> Warp:
    """Equation 1: warp the frames by each value of the grid, align them anew, and score them."""

    def objective(alpha: float) -> float:
        return _objective(expect, first, alpha, settings, prior, 1)[0]

    return Warp(round(float(max(GRID, key=objective)), 6), True, objective)


def _objective(
    expect: EStep,
    earlier: RowStatistics,
    alpha: float,
    settings: WarpSettings,
    prior: Floats,
    biased: int,
) -> tuple[float, RowStatistics]:
    """Return J / F, with the bias that the `earlier` statistics give, and the statistics there."""
    likelihood, statistics = expect(earlier.transform(alpha, biased))
    value = likelihood + penalty(statistics, alpha, settings, prior)
    return float(value / statistics.frames), statistics

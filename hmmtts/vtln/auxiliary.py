"""The M-step: sufficient statistics, the auxiliary function Q, and its maximum (section III-B)."""

from dataclasses import dataclass

import numpy as np

from hmmtts.arrays import Floats
from hmmtts.hsmm import Gaussians
from hmmtts.kernels import kernel
from hmmtts.vtln.prior import USUAL_PRIOR, log_prior
from hmmtts.vtln.settings import TECHNIQUES, WarpSettings
from hmmtts.vtln.warping import log_jacobian, warping_matrix

BOUND = 0.1  # of the warps that are searched


@dataclass(frozen=True)
class RowStatistics:
    """G and k of equations 17 and 18, for each row i of a transform that all windows share.

        G_i = sum g x x' / variance_i        k_i = sum g x mean_i / variance_i

    The sums run over frames, states and windows, and g is the occupancy. x is a window's cepstra
    with a last element that is 1 for statics and 0 for deltas, so a transform's last column is its
    bias. Statistics of several utterances add with `+`.

    >>> frames = np.random.default_rng(0).normal(size=(50, 6))
    >>> RowStatistics.of(frames, Gaussians(frames, np.ones((50, 6))), windows=2).g.shape
    (3, 4, 4)
    """

    g: Floats  # (size, size + 1, size + 1)
    k: Floats  # (size, size + 1)
    frames: float
    windows: int

    @classmethod
    def of(
        cls,
        observations: Floats,
        states: Gaussians,
        weights: Floats | None = None,
        *,
        windows: int = 1,
        size: int | None = None,
    ) -> "RowStatistics":
        """Sum over pairs of a frame and a state, in the first `size` cepstra of each window.

        `observations`, which are not warped, and `states` have a row of windows * cepstra for each
        pair. `weights`, (pairs,), are their occupancies, and 1 if they are not given.
        """
        shape = len(observations), windows, observations.shape[1] // windows
        own, means, variances = (
            x.reshape(shape)[:, :, :size] for x in (observations, states.means, states.variances)
        )
        size, weights = own.shape[2], np.ones(len(own)) if weights is None else weights
        x = np.zeros((*shape[:2], size + 1), own.dtype)
        x[:, :, :size], x[:, 0, size] = own, 1
        x, precisions = x.reshape(-1, size + 1), weights[:, None, None] / variances
        precisions = precisions.astype(x.dtype, copy=False).reshape(-1, size)
        g, (i, j) = np.empty((size, size + 1, size + 1)), np.triu_indices(size + 1)
        g[:, i, j] = g[:, j, i] = precisions.T @ _products(x)
        k = (precisions * means.reshape(-1, size)).T @ x
        return cls(g, k.astype(np.float64), float(weights.sum()), windows)

    def __add__(self, other: "RowStatistics") -> "RowStatistics":
        frames = self.frames + other.frames
        return RowStatistics(self.g + other.g, self.k + other.k, frames, self.windows)

    def transform(self, alpha: float, biased: int = 1) -> Floats:
        """Return [A | b], (size, size + 1). The first `biased` rows get their most likely bias."""
        matrix, g, k = warping_matrix(alpha, len(self.k) - 1), self.g, self.k
        bias = (k[:, -1] - np.sum(matrix * g[:, :-1, -1], axis=1)) / np.maximum(g[:, -1, -1], 1e-9)
        bias[biased:] = 0
        return np.column_stack([matrix, bias])


def auxiliary_function(
    statistics: RowStatistics,
    alpha: float,
    settings: WarpSettings = TECHNIQUES["t6"],
    prior: Floats = USUAL_PRIOR,
    biased: int = 1,
) -> float:
    """Return Q of equation 16 in nats, less a constant. With w_i the rows of [A | b],

        Q = psi sum_i (w_i k_i - w_i G_i w_i' / 2) + frames * windows * ln |A| + ln p(alpha)

    `settings` give the scale psi of equation 20, and weigh the other two terms. By default only c0
    has a bias, since loudness says nothing of the tract.

    >>> frames = np.random.default_rng(0).normal(size=(50, 13))
    >>> same = RowStatistics.of(frames, Gaussians(frames, np.full((50, 13), 0.1)))
    >>> auxiliary_function(same, 0.0) > auxiliary_function(same, 0.02)
    True
    """
    rows = statistics.transform(alpha, biased)
    fit = np.sum(rows * (statistics.k - 0.5 * (statistics.g @ rows[:, :, None])[:, :, 0]))
    return float(settings.likelihood_scale * fit + penalty(statistics, alpha, settings, prior))


def penalty(
    statistics: RowStatistics, alpha: float, settings: WarpSettings, prior: Floats
) -> float:
    """The Jacobian and prior terms of equation 16. Each window has a block A (equation 8)."""
    blocks = statistics.frames * statistics.windows * settings.jacobian
    weight = settings.prior_scale * (statistics.frames if settings.prior_per_frame else 1)
    return blocks * log_jacobian(alpha, len(statistics.k) - 1) + weight * log_prior(prior, alpha)


def best_warp(
    statistics: RowStatistics,
    settings: WarpSettings = TECHNIQUES["t6"],
    prior: Floats = USUAL_PRIOR,
    biased: int = 1,
    present: float = 0.0,
) -> float:
    """Return the alpha from -0.1 to 0.1 at which `auxiliary_function` peaks (section III-B2).

    Brent's search starts around the best of a few probes, as Q can have two peaks. The result is
    never worse than the `present` warp.

    >>> means = np.random.default_rng(0).normal(size=(200, 13))
    >>> frames = means @ np.linalg.inv(warping_matrix(0.04, 12)).T
    >>> round(best_warp(RowStatistics.of(frames, Gaussians(means, np.full((200, 13), 0.01)))), 3)
    0.04
    """
    from scipy.optimize import minimize_scalar  # slow to import

    def loss(alpha: float) -> float:
        return -auxiliary_function(statistics, alpha, settings, prior, biased)

    probes = np.linspace(-BOUND, BOUND, 11)
    best = int(np.argmin([loss(probe) for probe in probes]))
    bounds = probes[max(best - 1, 0)], probes[min(best + 1, len(probes) - 1)]
    found = minimize_scalar(loss, bounds=bounds, options={"xatol": 1e-5})
    return float(found.x) if found.fun < loss(present) else present


def _products_in_numpy(x: Floats) -> Floats:
    columns = np.ascontiguousarray(x.T)
    return np.vstack([columns[first] * columns[first:] for first in range(len(columns))]).T


@kernel(_products_in_numpy, fastmath=True)
def _products(x: Floats) -> Floats:
    """The upper triangle of each row's outer product."""
    width = x.shape[1]
    products = np.empty((len(x), width * (width + 1) // 2), x.dtype)
    for row in range(len(x)):
        place = 0
        for first in range(width):
            factor, source, target = x[row, first], x[row, first:], products[row, place:]
            for second in range(width - first):
                target[second] = factor * source[second]
            place += width - first
    return products

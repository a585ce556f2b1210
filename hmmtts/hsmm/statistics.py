"""Sufficient statistics of diagonal Gaussians, and their maximum-likelihood estimates."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hmmtts.arrays import Floats, Ints
from hmmtts.hsmm.gaussians import LEAST_WEIGHT, Gaussians
from hmmtts.hsmm.segmentations import Posterior
from hmmtts.kernels import kernel

VISITS, FRAMES = 0, 1
_LEAST_FRAMES = 1e-3


@dataclass(frozen=True, eq=False)
class Statistics:
    """What the E-step sums for each Gaussian, and all that the M-step needs.

    With g(t) a state's occupancy at frame t and o(t) the observation, a row holds

        visits, sum g(t), [sum g(t) v(t)], sum g(t) o(t), sum g(t) o(t)^2

    The last three have a value for each column of o. Only a multi-space stream has the third: v(t)
    is 1 where the column is not NaN, and the other two sums then run over those frames. Statistics
    of two corpora add with `+`, and indexing picks rows. Source: Zen et al., 2007.

    >>> statistics = Statistics.zeros(2, width=1)
    >>> statistics.add_frames(np.array([[1.0], [3.0], [8.0]]), Posterior.of([2, 1]))
    >>> found = statistics.estimate(floor=0.1)
    >>> found.means.ravel(), found.variances.ravel()
    (array([2., 8.]), array([1. , 0.1]))
    """

    rows: Floats  # (..., columns)
    multi_space: bool = False

    @classmethod
    def zeros(cls, count: int, width: int, multi_space: bool = False) -> "Statistics":
        """Return empty statistics of `count` Gaussians, whose means have `width` columns."""
        return cls(np.zeros((count, 2 + (2 + multi_space) * width)), multi_space)

    @property
    def width(self) -> int:
        return int(self.rows.shape[-1] - 2) // (2 + self.multi_space)

    @property
    def frames(self) -> Floats:
        """Each Gaussian's occupancy, (..., 1)."""
        return self.rows[..., FRAMES : FRAMES + 1]

    @property
    def counts(self) -> Floats:
        """The occupancy that `sums` and `squares` rest on. It broadcasts with them."""
        return self.rows[..., 2 : 2 + self.width] if self.multi_space else self.frames

    @property
    def sums(self) -> Floats:
        return self.rows[..., -2 * self.width : -self.width]

    @property
    def squares(self) -> Floats:
        return self.rows[..., -self.width :]

    def __getitem__(self, rows: Any) -> "Statistics":
        return replace(self, rows=self.rows[rows])

    def __add__(self, other: "Statistics") -> "Statistics":
        return replace(self, rows=self.rows + other.rows)

    def __sub__(self, other: "Statistics") -> "Statistics":
        return replace(self, rows=self.rows - other.rows)

    def pooled(self) -> "Statistics":
        """Return those of all the Gaussians as one."""
        return replace(self, rows=self.rows.sum(0, dtype=np.float64))

    def add_frames(
        self, observations: Floats, posterior: Posterior, tying: Ints | None = None
    ) -> None:
        """Add an utterance, (frames, width). `tying`, (states,), has each state's Gaussian."""
        tying = np.arange(len(posterior.ends)) if tying is None else np.asarray(tying)
        self.add_weighted(
            observations, posterior.frames, posterior.weights, tying[posterior.states]
        )

        np.add.at(self.rows[:, VISITS], tying, 1)

    def add_weighted(self, observations: Floats, frames: Ints, weights: Floats, rows: Ints) -> None:
        """Add frame `frames[i]` to Gaussian `rows[i]` with the weight `weights[i]`, for each i."""
        fits = observations.shape[1:] == (self.width,) and len(frames) == len(weights) == len(rows)
        limits = (frames, len(observations)), (rows, len(self.rows))
        if not fits or any(len(x) and not 0 <= x.min() <= x.max() < n for x, n in limits):
            raise ValueError(
                f"observations of the shape {observations.shape} do not fit their alignment, "
                f"or {len(self.rows)} Gaussians of the width {self.width}"
            )
        _add(self.rows, rows, observations, frames, weights)

    def add_values(self, values: Floats, tying: Ints, squares: Floats | None = None) -> None:
        """Add one visit of one frame for each row of `values`, as for a phone's durations.

        `squares` are the expected squares, where the values are only expectations.
        """
        squares = values**2 if squares is None else squares
        np.add.at(self.rows, tying, np.column_stack([np.ones((len(values), 2)), values, squares]))

    def moments(self) -> tuple[Floats, Floats]:
        """Return the means and the variances, with no floor; zeros where nothing was counted."""
        counts = np.maximum(self.counts, 1e-10)
        means = self.sums / counts
        return means, np.maximum(self.squares / counts - means**2, 0)

    def estimate(self, floor: Floats | float = 1e-6) -> Gaussians:
        """The M-step: mean = sums / counts, and variance = squares / counts - mean^2.

        No variance is under `floor`. A Gaussian with no occupancy takes that of all the data.
        """
        seen, pairs = self.counts > _LEAST_FRAMES, (self.moments(), self.pooled().moments())
        means, variances = (np.where(seen, own, pooled) for own, pooled in zip(*pairs, strict=True))
        voiced = np.clip(
            self.counts / np.maximum(self.frames, 1e-10), LEAST_WEIGHT, 1 - LEAST_WEIGHT
        )
        return Gaussians(means, np.maximum(variances, floor), voiced if self.multi_space else None)


def _add_in_numpy(
    totals: Floats, rows: Ints, values: Floats, frames: Ints, weights: Floats
) -> None:
    order = rows.argsort(kind="stable")
    (used, firsts), x = np.unique(rows[order], return_index=True), values[frames[order]]
    terms = [np.ones((len(x), 1))]
    if totals.shape[1] > 2 + 2 * x.shape[1]:  # multi-space
        terms, x = [*terms, ~np.isnan(x)], np.where(np.isnan(x), 0, x)
    weighted = np.hstack([*terms, x, np.square(x, dtype=np.float64)]) * weights[order, None]
    totals[used, FRAMES:] += np.add.reduceat(weighted, firsts) if len(x) else 0


@kernel(_add_in_numpy)
def _add(totals: Floats, rows: Ints, values: Floats, frames: Ints, weights: Floats) -> None:
    width = values.shape[1]
    first = totals.shape[1] - 2 * width
    for entry in range(len(rows)):
        row, frame, weight = totals[rows[entry]], values[frames[entry]], np.float64(weights[entry])
        sums, squares = row[first : first + width], row[first + width :]
        row[FRAMES] += weight
        if first == 2:
            for column in range(width):
                sums[column] += weight * frame[column]
                squares[column] += weight * frame[column] * frame[column]
        else:
            for column in range(width):
                if not np.isnan(frame[column]):
                    row[2 + column] += weight
                    sums[column] += weight * frame[column]
                    squares[column] += weight * frame[column] * frame[column]

"""The states' output densities, and the log likelihood of each frame under each state."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from hmmtts.arrays import Floats, Ints

LEAST_WEIGHT = 0.01  # of either space: a pitch tracker's slip must not rule a state out


@dataclass(frozen=True, eq=False)
class Gaussians:
    """One stream's diagonal Gaussians, a row for each state. Indexing picks and repeats rows.

    With `voiced` it is a multi-space distribution (Tokuda et al., IEICE Transactions E85-D(3),
    2002): a column is drawn from its Gaussian with that probability, and is otherwise absent, which
    an observation shows as NaN.

    >>> Gaussians(np.array([[0.0], [5.0]]), np.ones((2, 1)))[[1, 1, 0]].means.ravel()
    array([5., 5., 0.])
    """

    means: Floats  # (states, width)
    variances: Floats  # (states, width)
    voiced: Floats | None = None  # (states, width), from 0 to 1

    def __getitem__(self, rows: Ints | slice) -> "Gaussians":
        voiced = None if self.voiced is None else self.voiced[rows]
        return Gaussians(self.means[rows], self.variances[rows], voiced)


@dataclass(frozen=True, eq=False)
class LogLikelihoods:
    """A (frames, states) table that computes only the part that is read, as pruning reads little.

    The log of a Gaussian is linear in x, x^2 and 1, so the table is `terms @ weights.T`. Index it
    as an array, multiply it by a number, or take it all with `np.asarray`.

    >>> table = LogLikelihoods(np.eye(2), np.array([[1.0, 2.0], [3.0, 4.0]]))
    >>> (0.5 * table)[:, 1]
    array([1.5, 2. ])
    """

    terms: Floats  # (frames, terms)
    weights: Floats  # (states, terms)

    __array_ufunc__ = None  # so that a NumPy number times the table stays such a table

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.terms), len(self.weights)

    def __getitem__(self, index: tuple[Any, Any]) -> Floats:
        return self.terms[index[0]] @ self.weights[index[1]].T

    def __rmul__(self, scale: float) -> "LogLikelihoods":
        return LogLikelihoods(self.terms, self.weights * float(scale))

    def __array__(self, *_: Any, **__: Any) -> Floats:
        return self[:, :]

    def of_states(self, states: Any) -> "LogLikelihoods":
        """Pick and repeat columns, without computing them."""
        return LogLikelihoods(self.terms, self.weights[states])


def log_likelihoods(streams: Iterable[tuple[Floats, Gaussians]]) -> LogLikelihoods:
    """Return ln p(frame | state) in nats, as a (frames, states) table.

    Each stream is a pair: observations, (frames, width), and the states' Gaussians. Streams and
    columns are independent, so their terms add. A value x of a column adds

        ln N(x; mean, variance)                 in an ordinary stream
        ln w + ln N(x; mean, variance)          in a multi-space stream whose `voiced` is w
        ln (1 - w)                              there, if x is NaN

    where w is kept from 0.01 to 0.99. Source: Yoshimura et al., Eurospeech 1999.

    >>> pitch = Gaussians(np.zeros((2, 1)), np.ones((2, 1)), voiced=np.array([[0.9], [0.1]]))
    >>> np.exp(np.asarray(log_likelihoods([(np.array([[0.0], [np.nan]]), pitch)]))).round(2)
    array([[0.36, 0.04],
           [0.1 , 0.9 ]])
    """
    terms, weights, constants = [], [], []
    for observations, states in streams:
        if observations.shape[1:] != states.means.shape[1:]:
            raise ValueError(
                "expected observations as wide as the means, "
                f"got {observations.shape} and {states.means.shape}"
            )
        centre = states.means.mean(0)  # keeps single precision exact enough in the expanded square
        x, means, precisions = observations - centre, states.means - centre, 1 / states.variances
        peaks = 0.5 * (np.log(precisions / (2 * np.pi)) - means**2 * precisions)
        if states.voiced is None:
            constants.append(peaks.sum(1))
        else:
            is_voiced, w = ~np.isnan(x), np.clip(states.voiced, LEAST_WEIGHT, 1 - LEAST_WEIGHT)
            x = np.where(is_voiced, x, 0)
            terms.append(is_voiced.astype(x.dtype))
            weights.append(peaks + np.log(w / (1 - w)))
            constants.append(np.broadcast_to(np.log1p(-w), peaks.shape).sum(1))
        terms += [x, x * x]
        weights += [means * precisions, -0.5 * precisions]
    all_terms = np.column_stack([*terms, np.ones_like(terms[0][:, 0])])
    all_weights = np.column_stack([*weights, np.sum(constants, axis=0)])
    return LogLikelihoods(all_terms, all_weights.astype(all_terms.dtype, copy=False))

"""Forward-backward and the Viterbi algorithm, over the ways to share frames among the states.

The hidden variable is the frame at which each state ends. With p_j state j's Gaussian duration
density and b_j(t) its likelihood of frame t, its holding the frames from s up to e weighs

    segment_j(s, e) = p_j(e - s) * prod_{s <= t < e} b_j(t)

    forward_j(e)    = sum_s forward_{j-1}(s) * segment_j(s, e)

The Viterbi algorithm takes the maximum in place of the sum. Source: Zen et al., "A hidden
semi-Markov model-based speech synthesis system", IEICE Transactions E90-D(5), 2007.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hmmtts.arrays import Floats, Ints
from hmmtts.hsmm.gaussians import LogLikelihoods
from hmmtts.hsmm.pruned import LEAST_OCCUPANCY, pruned_forward_backward
from hmmtts.kernels import is_compiling

BAND = 10  # frames on either side of an earlier alignment


@dataclass(frozen=True, eq=False)
class Posterior:
    """What the frames say of the segmentation. `of` makes one that is certain.

    >>> Posterior.of([2, 1]).occupancies
    array([[1., 0.],
           [1., 0.],
           [0., 1.]])
    """

    log_likelihood: float  # of all the frames, in nats
    durations: Floats  # (states,) the expected number of frames
    squared_durations: Floats  # (states,) and its expected square
    ends: Ints  # (states,) the median of the frame after each state's last
    # The occupancies that are not zero, in the order of the states:
    states: Ints
    frames: Ints
    weights: Floats

    @classmethod
    def of(cls, durations: ArrayLike) -> "Posterior":
        lengths = np.asarray(durations, np.int32)
        states = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
        frames, weights = np.arange(len(states), dtype=np.int32), np.ones(len(states), np.float32)
        return cls(0.0, lengths * 1.0, lengths**2.0, lengths.cumsum(), states, frames, weights)

    @property
    def occupancies(self) -> Floats:
        """P(state | all the frames) at each frame, (frames, states)."""
        dense = np.zeros((self.ends[-1], len(self.ends)))
        dense[self.frames, self.states] = self.weights
        return dense


def forward_backward(
    log_likelihoods: ArrayLike | LogLikelihoods,
    duration_means: ArrayLike,
    duration_variances: ArrayLike,
    *,
    near: Ints | None = None,
    band: int | Ints = BAND,
) -> Posterior:
    """Sum over all segmentations: the E-step (Zen et al., 2007).

    `log_likelihoods` is (frames, states), in nats. The states follow each other, each for a frame
    or more, and a duration's weight is its Gaussian density, whose parameters are (states,), in
    frames. The result is exact, and its time grows with states * frames ** 2.

    To prune, give `near`, the `ends` of an earlier alignment. Each state then ends within `band`
    frames of there, occupancies under 1e-4 are dropped, and the time is linear.

    >>> found = forward_backward(np.log([[0.9, 0.1], [0.6, 0.4], [0.2, 0.8]]), [1.5, 1.5], [1, 1])
    >>> found.occupancies.round(2)
    array([[1. , 0. ],
           [0.6, 0.4],
           [0. , 1. ]])
    """
    chain = _Chain(log_likelihoods, duration_means, duration_variances, near, band)
    table, count = chain.table, len(chain.means)
    if near is not None and isinstance(table, LogLikelihoods) and is_compiling():
        given = table.terms, table.weights, chain.means, chain.variances, chain.low, chain.high
        return Posterior(*pruned_forward_backward(*given))
    forward: list[Floats] = [np.zeros(1)]
    for state in range(count):
        forward.append(_log_sum(forward[-1][:, None] + chain.segments(state)[0]))
    _require_possible(forward[-1][0])
    # Pass the probability of each end back to the starts that led to it.
    ending, moments = (
        np.zeros((count + 1, np.max(chain.high - chain.low) + 1)),
        np.zeros((2, count)),
    )
    ending[-1, 0] = 1.0
    for state in reversed(range(count)):
        (segments, lengths), total = chain.segments(state), forward[state + 1]
        shares = np.exp(forward[state][:, None] + segments - np.where(total > -np.inf, total, 0))
        joint = shares * ending[state + 1, : len(total)]
        ending[state, : len(joint)] = joint.sum(axis=1)
        moments[:, state] = np.vdot(joint, lengths), np.vdot(joint, lengths**2)
    found = _occupancies(chain.low, chain.high, ending, 0.0 if near is None else LEAST_OCCUPANCY)
    return Posterior(float(forward[-1][0]), moments[0], moments[1], *found)


def viterbi(
    log_likelihoods: ArrayLike | LogLikelihoods,
    duration_means: ArrayLike,
    duration_variances: ArrayLike,
    *,
    near: Ints | None = None,
    band: int | Ints = BAND,
) -> Ints:
    """Return the number of frames in each state, (states,), in the most likely segmentation.

    The arguments, the model and its source are those of `forward_backward`.

    >>> viterbi(np.log([[0.9, 0.1], [0.6, 0.4], [0.2, 0.8]]), [1.5, 1.5], [1, 1])
    array([2, 1])
    """
    chain = _Chain(log_likelihoods, duration_means, duration_variances, near, band)
    best, starts = np.zeros(1), []
    for state in range(len(chain.means)):
        joint = best[:, None] + chain.segments(state)[0]
        best = joint.max(axis=0)
        starts.append(joint.argmax(axis=0))
    _require_possible(best[0])
    places = [0]
    for own in reversed(starts):
        places.append(own[places[-1]])
    return np.diff(chain.low + places[::-1])


class _Chain:
    """The checked arguments. State j starts from `low[j]` to `high[j]`, and so ends at j + 1's."""

    def __init__(
        self,
        table: ArrayLike | LogLikelihoods,
        means: ArrayLike,
        variances: ArrayLike,
        near: Ints | None,
        band: int | Ints,
    ) -> None:
        self.table = table if isinstance(table, LogLikelihoods) else np.asarray(table, np.float64)
        self.means, self.variances = (np.array(x, np.float64) for x in (means, variances))
        shapes = self.table.shape, self.means.shape, self.variances.shape
        if len(shapes[0]) != 2 or not shapes[0][1:] == shapes[1] == shapes[2]:
            raise ValueError(f"expected (frames, states), (states,) and (states,), got {shapes}")
        frames, count = shapes[0]
        if not 0 < count <= frames:
            raise ValueError(f"{frames} frames cannot be shared among {count} states")
        if not self.variances.min() > 0:
            raise ValueError("a duration's variance must be more than 0")
        # Count each boundary from the earliest that it can be, when every state takes one frame.
        earliest = np.arange(count + 1)
        centres = np.append(0, near) - earliest if near is not None else 0 * earliest
        reach = frames if near is None else band
        low, high = (np.clip(x, 0, frames - count) for x in (centres - reach, centres + reach))
        low[0], high[0], low[-1], high[-1] = 0, 0, frames - count, frames - count
        self.high = earliest + np.minimum.accumulate(high[::-1])[::-1]
        self.low = np.minimum(earliest + np.maximum.accumulate(low), self.high)

    def segments(self, state: int) -> tuple[Floats, Ints]:
        """Return ln segment(s, e) and the lengths e - s, both (starts, ends)."""
        first, last = self.low[state], self.high[state + 1]
        starts, ends = np.arange(first, self.high[state] + 1)[:, None], np.arange(first, last) + 1
        own = np.where(ends > starts, self.table[first:last, state], 0)
        allowed = slice(self.low[state + 1] - first - 1, None)
        sums, lengths = own.cumsum(axis=1, dtype=np.float64)[:, allowed], ends[allowed] - starts
        mean, variance = self.means[state], self.variances[state]
        sums -= 0.5 * (np.log(2 * np.pi * variance) + (lengths - mean) ** 2 / variance)
        return np.where(lengths > 0, sums, -np.inf), lengths


def _log_sum(values: Floats) -> Floats:
    """ln sum exp over the rows. A column that is all -inf stays so."""
    peak = values.max(axis=0)
    shares = np.exp(values - np.where(peak > -np.inf, peak, 0))
    return peak + np.log(np.maximum(shares.sum(axis=0), 1))


def _require_possible(log_likelihood: float) -> None:
    if not np.isfinite(log_likelihood):
        raise ValueError("no segmentation is possible, or a log likelihood is NaN")


def _occupancies(
    low: Ints, high: Ints, ending: Floats, least: float
) -> tuple[Ints, Ints, Ints, Floats]:
    """A state holds a frame when the state before it has ended and it has not."""
    spans = high[1:] - low[:-1]
    states = np.repeat(np.arange(len(spans), dtype=np.int32), spans)
    frames = (np.arange(len(states)) - (spans.cumsum() - high[1:])[states]).astype(np.int32)
    ended = np.pad(ending.cumsum(axis=1), ((0, 0), (1, 0)))
    entered, left = (
        ended[row, np.clip(frames - low[row] + 1, 0, ending.shape[1])]
        for row in (states, states + 1)
    )
    ends = (low[:-1] + np.bincount(states, left < 0.5)).astype(np.int32)
    kept = entered - left > least
    return ends, states[kept], frames[kept], (entered - left)[kept].astype("f" if least else "d")

"""Pruned forward-backward as compiled loops, for the many utterances of a corpus.

`segmentations` has the recursion and the same steps in NumPy. Here C_j is the running sum of state
j's log likelihoods, so that a segment's is C_j(end) - C_j(start).
"""

import math

import numpy as np

from hmmtts.arrays import Floats, Ints
from hmmtts.kernels import kernel

LEAST_OCCUPANCY = 1e-4
_NEGLIGIBLE = -16.0  # log of a share too small to add
# With sums reordered too, freshly compiled code and cached code would round differently.
_EXACT_FASTMATH = {"nnan", "ninf", "nsz"}
_IMPOSSIBLE = -1e30


@kernel()
def pruned_forward_backward(
    terms: Floats, weights: Floats, means: Floats, variances: Floats, low: Ints, high: Ints
) -> tuple[float, Floats, Floats, Ints, Ints, Ints, Floats]:
    """Return the fields of a `Posterior`. State j ends from `low[j + 1]` to `high[j + 1]`."""
    count = len(low) - 1
    starts = np.zeros(count + 1, np.int64)  # of each state's running sums
    starts[1:] = np.cumsum(high[1:] - low[:-1] + 1)
    sums = np.zeros(starts[-1])
    for state in range(count):
        for place in range(starts[state], starts[state + 1] - 1):
            frame = low[state] + place - starts[state]
            sums[place + 1] = sums[place] + _dot(terms[frame], weights[state])
    forward = _forward(means, variances, low, high, sums, starts)
    ending, durations = _backward(means, variances, low, high, sums, starts, forward)
    ends, states, frames, occupancies = _occupancies(low, high, ending)
    return forward[count, 0], durations[:, 0], durations[:, 1], ends, states, frames, occupancies


@kernel(fastmath=True)
def _dot(left: Floats, right: Floats) -> float:
    total = left[0] * right[0]
    for i in range(1, len(left)):
        total += left[i] * right[i]
    return total


@kernel(fastmath=_EXACT_FASTMATH)
def _forward(
    means: Floats, variances: Floats, low: Ints, high: Ints, sums: Floats, starts: Ints
) -> Floats:
    width = np.max(high - low) + 1
    forward = np.full((len(low), width), _IMPOSSIBLE)
    forward[0, 0] = 0.0
    terms = np.empty(width)
    for state in range(len(low) - 1):
        mean, variance = means[state], variances[state]
        normaliser, curvature = -0.5 * math.log(2 * math.pi * variance), 0.5 / variance
        first, base = low[state], starts[state]
        for end in range(low[state + 1], high[state + 1] + 1):
            entries = min(high[state] + 1, end) - first
            best = _IMPOSSIBLE
            for entry in range(entries):
                gap = end - first - entry - mean
                terms[entry] = forward[state, entry] - sums[base + entry] - gap * gap * curvature
                best = max(best, terms[entry])
            total = 0.0
            for entry in range(entries):
                if terms[entry] - best > _NEGLIGIBLE:
                    total += math.exp(terms[entry] - best)
            forward[state + 1, end - low[state + 1]] = (
                best + math.log(total) + normaliser + sums[base + end - first]
            )
    return forward


@kernel(fastmath=_EXACT_FASTMATH)
def _backward(
    means: Floats,
    variances: Floats,
    low: Ints,
    high: Ints,
    sums: Floats,
    starts: Ints,
    forward: Floats,
) -> tuple[Floats, Floats]:
    """Pass each end's probability back to the starts that led to it, in the forward shares."""
    ending = np.zeros_like(forward)
    ending[-1, 0] = 1.0
    durations = np.zeros((len(low) - 1, 2))
    for state in range(len(low) - 2, -1, -1):
        mean, variance = means[state], variances[state]
        normaliser, curvature = -0.5 * math.log(2 * math.pi * variance), 0.5 / variance
        first, base = low[state], starts[state]
        for end in range(low[state + 1], high[state + 1] + 1):
            probability = ending[state + 1, end - low[state + 1]]
            if probability < 1e-9:
                continue
            rest = normaliser + sums[base + end - first] - forward[state + 1, end - low[state + 1]]
            for entry in range(min(high[state] + 1, end) - first):
                length = end - first - entry
                gap = length - mean
                share = forward[state, entry] - sums[base + entry] - gap * gap * curvature + rest
                if share > _NEGLIGIBLE:
                    joint = probability * math.exp(share)
                    ending[state, entry] += joint
                    durations[state, 0] += joint * length
                    durations[state, 1] += joint * length * length
    return ending, durations


@kernel()
def _occupancies(low: Ints, high: Ints, ending: Floats) -> tuple[Ints, Ints, Ints, Floats]:
    """A state holds a frame when the state before it has ended and it has not."""
    count, room = len(low) - 1, np.sum(high[1:] - low[:-1])
    states, frames = np.empty(room, np.int32), np.empty(room, np.int32)
    weights = np.empty(room, np.float32)
    ends = np.zeros(count, np.int32)
    used = 0
    for state in range(count):
        entered = left = 0.0
        for frame in range(low[state], high[state + 1]):
            if frame <= high[state]:
                entered += ending[state, frame - low[state]]
            if frame >= low[state + 1]:
                left += ending[state + 1, frame - low[state + 1]]
            if left < 0.5:
                ends[state] = frame + 1
            if entered - left > LEAST_OCCUPANCY:
                states[used], frames[used], weights[used] = state, frame, entered - left
                used += 1
    return ends, states[:used].copy(), frames[:used].copy(), weights[:used].copy()

"""An utterance's frames against a chain of a voice's states: what alignment scores."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from hmmtts.arrays import Bools, Floats, Ints
from hmmtts.dsp.features import PITCH, SPECTRUM, Tracks
from hmmtts.hsmm import Gaussians, LogLikelihoods, log_likelihoods, viterbi
from hmmtts.hsmm.decoding import decode, left_to_right
from hmmtts.voice.states import States

# Higher orders hold harmonics and noise, and aperiodicity says little that voicing does not.
SCORED_COEFFICIENTS = 20
_BEAM = 400.0  # nats


class Trellis(NamedTuple):
    """The arguments of `hsmm.forward_backward`."""

    log_likelihoods: LogLikelihoods
    duration_means: Floats  # (states,)
    duration_variances: Floats

    def of_states(self, states: Any) -> "Trellis":
        table, means, variances = self
        return Trellis(table.of_states(states), means[states], variances[states])

    def scaled(self, scale: float) -> "Trellis":
        """Weigh the frames by `scale` against the durations."""
        return self._replace(log_likelihoods=scale * self.log_likelihoods)


def build_trellis(
    states: States,
    observations: Tracks,
    coefficients: int = SCORED_COEFFICIENTS,
    tempo: float = 1.0,
) -> Trellis:
    """Score the pitch and the first cepstra. `tempo` multiplies the durations."""
    spectrum, pitch, durations = states.spectrum, states.pitch, states.durations
    frames, means, variances = (
        low_orders(x, spectrum.size, coefficients)
        for x in (observations[SPECTRUM], spectrum.means, spectrum.variances)
    )
    lf0, lf0_means, lf0_variances = (
        x.astype(np.float32) for x in (observations[PITCH], pitch.means, pitch.variances)
    )
    table = log_likelihoods(
        [
            (frames, Gaussians(means, variances)),
            (lf0, Gaussians(lf0_means, np.maximum(lf0_variances, 1e-8), pitch.voiced)),
        ]
    )
    return Trellis(table, durations.means[:, 0] * tempo, durations.variances[:, 0] * tempo**2)


def low_orders(values: Floats, size: int, count: int) -> Floats:
    """Keep the first `count` of each window's `size` columns."""
    kept = values.reshape(len(values), -1, size)[:, :, :count]
    return np.ascontiguousarray(kept, np.float32).reshape(len(values), -1)


def search(trellis: Trellis, optional: Bools, penalty: float = 0.0) -> Ints | None:
    """Return the frames spent in each state, with geometric durations; None if they are too few.

    `optional` marks, by phone, those that may get no frames; entering one costs `penalty`.
    """
    frames, count = trellis.log_likelihoods.shape
    skippable = np.repeat(optional, count // len(optional))
    if np.sum(~skippable) > frames:
        return None
    leave = 1 / np.maximum(trellis.duration_means.astype(np.float64), 1.2)
    enter = np.append(0, np.log(leave[:-1]))
    enter[:: count // len(optional)] -= penalty * optional
    chain = left_to_right(np.arange(count), skippable, np.log1p(-leave), enter)
    return np.bincount(decode(trellis.log_likelihoods, chain, _BEAM)[0], minlength=count)


def states_within(trellis: Trellis, phone_ends: Ints) -> Ints:
    """Return the likeliest end of every state, given the frame at which each phone ends."""
    table, means, variances = trellis
    states = np.arange(len(means)).reshape(len(phone_ends), -1)
    ends = []
    for own, (start, end) in zip(states, pairwise([0, *phone_ends]), strict=True):
        scores = table.terms[start:end] @ table.weights[own].T
        ends.append(start + viterbi(scores, means[own], variances[own]).cumsum())
    return np.concatenate(ends)

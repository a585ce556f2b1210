"""Telling speech from pause with a small HMM of the level, fitted to the recordings themselves.

Its three states are pause, weak speech and loud speech. With two, the weak consonants would join
the pauses wherever pauses are few.
"""

import numpy as np

from hmmtts.arrays import Bools, Floats
from hmmtts.dsp.frames import runs
from hmmtts.hsmm.decoding import START, Graph, decode

_STEP_SECONDS = 0.02  # of frames averaged into one observation
_DEEPEST = 6.5  # nepers (56 dB) below the loud frames; anything lower is digital silence
_ITERATIONS, _LEAST_VARIANCE = 4, 1e-3
_MOST_FITTED = 30_000  # observations: ten minutes
_SHORTEST_PAUSE = 7  # observations; a shorter silence is the closure of a stop
# Not fitted: entering and leaving a pause must stay costly, however the levels lie.
_TRANSITIONS = np.array([[0.998, 0.001, 0.001], [0.001, 0.8, 0.199], [0.001, 0.099, 0.9]])


def find_speech(levels: Floats, frame_seconds: float) -> Bools:
    """Mark the frames of speech, from the c0 of one speaker's frames in nepers, (frames,)."""
    size = max(round(_STEP_SECONDS / frame_seconds), 1)
    steps = np.pad(levels, (0, -len(levels) % size), "edge").reshape(-1, size).mean(1, float)
    loud = np.percentile(steps, 90)
    quiet = np.percentile(steps[steps > loud - _DEEPEST], 3)
    if loud - quiet < 0.1:
        return np.ones(len(levels), bool)
    observations = np.clip((steps[:, None] - quiet) / (loud - quiet), 0, 1)
    pauses = _is_pause(observations)
    for start, end in runs(pauses):
        pauses[start:end] = end - start >= _SHORTEST_PAUSE
    return np.repeat(~pauses, size)[: len(levels)]


def _is_pause(observations: Floats) -> Bools:
    """Viterbi training of the three means and their one variance (Juang and Rabiner, 1990)."""
    nodes = np.arange(3)
    sources = np.tile([*nodes, START], (3, 1))
    graph = Graph(nodes, sources, np.pad(np.log(_TRANSITIONS.T), ((0, 0), (0, 1))), nodes)
    means, variance = np.array([0.1, 0.5, 0.9]), 0.02
    for _ in range(_ITERATIONS):
        sample = observations[:_MOST_FITTED]
        path = decode(-0.5 * (sample - means) ** 2 / variance, graph)[0]
        # The earlier mean counts as one observation, in case a state gets none.
        means = (np.bincount(path, sample[:, 0], 3) + means) / (np.bincount(path, minlength=3) + 1)
        variance = np.mean((sample[:, 0] - means[path]) ** 2) + _LEAST_VARIANCE
    return np.asarray(decode(-0.5 * (observations - means) ** 2 / variance, graph)[0] == 0)

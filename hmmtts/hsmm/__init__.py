"""The hidden semi-Markov model of HMM speech synthesis, from arrays to arrays.

An utterance is a chain of states that follow each other, each for a frame or more. A state has a
Gaussian over its duration, and in each stream a Gaussian over a frame's values and their deltas.
`WINDOWS` are the usual weights for those.

Read the modules in this order:

    windows           statics to statics and deltas
    gaussians         the states' densities, multi-space ones too, and each frame's likelihood
    segmentations     forward-backward, the E-step; and the Viterbi algorithm
    statistics        sufficient statistics, and the M-step
    clustering        tying states by decision trees; `forest` walks them
    durations         how long each state lasts when it is spoken
    generation        MLPG, from the states back to a trajectory; `banded` solves its equations
    global_variance   giving that trajectory the variance of natural speech

`decoding` is the frame-synchronous search that finds a first alignment, and `pruned` is
forward-backward again as compiled loops. Only the names below are public.
"""

from hmmtts.hsmm.clustering import grow_tree
from hmmtts.hsmm.durations import state_durations
from hmmtts.hsmm.forest import Forest
from hmmtts.hsmm.gaussians import Gaussians, LogLikelihoods, log_likelihoods
from hmmtts.hsmm.generation import mlpg
from hmmtts.hsmm.global_variance import scale_variance
from hmmtts.hsmm.segmentations import Posterior, forward_backward, viterbi
from hmmtts.hsmm.statistics import Statistics
from hmmtts.hsmm.windows import WINDOWS, add_deltas

__all__ = [
    "WINDOWS",
    "Forest",
    "Gaussians",
    "LogLikelihoods",
    "Posterior",
    "Statistics",
    "add_deltas",
    "forward_backward",
    "grow_tree",
    "log_likelihoods",
    "mlpg",
    "scale_variance",
    "state_durations",
    "viterbi",
]

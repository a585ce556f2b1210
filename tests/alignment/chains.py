"""Small random chains of states, and their likelihoods by scipy."""

import numpy as np
from scipy.stats import norm

from hmmtts.alignment.trellis import build_trellis
from hmmtts.voice.states import StateGaussians, States


def random_chain(seed, states, frames):
    random = np.random.default_rng(seed)

    def gaussians(width, voiced=None):
        means, variances = (
            random.normal(size=(states, width)),
            random.uniform(1, 3, (states, width)),
        )
        return StateGaussians(means, variances, voiced, leaves=np.arange(states), size=width // 3)

    durations = StateGaussians(
        random.uniform(1, 4, (states, 1)),
        random.uniform(1, 3, (states, 1)),
        leaves=np.arange(states),
    )
    streams = {"mcep": gaussians(6), "lf0": gaussians(3, random.uniform(0.2, 0.8, (states, 3)))}
    pitch = np.where(random.random((frames, 3)) < 0.4, np.nan, random.normal(size=(frames, 3)))
    return States(streams, durations), {"mcep": random.normal(size=(frames, 6)), "lf0": pitch}


def frame_scores(states, observations):
    """(states, frames) log likelihoods, with multi-space pitch."""

    def density(name):
        stream = states.streams[name]
        deviations = np.sqrt(stream.variances[:, None])
        return norm.logpdf(observations[name][None], stream.means[:, None], deviations)

    voiced = states.pitch.voiced[:, None]
    pitch = np.where(
        np.isnan(observations["lf0"]), np.log(1 - voiced), np.log(voiced) + density("lf0")
    )
    return density("mcep").sum(2) + pitch.sum(2)


def trellis_and_scores(seed, states, frames):
    chain = random_chain(seed, states, frames)
    return build_trellis(*chain), frame_scores(*chain)

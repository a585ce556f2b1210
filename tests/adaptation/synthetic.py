"""Frames drawn from a stream's own Gaussians, so that the true transform is known."""

import numpy as np

from hmmtts.adaptation.statistics import Occupancies
from hmmtts.adaptation.transforms.linear import transformed


def drawn(voice, frames, matrix=None, bias=0.0, seed=0, chosen=True):
    random, stream = np.random.default_rng(seed), voice.spectrum
    shares = voice.regression_tree.shares.astype(float) * chosen
    leaves = random.choice(len(shares), frames, p=shares / shares.sum())
    values = random.normal(stream.means[leaves], np.sqrt(stream.variances[leaves]))
    if matrix is not None:
        values = transformed(values, matrix)
    values[:, : stream.size] += bias
    observations = {"mcep": values.astype(np.float32)}
    return Occupancies(
        observations, np.arange(frames), np.ones(frames, np.float32), {"mcep": leaves}
    )

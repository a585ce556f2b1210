"""What the speaker does beyond any transform, as Gaussian processes on the states' means.

With r a visit's residual, and h the last hidden layer of the voice's network for its phone,

    r = V[state] @ h + u[leaf] + noise,    V ~ N(0, a I),    u ~ N(0, b K)

in units of the noise's variance. For the spectrum, K = exp(-d / median d) between leaves that are d
standard deviations apart, which is extended MAP (Lasry and Stern, 1984). Otherwise K = I, which is
MAP (Gauvain and Lee, 1994). V is fitted first. For each window, a and b are those of the greatest
marginal likelihood (MacKay, 1992), so what a transform has explained is left as it is.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hmmtts.adaptation.visits import Visits, sum_by
from hmmtts.arrays import Floats, Ints, squared_distances
from hmmtts.dsp.features import SPECTRUM
from hmmtts.voice.correction import Layer, round_to_float16
from hmmtts.voice.model import DURATIONS, VoiceModel

_MOST_LEAVES = 1500  # of those that move others: the cost is cubic
_PRIOR_VARIANCES = np.append(0, np.geomspace(0.001, 1, 19))  # the a and b that are tried
# A sentence cannot tell larger ones from its own outliers: they raise the error on held-out speech.
# The bound grows by as much for each `_MOST_LEAVES` rows.
_SENTENCE_VARIANCE = 0.1
# Of a static cepstrum's variance in a leaf; people's visits have over half. Speech that is steadier
# would have the small errors of analysis taken for the speaker's own.
_LEAST_NOISE = 0.4


class _Columns(NamedTuple):
    windows: Ints  # each one's
    least_noise: Floats


def map_adapt(voice: VoiceModel, name: str, visits: Visits) -> VoiceModel:
    """Move the network and the leaves of a stream, or of the durations."""
    if visits.weights.sum() < 1:
        return voice
    width = visits.residuals.shape[1]
    windows = np.arange(width) // (width if name == DURATIONS else voice.streams[name].size)
    columns = _Columns(windows, np.full(width, 1e-12))
    if name == SPECTRUM and (tree := voice.regression_tree):
        usual = tree.shares @ voice.spectrum.variances
        columns.least_noise[windows == 0] = _LEAST_NOISE * usual[windows == 0]
    if len(visits.hidden) > 1:
        voice, visits = _with_network(voice, name, visits, columns)
    offsets = (
        _shared_offsets(voice, visits, columns)
        if name == SPECTRUM
        else _own_offsets(voice, name, visits, columns)
    )
    return voice.with_stream(name, means=(voice.models[name].means + offsets).astype(np.float32))


def _with_network(
    voice: VoiceModel, name: str, visits: Visits, columns: _Columns
) -> tuple[VoiceModel, Visits]:
    """Add V to the output layer, and return the visits with what it leaves."""
    phones, trees = len(visits.hidden), 1 if name == DURATIONS else voice.states
    rows, centre = phones * trees, visits.hidden.mean(axis=0)
    hidden = visits.hidden - centre
    scale = np.sqrt(np.sum(hidden**2) / phones) + 1e-9  # makes a the variance of V @ h
    roots = np.sqrt(visits.weights[:rows].reshape(phones, trees).mean(axis=1, keepdims=True))
    x, y = roots * hidden / scale, roots * visits.residuals[:rows].reshape(phones, -1)
    values, axes = np.linalg.eigh(x.T @ x)
    moments = axes.T @ (x.T @ y)
    tiled = _Columns._make(np.tile(x, trees) for x in columns)
    gains = _gains(values, moments, np.sum(y**2, axis=0), roots**2, tiled)
    change = (axes @ (gains * moments) / scale).astype(np.float32)
    networks = []
    for network in voice.corrections:
        if head := network.heads.get(name):
            weights, bias = head.layer.weights + change, head.layer.bias - centre @ change
            head = replace(head, layer=Layer(round_to_float16(weights), bias))
            network = replace(network, heads=network.heads | {name: head})
        networks.append(network)
    residuals = visits.residuals.copy()
    residuals[:rows] -= (hidden @ change).reshape(rows, -1)
    return replace(voice, corrections=tuple(networks)), visits._replace(residuals=residuals)


def _own_offsets(voice: VoiceModel, name: str, visits: Visits, columns: _Columns) -> Floats:
    leaves, weights, residuals, _ = visits
    deviations = np.sqrt(voice.models[name].variances) + 1e-9
    residuals = residuals / deviations[leaves]
    counts = np.bincount(leaves, weights, len(deviations))
    sums = sum_by(leaves, weights[:, None] * residuals, len(counts))
    return deviations * sums * _gains(1.0 * counts, sums, weights @ residuals**2, weights, columns)


def _shared_offsets(voice: VoiceModel, visits: Visits, columns: _Columns) -> Floats:
    """Pauses share no offsets with speech."""
    (leaves, weights, residuals, _), stream = visits, voice.spectrum
    assert voice.regression_tree is not None
    counts = np.bincount(leaves, weights, len(stream.means))
    seen = np.argsort(-counts, kind="stable")[:_MOST_LEAVES]
    seen = seen[counts[seen] > 0]
    places = stream.means / np.sqrt(voice.regression_tree.shares @ stream.variances)
    places -= places.mean(axis=0)
    distances = np.sqrt(np.maximum(squared_distances(places, places[seen]), 0))
    roots = np.sqrt(counts[seen, None]).astype(np.float32)
    kernel = np.exp(-distances / (np.median(distances) + 1e-9)) * roots.T
    values, axes = np.linalg.eigh(roots * kernel[seen])
    sums = sum_by(leaves, weights[:, None] * residuals, len(counts))
    projections = axes.T @ (sums[seen] / roots)
    moments = projections * np.sqrt(np.maximum(values, 0))[:, None]
    gains = _gains(values, moments, weights @ residuals**2, weights, columns)
    return (voice.regression_tree.classes >= 0)[:, None] * (kernel @ (axes @ (gains * projections)))


def _gains(
    values: Floats, moments: Floats, energies: Floats, weights: Floats, columns: _Columns
) -> Floats:
    """Return what takes the `moments` of a ridge regression to its posterior mean.

    `values` are the eigenvalues of X'X, `moments` X'Y on their axes, and `energies` the sums of Y's
    squares over the weighted rows. With v the prior's variance and s the noise's, a column has

        left = energy - sum(moment² v / (1 + v value))
        2 ln p(y) = -left / s - count ln s - sum(ln(1 + v value))

    Low `weights` mean an uncertain alignment, not a small v. So v is chosen as if they averaged 1.
    """
    mean = np.sum(weights**2) / weights.sum() + 1e-12
    count, values, windows = weights.sum() / mean, np.maximum(values, 0), columns.windows
    growths = 1 + np.outer(_PRIOR_VARIANCES / mean, values)
    left = (energies - (_PRIOR_VARIANCES[:, None] / mean / growths) @ moments**2) / mean
    noise = np.maximum(left / count, columns.least_noise)
    evidence = -left / noise - count * np.log(noise) - np.log(growths).sum(axis=1, keepdims=True)
    evidence[_SENTENCE_VARIANCE * (1 + count / _MOST_LEAVES) < _PRIOR_VARIANCES] = -np.inf
    best = _PRIOR_VARIANCES[sum_by(windows, evidence.T, windows.max() + 1).argmax(axis=1)][windows]
    return best / (1 + np.outer(values, best))

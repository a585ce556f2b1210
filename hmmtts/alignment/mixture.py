"""A voice's spectral leaves as one Gaussian mixture: a model of speech that needs no transcript."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hmmtts.alignment.trellis import low_orders
from hmmtts.arrays import Floats, Ints
from hmmtts.voice.model import Stream

_COEFFICIENTS = 13
_KEPT_LEAVES = 8
_BLOCK = 256  # frames


def leaf_scores(
    stream: Stream, spectrum: Floats, coefficients: int = _COEFFICIENTS, reach: int = 0
) -> Iterator[tuple[slice, Floats]]:
    """Yield blocks of frames with their log likelihoods, (frames, leaves), less a constant.

    Each is a Hann-weighted mean over `reach` frames on either side.
    """
    taps = np.hanning(2 * reach + 3)[1:-1].astype(np.float32)
    taps /= taps.sum()
    centre = stream.means.mean(0)  # keeps float32 exact enough when the square is expanded
    means = low_orders(stream.means - centre, stream.size, coefficients)
    precisions = 1 / low_orders(stream.variances, stream.size, coefficients)
    weights = np.hstack([means * precisions, -0.5 * precisions]).T
    constants = 0.5 * np.sum(np.log(precisions) - means**2 * precisions, axis=1)
    for start in range(0, len(spectrum), _BLOCK):
        block = slice(start, start + _BLOCK)
        rows = np.arange(start - reach, min(block.stop, len(spectrum)) + reach)
        x = low_orders(spectrum.take(rows, 0, mode="clip") - centre, stream.size, coefficients)
        terms = np.hstack([x, x * x])
        if reach:
            terms = sliding_window_view(terms, len(taps), axis=0) @ taps
        scores = terms @ weights
        scores += constants
        yield block, scores


def likely_leaves(
    stream: Stream,
    spectrum: Floats,
    shares: Floats,
    reach: int = 0,
    evidence: Callable[[slice], Floats] | None = None,
) -> tuple[Ints, Floats]:
    """Return each frame's most probable leaves and their probabilities, both (frames, few).

    `shares` are the mixture's weights, `reach` is as in `leaf_scores`, and `evidence` gives further
    log likelihoods of a block of frames.
    """
    kept = min(_KEPT_LEAVES, len(shares))
    leaves, best = np.empty((len(spectrum), kept), np.intp), np.empty((len(spectrum), kept))
    log_shares = np.log(shares + 1e-12).astype(np.float32)
    for block, scores in leaf_scores(stream, spectrum, reach=reach):
        scores += log_shares
        if evidence:
            scores += evidence(block)
        rows = np.arange(len(scores))
        for rank in range(kept):  # quicker than a partition, for so few
            leaves[block, rank] = top = scores.argmax(axis=1)
            best[block, rank], scores[rows, top] = scores[rows, top], -np.inf
    totals = np.logaddexp.reduce(best, axis=1, keepdims=True)
    return leaves, np.exp(best - totals).astype(np.float32)

"""A voice's spectral leaves as one Gaussian mixture: a model of speech that needs no transcript."""

from collections.abc import Iterator

import numpy as np

from hmmtts.alignment.observations import low_orders
from hmmtts.arrays import Bools, Floats, Ints
from hmmtts.voice.model import Stream

_COEFFICIENTS = 13
_BLOCK = 256  # frames


def leaf_scores(
    stream: Stream, spectrum: Floats, coefficients: int = _COEFFICIENTS
) -> Iterator[tuple[slice, Floats]]:
    """Yield blocks of frames with their log likelihoods, (frames, leaves), less a constant."""
    centre = stream.means.mean(0)  # keeps float32 exact enough when the square is expanded
    means = low_orders(stream.means - centre, stream.size, coefficients)
    precisions = 1 / low_orders(stream.variances, stream.size, coefficients)
    weights = np.hstack([means * precisions, -0.5 * precisions]).T
    constants = 0.5 * np.sum(np.log(precisions) - means**2 * precisions, axis=1)
    for start in range(0, len(spectrum), _BLOCK):
        block = slice(start, start + _BLOCK)
        x = low_orders(spectrum[block] - centre, stream.size, coefficients)
        scores = np.hstack([x, x * x]) @ weights
        scores += constants
        yield block, scores


def transcript_misfit(
    stream: Stream, spectrum: Floats, leaves: Ints, ends: Ints, speech: Bools
) -> float:
    """Return the log likelihood that following the transcript costs, per frame of speech.

    Each frame's aligned leaf is set against its best leaf. `leaves`, `ends` and `speech` are by
    state. Pauses count too, for speech that the transcript lacks ends up in them.
    """
    lengths = np.diff(ends, prepend=0)
    aligned = np.repeat(leaves, lengths)
    loss = sum(
        float(np.sum(scores.max(axis=1) - scores[np.arange(len(scores)), aligned[block]]))
        for block, scores in leaf_scores(stream, spectrum)
    )
    return loss / max(int(lengths[speech].sum()), 1)

"""Whether a transcript belongs to its recording, for any voice and any room.

The same phones in reverse order are a transcript that surely does not fit. A true one must fit
far better than that.
"""

import numpy as np

from hmmtts.alignment.mixture import transcript_misfit
from hmmtts.alignment.observations import Observations
from hmmtts.alignment.trellis import Trellis, build_trellis
from hmmtts.alignment.viterbi import search
from hmmtts.arrays import Ints
from hmmtts.voice.model import Stream
from hmmtts.voice.states import States

_WORST_RATIO = 0.75  # true transcripts have about 0.4, and wrong ones 0.9
_LEAST_PHONES = 8  # fewer may read much the same backwards


def fits_transcript(stream: Stream, states: States, observations: Observations, ends: Ints) -> bool:
    return (
        len(states.durations.leaves) < _LEAST_PHONES + 2
        or misfit_ratio(stream, states, observations, ends) < _WORST_RATIO
    )


def misfit_ratio(stream: Stream, states: States, observations: Observations, ends: Ints) -> float:
    """Return the misfit of the alignment `ends` over that of the reversed transcript's best."""
    phones, leaves = len(states.durations.leaves), states.streams["mcep"].leaves
    order = np.arange(len(leaves)).reshape(phones, -1)[::-1].ravel()
    trellis = build_trellis(states, observations)
    decoy = Trellis(*trellis[:3], *(part[order] for part in trellis[3:]))
    lengths = search(decoy, np.zeros(phones, bool))
    assert lengths is not None
    own = transcript_misfit(stream, observations["mcep"], leaves, ends)
    other = transcript_misfit(stream, observations["mcep"], leaves[order], lengths.cumsum())
    return own / max(other, 1e-9)

"""Whether a transcript belongs to its recording, for any voice and any room.

A frame's misfit is the log likelihood of its best leaf less that of the leaf that it is aligned to.
A true transcript misfits far less than two yardsticks do: its own phones in another order, and the
leaf that ranks at the first decile in each frame, which needs no phones and so suits a single word.
In English, `phone_posteriors` has the last word on a transcript that is in any doubt.
"""

import numpy as np

from hmmtts.alignment.mixture import leaf_scores
from hmmtts.alignment.trellis import Trellis, build_trellis, search
from hmmtts.analysis.activity import loud_frames, speech_frames
from hmmtts.arrays import Floats, Ints
from hmmtts.dsp.features import SPECTRUM, Tracks
from hmmtts.voice.model import Stream
from hmmtts.voice.states import States

# Of `transcript_doubt`: true transcripts have about 0.5, or 0.7 from a learner, and wrong ones 1.
NO_DOUBT, MOST_DOUBT = 0.62, 0.84
_LEAST_PHONES = 8  # fewer may read much the same in another order
_SHUFFLES = 2
_RUSH_WEIGHT = 0.3


def transcript_doubt(stream: Stream, states: States, observations: Tracks, ends: Ints) -> float:
    """Return the misfit over the yardsticks', plus a part of the share of phones that are rushed.

    Phones that were not said get the fewest frames that their states allow.
    """
    spectrum, leaves = observations[SPECTRUM], states.spectrum.leaves
    loud, phones = loud_frames(spectrum[:, 0]), len(states.durations.leaves)
    lengths = np.diff(ends, prepend=0)
    own = _misfits(stream, spectrum[loud], leaves.repeat(lengths)[loud]).mean()
    deciles = [
        scores.max(axis=1) - np.quantile(scores, 0.9, axis=1)
        for _, scores in leaf_scores(stream, spectrum[loud][:: loud.sum() // 150 + 1])
    ]
    doubt = own / max(np.concatenate(deciles).mean(), 1e-9)
    if doubt > NO_DOUBT and phones >= _LEAST_PHONES + 2:
        random, trellis = np.random.default_rng(0), build_trellis(states, observations)
        orders = [np.r_[0, 1 + random.permutation(phones - 2), -1] for _ in range(_SHUFFLES)]
        decoys = [_decoy(trellis, leaves, x) for x in (np.arange(phones)[::-1], *orders)]
        other = np.mean([_misfits(stream, spectrum[loud], x[loud]).mean() for x in decoys])
        doubt = (doubt + own / max(other, 1e-9)) / 2
    rushed = lengths.reshape(phones, -1).sum(axis=1) <= len(leaves) // phones + 1
    return float(doubt + _RUSH_WEIGHT * rushed.mean())


def misfit_ratio(stream: Stream, states: States, observations: Tracks, ends: Ints) -> float:
    """Return the misfit of the alignment `ends` over that of the reversed transcript's best."""
    spectrum, leaves = observations[SPECTRUM], states.spectrum.leaves
    backwards = np.arange(len(states.durations.leaves))[::-1]
    decoy = _decoy(build_trellis(states, observations), leaves, backwards)
    other = _misfits(stream, spectrum, decoy)[speech_frames(spectrum[:, 0])].mean()
    return transcript_misfit(stream, spectrum, leaves, ends) / max(float(other), 1e-9)


def transcript_misfit(stream: Stream, spectrum: Floats, leaves: Ints, ends: Ints) -> float:
    """Return the log likelihood that following the transcript costs, per loud frame.

    Each frame's aligned leaf is set against its best leaf. `leaves` and `ends` are by state.
    Loud frames count wherever they fall, for speech that the transcript lacks ends up in pauses.
    """
    aligned = np.repeat(leaves, np.diff(ends, prepend=0))
    return float(_misfits(stream, spectrum, aligned)[speech_frames(spectrum[:, 0])].mean())


def _misfits(stream: Stream, spectrum: Floats, aligned: Ints) -> Floats:
    losses = [
        scores.max(axis=1) - scores[np.arange(len(scores)), aligned[block]]
        for block, scores in leaf_scores(stream, spectrum)
    ]
    return np.concatenate(losses)


def _decoy(trellis: Trellis, leaves: Ints, order: Ints) -> Ints:
    """Align the phones in another order, and return each frame's leaf."""
    states = np.arange(len(leaves)).reshape(len(order), -1)[order].ravel()
    lengths = search(trellis.of_states(states), np.zeros(len(order), bool))
    assert lengths is not None
    return leaves[states].repeat(lengths)

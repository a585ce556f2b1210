"""Whether a transcript belongs to its recording: one score, from a voice's leaves or a network.

A frame's cost in a class is the log likelihood of its best class less that of this one, as in the
goodness of pronunciation (Witt and Young, 2000). Along the transcript's best path,

    mismatch = (cost / cost of the same phones shuffled + cost / cost of a typical class) / 2

Noise raises all three costs alike. The second baseline needs no phones, so it suits a single word.
The cost is averaged over the loud frames, which shows unwritten speech, and over the phones, which
shows unspoken words; the larger of the two results counts.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hmmtts.alignment.mixture import leaf_scores
from hmmtts.analysis.activity import loud_frames, speech_frames
from hmmtts.arrays import Bools, Floats, Ints
from hmmtts.dsp.features import Settings
from hmmtts.hsmm.decoding import Graph, decode, left_to_right
from hmmtts.voice.model import Stream, VoiceModel

PARTS = 3  # of a phone, each at least a hop long
HOP_SECONDS = 0.01
_SHUFFLES = 3
_TYPICAL_LEAF = 0.1  # its rank among a frame's costs


class FrameCosts(NamedTuple):
    """A recording's frames, a hop apart, against its transcript. Class 0 is a pause."""

    costs: Floats  # (hops, classes) in nats
    words: Sequence[Ints]  # each (phones, PARTS) of classes; a pause may come between two
    loud: Bools  # (hops,)
    typical: float  # the cost of a class that was not chosen to fit


def hop_frames(frames: int, settings: Settings) -> Ints:
    """Return the frame at each hop."""
    places = np.arange(0, frames - 0.5, HOP_SECONDS / settings.frame_seconds)
    return np.asarray(places + 0.5 - 1e-6, np.intp)


def mismatch(given: FrameCosts, sure: float = 0.0) -> float:
    """Return the score above. Under `sure`, that of the typical class alone will do."""
    costs, phones = given.costs, np.concatenate(given.words)
    if not 0 < phones.size < len(costs):
        return math.inf
    ends = np.cumsum([len(word) for word in given.words])[:-1]

    def means(order: Ints) -> Floats:
        chain = word_chain(np.split(order, ends))
        nodes = decode(-costs, chain)[0]
        own, is_speech = costs[np.arange(len(nodes)), chain.columns[nodes]], chain.columns > 0
        places = ((is_speech.cumsum() - 1) // PARTS)[nodes][is_speech[nodes]]
        by_phone = np.bincount(places, own[is_speech[nodes]]) / np.bincount(places)
        return np.array([own[given.loud].mean(), by_phone.mean()])

    own, random = means(phones), np.random.default_rng(0)
    if (ratios := own / max(given.typical, 1e-9)).max() >= sure:
        shuffled = np.mean([means(random.permutation(phones)) for _ in range(_SHUFFLES)], axis=0)
        ratios = (ratios + own / np.maximum(shuffled, 1e-9)) / 2
    return float(ratios.max())


def worst_stretch(given: FrameCosts, usual: float) -> tuple[float, int]:
    """Return the most cost above the `usual` that any stretch sums to, and its first hop.

    Unlike a mean over the utterance, this shows one wrong word or one unwritten sentence.
    """
    if sum(word.size for word in given.words) >= len(given.costs):
        return math.inf, 0
    path = best_path(given.costs, given.words)
    sums = np.append(0, np.cumsum(given.costs[np.arange(len(path)), path] - usual))
    end = int(np.argmax(sums - np.minimum.accumulate(sums)))
    start = int(sums[: end + 1].argmin())
    return float(sums[end] - sums[start]), start


def word_chain(words: Sequence[Ints]) -> Graph:
    """Return the words' classes in turn, with an optional pause, class 0, around each word."""
    classes = np.concatenate([[0], *(np.append(word, 0) for word in words)])
    return left_to_right(classes, classes == 0)


def best_path(costs: Floats, words: Sequence[Ints]) -> Ints:
    """Return each frame's class on the cheapest way through the words."""
    chain = word_chain(words)
    return chain.columns[decode(-costs, chain)[0]]


def leaf_costs(voice: VoiceModel, spectrum: Floats, leaves: Ints, pauses: Bools) -> FrameCosts:
    """`spectrum` has deltas. By phone, `leaves` are its states' and `pauses` marks the pauses."""
    hops, by_phone = hop_frames(len(spectrum), voice.settings), leaves.reshape(len(pauses), -1)
    parts = by_phone[:, np.rint(np.linspace(0, voice.states - 1, PARTS)).astype(int)]
    used, classes = np.unique(parts, return_inverse=True)
    blocks, typical = [], []
    for _, scores in leaf_scores(voice.spectrum, spectrum[hops]):
        best = scores.max(axis=1, keepdims=True)
        silence = scores[:, by_phone[pauses].ravel()].max(axis=1, initial=scores.min())
        blocks.append(best - np.column_stack([silence, scores[:, used]]))
        rank = int((1 - _TYPICAL_LEAF) * scores.shape[1])
        typical.append(best[::4, 0] - np.partition(scores[::4], rank)[:, rank])  # as it is slow
    speech = 1 + classes.reshape(parts.shape)[~pauses]
    words = np.split(speech, 1 + np.flatnonzero(np.diff(np.flatnonzero(~pauses)) > 1))
    loud = loud_frames(spectrum[:, 0])[hops]
    usual = np.average(np.concatenate(typical), weights=loud[::4] + 1e-6)
    return FrameCosts(np.vstack(blocks), words, loud, float(usual))


def alignment_cost(stream: Stream, spectrum: Floats, leaves: Ints, ends: Ints) -> float:
    """Return the mean cost of a frame of speech in its aligned leaf; `leaves` and `ends` by state.

    Loud frames count wherever they fall, for speech that the transcript lacks ends up in pauses.
    """
    aligned = np.repeat(leaves, np.diff(ends, prepend=0))
    costs = [
        scores.max(axis=1) - scores[np.arange(len(scores)), aligned[block]]
        for block, scores in leaf_scores(stream, spectrum)
    ]
    return float(np.concatenate(costs)[speech_frames(spectrum[:, 0])].mean())

"""Viterbi alignment between anchors, where words may go unread and speech may be unwritten.

Between any two words the path may pause, jump ahead in the text, or enter a garbage state that fits
all speech equally. Losses are scaled so that garbage costs 1 a frame, halfway between what the
anchors and their decoys cost.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hmmtts.alignment.long_recordings.anchors import Anchor
from hmmtts.alignment.long_recordings.monophones import Frames, Monophones
from hmmtts.alignment.long_recordings.running_text import RunningText
from hmmtts.arrays import Floats, Ints
from hmmtts.hsmm.decoding import NO_OUTPUT, START, Graph, decode

UNWRITTEN = -1  # the state of speech that matches no text
# What entering garbage costs, and each end of a jump: between sentences, and inside one.
_BETWEEN_SENTENCES, _INSIDE_SENTENCE = 4.0, 20.0
# Of a longer gap between anchors, only this much at each end is searched.
_MOST_FRAMES, _MOST_WORDS = 6000, 250
_WORDS_PAST_ANCHOR = 10
# For each frame of a pause where the text has no mark. Were that free, a short first word could
# pass for the end of the sentence before it.
_UNMARKED_PAUSE = 0.15
_MOST_SCALED_LOSS = 3.0  # so that a phone that the reader drops does not cost as much as a word
_NEVER = 1e9
_PAUSE, _GARBAGE = -1, -2


@dataclass(frozen=True)
class WordAlignment:
    states: Ints  # (frames,); 0 in a pause, or UNWRITTEN
    spans: Ints  # (words, 2) first frame and the frame after the last; -1 for an unread word
    costs: Floats  # (words,) the word's loss less that of garbage in its place


def align_words(
    models: Monophones, recording: Frames, text: RunningText, anchors: list[Anchor]
) -> WordAlignment:
    """Search up to the next anchor but one, and keep what lies before the next.

    So an anchor only limits the search, and one inside a false start does no harm.
    """
    count = len(text.words)
    found = WordAlignment(
        np.where(recording.speech, UNWRITTEN, 0).astype(np.int16),
        np.full((count, 2), -1),
        np.zeros(count),
    )
    if not anchors:
        return found
    scale = float(np.median([(anchor.loss + anchor.decoy_loss) / 2 for anchor in anchors]))
    costs = np.where(np.append(True, text.sentence_ends), _BETWEEN_SENTENCES, _INSIDE_SENTENCE)
    tolls = np.where(np.append(True, text.phrase_ends), 0.0, _UNMARKED_PAUSE)
    limits = [(x.frame, x.word + _WORDS_PAST_ANCHOR) for x in anchors] + 2 * [
        (len(recording), count)
    ]
    frame = word = 0
    for (kept, _), (last_frame, last_word) in pairwise(limits):
        frames = _both_ends(frame, last_frame, _MOST_FRAMES)
        words = _both_ends(word, min(last_word, count), _MOST_WORDS)
        if not len(frames) or not len(words):
            continue
        losses = np.minimum(models.losses(recording, frames) / scale, _MOST_SCALED_LOSS)
        losses[1:][np.diff(frames) > 1] = _NEVER  # no word may span what is not searched
        states, firsts = text.chain(words)
        edges = np.append(words, words[-1] + 1)
        path = search_words(losses, states, firsts, costs[edges], tolls[edges])
        on_word = np.flatnonzero(path >= 0)
        starts, ends = (on_word[np.isin(path[on_word], x)] for x in (firsts[:-1], firsts[1:] - 1))
        for place in np.unique(np.searchsorted(firsts, path[ends], "right") - 1):
            start = starts[path[starts] == firsts[place]][0]
            end = ends[path[ends] == firsts[place + 1] - 1][-1] + 1
            if frames[end - 1] >= kept:
                break
            own = states[path[start:end]]
            found.states[frames[start:end]] = own
            found.spans[words[place]] = frames[start], frames[end - 1] + 1
            found.costs[words[place]] = np.sum(losses[np.arange(start, end), own] - 1)
            frame, word = frames[end - 1] + 1, words[place] + 1
        quiet = (path < 0) & ((path == _PAUSE) | (losses[:, 0] < 1)) & (frames < kept)
        found.states[frames[quiet]] = 0
    return found


def _both_ends(first: int, last: int, most: int) -> Ints:
    if last - first <= 2 * most:
        return np.arange(first, last)
    return np.r_[first : first + most, last - most : last]


def search_words(losses: Floats, states: Ints, firsts: Ints, costs: Floats, tolls: Floats) -> Ints:
    """Return each frame's place in `states`, or a negative value in a pause or in garbage.

    Boundary b lies before word b, and `costs[b]` is its price of garbage and of jumps, and
    `tolls[b]` that of a frame of pause. The path ends at whichever boundary is cheapest.
    """
    # The nodes are the words' states, then four for each boundary. The last two take no frame.
    count, places = len(states), np.arange(len(states))
    pause, garbage, jump, boundary = count + np.arange(4 * len(firsts)).reshape(-1, 4).T
    sources, prices = np.zeros((boundary[-1] + 1, 4), int), np.full((boundary[-1] + 1, 4), np.inf)

    def link(nodes: Ints, *ways: tuple[Ints, Floats | float]) -> None:
        for way, (source, price) in enumerate(ways):
            sources[nodes, way], prices[nodes, way] = source, price

    before, word_ends = places - 1, np.append(START, firsts[1:] - 1)
    before[firsts[:-1]] = boundary[:-1]
    link(places, (places, 0), (before, 0))
    link(pause, (boundary, tolls))
    link(garbage, (garbage, 0), (boundary, costs))
    link(jump[1:], (jump[:-1], 0), (boundary[:-1], costs[:-1]))
    link(boundary, (pause, 0), (word_ends, 0), (garbage, 0), (jump, costs))
    table = np.column_stack([losses, np.minimum(losses[:, 0], 1)])
    columns = np.append(states, np.tile([0, losses.shape[1], NO_OUTPUT, NO_OUTPUT], len(firsts)))
    finals = np.column_stack([pause, word_ends, garbage]).ravel()
    path = decode(-table, Graph(columns, sources, -prices, finals))[0]
    return np.where(path < count, path, np.where((path - count) % 4, _GARBAGE, _PAUSE))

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
from hmmtts.kernels import kernel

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
_PAUSE, _WORD, _GARBAGE = -1, -2, -3  # how a boundary was reached; a jump gives its origin instead


@dataclass(frozen=True)
class WordAlignment:
    states: Ints  # (frames,); 0 in a pause, or UNWRITTEN
    spans: Ints  # (words, 2) first frame and the frame after the last; -1 for an unread word
    misfits: Floats  # (words,) the word's loss less that of garbage in its place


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
        path = search_words(losses, states, firsts, costs[edges], tolls[edges], False)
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
            found.misfits[words[place]] = np.sum(losses[np.arange(start, end), own] - 1)
            frame, word = frames[end - 1] + 1, words[place] + 1
        quiet = (path < 0) & ((path == _PAUSE) | (losses[:, 0] < 1)) & (frames < kept)
        found.states[frames[quiet]] = 0
    return found


def _both_ends(first: int, last: int, most: int) -> Ints:
    if last - first <= 2 * most:
        return np.arange(first, last)
    return np.r_[first : first + most, last - most : last]


@kernel()
def search_words(
    losses: Floats, states: Ints, firsts: Ints, costs: Floats, tolls: Floats, whole: bool
) -> Ints:
    """Return each frame's place in `states`, or a negative value in a pause or in garbage.

    Boundary b lies before word b, and `costs[b]` is its price of garbage and of jumps, and
    `tolls[b]` that of a frame of pause. With `whole` the path must reach the last boundary;
    otherwise it ends wherever it is cheapest.
    """
    frames, words = len(losses), len(firsts) - 1
    totals, garbage = np.full(len(states), np.inf), np.full(words + 1, np.inf)
    boundaries = costs + costs[0]
    boundaries[0] = 0.0
    advanced = np.zeros((frames, len(states)), np.bool_)
    entered = np.zeros((frames, words + 1), np.bool_)
    reached = np.full((frames, words + 1), _PAUSE, np.int16)
    for frame in range(frames):
        row = losses[frame]
        for word in range(words):
            before = boundaries[word]
            for place in range(firsts[word], firsts[word + 1]):
                stay = totals[place]
                advanced[frame, place] = before < stay
                totals[place], before = min(before, stay) + row[states[place]], stay
        jump, origin = np.inf, 0
        for word in range(words + 1):
            entered[frame, word] = boundaries[word] + costs[word] < garbage[word]
            garbage[word] = min(garbage[word], boundaries[word] + costs[word]) + min(row[0], 1.0)
            best, how = boundaries[word] + row[0] + tolls[word], _PAUSE
            if word and totals[firsts[word] - 1] < best:
                best, how = totals[firsts[word] - 1], _WORD
            if garbage[word] < best:
                best, how = garbage[word], _GARBAGE
            if jump + costs[word] < best:
                best, how = jump + costs[word], origin
            elif best + costs[word] < jump:
                jump, origin = best + costs[word], word
            boundaries[word], reached[frame, word] = best, how
    path = np.empty(frames, np.int64)
    frame, word = frames - 1, words if whole else int(np.argmin(boundaries))
    while frame >= 0:
        how = reached[frame, word]
        if how >= 0:
            word = how
        elif how == _WORD:
            place, word = firsts[word] - 1, word - 1
            while place >= firsts[word] and frame >= 0:
                path[frame] = place
                place, frame = place - advanced[frame, place], frame - 1
        else:
            while how == _GARBAGE and not entered[frame, word]:
                path[frame], frame = how, frame - 1
            path[frame], frame = how, frame - 1
    return path

"""From the times of words to sentences that hold exactly their words, and what must be left out."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np

from hmmtts.alignment.long_recordings.between_anchors import UNWRITTEN, WordAlignment
from hmmtts.alignment.long_recordings.monophones import FRAMES_IN_SECOND
from hmmtts.alignment.long_recordings.running_text import STATES_IN_PHONE, RunningText
from hmmtts.arrays import Bools, Ints

# In frames of 10 ms.
_SENTENCE_PAUSE, _PHRASE_PAUSE = 6, 16  # the shortest in which a cut can be made
_LONG_PAUSE = 120  # ends a piece even inside a sentence
_LONGEST_PIECE = 1800
_LEAST_UNWRITTEN = 25  # less is a breath or a click
_MOST_STRAY = _CUE_SLACK = 10
_MARGIN, _MOST_MARGIN = 25, 100  # of pause on each side of a piece

# A word is wrong if its cost is twice that of nearly all words, held within these limits. The
# limit rises where spelling is a poor guide to sound.
_COST_PERCENTILE, _COST_LIMITS = 99.0, (4.0, 12.0)
_LEAST_PHONES = 12  # a shorter phrase may match the wrong speech by chance


@dataclass(frozen=True)
class Piece:
    start: float  # seconds; text that was not read has no length
    end: float
    text: str  # empty for speech that the text lacks
    fault: str | None = None  # why it is not to be trained on
    suspicion: str | None = None  # a fault that was let pass

    @property
    def seconds(self) -> float:
        return self.end - self.start


@dataclass(frozen=True)
class _Stretch:
    start: int  # frames
    end: int
    first: int  # words
    last: int  # exclusive
    fault: str | None = None


def cut_pieces(
    text: RunningText,
    found: WordAlignment,
    cuts: Bools,
    hints: Ints | None = None,
    is_said: Callable[[slice, str], bool] | None = None,
) -> list[Piece]:
    """Return pieces in order, which hold all the speech and all the words.

    `cuts` marks the words after which a piece should end. `hints`, (words, 2), has the frames at
    which subtitles start or end with a word, or -1; a piece keeps those that lie in its pauses.
    `is_said` gives a second opinion on whether some frames say a text.
    """
    phrases = _judged(list(_phrases(found, cuts, hints)), text, found)
    if is_said:
        phrases = list(_rechecked(phrases, text, is_said))
    stretches = [part for run in _sentences(phrases, cuts) for part in _shortened(run, found)]
    heard = [x for x in stretches if x.end > x.start]
    margins = np.full((len(heard), 2), float(_MARGIN))
    for own, x in zip(margins, heard, strict=True):
        if hints is not None and x.last > x.first:
            given = np.array([hints[x.first, 0], hints[x.last - 1, 1]])
            wanted = (given - (x.start, x.end)) * (-1, 1)
            np.copyto(own, wanted, where=(given >= 0) & (wanted > 3) & (wanted <= _MOST_MARGIN))
    # Neighbours share a pause that is too short for both their margins.
    edges = np.array([0, *(edge for x in heard for edge in (x.start, x.end)), len(found.states)])
    shares = np.pad(margins.ravel(), 1).reshape(-1, 2)
    shares *= np.minimum(np.diff(edges)[::2] / np.maximum(shares.sum(1), 1), 1)[:, None]
    times = (edges[1:-1] + shares.ravel()[1:-1] * np.tile((-1, 1), len(heard))) / FRAMES_IN_SECOND
    bounds = dict(zip(heard, times.round(3).reshape(-1, 2).tolist(), strict=True))
    pieces = []
    for x in stretches:
        start, end = bounds.get(x, 2 * [x.start / FRAMES_IN_SECOND])
        pieces.append(Piece(start, end, text.written(x.first, x.last), x.fault))
    return pieces


def _phrases(found: WordAlignment, cuts: Bools, hints: Ints | None) -> Iterator[_Stretch]:
    """Yield the runs of words between pauses, the unwritten speech, and the unread words."""
    read = np.flatnonzero(found.spans[:, 0] >= 0).tolist()
    spans = [*found.spans.tolist(), [len(found.states), 0]]  # the last stands at both ends
    first = read[0] if read else 0
    for before, after in pairwise([-1, *read, len(cuts)]):
        start, end = spans[before][1], spans[after][0]
        unwritten = start + _unwritten(found.states[start:end])
        is_heard, is_skipped = len(unwritten) >= _LEAST_UNWRITTEN, after > before + 1
        is_pause = end - start >= (_SENTENCE_PAUSE if cuts[before] else _PHRASE_PAUSE)
        if hints is not None and cuts[before] and hints[before, 1] >= 0:  # a cue ends here too
            is_pause = is_pause or start - _CUE_SLACK <= hints[before, 1] <= end + _CUE_SLACK
        if before >= 0 and (is_heard or is_skipped or is_pause or after == len(cuts)):
            yield _Stretch(spans[first][0], start, first, before + 1)
            first = after
        if is_skipped:
            yield _Stretch(
                start, start, before + 1, after, "these words were not found in the speech"
            )
        if is_heard:
            heard = int(unwritten[0]), int(unwritten[-1]) + 1
            yield _Stretch(*heard, after, after, "the text lacks what is said here")


def _unwritten(states: Ints) -> Ints:
    """Return the frames of unwritten speech, without stray ones: a word's own edge, or a click."""
    frames = np.flatnonzero(states == UNWRITTEN)
    runs = np.split(frames, np.flatnonzero(np.diff(frames) > _SENTENCE_PAUSE) + 1)
    return np.concatenate([frames[:0], *(run for run in runs if len(run) > _MOST_STRAY)])


def _judged(phrases: list[_Stretch], text: RunningText, found: WordAlignment) -> list[_Stretch]:
    """Mark as faulty a phrase that has a costly word, or no pause between it and a faulty one."""
    heard = [x for x in phrases if x.end > x.start]
    faults = {}
    for left, right in pairwise(heard):
        if left.fault or right.fault or left.last != right.first:
            at_stop = text.sentence_ends[left.last - 1] and text.sentence_ends[right.first - 1]
            if right.start - left.end < (_SENTENCE_PAUSE if at_stop else _PHRASE_PAUSE):
                faults[left] = faults[right] = (
                    "no pause parts it from a place where the text differs"
                )
    limit = np.clip(2 * np.percentile(found.costs, _COST_PERCENTILE), *_COST_LIMITS)
    for place, x in enumerate(phrases):
        if x.fault:
            continue
        worst = x.first + int(found.costs[x.first : x.last].argmax())
        phones = (text.firsts[x.last] - text.firsts[x.first]) // STATES_IN_PHONE
        if found.costs[worst] > limit:
            faults[x] = f"{text.written(worst, worst + 1)!r} does not sound like what is said"
        elif phones < _LEAST_PHONES and any(
            y.fault for y in phrases[max(place - 1, 0) : place + 2]
        ):
            faults[x] = "it is too short to be sure of, beside a place where the text differs"
    return [replace(x, fault=x.fault or faults.get(x)) for x in phrases]


def _rechecked(
    phrases: Sequence[_Stretch], text: RunningText, is_said: Callable[[slice, str], bool]
) -> Iterator[_Stretch]:
    """Clear each run of faults that `is_said` accepts: a minute's monophones err on rare sounds."""
    for is_faulty, group in groupby(phrases, lambda phrase: bool(phrase.fault)):
        run = list(group)
        if is_faulty and (heard := [x for x in run if x.end > x.start]):
            x = _Stretch(heard[0].start, heard[-1].end, run[0].first, run[-1].last)
            is_short = x.first < x.last and x.end - x.start <= _LONGEST_PIECE
            if is_short and is_said(slice(x.start, x.end), text.written(x.first, x.last)):
                run = [x]
        yield from run


def _sentences(phrases: Sequence[_Stretch], cuts: Bools) -> list[_Stretch]:
    """Join sound phrases up to the end of their sentence."""
    joined = list(phrases[:1])
    for phrase in phrases[1:]:
        last = joined[-1]
        if (
            last.fault
            or phrase.fault
            or cuts[last.last - 1]
            or phrase.start - last.end > _LONG_PAUSE
        ):
            joined.append(phrase)
        else:
            joined[-1] = replace(last, end=phrase.end, last=phrase.last)
    return joined


def _shortened(stretch: _Stretch, found: WordAlignment) -> Iterator[_Stretch]:
    """Halve what is too long, at a long pause near the middle."""
    start, end, first, last = stretch.start, stretch.end, stretch.first, stretch.last
    if end - start <= _LONGEST_PIECE or last - first < 2:
        yield stretch
        return
    ends, starts = found.spans[first : last - 1, 1], found.spans[first + 1 : last, 0]
    best = int(np.argmax((starts - ends + 1) ** 2.0 * (ends - start) * (end - starts)))
    yield from _shortened(replace(stretch, end=int(ends[best]), last=first + best + 1), found)
    yield from _shortened(replace(stretch, start=int(starts[best]), first=first + best + 1), found)

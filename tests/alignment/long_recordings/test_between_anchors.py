from functools import cache

import numpy as np
import pytest

from hmmtts.alignment.long_recordings import between_anchors
from hmmtts.alignment.long_recordings.anchors import find_anchors
from hmmtts.alignment.long_recordings.between_anchors import UNWRITTEN, align_words, search_words
from tests.alignment.long_recordings.readings import random_sentences, read_aloud, text_of

SENTENCES = random_sentences(14)
PAUSE, GARBAGE = -1, -2


def least_loss(losses, states, firsts, costs, tolls, path=None):
    """Try every way on from each frame; with `path`, only those that agree with it."""
    end, words = len(losses), len(firsts) - 1

    def loss(frame, label):
        if frame == end or (path is not None and path[frame] != label):
            return np.inf
        row = losses[frame]
        return row[states[label]] if label >= 0 else row[0] if label == PAUSE else min(row[0], 1)

    @cache
    def between(frame, word):
        ways = [costs[word] + costs[x] + between(frame, x) for x in range(word + 1, words + 1)]
        if frame == end:
            return 0
        pause = loss(frame, PAUSE) + tolls[word] + between(frame + 1, word)
        ways += [pause, costs[word] + garbage(frame, word)]
        return min(ways + ([inside(frame, word, firsts[word])] if word < words else []))

    @cache
    def garbage(frame, word):
        if frame == end:
            return np.inf
        return loss(frame, GARBAGE) + min(garbage(frame + 1, word), between(frame + 1, word))

    @cache
    def inside(frame, word, place):
        if frame == end:
            return np.inf
        is_last = place + 1 == firsts[word + 1]
        onward = between(frame + 1, word + 1) if is_last else inside(frame + 1, word, place + 1)
        return loss(frame, place) + min(inside(frame + 1, word, place), onward)

    return between(0, 0)


def test_the_search_finds_the_cheapest_way_through_words_pauses_garbage_and_jumps():
    labels = set()
    for seed in range(40):
        random = np.random.default_rng(seed)
        firsts = np.cumsum([0, *random.integers(1, 4, 5)])
        losses, states = 3 * random.random((14, 5), "f"), random.integers(1, 5, firsts[-1], "i")
        problem = losses, states, firsts, random.uniform(0.1, 1.5, 6), random.random(6) / 3
        path = search_words(*problem)
        assert least_loss(*problem, path) == pytest.approx(least_loss(*problem), abs=1e-4)
        labels |= set(path)
    assert {PAUSE, GARBAGE, 0} <= labels


def aligned(said, written=SENTENCES):
    reading, text = read_aloud(said), text_of(" ".join(written))
    models = reading.models()
    anchors = find_anchors(models, reading.frames, text)
    return reading, align_words(models, reading.frames, text, anchors)


def words_in(sentences):
    return len(" ".join(sentences).split())


def test_a_faithful_reading_gives_each_word_its_frames():
    reading, found = aligned(SENTENCES)
    np.testing.assert_allclose(found.spans, reading.spans, atol=1)
    assert np.mean(found.states == reading.states) > 0.99
    # Garbage costs 1 a frame, and the true states next to nothing.
    np.testing.assert_allclose(found.costs, -np.diff(reading.spans)[:, 0], rtol=0.15)


def test_unread_words_have_no_frames_and_unwritten_speech_no_words():
    reading, found = aligned([200, *SENTENCES[:5], *SENTENCES[7:10], 150, *SENTENCES[10:]])
    unread = np.arange(words_in(SENTENCES[:5]), words_in(SENTENCES[:7]))
    assert (found.spans[unread] == -1).all()
    np.testing.assert_allclose(np.delete(found.spans, unread, 0), reading.spans, atol=1)
    assert np.mean((found.states == UNWRITTEN) == (reading.states == UNWRITTEN)) > 0.998


def test_of_a_long_gap_between_anchors_both_ends_are_searched(monkeypatch):
    monkeypatch.setattr(between_anchors, "_MOST_FRAMES", 1700)
    reading, found = aligned([*SENTENCES[:7], 5000, *SENTENCES[7:]])
    np.testing.assert_allclose(found.spans, reading.spans, atol=1)


def test_with_no_anchor_all_speech_is_unwritten():
    reading, found = aligned(SENTENCES[:3], SENTENCES[3:])
    assert (found.spans == -1).all()
    np.testing.assert_array_equal(found.states, np.where(reading.states, UNWRITTEN, 0))

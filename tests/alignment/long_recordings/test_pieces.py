import numpy as np
import pytest

from hmmtts.alignment.long_recordings.between_anchors import UNWRITTEN, WordAlignment
from hmmtts.alignment.long_recordings.pieces import cut_pieces
from tests.alignment.long_recordings.readings import text_of

A, B, C, D = "a" * 12, "b" * 12, "c" * 12, "d" * 12  # long enough to be sure of
UNREAD, LACKING = "these words were not found", "the text lacks what is said"
UNPARTED, SHORT = "no pause parts it", "it is too short"


def cut(*script, costs=None, hints=None):
    """A word lasts a second, or no time if it is in brackets.

    A number is that many frames of pause, or if negative of unwritten speech.
    """
    words, states, spans = [], [], []
    for item in script:
        if isinstance(item, int):
            states += [0 if item > 0 else UNWRITTEN] * abs(item)
            continue
        words.append(item.strip("()"))
        spans.append((-1, -1) if "(" in item else (len(states), len(states) + 100))
        states += [] if "(" in item else [5] * 100
    text = text_of(" ".join(words))
    costs = np.array(costs or [0] * len(words), float)
    found = WordAlignment(np.array(states), np.array(spans), costs)
    pieces = cut_pieces(text, found, text.sentence_ends, hints and np.array(hints))
    assert " ".join(x.text for x in pieces).split() == words
    return pieces


def times(pieces):
    return [(x.start, x.end) for x in pieces]


def assert_faults(pieces, *expected):
    for piece, fault in zip(pieces, expected, strict=True):
        assert fault in piece.fault if fault else piece.fault is None


def test_sentences_get_a_margin_and_share_a_pause_that_is_too_short_for_two():
    pieces = cut(100, A, 30, f"{B}.", 80, f"{C}.", 20, f"{D}.", 10)
    assert times(pieces) == [(0.75, 3.55), (3.85, 5.2), (5.2, 6.4)]
    assert [x.text for x in pieces] == [f"{A} {B}.", f"{C}.", f"{D}."]
    assert pieces[0].seconds == pytest.approx(2.8)
    assert_faults(pieces, None, None, None)


@pytest.mark.parametrize(
    ("first", "pause", "count"), [(f"{A}.", 5, 1), (f"{A}.", 6, 2), (A, 120, 1), (A, 121, 2)]
)
def test_a_cut_needs_a_pause_and_a_long_pause_needs_no_stop(first, pause, count):
    assert len(cut(50, first, pause, f"{B}.", 50)) == count


def test_unread_words_and_unwritten_speech_are_pieces_with_faults():
    pieces = cut(50, f"{A}.", 60, f"({B}.)", f"{C}.", 60, -40, 4, -30, 60, f"{D}.", 50)
    assert_faults(pieces, None, UNREAD, None, LACKING, None)
    assert times(pieces) == [(0.25, 1.75), (1.5, 1.5), (1.85, 3.35), (3.45, 4.69), (4.79, 6.29)]


@pytest.mark.parametrize("noise", [(-24,), (-10, 9, -10, 9, -10)])
def test_a_breath_or_some_clicks_are_not_speech(noise):
    assert_faults(cut(50, f"{A}.", 30, *noise, 30, f"{B}.", 50), None, None)


def test_speech_in_short_bursts_is_speech():
    assert_faults(cut(50, f"{A}.", 30, *(-9, 3) * 3, 30, f"{B}.", 50), None, LACKING, None)


@pytest.mark.parametrize(
    ("first", "pause", "fault"),
    [(f"{A}.", 6, None), (f"{A}.", 5, UNPARTED), (A, 16, None), (A, 15, UNPARTED)],
)
def test_words_that_run_into_a_flaw_are_faulted(first, pause, fault):
    assert_faults(cut(50, first, pause, -50, 50, f"{B}.", 50), fault, LACKING, None)
    pieces = cut(50, first, f"({B}.)", pause, C, f"{D}.", 50)
    assert_faults(pieces, fault, UNREAD, fault)


def test_a_short_phrase_is_faulted_only_beside_a_flaw():
    pieces = cut(*(50, "ab.") * 3, 50, -50, *(50, "cd.") * 2, 50)
    assert_faults(pieces, None, None, SHORT, LACKING, SHORT, None)


@pytest.mark.parametrize(
    ("usual", "own", "is_wrong"), [(0, 3.9, 0), (0, 4.1, 1), (4, 7.9, 0), (4, 8.1, 1), (9, 13, 1)]
)
def test_a_word_is_wrong_if_it_fits_twice_as_badly_as_nearly_all(usual, own, is_wrong):
    script = (50, A, f"{B}.") * 100 + (50, C, D, f"{A}.", 50)
    pieces = cut(*script, costs=[usual] * 201 + [own, usual])
    assert_faults(pieces, *[None] * 100, f"{D!r} does not sound like" if is_wrong else None)


@pytest.mark.parametrize(
    ("pauses", "words"),
    [({}, [10, 10]), ({7: 12, 11: 5}, [8, 12]), ({0: 12, 11: 10, 18: 12}, [12, 8])],
)
def test_a_long_sentence_is_halved_at_a_long_pause_near_its_middle(pauses, words):
    script = [item for place in range(20) for item in (A, pauses.get(place, 0))]
    pieces = cut(3000, *script, 50)
    assert [len(x.text.split()) for x in pieces] == words
    assert pieces[0].end == pieces[1].start


def test_a_subtitles_times_are_kept_where_they_lie_in_the_pauses():
    script = 200, A, f"{B}.", 300, f"{C}.", 300, f"{D}.", 200
    hints = [(160, -1), (-1, 410), (720, 950), (-1, 1260)]
    assert times(cut(*script, hints=hints)) == [(1.6, 4.1), (6.75, 8.25), (10.75, 12.6)]

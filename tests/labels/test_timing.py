import re

import numpy as np

from hmmtts.formats.subtitles import format_subtitles, group_cues
from hmmtts.labels.contexts import sentence_contexts
from hmmtts.labels.label_files import read_labels
from hmmtts.labels.textgrids import format_textgrid
from hmmtts.labels.timing import Interval, format_labels, intervals, word_intervals
from hmmtts.text.language import load_language

SENTENCE = next(load_language().sentences("No, go on."))
CONTEXTS = sentence_contexts(SENTENCE)
ENDS = np.arange(1, len(CONTEXTS) + 1) / 8


def test_words_span_their_phones():
    words = word_intervals(SENTENCE, intervals(CONTEXTS.phones, ENDS))
    assert [(word.text, word.end * 8) for word in words] == [
        ("", 1), ("no", 3), ("", 4), ("go", 6), ("on", 8), ("", 9)
    ]  # fmt: skip


def test_written_labels_read_back(tmp_path):
    (tmp_path / "a.lab").write_text(format_labels(intervals(CONTEXTS.labels(), ENDS)))
    labels = read_labels(tmp_path / "a.lab")
    assert list(labels.labels) == CONTEXTS.labels()
    np.testing.assert_array_equal(labels.times[:, 1], ENDS)


def test_a_textgrid_is_covered_to_its_length_and_doubles_quotes():
    tier = [Interval('say "a"', 0.5, 1), Interval("gone", 1, 1), Interval("b", 1, 10.01)]
    grid = format_textgrid({"words": tier}, seconds=10)
    assert grid.startswith('File type = "ooTextFile"\nObject class = "TextGrid"\n\nxmin = 0 \n')
    assert "intervals: size = 3" in grid
    assert re.findall(r"xmin = (\S+)\s+xmax = (\S+)\s+text = (.*\S)", grid) == [
        ("0", "0.5", '""'),
        ("0.5", "1", '"say ""a"""'),
        ("1", "10", '"b"'),
    ]


def timed(text, seconds=0.3):
    """A slash is a short pause, and two are a long one."""
    pauses, time, words = {"/": 0.2, "//": 1.0}, 0.0, []
    for word in text.split():
        if word not in pauses:
            words.append(Interval(word, time, time + seconds))
        time += pauses.get(word, seconds)
    return words


def test_cues_end_at_sentences_and_long_pauses_but_not_at_abbreviations():
    cues = list(group_cues(timed("Ask Dr. Lee. / She knows / more // than I do")))
    assert [cue.text for cue in cues] == ["Ask Dr. Lee.", "She knows more", "than I do"]
    np.testing.assert_allclose([cues[1].start, cues[1].end], [1.1, 2.2])


def test_a_long_sentence_is_cut_at_its_commas_into_cues_of_two_lines():
    first = "When the last of the boats had come back to the harbour,"
    second = "the men went up the hill to eat, and nobody spoke of the storm again."
    assert [cue.text for cue in group_cues(timed(f"{first} / {second}"))] == [
        "When the last of the boats\nhad come back to the harbour,",
        "the men went up the hill to eat,\nand nobody spoke of the storm again.",
    ]


def test_no_cue_is_too_long_to_read_and_no_word_is_lost():
    random = np.random.default_rng(0)
    text = " ".join("x" * size for size in random.integers(1, 15, 2000))
    for seconds in 0.2, 1.5:
        cues = list(group_cues(timed(text, seconds)))
        assert " ".join(cue.text for cue in cues).split() == text.split()
        assert max(len(line) for cue in cues for line in cue.text.split("\n")) <= 42
        assert max(cue.text.count("\n") for cue in cues) <= 1
        assert max(cue.end - cue.start for cue in cues) <= 7


def test_subtitles_keep_markup_as_text():
    words = timed("a <b> & C:\\new {x}")
    assert format_subtitles(words, "vtt").replace("\u2060", "") == (
        "WEBVTT\n\n1\n00:00:00.000 --> 00:00:01.500\na &lt;b&gt; &amp; C:\\new {x}\n\n"
    )
    assert format_subtitles(words, "srt") == (
        "1\n00:00:00,000 --> 00:00:01,500\na <\u2060b> & C:\\\u2060new {x}\n\n"
    )
    assert format_subtitles([], "srt") == ""

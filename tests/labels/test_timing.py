import re

import numpy as np

from hmmtts.labels.contexts import sentence_contexts
from hmmtts.labels.label_files import read_labels
from hmmtts.labels.timing import Interval, format_labels, format_textgrid, intervals, word_intervals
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
    assert grid.startswith('File type = "ooTextFile"\nObject class = "TextGrid"\n\nxmin = 0\n')
    assert "intervals: size = 3" in grid
    assert re.findall(r"xmin = (\S+)\s+xmax = (\S+)\s+text = (.*)", grid) == [
        ("0", "0.5", '""'),
        ("0.5", "1", '"say ""a"""'),
        ("1", "10", '"b"'),
    ]

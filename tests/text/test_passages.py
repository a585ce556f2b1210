import itertools
import random
from pathlib import Path

import pytest

from hmmtts.text.phrasing import MAX_SENTENCE_WORDS
from tests.text.reading import ENGLISH, rows, spoken

FORMS = rows(Path(__file__).parent / "english" / "spoken_forms.tsv")


def test_text_reads_the_same_however_it_is_cut_into_pieces():
    text = " ".join(text for text, _ in FORMS)
    cuts = sorted(random.Random(0).sample(range(len(text)), len(text) // 5))
    pieces = (text[a:b] for a, b in itertools.pairwise([0, *cuts, len(text)]))
    assert list(ENGLISH.sentences(pieces)) == list(ENGLISH.sentences(text))


@pytest.mark.parametrize("piece", ["The cat sat. ", "the cat sat ", "Dr. ", "1, ", "word\n"])
def test_an_endless_text_is_read_only_as_far_as_needed(piece):
    taken = itertools.count()
    endless = (piece for _ in taken)
    sentences = list(itertools.islice(ENGLISH.sentences(endless), 20))
    said = sum(len(sentence.words) for sentence in sentences)

    assert max(len(sentence.words) for sentence in sentences) <= MAX_SENTENCE_WORDS
    assert (next(taken) - said / len(piece.split())) * len(piece) < 2500


def test_no_word_or_unit_is_lost_where_unpunctuated_text_is_cut():
    expected = "we paid three dollars and fifty cents to walk twelve kilometers and "
    assert spoken("we paid $3.50 to walk 12 km and " * 200) == (expected * 200).strip()

from collections import Counter
from itertools import pairwise

import pytest

import hmmtts
from hmmtts.corpus.load import load_corpus
from hmmtts.text.english.prompts import english_prompts
from tests.corpus.builders import noise, write


def cover(texts):
    """Count from the labels, which is another route than the chooser's."""
    phones = [[x.split("-")[1].split("+")[0] for x in hmmtts.label(text)] for text in texts]
    return len({pair for own in phones for pair in pairwise(own)}), sum(map(len, phones))


def test_the_sentences_are_many_short_and_of_every_kind():
    ours = english_prompts()
    assert len(set(ours)) == len(ours) >= 600 and max(len(x.split()) for x in ours) <= 14
    kinds = Counter(x[-1] for x in hmmtts.prompts(count=40))
    assert kinds["?"] >= 5 and kinds["!"] >= 3 and kinds["."] >= 20


def test_a_hundred_cover_what_arctics_first_hundred_do(shared):
    arctic = [x.text for x in load_corpus(shared / "corpora/bdl-100").utterances]
    (diphones, phones), theirs = cover(hmmtts.prompts()), cover(arctic)
    assert diphones >= theirs[0] and phones <= 1.3 * theirs[1]
    assert diphones > 1.1 * cover(english_prompts()[:100])[0]


def test_they_go_on_from_what_a_corpus_has(tmp_path):
    first = hmmtts.prompts(tmp_path, count=8)
    for number, text in enumerate(first[:5]):
        write(tmp_path / f"{number}.wav", noise(2, number))
        write(tmp_path / f"{number}.txt", text.upper())
    assert hmmtts.prompts(tmp_path, count=3) == first[5:]


def test_they_come_from_a_text_in_another_language(tmp_path):
    path = tmp_path / "kirja.txt"
    text = "Kala kala kala. «Missä on hyvä\nleipä?» Ei. Vuonna 1917 satoi lunta. Pöytä on suuri!"
    path.write_text(text, "utf-16")
    with pytest.warns(hmmtts.InputWarning, match="only 3 sentences"):
        found = hmmtts.prompts(text_file=path, language="letters")
    assert found == ["«Missä on hyvä leipä?»", "Pöytä on suuri!", "Kala kala kala."]
    with pytest.raises(hmmtts.InputError, match="our own prompts are English"):
        hmmtts.prompts(language="letters")

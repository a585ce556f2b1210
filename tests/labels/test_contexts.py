import pickle
import re
import subprocess

import pytest

from hmmtts.errors import InputError
from hmmtts.labels.contexts import label_contexts, sentence_contexts
from hmmtts.labels.layout import FIELDS, label_expression
from hmmtts.labels.sentence import Phrase, Sentence, Syllable, Word

GO_ON = Sentence(
    (
        Phrase((Word("go", (Syllable(("g", "ow"), "ow", True, True),)),), "L-H%"),
        Phrase((Word("on", (Syllable(("aa", "n"), "aa", True),), "in"),)),
    )
)


def sentence_of(labels):
    """Rebuild the structure alone, so that every count and distance must be derived again."""
    phrases = []
    for label in labels:
        f = dict(zip(FIELDS, label_expression().fullmatch(label).groups(), strict=True))
        if f["p3"] == "pau":
            continue
        if f["p6"] == f["b6"] == "1":
            phrases.append(([], f["h5"]))
        words = phrases[-1][0]
        if f["p6"] == f["b4"] == "1":
            words.append(([], f["e1"]))
        if f["p6"] == "1":
            words[-1][0].append(([], f["b16"], f["b1"] == "1", f["b2"] == "1"))
        words[-1][0][-1][0].append(f["p3"])

    def word(syllables, word_class):
        return Word("", tuple(Syllable(tuple(p), *rest) for p, *rest in syllables), word_class)

    return Sentence(tuple(Phrase(tuple(word(*w) for w in ws), tone) for ws, tone in phrases))


@pytest.mark.parametrize(
    "text",
    [
        "Yes.",
        "It is in the house, of course, that the committee will deliberate about it.",
        "Would you, if it were possible, carry twelve extraordinary umbrellas to the station?",
    ],
)
def test_labels_equal_festivals_own(peer, tmp_path, text):
    dump = f'(hts_dump_feats (SynthText "{text}") nil "{tmp_path}/out.lab")'
    subprocess.run([peer("festival"), "-b", "(voice_cmu_us_slt_arctic_hts)", dump], check=True)
    theirs = [line.split()[-1] for line in (tmp_path / "out.lab").read_text().splitlines()]
    assert sentence_contexts(sentence_of(theirs)).labels() == theirs


def test_hts_dialect_equals_the_demos_labels(shared):
    theirs = (shared / "samples/labels/alice13.lab").read_text().split()
    assert sentence_contexts(sentence_of(theirs)).labels("hts") == theirs


def test_a_pause_describes_both_neighbours():
    assert sentence_contexts(GO_ON).labels()[3] == (
        "g^ow-pau+aa=n@x_x/A:1_1_2/B:x-x-x@x-x&x-x#x-x$x-x!x-x;x-x|x/C:1+0+2/D:content_1"
        "/E:x+x@x+x&x+x#x+x/F:in_1/G:1_1/H:x=x@1=2|0/I:1=1/J:2+2-2"
    )


def test_merlin_dialect_has_sil_at_the_ends_only():
    labels = sentence_contexts(GO_ON).labels("merlin")
    assert label_contexts(labels).phones == ("sil", "g", "ow", "pau", "aa", "n", "sil")
    assert re.findall("sil|pau", labels[2]) == ["sil", "pau"]
    assert "/E:content+1@1+1&1+0#" in labels[1]


def test_given_labels_are_not_converted_and_survive_pickling():
    labels = sentence_contexts(GO_ON).labels("hts")
    assert pickle.loads(pickle.dumps(label_contexts(labels))).labels("festival") == labels


def test_another_layout_has_phones_but_no_table():
    contexts = label_contexts(["xx^sil-ts+u=xx/A:-1+1+3", "a"])
    assert contexts.phones == ("ts", "a")
    with pytest.raises(InputError, match=r"label 1 .* English"):
        _ = contexts.table

import json
import random
from fnmatch import fnmatchcase

import numpy as np
import pytest

from hmmtts.labels.contexts import label_contexts, sentence_contexts
from hmmtts.labels.question_generation import generate_questions
from hmmtts.labels.questions import questions_from_data
from hmmtts.labels.sentence import Phrase, Sentence, Syllable, Word
from hmmtts.labels.wildcards import Wildcards
from hmmtts.text.language import load_language

TEXT = "Would you, if it were at all possible, carry twelve extraordinary umbrellas to the station?"


@pytest.fixture(scope="module")
def questions():
    return generate_questions(load_language().phones)


@pytest.fixture(scope="module")
def contexts():
    return sentence_contexts(next(load_language().sentences(TEXT)))


def test_wildcards_agree_with_fnmatch():
    rng = random.Random(0)

    def text(alphabet, longest):
        return "".join(rng.choices(alphabet, k=rng.randint(0, longest)))

    groups = [[text("ab^+**?", 6) for _ in range(rng.randint(0, 3))] for _ in range(300)]
    labels = [text("ab^+c?", 7) for _ in range(200)]
    expected = [[any(fnmatchcase(label, p) for p in group) for group in groups] for label in labels]
    assert Wildcards(groups).match(labels).tolist() == expected


def test_many_stars_do_not_backtrack():
    assert not Wildcards([["*a" * 60 + "*b?"]]).match(["b" + "a" * 1000]).any()


def test_answers_are_what_the_names_say(questions, contexts):
    answers = dict(zip(questions.names, questions.answer(contexts).T.tolist(), strict=True))
    phones = contexts.phones
    assert answers["C-nasal"] == [phone in ("m", "n", "ng") for phone in phones]
    assert answers["R==pau"] == [phone == "pau" for phone in (*phones[1:], "")]
    assert answers["LL-none"] == [i < 2 for i in range(len(phones))]
    assert answers["Pos_in_Syl(Fw)<=1"] == ["@1_" in label for label in contexts.labels()]


@pytest.mark.parametrize("dialect", ["festival", "hts", "merlin"])
def test_patterns_give_the_tables_answers_in_every_dialect(questions, contexts, dialect):
    labels = label_contexts(contexts.labels(dialect))
    assert np.array_equal(questions.as_patterns().answer(labels), questions.answer(labels))


def test_parsed_labels_answer_as_their_sentence(questions, contexts):
    parsed = label_contexts(contexts.labels())
    assert np.array_equal(questions.answer(parsed), questions.answer(contexts))


def test_patterns_keep_the_kinds_of_question(questions):
    patterns = questions.as_patterns()
    assert questions.utterance_level.any() and questions.current_phone.any()
    assert np.array_equal(patterns.utterance_level, questions.utterance_level)
    assert np.array_equal(patterns.current_phone, questions.current_phone)


def test_questions_survive_json(questions, contexts):
    for whole in questions, questions.as_patterns():
        copy = questions_from_data(json.loads(json.dumps(whole.to_data())))
        assert np.array_equal(copy.answer(contexts), questions.answer(contexts))


def test_phones_may_be_any_letters():
    questions = generate_questions({"д": (), "а": ("vowel",), "ж": ()})
    word = Word("да", (Syllable(("д", "а"), "а"),))
    contexts = sentence_contexts(Sentence((Phrase((word,)),)))
    answers = questions.answer(contexts)
    assert answers[:, questions.names.index("L==д")].tolist() == [False, False, True, False]
    assert np.array_equal(questions.as_patterns().answer(contexts), answers)

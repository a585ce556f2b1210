import numpy as np
import pytest

from hmmtts.labels.contexts import sentence_contexts
from hmmtts.labels.dialects import festival_patterns
from hmmtts.labels.question_files import read_questions
from hmmtts.labels.wildcards import Wildcards
from hmmtts.text.language import load_language

TEXT = "Well, ten big red dogs ate nine small green frogs near old brown stone walls, and then ran."
CONTEXTS = sentence_contexts(next(load_language().sentences(TEXT)))


def assert_same_answers(groups, dialect):
    converted = [festival_patterns(group, dialect) for group in groups]
    np.testing.assert_array_equal(
        Wildcards(converted).match(CONTEXTS.labels("festival")),
        Wildcards(groups).match(CONTEXTS.labels(dialect)),
    )


@pytest.mark.parametrize("dialect", ["festival", "hts", "merlin"])
def test_counts_of_content_words_are_shifted_for_festival(dialect):
    assert_same_answers([[f"*&{value}+*"] for value in ("x", 0, 1, 2, "?", "1?")], dialect)


def test_the_phrase_mark_is_changed_for_festival():
    assert_same_answers([["*=x^*"], ["*=1^*"], ["*=?^*"], ["*^1=*", "*^2=*"], ["*^?=*"]], "hts")


def test_the_demos_questions_answer_alike_for_festival(shared):
    questions = read_questions(shared / "samples/questions/questions_qst001.hed")
    assert_same_answers(questions.patterns, "hts")

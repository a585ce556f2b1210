import re
from contextlib import suppress

import pytest

from hmmtts.errors import InputError, InputWarning
from hmmtts.labels.contexts import label_contexts
from hmmtts.labels.label_files import read_labels
from hmmtts.labels.question_files import THRESHOLDS, fit_to_labels, parse_questions, read_questions
from tests.labels.mutations import mutations

CLEAN = 'QS "C-open" {*-aa+*,*-ae+*}\nQS "LL-k" {k^*}\nCQS "Place" {@(\\d+)_}\n'


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.replace("\n", "\r\n\r\n").encode("utf-16"),
        ("# vowels\n" + CLEAN.replace(" ", "\t")).encode("utf-8-sig"),
        CLEAN.replace('"', "'").replace(",", ",\n  ").encode(),
        CLEAN.replace('"', "").encode(),
        CLEAN.replace("*-aa+*", '"*-aa+*"').encode(),
        CLEAN.replace("*", "").encode(),
    ],
)
def test_ways_of_saving_give_the_same_questions(tmp_path, data):
    (tmp_path / "q.hed").write_bytes(data)
    assert read_questions(tmp_path / "q.hed") == parse_questions(CLEAN, "q.hed")


@pytest.mark.parametrize(
    "line", ['QS "a" {*-a+*,*-', 'QS "a" {}', 'QS "a" {a* b*}', "Q", 'CQS "n" {@1_}', 'QS "a"']
)
@pytest.mark.parametrize("after", ["", "\n" + CLEAN])
def test_a_fault_names_its_line(line, after):
    with pytest.raises(InputError, match=r"q\.hed, line 4: "):
        parse_questions(CLEAN + line + after, "q.hed")


def test_signed_numbers_become_thresholds():
    questions = parse_questions(r'CQS "a1" {/A:([-\d]+)+}', "q.hed")
    values = [-12, -2, -1, 0, 7]
    answers = questions.answer(label_contexts([f"a/A:{value}+1" for value in values]))
    limits = [int(name.split("<=")[1]) for name in questions.names]
    assert answers.tolist() == [[value <= limit for limit in limits] for value in values]


def test_sample_files(shared):
    demo = read_questions(shared / "samples/questions/questions_qst001.hed")
    utterance = read_questions(shared / "samples/questions/questions_utt_qst001.hed")
    assert (len(demo), demo.dialect, demo.utterance_level.sum()) == (1483, "hts", 87)
    assert len(utterance) == 87 and utterance.utterance_level.all()


def test_merlins_numbers_agree_with_a_search_of_the_label(shared):
    path = shared / "samples/questions/questions-radio_dnn_416.hed"
    questions = read_questions(path)
    labels = read_labels(shared / "samples/labels/arctic_a0009_state.lab")
    answers = dict(zip(questions.names, questions.answer(labels.contexts).T.tolist(), strict=True))
    assert (len(questions), questions.dialect) == (373 + 43 * len(THRESHOLDS), "merlin")
    for name, before, after in re.findall(r'CQS "(.+)"\s+\{(.*)\(.d\+\)(.*)\}', path.read_text()):
        expression = re.escape(before) + r"(\d+)" + (re.escape(after) or "$")
        found = [re.search(expression, label) for label in labels.labels]
        for limit in THRESHOLDS:
            assert answers[f"{name}<={limit}"] == [bool(f) and int(f[1]) <= limit for f in found]


def test_questions_of_another_dialect_are_reported(shared):
    questions = read_questions(shared / "samples/questions/questions_qst001.hed")
    labels = read_labels(shared / "samples/labels/arctic_a0009_state.lab")
    with pytest.warns(InputWarning, match=r"never match.*C-Phrase_Num-Words.*have @ between h2"):
        assert fit_to_labels(questions, [labels.contexts], "q.hed").dialect == "merlin"


def test_questions_that_match_nothing_are_refused():
    with pytest.raises(InputError, match="no question matches"):
        fit_to_labels(parse_questions(CLEAN, "q.hed"), [label_contexts(["a"])], "q.hed")


@pytest.mark.filterwarnings("ignore::hmmtts.errors.InputWarning")
def test_damage_gives_questions_or_an_input_error():
    contexts = label_contexts(["k^a-aa+b=c@1_2"])
    for data in mutations(CLEAN.encode(), 400):
        with suppress(InputError):
            questions = parse_questions(data.decode("latin-1"), "q.hed")
            assert questions.answer(contexts).shape == (1, len(questions))

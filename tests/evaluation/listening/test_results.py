"""The answers here are random numbers, and no one's opinions."""

import csv
import json
import shutil
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import hmmtts
from hmmtts.cli.main import run
from tests.evaluation.listening.conftest import SYSTEMS
from tests.servers.browser import accessibility_faults, chromium, fits_a_phone

pytestmark = pytest.mark.usefixtures("folders")


def write_answers(test, listeners, names=SYSTEMS):
    """`listeners` holds each one's (sentence, systems by their places in `names`, answer)."""
    key = json.loads(Path(hmmtts.listen(names, "test.html", test=test)["key"]).read_text())
    numbers = [key["systems"].index(name) for name in names]
    Path("answers").mkdir(exist_ok=True)
    for listener, trials in enumerate(listeners, 1):
        answers = [
            {"sentence": s, "systems": [numbers[x] for x in xs], "answer": int(a), "seconds": 1}
            for s, xs, a in trials
        ]
        head = {"format": "hmmtts listening answers 1", "id": key["id"], "listener": listener}
        saved = head | {"session": f"s{listener}", "trials": len(answers), "answers": answers}
        Path(f"answers/{listener}.json").write_text(json.dumps(saved))


def write_ratings(listeners, names=SYSTEMS):
    ratings = np.random.default_rng(0).binomial(4, [[0.3], [0.4], [0.8]], (listeners, 3, 3)) + 1
    trials = [[(s, [x], own[x, s]) for x in range(3) for s in range(3)] for own in ratings]
    write_answers("mos", trials, names)
    return ratings


def edit(path, **changes):
    Path(path).write_text(json.dumps(json.loads(Path(path).read_text()) | changes))


def test_ratings_against_scipy():
    ratings = write_ratings(20)
    sums = ratings.sum(axis=2)

    result = hmmtts.listen("answers")

    assert (result["listeners"], result["answers"]) == (20, 180)
    for x, row in enumerate(result["systems"]):
        interval = stats.ttest_1samp(sums[:, x] / 3, 0).confidence_interval()
        assert (row["system"], row["median"]) == (SYSTEMS[x], np.median(ratings[:, x]))
        assert (row["mean"], row["low"], row["high"]) == pytest.approx(
            (ratings[:, x].mean(), *interval)
        )
    for (x, y), row in zip(combinations(range(3), 2), result["pairs"], strict=True):
        p = stats.wilcoxon(sums[:, x], sums[:, y]).pvalue
        interval = stats.ttest_rel(sums[:, x] / 3, sums[:, y] / 3).confidence_interval()
        assert (row["low"], row["high"]) == pytest.approx(interval)
        assert (row["p"], row["p_corrected"]) == pytest.approx((p, min(3 * p, 1)))


def test_preferences_against_a_count():
    # The first beats the second from either side, and has one win and one tie against the third.
    own = [(0, [0, 1], 1), (1, [1, 0], 2), (0, [2, 0], 2), (1, [0, 2], 3), (0, [1, 2], 3)]
    write_answers("preference", [own] * 7)

    result = hmmtts.listen("answers")

    assert [row["mean"] for row in result["systems"]] == pytest.approx([3.5 / 4, 0.5 / 3, 1 / 3])
    assert [row["difference"] for row in result["pairs"]] == [1, 0.5, 0]
    assert [row["p_corrected"] for row in result["pairs"]] == [3 * 2 / 2**7, 3 * 2 / 2**7, 1]


def test_saves_of_one_sitting_count_once_and_an_unfinished_one_counts():
    write_ratings(3)
    whole = hmmtts.listen("answers")
    shutil.copy("answers/1.json", "answers/1 (1).json")
    edit("answers/1.json", answers=json.loads(Path("answers/1.json").read_text())["answers"][:3])

    with pytest.warns(hmmtts.InputWarning, match=r"1\.json: is the same sitting"):
        assert hmmtts.listen("answers") == whole
    with pytest.warns(hmmtts.InputWarning, match="only 3 of 9"):
        result = hmmtts.listen([f"answers/{n}.json" for n in (1, 2, 3)])
    assert [row["listeners"] for row in result["systems"]] == [3, 2, 2]


def test_answers_of_another_test_and_a_missing_key():
    write_ratings(3)
    edit("answers/3.json", id="another")
    with pytest.raises(hmmtts.InputError, match="different tests; choose one with --key"):
        hmmtts.listen("answers")

    shutil.move("test.key.json", "moved.json")
    with pytest.raises(hmmtts.InputError, match="found no key"):
        hmmtts.listen("answers/1.json")
    with pytest.raises(hmmtts.InputError, match="key of another test"):
        hmmtts.listen("answers/3.json", key="moved.json")
    with pytest.warns(hmmtts.InputWarning, match="3.json: answers another test"):
        assert hmmtts.listen("answers", key="moved.json")["listeners"] == 2


@pytest.mark.parametrize(
    "change", [{"answer": 6}, {"answer": "5"}, {"systems": [3]}, {"sentence": -1}, {"systems": 0}]
)
def test_answers_that_the_page_cannot_give_are_refused(change):
    write_ratings(2)
    edit("answers/2.json", answers=[{"sentence": 0, "systems": [0], "answer": 1} | change])

    with pytest.raises(hmmtts.InputError, match=r"2\.json: its answers do not fit"):
        hmmtts.listen("answers")


def test_the_command_prints_tables_and_writes_a_report_in_which_names_stay_text(capsys):
    names = [shutil.move(SYSTEMS[0], "=$x_{$ <b>"), *SYSTEMS[1:]]
    mean = write_ratings(6, names)[:, 0].mean()

    assert run(["listen", "answers", "--report", "out"]) == 0

    assert f"{mean:.3f}" in capsys.readouterr().out
    with open("out/answers.csv", encoding="utf-8", newline="") as file:
        scores = [float(x["score"]) for x in csv.DictReader(file) if x["system"] == f"'{names[0]}"]
    assert np.mean(scores) == pytest.approx(mean)
    with chromium() as browser:
        page = browser.new_page()
        page.goto(Path("out/index.html").absolute().as_uri())
        assert page.get_by_role("rowheader", name=names[0], exact=True).is_visible()
        assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * 2
        assert accessibility_faults(page) == {} and fits_a_phone(page)


def test_a_second_test_of_one_name_loses_no_key():
    write_ratings(3)
    before = hmmtts.listen("answers")
    for seed in 1, 2, 2:
        hmmtts.listen(SYSTEMS, "test.html", seed=seed)
    assert len(list(Path().glob("test*.key.json"))) == 3
    assert hmmtts.listen("answers") == hmmtts.listen("answers", key="test.key.json") == before


@pytest.mark.parametrize("name", ["3.json.txt", "3.txt", "3"])
def test_answers_count_under_any_name(name):
    write_ratings(3)
    Path("answers/3.json").rename(f"answers/{name}")
    Path("answers/notes.txt").write_text("Listener 3 was late.")
    assert hmmtts.listen("answers")["listeners"] == 3

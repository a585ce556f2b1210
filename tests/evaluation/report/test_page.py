import csv
import json
from dataclasses import replace

import pytest

from hmmtts.adaptation.methods import choose_method
from hmmtts.corpus.manifest import Manifest, Skipped
from hmmtts.evaluation.protocol import evaluate_corpus
from hmmtts.evaluation.spreadsheet import Sheet
from hmmtts.formats.voices import load_voice
from tests.servers.browser import accessibility_faults, chromium, fits_a_phone

NAMES = {"ann": '../<img src=x onerror="alert(1)">$\\x$', "bob": "=1+1"}


@pytest.fixture(scope="module")
def report(average, corpus, tmp_path_factory):
    utterances = [replace(u, speaker=NAMES[u.speaker]) for u in corpus.utterances if u.id[-1] < "2"]
    manifest = Manifest(tuple(utterances), (Skipped("@sum(1)", "<b>unreadable</b>"),))
    folder = tmp_path_factory.mktemp("outer") / "report"
    methods = [choose_method("t6", coefficients=5), choose_method("auto")]
    return folder, evaluate_corpus(average, manifest, methods, report=folder)


def rows(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_the_tables_hold_the_papers_methods_and_those_asked_for(report):
    folder, result = report
    means = {row["method"]: float(row["mcd"]) for row in rows(folder / "table-v.csv")}

    assert result.methods == ["none", "t6+coefficients=5", "auto"]
    assert len(means) == 19 and {"t1", "t7-multi", "cmllr", "bias"} < set(means)
    assert means["t6+coefficients=5"] == pytest.approx(
        result.mcds("t6+coefficients=5").mean(), rel=1e-5
    )
    assert means["t6"] != means["t6+coefficients=5"]
    assert len(rows(folder / "wilcoxon.csv")) == 19 * 18 / 2


def test_pitch_and_class_warps_are_those_that_the_speakers_were_given(report):
    pitches = [float(row["pitch_hz"]) for row in rows(report[0] / "mcd-and-bias.csv")]
    vowels = [
        float(row["alpha"])
        for row in rows(report[0] / "class-warps.csv")
        if (row["method"], row["phone_class"]) == ("t6-multi", "vowels")
    ]

    assert pitches == pytest.approx([210, 110], rel=0.1)
    assert vowels == pytest.approx([-0.05, 0.05], abs=0.025)


def test_a_corpus_decides_no_files_name_and_writes_no_formula(report):
    folder, _ = report

    assert list(folder.parent.iterdir()) == [folder]
    assert sorted(path.suffix for path in folder.iterdir()) == ["", *[".csv"] * 12, ".html"]
    assert {row["speaker"] for row in rows(folder / "scores.csv")} == {NAMES["ann"], "'=1+1"}
    assert rows(folder / "skipped.csv")[0]["id"] == "'@sum(1)"


def test_the_papers_listening_tests_are_ready_to_run(report):
    rated = ["t1", "t2", "t5", "t6", "t6-multi", "t7", "vocoded"]
    warps = [f"warp {n / 50:.2f}" for n in range(6)]
    tests = {
        "naturalness": ("mos", rated),
        "similarity": ("dmos", rated),
        "warps": ("closest", warps),
    }

    for name, expected in tests.items():
        key = json.loads((report[0] / f"listening/{name}.key.json").read_text())
        assert (key["test"], sorted(key["systems"])) == expected
        assert key["sentences"] == list(NAMES.values())
        assert key["id"] in (report[0] / f"listening/{name}.html").read_text("utf-8")


def test_numbers_stay_numbers_and_text_stays_in_its_cell():
    sheet = Sheet(("a", "b"), [(-0.5, "-0.5"), (float("nan"), " +x"), (3, 'a;=b\n"c')])

    assert sheet.to_csv() == b'"a","b"\r\n-0.5,"\'-0.5"\r\n"","\' +x"\r\n3,"a;=b\n""c"\r\n'


def test_the_page_stands_alone_shows_text_as_text_and_plays(report):
    with chromium() as browser:
        page = browser.new_page()
        page.set_content((report[0] / "index.html").read_text("utf-8"))
        page.get_by_text(f"1. {NAMES['ann']}").click()
        player = page.get_by_label(f"{NAMES['ann']}, --warp 0.1")

        assert player.evaluate("async a => { await a.play(); return a.duration }") > 1
        assert page.locator("audio").count() == 2 * (1 + 19 + 6)
        assert page.get_by_label("=1+1, --warp -0.1").count() == 1
        assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * 5
        assert page.get_by_text("<b>unreadable</b>").is_visible()
        assert accessibility_faults(page) == {}
        assert fits_a_phone(page)


def test_one_speaker_of_no_stated_sex_and_a_voice_with_no_prior(corpus, tmp_path):
    manifest = Manifest(tuple(replace(u, sex=None) for u in corpus.utterances[1:3]))

    evaluate_corpus(load_voice("slt"), manifest, [], report=tmp_path)

    findings = rows(tmp_path / "findings.csv")
    assert list(findings[0]) == ["claim", "verdict", "evidence", "test", "reproduced"]
    assert {(row["verdict"], row["reproduced"]) for row in findings} == {("cannot be tested", "")}
    assert rows(tmp_path / "table-v.csv")[1]["gain_low"] == ""

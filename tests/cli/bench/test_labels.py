"""A front end of one's own: adapting, aligning and evaluating from labels."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile

import hmmtts
from hmmtts.labels.label_files import read_labels


def ends(path):
    return np.array([int(line.split()[1]) for line in Path(path).read_text().splitlines()])


@pytest.fixture(scope="module")
def own(speakers, average, tmp_path_factory):
    """A voice with no front end, recordings with no text, and labels with one more field."""
    root = tmp_path_factory.mktemp("own")
    hmmtts.align(speakers / "low", root / "labels")
    for path in (root / "labels").glob("*.lab"):
        path.write_text(path.read_text().replace("\n", "/K:1\n"))
    shutil.copytree(speakers / "low", root / "low", ignore=shutil.ignore_patterns("*.txt"))
    patterns = average.questions.as_patterns()
    with_field = tuple(
        tuple(x if x.endswith("*") else f"{x}/K:*" for x in q) for q in patterns.patterns
    )
    voice = replace(average, language=None, questions=replace(patterns, patterns=with_field))
    voice.save(root / "own.voice")
    return root


def test_labels_adapt_as_their_transcripts_do(cli, own, speakers):
    options = "--method", "t6", "-o", "a.voice", "--spectrum-only"
    by_text = cli.json("adapt", speakers / "low", *options)["alpha"]
    labelled = "--voice", own / "own.voice", "--labels", own / "labels"
    by_labels, alone = (cli.json("adapt", own / "low", *x, *options) for x in (labelled, ()))
    assert abs(by_labels["alpha"] - by_text) < min(0.002, abs(alone["alpha"] - by_text))
    one = hmmtts.estimate_warp(own / "own.voice", own / "low/low0.wav", labels=own / "labels")
    assert one.alpha == pytest.approx(by_text, abs=0.015)
    assert "both a text and labels" in cli.refuses(
        "adapt", own / "low/low0.wav", "--text", "A", *labelled, *options
    )


def test_labels_evaluate_as_their_transcripts_do(cli, own, speakers):
    command = "evaluate", own / "low", "--voice", own / "own.voice", "--method", "t6"
    assert "give the corpus's --labels" in cli.refuses(*command)
    found = cli.json(*command, "--labels", own / "labels")
    assert found["mean"] == pytest.approx(
        hmmtts.evaluate(speakers / "low", method="t6")["mean"], abs=0.1
    )


def test_states_are_placed_within_the_phones_and_spoken_at_their_times(cli, own):
    shutil.copytree(own / "labels", "labels")
    rows = [line.split() for line in Path("labels/low0.lab").read_text().splitlines()]
    rows[4][1] = rows[5][0] = str(int(rows[4][1]) + 150_000)  # as if moved by hand
    Path("labels/low0.lab").write_text("".join(" ".join(row) + "\n" for row in rows))
    voice = "--voice", own / "own.voice"
    command = "align", own / "low", *voice, "--labels", "labels", "--format", "states"
    found = cli.json(*command, "--out-dir", "kept")
    cli.ok(*command, "--no-keep-times", "--out-dir", "free")
    kept, free, given = (ends(f"{x}/low0.lab") for x in ("kept", "free", "labels"))
    assert (kept[4::5] == given).all() and np.diff(kept).min() >= 50_000
    assert free[24] != given[4] and np.mean(kept == free) > 0.8
    lines = Path("kept/low0.lab").read_text().splitlines()
    assert [line[-3:] for line in lines[:6]] == ["[2]", "[3]", "[4]", "[5]", "[6]", "[2]"]
    assert list(found["log_likelihoods"]) == ["low0", "low1"]
    assert "is also an input" in cli.refuses(*command, "--out-dir", "labels")

    from hmmtts.synthesis.generation import generate

    model, labels = hmmtts.load(own / "own.voice"), read_labels("kept/low0.lab")
    expected = generate(model, labels.contexts, np.diff(kept, prepend=0) // 50_000)
    spoken = hmmtts.generate(voice=model, labels="kept/low0.lab", keep_times=True)
    np.testing.assert_allclose(spoken.mcep, expected.mcep, atol=1e-5)


def test_the_log_likelihood_falls_for_a_wrong_word(cli, speakers):
    shutil.copytree(speakers / "low", "low")
    true = cli.json("align", "low", "--out-dir", "out")["log_likelihoods"]
    Path("low/low0.txt").write_text("The old bridge was closed for most of the summer.")
    wrong = cli.json("align", "low", "--out-dir", "out")["log_likelihoods"]
    assert wrong["low0"] < true["low0"] - 0.3 and wrong["low1"] == true["low1"]


def test_labels_that_are_timed_for_trimmed_takes_are_used(cli, corpus):
    hmmtts.align(corpus, "labels")
    Path("padded").mkdir()
    for path in corpus.glob("*.wav"):
        soundfile.write(f"padded/{path.name}", np.pad(soundfile.read(path)[0], (32000, 0)), 16000)
    _, _, err = outcome = cli.ok("prepare", "padded", "--labels", "labels", "--jobs", 1)
    assert "ends 2.0 s before its recording" in err
    assert "10 utterances" in outcome.out and "Suspect" not in outcome.out
    for path in sorted(Path("padded").iterdir())[1:]:
        path.unlink()
    cli.ok("align", "padded", "--labels", "labels", "--format", "states", "--out-dir", "out")
    assert (ends("out/ann0.lab")[4::5] == ends("labels/ann0.lab") + 20_000_000).all()


def test_labels_are_spoken_from_python():
    lines = hmmtts.label("Good morning.")
    Path("a.lab").write_text("\n".join(lines))
    np.testing.assert_array_equal(hmmtts.say(labels=lines), hmmtts.say(labels="a.lab"))
    with pytest.raises(hmmtts.InputError, match="keep one"):
        hmmtts.say("Hello.", labels=lines)

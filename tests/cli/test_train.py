import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

import hmmtts

NEW = "The quiet garden was full of yellow flowers."


def redone(report):
    fixed = ("text", "glottal source")
    return [x["name"] for x in report["stages"] if not x["cached"] and x["name"] not in fixed]


@pytest.fixture
def retrain(cli, tiny, own_corpus):
    """Repeat the tiny voice's training on copies, and return the stages that ran."""
    shutil.copytree(tiny.work, "v.voice.work")
    command = ("train", own_corpus, "-o", "v.voice", "--jobs", 1, "--recipe")
    cli.ok(*command, "single")
    return lambda *options, recipe="single": redone(cli.json(*command, recipe, *options))


def test_a_voice_from_ten_utterances_speaks_new_text_like_its_speaker(cli, tiny):
    assert (tiny.report["utterances"], tiny.report["speakers"]) == (10, 1)
    assert tiny.report["skipped"] == []
    assert {"analysis", "monophones", "cluster"} <= set(redone(tiny.report))
    assert cli.json("info", tiny.voice)["history"]["utterances"] == 10
    assert "language: english" in cli.ok("info", tiny.voice).out
    spoken = hmmtts.say(NEW, tiny.voice)
    same, other = (hmmtts.say(text) for text in (NEW, "Six black ships sank in thick fog."))
    assert hmmtts.mcd(same, spoken) < hmmtts.mcd(other, spoken) - 1
    assert spoken.seconds == pytest.approx(same.seconds, rel=0.25)


def test_python_trains_the_same_voice_and_says_what_was_scarce(tiny, corpus):
    with pytest.warns(hmmtts.InputWarning, match="scarce"):
        hmmtts.train(corpus, recipe="single", jobs=1, work=tiny.work).save("again.voice")
    assert Path("again.voice").read_bytes() == tiny.voice.read_bytes()


def test_too_little_english_is_built_on_the_average_voice_and_says_so(cli, tiny, corpus):
    shutil.copytree(tiny.work, "v.voice.work")
    Path("words.txt").write_text("zorp z ao1 r p s\n")
    done = cli.ok("train", corpus, "-o", "v.voice", "--lexicon", "words.txt", "--jobs", 1, "--json")
    assert "built on the average voice" in done.err and "16000 Hz" in done.err
    assert json.loads(done.out)["recipe"] == "adapt"
    voice = hmmtts.load("v.voice")
    assert voice.language.words("zorp")[0].phones[-1] == "s"
    own = hmmtts.say(NEW)
    built, trained = (hmmtts.mcd(own, hmmtts.say(NEW, x)) for x in (voice, tiny.voice))
    assert built < trained


def test_seconds_of_another_language_are_refused(cli, corpus):
    command = "train", corpus, "--language", "letters", "-o", "v.voice", "--jobs", 1
    assert "record five minutes" in cli.refuses(*command)
    assert not Path("v.voice").exists()


def test_only_the_stages_that_depend_on_a_change_run_again(retrain, own_corpus, tiny):
    everything = redone(tiny.report)
    (own_corpus / "ann0.wav").touch()
    assert retrain() == []

    recipe = (Path(__file__).parents[2] / "recipes/single.toml").read_text()
    Path("mine.toml").write_text(recipe.replace('"global-variance"', '"global-variance"\nmdl = 3'))
    assert retrain(recipe="mine.toml") == everything[everything.index("global-variance") :]

    Path("words.txt").write_text("violin v iy1 ow0 l ih0 n\n")
    assert retrain("--lexicon", "words.txt") == everything[1:]

    samples, rate = soundfile.read(own_corpus / "ann1.wav")
    soundfile.write(own_corpus / "ann1.wav", samples[:-200], rate)
    before = len(list(Path("v.voice.work/features").iterdir()))
    assert retrain() == everything
    assert len(list(Path("v.voice.work/features").iterdir())) == before + 1


def test_another_version_of_the_code_resumes_from_nothing(retrain, tiny, monkeypatch):
    monkeypatch.setattr("hmmtts.training.runtime.work_folder.code_version", lambda: "the next")
    assert retrain() == redone(tiny.report)


def test_damaged_cache_entries_are_rebuilt(retrain, tiny):
    for number, entry in enumerate(sorted(Path("v.voice.work").glob("*/*"))):
        data = entry.read_bytes()
        entry.write_bytes([data[: len(data) // 2], b"", data[:-1] + b"?"][number % 3])
    assert retrain() == redone(tiny.report)
    assert Path("v.voice").read_bytes() == tiny.voice.read_bytes()


def spoil(corpus):
    """Add a fault of each kind, and return {id: a word of its reason}."""
    samples, rate = soundfile.read(corpus / "ann0.wav")
    text = (corpus / "ann0.txt").read_text()
    broken = np.where(np.arange(len(samples)) == 9000, np.nan, samples)
    sounds = {"mute": samples, "brief": samples[:3200], "nan": broken, "quiet": 0 * samples}
    for name, values in sounds.items():
        soundfile.write(corpus / f"{name}.wav", values, rate, "FLOAT")
    for name in ("deaf", "nan", "quiet", "cut"):
        (corpus / f"{name}.txt").write_text(text)
    (corpus / "brief.txt").write_text("word " * 30)
    (corpus / "cut.wav").write_bytes((corpus / "ann0.wav").read_bytes()[:30])
    (corpus / "._ann0.wav").write_bytes(b"clutter")
    first, second = (corpus / f"ann{number}.txt" for number in (3, 6))
    texts = first.read_text(), second.read_text()
    second.write_text(texts[0])
    first.write_text(texts[1])
    return {
        "ann3": "does not match",
        "ann6": "does not match",
        "brief": "text",
        "cut": "cut.wav",
        "deaf": "no audio",
        "mute": "no transcript",
        "nan": "NaN",
        "quiet": "silen",
    }


@pytest.mark.parametrize("command", ["prepare", "train", "align"])
def test_every_utterance_is_used_or_listed_with_its_reason(cli, own_corpus, command):
    expected = spoil(own_corpus)
    output = ("--out-dir", "out") if command == "align" else ("-o", "out", "--jobs", 1)
    report = cli.json(command, own_corpus, *output)
    reasons = {item["id"]: item["reason"] for item in report["skipped"]}
    assert reasons.keys() == expected.keys()
    assert [name for name, word in expected.items() if word not in reasons[name]] == []
    assert report["utterances"] == 8


def test_prepare_reports_before_any_training(cli, speakers):
    shutil.copytree(speakers, "both")
    samples, rate = soundfile.read("both/low/low1.wav")
    soundfile.write("both/low/low1.wav", 0.5 * np.clip(samples / samples.max() * 3, -1, 1), rate)
    soundfile.write("both/high/high0.wav", soundfile.read("both/high/high0.wav")[0][::2], 8000)
    Path("both/low/low0.txt").write_text("The old bridge was clozed for most of the winter.")
    report = cli.json("prepare", "both", "-o", "both/list.json", "--jobs", 1)
    low, high = report["by_speaker"]["low"], report["by_speaker"]["high"]
    assert low["pitch_hz"][1] == pytest.approx(120, rel=0.06)
    assert high["pitch_hz"][1] == pytest.approx(220, rel=0.06)
    assert 60 * (low["minutes"] + high["minutes"]) == pytest.approx(report["audio_seconds"], abs=1)
    assert list(report["clipped"]) == ["low1"]
    assert report["narrow_band"] == {"high0": 4000}
    assert report["guessed_words"] == {"clozed": 1}
    assert report["rare_phones"]["zh"] == 0
    assert "clozed (1)" in cli.ok("prepare", "both/list.json", "--jobs", 1).out


def test_aligned_labels_train_a_voice_with_no_transcripts(cli, tiny, own_corpus):
    cli.ok("align", own_corpus, "--voice", tiny.voice, "--out-dir", "labels")
    for transcript in own_corpus.glob("*.txt"):
        transcript.unlink()
    Path("q.hed").write_text('QS "pause" {*-pau+*}\nQS "open" {*-aa+*,*-ae+*}\nQS "s" {*-s+*}\n')
    options = ("--labels", "labels", "--questions", "q.hed", "--jobs", 1)
    assert cli.json("train", own_corpus, "-o", "v.voice", *options)["utterances"] == 10
    assert cli.json("info", "v.voice")["questions"] == 3
    cli.ok(
        "say", "--voice", "v.voice", "--labels", "labels/ann0.lab", "--keep-times", "-o", "a.wav"
    )
    assert abs(soundfile.info("a.wav").frames - soundfile.info(own_corpus / "ann0.wav").frames) < 80


def test_speech_is_still_speech_in_a_recipe_with_a_high_rate(cli, speakers):
    Path("wide.toml").write_text('extends = "single"\n[analysis]\nrate = 48000\n')
    report = cli.json("prepare", speakers / "high", "--recipe", "wide.toml", "--jobs", 1)
    assert (report["utterances"], report["skipped"]) == (2, [])


def test_the_pitch_range_is_set_by_hand_and_a_voice_at_its_limit_is_warned_of(cli, corpus, clip):
    found = cli.ok("prepare", corpus, "--f0-range", 60, 130, "--jobs", 1, "--json")
    (speaker,) = json.loads(found.out)["by_speaker"].values()
    assert speaker["pitch_hz"][1] < 130  # the speaker is near 175 Hz
    assert "upper limit of the range 60 to 130 Hz" in found.err and "--f0-range" in found.err

    assert "upper limit" in cli.ok("adapt", clip[0], "--f0-range", 60, 130, "-o", "low.voice").err
    assert hmmtts.load("low.voice").median_pitch < 130
    with pytest.raises(hmmtts.InputError, match="--f0-range cannot be"):
        hmmtts.train(corpus, f0_range=(300, 100))

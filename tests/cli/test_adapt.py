import re
import shutil
from pathlib import Path

import pytest
import soundfile

import hmmtts
from hmmtts.corpus.load import load_corpus


def test_say_like_adapt_and_python_agree(cli, clip):
    path, text = clip
    cli.ok("say", "Hello.", "--like", path, "--like-text", text, "-o", "like.wav")
    assert cli.json("adapt", path, "--text", text, "-o", "me.voice")["method"] == "auto"
    cli.ok("say", "Hello.", "--voice", "me.voice", "-o", "saved.wav")
    mine = hmmtts.adapt(hmmtts.load("average"), soundfile.read(path), text=text)
    hmmtts.say("Hello.", voice=mine).save("python.wav")
    assert Path("like.wav").read_bytes() == Path("python.wav").read_bytes()
    assert hmmtts.mcd("like.wav", "saved.wav") < 0.5  # a file holds rounded means
    assert cli.json("info", "me.voice")["pitch_hz"] == pytest.approx(120, rel=0.08)


def test_spectrum_only_keeps_the_pitch_and_the_settings_replace_the_methods(cli, clip):
    command = ("adapt", clip[0], "--text", clip[1], "--spectrum-only", "-o", "me.voice")
    t7 = cli.json(*command, "--method", "t7")["alpha"]
    assert cli.json("info", "me.voice")["pitch_hz"] == cli.json("info", "average")["pitch_hz"]
    assert (
        cli.json(*command, "--method", "t1", "--no-jacobian", "--coefficients", 13)["alpha"] == t7
    )
    assert len(cli.json(*command, "--method", "t6-multi")["alphas"]) > 2


def test_recordings_and_their_corpus_give_one_voice(cli, speakers):
    folder = shutil.copytree(speakers / "low", Path("low"))
    pairs = [(x, "--text", x.with_suffix(".txt").read_text()) for x in sorted(folder.glob("*.wav"))]
    cli.ok("adapt", *pairs[0], *pairs[1], "-o", "files.voice", "--method", "t6")
    (folder / "broken.wav").write_bytes(b"RIFF")
    report = cli.json("adapt", folder, "-o", "corpus.voice", "--method", "t6")
    assert (report["utterances"], [x["id"] for x in report["skipped"]]) == (2, ["broken"])
    assert Path("files.voice").read_bytes() == Path("corpus.voice").read_bytes()


def test_a_corpus_of_two_speakers_is_refused(cli, speakers):
    assert "high and low; give one speaker's" in cli.refuses("adapt", speakers, "-o", "me.voice")


@pytest.mark.parametrize("text", ["Six black ships sank in thick fog last week.", "Привет, мир"])
def test_a_transcript_that_is_of_no_use_is_warned_of(cli, clip, text):
    told = cli.ok("say", "Hi.", "--like", clip[0], "--like-text", text, "-o", "a.wav").err
    assert re.search("low0.wav: the transcript.* not used", told)


def test_evaluate_finds_the_speakers_warps_and_a_lower_mcd(cli, speakers, tiny):
    result = cli.json("evaluate", speakers, "--voice", tiny.voice, "--method", "none, t6")
    low, high = (result["speakers"][name]["t6"]["alpha"] for name in ("low", "high"))
    assert (low, high) == pytest.approx((0.06, -0.05), abs=0.025)
    assert result["mean"]["t6"] < result["mean"]["none"] - 0.3
    assert hmmtts.evaluate(speakers, tiny.voice, method=["none", "t6"]) == result


def test_a_recipe_names_the_methods_and_holds_out_the_test_part(cli, speakers, tiny):
    for speaker, part in (("low", "train"), ("high", "test")):
        shutil.copytree(speakers / speaker, Path("corpus", part, speaker))
    Path("mine.toml").write_text(
        'extends = "single"\n[corpus]\npart = "train"\n[experiment]\nmethods = ["t1", "t7"]\n'
    )
    trained_on = cli.json("prepare", "corpus", "--recipe", "mine.toml", "--jobs", 1)
    assert list(trained_on["by_speaker"]) == ["low"]
    options = ("--recipe", "mine.toml", "--voice", tiny.voice, "--no-transcripts")
    result = cli.json("evaluate", "corpus", *options)
    assert (list(result["speakers"]), list(result["mean"])) == (["high"], ["none", "t1", "t7"])


def test_a_textgrid_has_the_words_in_order(cli, speakers, clip):
    cli.ok("align", speakers / "low", "--out-dir", "grids", "--format", "TextGrid")
    words_tier = Path("grids/low0.TextGrid").read_text().split('name = "phones"')[0]
    assert re.findall(r'text = "(.+)"', words_tier) == clip[1].lower().rstrip(".").split()


def test_an_exported_voice_speaks_as_its_source_does(cli, tiny):
    assert cli.json("export", tiny.voice, "-o", "tiny.htsvoice")["losses"]
    cli.ok("export", tiny.voice, "--for", "festival", "-o", "tiny")
    assert Path("tiny/festvox/tiny.scm").exists()
    ours, theirs = (hmmtts.say("Take the bus.", voice) for voice in (tiny.voice, "tiny.htsvoice"))
    assert hmmtts.mcd(ours, theirs) < 5


@pytest.mark.parametrize("speed", [0.85, 1.25])
def test_with_no_transcript_the_warp_lands_near_that_with_one(cli, shared, speed):
    (take,) = (u for u in load_corpus(shared / "corpora/slt-test").utterances if "0534" in u.id)
    hmmtts.Audio(take.read().samples, round(16000 * speed)).save("fast.wav")
    command = "adapt", "fast.wav", "-o", "a.voice", "--spectrum-only", "--method"
    told = cli.json(*command, "t6", "--text", take.text)
    for method, converged in ("t6", True), ("grid", None):
        found = cli.json(*command, method)
        assert found["alpha"] == pytest.approx(told["alpha"], abs=0.02)
        assert found["converged"] is converged


@pytest.mark.parametrize("method", ["t6", "t2", "grid", "warp"])
@pytest.mark.parametrize("has_text", [True, False])
def test_the_estimated_warp_is_adapts_and_the_peak_of_its_objective(cli, clip, method, has_text):
    text = ("--text", clip[1]) if has_text else ()
    warp = hmmtts.estimate_warp("average", clip[0], *text[1:], method=method)
    told = cli.json("adapt", clip[0], *text, "--method", method, "-o", "a.voice")
    assert warp.alpha == told["alpha"] and warp.converged is True
    best = max((warp.alpha + x / 100 for x in range(-3, 4)), key=warp.objective)
    assert abs(best - warp.alpha) < 0.015 or abs(warp.alpha) > 0.099


def test_a_method_with_no_warp_has_none_to_estimate(clip):
    with pytest.raises(hmmtts.InputError, match="has no warp"):
        hmmtts.estimate_warp("average", clip[0], method="cmllr")

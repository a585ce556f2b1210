"""A voice whose states, windows, frames and streams are the recipe's own."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

import hmmtts
from hmmtts.training.recipe import load_recipe

pytestmark = pytest.mark.filterwarnings("ignore::hmmtts.InputWarning")

RECIPE = """
[model]
states = 3
windows = [[1.0], [-0.5, 0.0, 0.5]]
variance_floor = 0.2
[analysis]
frame_ms = 10
alpha = 0.35
[[streams]]
name = "pair"
suffix = ".two"
size = 2
"""


def write_stream(path, offset=0.0, extra=0):
    """The level in thousands, and a constant."""
    level = hmmtts.analyse(path).mcep[::2, 0]
    values = np.column_stack([1000 * level + offset, np.full(len(level), 7)])
    np.resize(values, (len(level) + extra, 2)).astype("<f4").tofile(path.with_suffix(".two"))


@pytest.fixture(scope="module")
def own(cli, corpus, tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    copy = shutil.copytree(corpus, folder / "ann")
    for path, extra in zip(sorted(copy.glob("*.wav")), [-2, 2, 3, *[0] * 7], strict=True):
        write_stream(path, extra=extra)
    (copy / "ann9.two").unlink()
    (folder / "own.toml").write_text(RECIPE)
    voice = folder / "own.voice"
    return voice, cli.json("train", copy, "--recipe", folder / "own.toml", "-o", voice, "--jobs", 1)


def test_the_voice_is_what_the_recipe_says(cli, own):
    info, voice = cli.json("info", own[0]), hmmtts.load(own[0])
    assert (info["states"], info["analysis"]["period"], info["analysis"]["alpha"]) == (3, 160, 0.35)
    assert info["windows"] == [[1], [-0.5, 0, 0.5]] and info["streams"]["pair"] == 2
    variances = voice.streams["mcep"].variances[:, 0]
    assert variances.min() > 0.15 * voice.streams["mcep"].means[:, 0].var()


def test_a_stream_may_be_two_frames_off_and_must_be_there(own):
    reasons = {x["id"]: x["reason"] for x in own[1]["skipped"]}
    assert reasons.keys() == {"ann2", "ann9"}
    assert "frame period" in reasons["ann2"] and "beside its recording" in reasons["ann9"]


def test_it_speaks_at_the_usual_tempo_with_its_stream(own):
    text = "The old bridge was closed for most of the winter."
    features, audio, usual = (
        hmmtts.generate(text, own[0]),
        hmmtts.say(text, own[0]),
        hmmtts.say(text),
    )
    pair = features.streams["pair"]
    assert pair.shape == (len(features), 2) and np.allclose(pair[:, 1], 7, atol=1e-3)
    assert np.corrcoef(pair[:, 0], features.mcep[:, 0])[0, 1] > 0.8
    assert hmmtts.generate(text, own[0], rate=2).streams["pair"].shape[0] < 0.6 * len(pair)
    assert audio.seconds == pytest.approx(usual.seconds, rel=0.15) and hmmtts.mcd(audio, usual) < 6
    assert hmmtts.vocode(features).seconds == pytest.approx(len(pair) / 100)


def test_adaptation_moves_the_stream_only_if_the_recording_has_it(own, corpus):
    voice, path = hmmtts.load(own[0]), Path(shutil.copy(corpus / "ann0.wav", "me.wav"))
    text, before = (corpus / "ann0.txt").read_text(), voice.streams["pair"].means
    assert np.array_equal(hmmtts.adapt(voice, path, text).streams["pair"].means, before)
    write_stream(path, offset=5000)
    shift = (hmmtts.adapt(voice, path, text).streams["pair"].means - before).mean(0)
    np.testing.assert_allclose(shift, [5000, 0, 0, 0], atol=300)


def test_it_is_evaluated_aligns_and_exports_like_any_other(cli, own, speakers):
    means = cli.json("evaluate", speakers, "--voice", own[0])["mean"]
    assert means["auto"] < means["t6"] < means["none"]
    assert not cli.json("align", speakers, "--voice", own[0], "--out-dir", "times")["skipped"]
    assert "the streams pair" in cli.ok("export", own[0], "-o", "own.htsvoice").out
    cli.ok("say", "Hello there.", "--voice", "own.htsvoice", "-o", "there.wav")
    assert soundfile.info("there.wav").duration > 0.5


@pytest.mark.parametrize(
    ("model", "frame_ms"), [({"states": 1, "windows": 1}, 20), ({"states": 8}, 2.5)]
)
def test_the_extremes_train_and_adapt(corpus, clip, model, frame_ms):
    stages = ["monophones", "contexts", "cluster", "global-variance"]
    recipe = {"model": model, "analysis": {"frame_ms": frame_ms}, "stages": stages}
    voice, usual = hmmtts.train(corpus, recipe=recipe, jobs=1), hmmtts.say(clip[1])
    assert hmmtts.say(clip[1], voice).seconds == pytest.approx(usual.seconds, rel=0.2)
    before, after = (hmmtts.say(clip[1], x) for x in (voice, hmmtts.adapt(voice, *clip)))
    assert hmmtts.mcd(clip[0], after) < hmmtts.mcd(clip[0], before)


@pytest.mark.parametrize("windows", [2, [[-0.5, 0, 0.5]], [[0, 1, 0], (-0.5, 0, 0.5)]])
def test_the_statics_come_first_however_the_windows_are_given(windows):
    assert load_recipe({"model": {"windows": windows}}).topology.windows == ((1,), (-0.5, 0, 0.5))


STREAM = {"name": "ema", "suffix": ".ema", "size": 3}


@pytest.mark.parametrize(
    ("recipe", "cause"),
    [
        ({"model": {"states": 0}}, "from 1 to 12"),
        ({"model": {"state": 3}}, "did you mean 'states'"),
        *(({"model": {"windows": x}}, "odd number") for x in (0, "a", [1], [[1, -1]], [[0]], [[]])),
        ({"model": {"windows": [[1, float("nan"), 1]]}}, "odd number"),
        ({"analysis": {"frame_ms": 0.005}}, "from 2 to 20"),
        ({"extends": "units", "analysis": {"frame_ms": 20}}, "units needs a frame_ms"),
        ({"streams": [STREAM | {"name": "lf0"}]}, "cannot be named"),
        ({"streams": [STREAM | {"suffix": "/../a"}]}, "not the end of a name"),
        ({"streams": [STREAM, STREAM]}, "two have one name"),
        ({"streams": [{"name": "ema"}]}, "lacks its name, suffix or size"),
        ({"stages": ["monophones", "os.system"]}, "not a known stage"),
        ({"model": {"contexts": ["os:getcwd"]}}, "not a known context"),
    ],
)
def test_what_cannot_be_a_model_says_why(recipe, cause):
    with pytest.raises(hmmtts.InputError, match=f"^the recipe: .*{cause}"):
        hmmtts.train("anywhere", recipe=recipe)

"""An outsider's stage, method, vocoder and context feature: from Python, and from a package."""

import importlib
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import hmmtts
from hmmtts.extend import Method, SpectralAdaptation, recipe_tables

pytestmark = pytest.mark.filterwarnings("ignore::hmmtts.InputWarning")

MODULE = """
from dataclasses import replace
import numpy as np
from hmmtts.extend import SpectralAdaptation

def slower(checkpoint, run, *, factor=1.0):
    means = factor * checkpoint.voice.durations.means
    return checkpoint.with_voice(checkpoint.voice.with_stream("durations", means=means))

def duller(speaker):
    stream = speaker.voice.streams["mcep"]
    return SpectralAdaptation(replace(stream, means=stream.means / 2))

def hum(given):
    yield np.full(len(given.features) * given.settings.period - 3, 0.25)

def high(sentence):
    return [word.text in ("the", "to") for word in sentence.words]
"""
POINTS = {"stages": "slower", "methods": "duller", "vocoders": "hum", "contexts": "high"}
SHORT = ["monophones", "contexts", "cluster"]


@pytest.fixture
def outsider(tmp_path, monkeypatch):
    """The module, which is not yet installed."""
    (tmp_path / "outsider.py").write_text(MODULE)
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("outsider")
    del sys.modules["outsider"]


def install():
    folder = Path("outsider-1.0.dist-info")
    folder.mkdir()
    (folder / "METADATA").write_text("Name: outsider\nVersion: 1.0\n")
    groups = (f"[hmmtts.{x}]\n{y} = outsider:{y}\nbroken = absent:{y}\n" for x, y in POINTS.items())
    (folder / "entry_points.txt").write_text("".join(groups))


def test_a_stage_runs_with_its_settings_and_never_from_the_work_folder(cli, outsider, corpus):
    def seconds(stage, **settings):
        recipe = {"stages": [*SHORT, {"name": stage, **settings}]}
        return hmmtts.say(
            "Hello there.", hmmtts.train(corpus, recipe=recipe, work="w", jobs=1)
        ).seconds

    def slower(checkpoint, run, *, factor=1.0):
        name, features, frames, answers = next(checkpoint.alignments())
        assert name == "ann0" and frames.sum() == len(features) and len(frames) == len(answers)
        return checkpoint

    assert seconds(outsider.slower, factor=2.0) > 1.5 * seconds(slower, factor=2.0)
    install()
    stages = "".join(f'[[stages]]\nname = "{x}"\n' for x in (*SHORT, "slower"))
    Path("own.toml").write_text(f"{stages}factor = 2")
    report = cli.json("train", corpus, "--recipe", "own.toml", "-o", "a.voice", "--work", "w")
    assert [x["cached"] for x in report["stages"][2:6]] == [True, True, True, False]
    assert cli.json("info", "a.voice")["history"]["stages"][-1] == {"name": "slower", "factor": 2}


@pytest.mark.parametrize(
    ("stage", "cause"),
    [
        (lambda checkpoint, run: checkpoint.voice, "must return a Checkpoint"),
        (lambda x, run: x.with_voice(x.voice.with_stream("lf0", means=np.ones(3))), "damages"),
        (lambda checkpoint, run, size: checkpoint, "has no size"),
    ],
)
def test_a_faulty_stage_is_named(corpus, stage, cause):
    with pytest.raises(hmmtts.InputError, match=f"<lambda> {cause}"):
        hmmtts.train(corpus, recipe={"stages": [*SHORT, stage]}, jobs=1)


def test_a_recipes_tables_hold_what_it_extends():
    tables = recipe_tables("bundled-slt")
    assert "extends" not in tables and tables["stages"][0] == {"name": "monophones"}


def test_a_method_comes_as_a_function_a_method_or_a_name(cli, outsider, clip, speakers, average):
    given = outsider.duller, Method("mine", outsider.duller, other_streams=True)
    plain, full = (hmmtts.adapt(average, *clip, method=x) for x in given)
    np.testing.assert_allclose(plain.streams["mcep"].means, average.streams["mcep"].means / 2)
    assert plain.streams["bap"] is average.streams["bap"] is not full.streams["bap"]
    assert "not an adaptation method" in cli.refuses("evaluate", speakers, "--method", "duller")
    install()
    assert list(cli.json("evaluate", speakers, "--method", "t6,duller")["mean"])[1:] == [
        "t6",
        "duller",
    ]
    assert "cannot be loaded" in cli.refuses(
        "adapt", clip[0], "--method", "broken", "-o", "a.voice"
    )


def test_a_faulty_method_is_named(clip, average):
    broken = SpectralAdaptation(replace(average.streams["mcep"], means=np.zeros(3)))
    for method, cause in (lambda _: broken, "shape"), (Method("t6", print), "built-in"):
        with pytest.raises(hmmtts.InputError, match=cause):
            hmmtts.adapt(average, *clip, method=method)


def test_a_vocoder_serves_every_way_to_sound(cli, outsider, clip):
    features = hmmtts.generate("Hello.")
    sound = hmmtts.vocode(features, vocoder=outsider.hum).samples
    assert len(sound) == 80 * len(features) and np.median(sound) == 0.25
    assert np.median(hmmtts.say("Hello.", vocoder=outsider.hum, pitch=3).samples) == 0.25
    assert np.diff(hmmtts.transform(clip[0], vocoder=outsider.hum).samples).std() < 0.003
    with pytest.raises(hmmtts.InputError, match="the hum vocoder has no --oq"):
        hmmtts.say("Hello.", vocoder=outsider.hum, oq=1.5)
    with pytest.raises(hmmtts.InputError, match="finite samples"):
        hmmtts.say("Hello.", vocoder=lambda given: np.full(9, np.nan))
    install()
    cli.ok("say", "Hello.", "--vocoder", "hum", "-o", "hum.wav")
    assert np.median(hmmtts.transform("hum.wav").samples) == pytest.approx(0.25)


def test_the_trees_ask_of_a_context_feature_wherever_it_is_installed(cli, outsider, clip):
    """The reader raises each word of four letters, which no built-in question tells apart."""
    words, random = (
        ["sea", "seas", "knee", "need", "low", "load", "new", "noon"],
        np.random.default_rng(0),
    )
    Path("corpus").mkdir()
    for number in range(10):
        said = random.choice(words, 8)
        marked = (f'<prosody pitch="{6 * (len(x) - 3):+d}st">{x}</prosody>' for x in said)
        hmmtts.say(f"<speak>{' '.join(marked)}</speak>", ssml=True).save(f"corpus/{number}.wav")
        Path(f"corpus/{number}.txt").write_text(" ".join(said))

    def high(sentence):
        return [len(word.text) for word in sentence.words]

    hmmtts.train("corpus", recipe={"model": {"contexts": [high]}, "stages": SHORT}).save("a.voice")

    voice = hmmtts.load("a.voice", contexts=[high])
    low, raised = (
        np.nanmedian(hmmtts.generate(x, voice).lf0) for x in ("new new new", "knew knew knew")
    )
    assert raised > low + 0.2
    assert hmmtts.adapt(voice, clip[0]).questions == voice.questions
    assert "needs the context feature high" in cli.refuses(
        "say", "Hi.", "--voice", "a.voice", "-o", "a.wav"
    )
    assert "no HTS label holds" in cli.refuses("export", "a.voice", "-o", "a.htsvoice")
    with pytest.raises(hmmtts.InputError, match="gave 0 values for 1 words"):
        hmmtts.say(
            "Hi.",
            hmmtts.load("a.voice", contexts=[type("high", (), {"__call__": lambda *_: []})()]),
        )
    install()
    cli.ok("say", "Hi.", "--voice", "a.voice", "-o", "a.wav")


def test_the_written_questions_train_the_same_trees_and_can_be_added_to(cli, corpus):
    lines = cli.ok("questions").out
    assert lines == cli.ok("questions", "--voice", "slt").out
    Path("own.hed").write_text(lines + 'QS "Mine" {*-aa+*,*-b+*}\n')
    usual, own = (
        hmmtts.train(corpus, recipe={"stages": SHORT}, questions=x, work="w", jobs=1)
        for x in (None, "own.hed")
    )
    assert own.questions.names == (*usual.questions.names, "Mine")
    assert hmmtts.mcd(*(hmmtts.generate("Hello there.", x) for x in (usual, own))) < 0.5

"""The examples run as their users would run them, and show what they say."""

import ast
import re
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest

import hmmtts
from tests.cli.conftest import ROOT
from tests.corpus.builders import Clip, wsj0

SUBJECTS = "We", "The boys", "My friends", "Few people"
DEEDS = "ran home", "sold shares", "would agree", "left early", "paid cash"

pytestmark = pytest.mark.filterwarnings("ignore::hmmtts.InputWarning")


@pytest.fixture
def example(monkeypatch, capsys):
    def run(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        return runpy.run_path(ROOT / "examples" / f"{name}.py"), capsys.readouterr().out

    return run


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.py")), ids=lambda x: x.stem)
def test_each_has_a_test_and_imports_only_public_names(path):
    assert f'example("{path.stem}"' in Path(__file__).read_text()
    nodes = list(ast.walk(ast.parse(path.read_text())))
    modules = [x.module for x in nodes if isinstance(x, ast.ImportFrom)]
    modules += [alias.name for x in nodes if isinstance(x, ast.Import) for alias in x.names]
    assert {x for x in modules if x.startswith("hmmtts")} <= {"hmmtts", "hmmtts.extend"}


def test_the_toy_hsmm_learns_its_contour(example):
    names, told = example("toy_hsmm", "toy.png")
    assert np.diff([float(x) for x in re.findall(r"likelihood (\S+)", told)]).min() > 0
    smooth = names["smooth"][:, 0]
    assert np.abs(smooth - np.sin(np.linspace(0, 2 * np.pi, len(smooth)))).mean() < 0.08
    assert Path("toy.png").stat().st_size


def test_the_objective_peaks_at_the_warp(example, clip):
    names, told = example("warp_objective", *clip, "warps.png")
    for line, alpha in zip(
        names["axes"].lines[::2], re.findall(r"alpha (\S+),", told), strict=True
    ):
        assert names["alphas"][line.get_ydata().argmax()] == pytest.approx(float(alpha), abs=0.01)


def test_three_states_learn_the_new_stream(example, corpus):
    names, told = example("three_states", corpus, "three.voice")
    assert "frames of 0.01 s" in told and hmmtts.load("three.voice").states == 3
    assert names["crossings"].max() > 2 * names["crossings"][names["is_voiced"]].mean()


def test_a_method_of_ones_own_is_compared_with_t6(example, speakers):
    means = example("own_method", speakers)[0]["result"]["mean"]
    assert list(means) == ["none", "t6", "shift_and_map"]
    assert means["shift_and_map"] < means["none"] - 0.5


def test_the_harmonic_vocoder_gives_the_same_speech_another_way(example):
    text = "The old bridge was closed."
    example("own_vocoder", text, "out.wav")
    assert 0.5 < hmmtts.mcd("out.wav", hmmtts.say(text)) < 4


def test_a_wsj_disc_becomes_a_learning_curve(example):
    texts = [f"{first} {second}." for first in SUBJECTS for second in DEEDS]
    spoken = (hmmtts.say(x, warp=-0.06, mean_pitch=120, seed=n) for n, x in enumerate(texts))
    pcms = [(x.samples * 32767).astype(np.int16) for x in spoken]
    clips = [
        Clip(f"440c02{n:02d}", "m", *pair) for n, pair in enumerate(zip(texts, pcms, strict=True))
    ]
    wsj0(Path("discs"), [*clips, Clip("011c0201", "f", texts[0], pcms[0])])
    told = example("learning_curve", "discs")[1]
    rows = {
        (m, int(n)): (float(x), float(y))
        for m, n, x, y in re.findall(r"\| (\w+) \| (\d+) \| (\S+) \| (\S+)", told)
    }
    assert list(rows) == [("none", 0), *((m, n) for m in ("t6", "cmllr") for n in (1, 4, 16))]
    assert rows["cmllr", 16][0] < rows["t6", 16][0] < rows["none", 0][0]
    assert rows["t6", 16][1] < rows["none", 0][1]
    assert "1 speakers of discs, 4 utterances" in told

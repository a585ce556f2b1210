"""Running commands, and a tiny voice trained on speech that the bundled `slt` makes."""

import json
import re
import shutil
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path
from typing import NamedTuple

import pytest

import hmmtts
from hmmtts.cli.main import run

ROOT = Path(__file__).resolve().parents[2]
SENTENCES = (
    "The old bridge was closed for most of the winter.",
    "Please put the fresh bread on the kitchen table.",
    "A small boy waved at us from the top of the hill.",
    "She thought that the journey would take three days.",
    "We found a good place to sit and watch the boats.",
    "His younger sister plays the violin very well.",
    "Nobody knew how much the repairs were going to cost.",
    "The children ran down the street to catch the bus.",
    "You should always check the weather before you leave.",
    "They usually enjoy a long walk after lunch.",
)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


class Commands:
    """The command line, in this process."""

    def __call__(self, *arguments):
        with redirect_stdout(StringIO()) as out, redirect_stderr(StringIO()) as err:
            status = run([str(argument) for argument in arguments])
        # Which test compiles a loop depends on their order.
        return Outcome(status, out.getvalue(), re.sub(r"(?m)^compiling .*\n", "", err.getvalue()))

    def ok(self, *arguments):
        outcome = self(*arguments)
        assert outcome.status == 0, outcome.err
        return outcome

    def json(self, *arguments):
        return json.loads(self.ok(*arguments, "--json").out)

    def refuses(self, *arguments):
        """Return the one line that a bad input gets."""
        status, out, err = self(*arguments)
        assert (status, out, err.count("\n")) == (2, "", 1), err
        assert err.startswith("error: ")
        return err

    def start(self, *arguments, **options):
        """The same in a process of its own, for pipes, signals and limits."""
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        command = [sys.executable, "-m", "hmmtts", *map(str, arguments)]
        return subprocess.Popen(command, cwd=ROOT, **{**pipes, **options})


class Trained(NamedTuple):
    voice: Path
    work: Path
    report: dict


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def cli():
    return Commands()


def speak_corpus(folder, sentences, **controls):
    folder.mkdir(parents=True)
    voice = hmmtts.load("slt")
    for number, text in enumerate(sentences):
        stem = folder / f"{folder.name}{number}"
        hmmtts.say(text, voice, **controls).save(stem.with_suffix(".wav"))
        stem.with_suffix(".txt").write_text(text)
    return folder


@pytest.fixture(scope="session")
def corpus(tmp_path_factory):
    """Ten sentences, ann0 to ann9. Tests that change it take `own_corpus`."""
    return speak_corpus(tmp_path_factory.mktemp("corpus") / "ann", SENTENCES)


@pytest.fixture
def own_corpus(corpus, tmp_path):
    return shutil.copytree(corpus, tmp_path / "ann")


@pytest.fixture(scope="session")
def speakers(tmp_path_factory):
    """Two made-up speakers, with a longer and a shorter vocal tract than slt's."""
    folder = tmp_path_factory.mktemp("speakers")
    speak_corpus(folder / "low", SENTENCES[:2], warp=-0.06, mean_pitch=120)
    speak_corpus(folder / "high", SENTENCES[2:4], warp=0.05, mean_pitch=220)
    return folder


@pytest.fixture(scope="session")
def clip(speakers):
    """A recording of the low speaker, and its text."""
    return speakers / "low" / "low0.wav", SENTENCES[0]


@pytest.fixture(scope="session")
def tiny(cli, corpus, tmp_path_factory):
    voice = tmp_path_factory.mktemp("tiny") / "tiny.voice"
    report = cli.json("train", corpus, "--recipe", "single", "-o", voice, "--jobs", 1)
    return Trained(voice, Path(f"{voice}.work"), report)

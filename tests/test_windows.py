"""What differs on Windows. `.ci/wine` runs these there; elsewhere most of them only pretend."""

import io
import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from hmmtts.cli import console
from hmmtts.cli.main import parser_for

PARENT = """
import os, time
from hmmtts.training.runtime.workers import local_workers
with local_workers(2) as workers:
    print(*workers(os.getpid, [(), ()]), flush=True)
    time.sleep(600)
"""
GERMAN = "import hmmtts; print(len(hmmtts.label('Haus', language='espeak:de')))"


def test_workers_end_with_a_killed_parent():
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen([sys.executable, "-c", PARENT], **pipes) as parent:
        workers = [psutil.Process(int(x)) for x in parent.stdout.readline().split()]
        parent.kill()
        parent.communicate(timeout=60)  # the workers hold the pipe too

    assert workers and parent.pid not in [worker.pid for worker in workers]


def test_wildcards_are_expanded_in_recordings_and_not_in_text(tmp_path, monkeypatch):
    monkeypatch.setattr(console, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.chdir(tmp_path)
    for name in ("b [1].flac", "a.flac", "Whys"):
        Path(name).touch()

    adapt = parser_for("adapt").parse(["*.flac", "b [1]*", "*.wav", "-o", "a.voice"])
    say = parser_for("say").parse(["Why?", "--like", "?.flac"])

    assert adapt.recordings == ["a.flac", "b [1].flac", "b [1].flac", "*.wav"]
    assert (say.text, say.like) == (["Why?"], ["a.flac"])


def test_progress_is_rubbed_out_with_no_escape_code(monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := io.StringIO())
    screen.isatty = lambda: True
    console.tell("writing 10 of 20", passing=True)
    console.tell("done")

    shown = ""
    for part in screen.getvalue().rstrip("\n").split("\r"):
        shown = part + shown[len(part) :]
    assert shown.rstrip() == "done"


@pytest.mark.skipif(sys.platform != "win32", reason="other systems take a path as bytes")
@pytest.mark.parametrize("name", ["José", "Дима"])
def test_espeak_is_found_under_any_users_name(tmp_path, name):
    loader = Path(pytest.importorskip("espeakng_loader").__file__).parent
    shutil.copytree(loader, tmp_path / name / loader.name)
    paths = {"PYTHONPATH": os.pathsep.join([str(tmp_path / name), *sys.path])}
    command = [sys.executable, "-c", GERMAN]
    done = subprocess.run(command, env=os.environ | paths, input=b"", capture_output=True)

    assert done.stdout.strip() == b"5", done.stderr

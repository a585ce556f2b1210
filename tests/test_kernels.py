"""The loops in NumPy against the compiled ones, and installs that have no cache."""

import os
import subprocess
import sys

import numpy as np
import pytest

import hmmtts
from hmmtts import kernels
from hmmtts.alignment.trellis import search
from hmmtts.analysis.pitch.marks import mark_periods
from hmmtts.hsmm import forward_backward
from tests.alignment.chains import trellis_and_scores

TEXT = "The old bridge was closed, for most of the winter."
LOOPS = """
import sys
from hmmtts.kernels import kernel
from hmmtts.progress import reporting_to

@kernel()
def double(x):
    return 2 * x

@kernel()
def outer(x):
    return double(x) + 1

with reporting_to(lambda message, _: print(message, file=sys.stderr)):
    print(outer(20))
"""


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    path = tmp_path_factory.mktemp("kernels") / "man.wav"
    hmmtts.say(TEXT, warp=-0.05, mean_pitch=110).save(path)
    return path


@pytest.fixture
def both(monkeypatch):
    """Return a job's result in NumPy, and compiled."""

    def run(job):
        with kernels.kernels_for(1):
            short = job()
        with monkeypatch.context() as patch:
            patch.setattr(kernels, "SHORT_SECONDS", 0)
            return short, job()

    return run


def test_analysis_agrees(both, recording):
    short, compiled = both(lambda: hmmtts.analyse(recording))

    for name, tolerance in ("lf0", 1e-4), ("mcep", 5e-3), ("bap", 0.1):
        np.testing.assert_allclose(getattr(short, name), getattr(compiled, name), atol=tolerance)


def test_pitch_marks_agree(both):
    samples = hmmtts.say(TEXT).samples
    f0 = np.nan_to_num(np.exp(hmmtts.generate(TEXT).lf0))
    short, compiled = both(lambda: np.concatenate(mark_periods(samples, f0, 16000, 80)))

    assert len(short) > 200
    np.testing.assert_allclose(short, compiled, atol=0.01)


@pytest.mark.parametrize("seed", range(8))
def test_alignment_agrees(both, seed):
    trellis, _ = trellis_and_scores(seed, states=21, frames=21 + 12 * seed)
    optional = np.isin(np.arange(7), [2, 4])

    np.testing.assert_array_equal(*both(lambda: search(trellis, optional, penalty=seed % 3)))
    ends = search(trellis, np.zeros(7, bool)).cumsum()
    short, compiled = both(lambda: forward_backward(*trellis.scaled(0.5), near=ends, band=1 + seed))
    for name, value in vars(compiled).items():
        np.testing.assert_allclose(getattr(short, name), value, rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize(("method", "text"), [("auto", None), ("auto", TEXT), ("csmaplr", TEXT)])
def test_adaptation_agrees(both, recording, method, text):
    voices = both(lambda: hmmtts.adapt("average", recording, text, method=method))

    for name in voices[0].streams:
        np.testing.assert_allclose(*(voice.streams[name].means for voice in voices), atol=0.02)


def test_one_short_recording_needs_no_compiler(recording, tmp_path):
    script = (
        "import sys, hmmtts; from hmmtts.cli.main import run; path, text, out = sys.argv[1:]\n"
        "assert run(['say', 'Hi.', '--like', path, '-o', out]) == 0\n"
        "hmmtts.adapt('average', path, text), hmmtts.analyse(path)\n"
        "hmmtts.transform(path, preset='child')\n"
        "assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script, recording, TEXT, tmp_path / "a.wav"], check=True)


def test_compiling_is_announced_once_and_works_with_nowhere_to_keep_it(tmp_path):
    def run():
        environment = {k: v for k, v in os.environ.items() if not k.startswith(("NUMBA", "XDG"))}
        command, home = [sys.executable, tmp_path / "loops.py"], {"HOME": os.devnull}
        done = subprocess.run(command, env=environment | home, capture_output=True, text=True)
        assert done.stdout == "41\n", done.stderr
        return done.stderr.splitlines()

    (tmp_path / "loops.py").write_text(LOOPS)
    (tmp_path / "__pycache__").touch()  # as good as a read-only folder, and even for root
    (line,) = run()
    assert line.startswith("compiling") and "NUMBA_CACHE_DIR" in line

    (tmp_path / "__pycache__").unlink()
    (line,) = run()
    assert line.endswith("once") and run() == []

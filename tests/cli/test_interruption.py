import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")


def start_until(cli, command, line):
    process = cli.start(*command, start_new_session=True)
    assert any(line in told for told in iter(process.stderr.readline, b""))
    return process


def test_training_survives_kills_and_a_rival_and_gives_the_same_voice(
    cli, corpus, speakers, tmp_path
):
    cli.ok("train", corpus, speakers, "--recipe", "average", "-o", "undisturbed.voice", "--jobs", 1)
    command = (
        "train",
        corpus,
        speakers,
        "--recipe",
        "average",
        "-o",
        tmp_path / "v.voice",
        "--json",
        "--jobs",
    )

    with start_until(cli, (*command, 2), b"analysis: done") as process:
        workers = psutil.Process(process.pid).children(recursive=True)
        process.kill()
    left = psutil.wait_procs(workers, timeout=30)[1]
    assert workers
    assert [worker for worker in left if worker.status() != psutil.STATUS_ZOMBIE] == []

    with start_until(cli, (*command, 1), b"monophones: done") as process:
        os.killpg(process.pid, signal.SIGINT)
        assert b"Traceback" not in process.communicate()[1]
    assert process.returncode == 130
    assert not (tmp_path / "v.voice").exists()

    with start_until(cli, (*command, 1), b"monophones: already done") as first:
        second = cli.json(*command, 1)
        assert json.loads(first.communicate()[0])["utterances"] == second["utterances"] == 14
    assert (tmp_path / "v.voice").read_bytes() == (tmp_path / "undisturbed.voice").read_bytes()


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_leaves_no_unfinished_file(cli, tmp_path, name):
    text = "This goes on. " * 1400  # a longer one is a book, whose pieces are kept to go on from
    with cli.start("say", text, "-o", tmp_path / "a.wav") as process:
        while not any(path.stat().st_size for path in tmp_path.glob(".*.part") if path.exists()):
            assert process.poll() is None
            time.sleep(0.05)
        process.send_signal(number := getattr(signal, name))
        assert process.communicate()[1] == b""
    assert (process.returncode, os.listdir(tmp_path)) == (128 + number, [])


@pytest.mark.parametrize(
    "body",
    [
        "try: stop()\n    except KeyboardInterrupt as error: raise SystemError from error",
        "type('Dropped', (), {'__del__': lambda _: stop()})(); [*map(time.sleep, [0.01] * 6000)]",
    ],
)
def test_ctrl_c_stops_quietly_where_a_library_changes_or_drops_it(body):
    program = (
        "import signal, time; from hmmtts.cli.main import main\n"
        "def stop(): signal.raise_signal(signal.SIGINT); time.sleep(0.01)\n"
        f"def job(_):\n    {body}\nmain(job)"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True)
    assert (done.returncode, done.stderr) == (130, b"")

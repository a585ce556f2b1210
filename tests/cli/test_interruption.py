import json
import os
import signal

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
    cli.ok("train", corpus, speakers, "-o", "undisturbed.voice", "--jobs", 1)
    command = ("train", corpus, speakers, "-o", tmp_path / "v.voice", "--json", "--jobs")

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

import os
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

import hmmtts
from tests.servers.client import Client

pytest.importorskip("starlette", reason="needs the studio extra")


@contextmanager
def server_process(folder, *arguments):
    """Yield the address of the real command, in a folder that is also its temporary folder."""
    places = {"TMPDIR": str(folder), "PYTHONPATH": str(Path(hmmtts.__file__).parents[1])}
    with subprocess.Popen(
        [
            sys.executable,
            "-m",
            "hmmtts",
            *arguments,
            *["--port", "0"] * ("--bank" not in arguments),
        ],
        stdout=subprocess.PIPE,
        text=True,
        cwd=folder,
        env=os.environ | places,
    ) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.send_signal(signal.SIGINT)
            try:
                process.wait(30)
            finally:
                process.kill()
    assert process.returncode == 0


@pytest.fixture(scope="session")
def own_voice(tmp_path_factory):
    """The file of a voice that is not bundled: slt, a little slower."""
    voice, path = hmmtts.load("slt"), tmp_path_factory.mktemp("voices") / "my voice.voice"
    replace(voice, durations=replace(voice.durations, means=voice.durations.means * 1.1)).save(path)
    return path


@pytest.fixture(scope="session")
def studio(tmp_path_factory, own_voice):
    folder = tmp_path_factory.mktemp("studio")
    flags = ("--voice", own_voice, "--allow-host", "Host.Docker.Internal")
    with server_process(folder, "studio", *flags) as url:
        client = Client(url)
        client.folder = folder
        yield client


@pytest.fixture
def serving():
    """Serve from a thread of this process, on loopback whatever `host` the guard is told."""
    from hmmtts.servers.network import listen
    from hmmtts.servers.studio.server import create_server

    @contextmanager
    def serve(host="127.0.0.1"):
        server = create_server(host)
        server.config.timeout_graceful_shutdown = None  # the block ends when all work has
        with listen(0, "127.0.0.1") as listener:
            thread = threading.Thread(target=server.run, args=([listener],))
            thread.start()
            try:
                yield Client(f"http://127.0.0.1:{listener.getsockname()[1]}/")
            finally:
                server.should_exit = True
                thread.join()

    return serve


@pytest.fixture(scope="session")
def man(tmp_path_factory):
    """A recording of a synthetic man who reads the page's sentence, and that sentence."""
    page = (Path(hmmtts.__file__).parent / "servers/studio/static/index.html").read_text("utf-8")
    sentence = page.split('<blockquote id="sentence">')[1].split("<")[0]
    path = tmp_path_factory.mktemp("microphone") / "man.wav"
    hmmtts.say(sentence, "average", warp=-0.05, mean_pitch=100, rate=1.2).save(path)
    return path, sentence

"""Registering the module, and speaking through Debian's daemon, all within a temporary home."""

import importlib.util
import os
import random
import re
import shlex
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from queue import Queue

import pytest

import hmmtts
from hmmtts.cli.main import run
from hmmtts.cli.speechd import dispatch
from hmmtts.servers.speechd import registration
from hmmtts.servers.speechd.messages import text_documents
from hmmtts.servers.speechd.module import MAX_MESSAGE_BYTES

pytestmark = [
    pytest.mark.skipif(os.name != "posix", reason="Speech Dispatcher needs POSIX"),
    # Debian's client ends its thread with sys.exit.
    pytest.mark.filterwarnings("ignore:Exception in thread SSIP client"),
]

CLIENT = Path("/usr/lib/python3/dist-packages/speechd/__init__.py")
ESPEAK = Path("/usr/lib/speech-dispatcher-modules/sd_espeak-ng")
SETTINGS = 'AudioOutputMethod "libao"\nDefaultVolume 100\nSymbolsPreproc "char"\n'
SETTINGS += 'SymbolsPreprocFile "symbols.dic"'  # with no line end, as an editor may leave it
LONG = "We talk on and onwards. " * 5000
MESSAGES = int(os.environ.get("HMMTTS_TEST_MESSAGES", 100))


@contextmanager
def private_home(home):
    with pytest.MonkeyPatch.context() as patch:
        for name in [x for x in os.environ if x.startswith(("XDG_", "SPEECHD_"))]:
            patch.delenv(name)
        patch.setenv("HOME", str(home))
        patch.setenv("XDG_RUNTIME_DIR", str(home))
        patch.setattr(registration, "SYSTEM_FOLDER", home / "etc")
        (home / ".libao").write_text("default_driver=null\n")
        for folder in ("etc", "modules", ".config/speech-dispatcher"):
            (home / folder).mkdir(parents=True)
        yield home / ".config/speech-dispatcher/speechd.conf"


def command(*arguments):
    return run(list(map(str, arguments)), dispatch)


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@contextmanager
def daemon(home):
    """Yield a client of a new daemon, whose only other module is eSpeak NG's."""
    if not (shutil.which("speech-dispatcher") and CLIENT.exists() and ESPEAK.exists()):
        pytest.skip("needs speech-dispatcher, speech-dispatcher-espeak-ng and python3-speechd")
    spec = importlib.util.spec_from_file_location("speechd", CLIENT)
    speechd = sys.modules["speechd"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(speechd)
    if not (link := home / "modules" / ESPEAK.name).exists():
        link.symlink_to(ESPEAK)
    socket = home / "socket"
    places = ["-S", socket, "-P", home / "pid", "-L", home, "-m", home / "modules"]
    # The daemon queues a mark, and only then asks to pause at it. The null driver plays at once, so
    # its thread must not preempt the other in between: a batch process's threads do not.
    program = ["chrt", "--batch", "0", "speech-dispatcher"]
    process = subprocess.Popen([*program, "-s", "-t0", "-c", "unix_socket", *places])
    try:
        for _ in range(1200):
            try:
                address = f"unix_socket:{socket}"
                client = speechd.SSIPClient("test", address=address, autospawn=False)
                break
            except speechd.SSIPCommunicationError:
                time.sleep(0.1)
        client.pid, client.mode = process.pid, speechd.DataMode
        yield client
        client.close()
    finally:
        process.kill()  # its modules end with their input
        process.wait()


@pytest.fixture(scope="module")
def client(tmp_path_factory, own_voice):
    home = tmp_path_factory.mktemp("home")
    with private_home(home) as settings:
        settings.write_text(SETTINGS)
        assert command("--install", "--voice", own_voice) == 0
        assert settings.read_text() == SETTINGS
        with daemon(home) as client:
            assert client.get_output_module() == "espeak-ng"
            client.set_output_module("hmmtts")
            yield client


def speak(client, text):
    """Return a function that waits for the message's next event."""
    queues = {}

    def note(message, _, kind, index_mark=None):
        queues.setdefault(message, Queue()).put(index_mark or kind)

    client._conn.set_callback(note)  # `speak` registers its own too late for a quick "begin"
    own = queues.setdefault(int(client.speak(text)[2][0]), Queue())
    return lambda: own.get(timeout=60)


def is_spoken(client):
    event = speak(client, "Next.")
    return [event(), event()] == ["begin", "end"]


def test_the_modules_and_voices_are_listed(client):
    assert {"espeak-ng", "hmmtts"} <= set(client.list_output_modules())
    voices = {name: language for name, language, _ in client.list_synthesis_voices()}
    assert voices["slt"] == voices["my voice"] == "en-US"


def test_begin_marks_and_end_come_in_order(client):
    client.set_data_mode(client.mode.SSML)
    event = speak(client, '<speak><mark name="a"/>One. <mark name="b"/>Two<mark name="c"/></speak>')
    client.set_data_mode(client.mode.TEXT)

    assert [event() for _ in range(5)] == ["begin", "a", "b", "c", "end"]


def test_a_stop_and_the_next_message(client):
    event = speak(client, LONG)
    assert event() == "begin"

    client.cancel()

    assert event() == "cancel" and is_spoken(client)


@pytest.mark.parametrize("text", ["We talk on. " * 40, "on and " * 150], ids=["marks", "none"])
def test_pause_and_resume(client, text):
    event = speak(client, text)
    assert event() == "begin"

    client.pause()
    assert event() == "pause"
    client.resume()

    assert [event(), event()] == ["resume", "end"]


def test_the_daemon_goes_on_after_a_message_over_the_limit(client):
    client.speak("a" * MAX_MESSAGE_BYTES)
    client.list_synthesis_voices()
    client.cancel()

    assert is_spoken(client)


def test_many_messages_with_stops_leave_the_module_alive_and_its_memory_level(client):
    psutil = pytest.importorskip("psutil")
    (module,) = (x for x in psutil.Process(client.pid).children() if "hmmtts" in str(x.cmdline()))
    rng, sizes = random.Random(0), []
    for number in range(MESSAGES):
        client.set_rate(rng.randrange(-20, 100))
        client.char(rng.choice("aZ.é&<"))
        event = speak(client, f"Row {number} <of> & more. " * rng.choice([1, 1, 200]))
        assert event() in ("begin", "cancel")
        time.sleep(rng.uniform(0, 0.02))
        client.cancel()
        sizes.append(module.memory_info().rss)

    assert is_spoken(client) and module.is_running()
    print("MB", [size // 2**20 for size in sizes[:: MESSAGES // 10]])
    assert sizes[-1] - sizes[MESSAGES // 2] < 8 * 2**20


def test_modules_that_are_listed_by_name_stay_and_removal_restores_every_byte(tmp_path):
    with private_home(tmp_path) as settings:
        listed = f'{SETTINGS}\n# caf\xe9\nAddModule "espeak-ng" "sd_espeak-ng" "espeak-ng.conf"'
        settings.write_bytes(listed.encode("latin-1"))
        before = files_in(tmp_path / ".config")

        assert command("--install") == command("--install") == 0
        assert settings.read_bytes().count(b'AddModule "hmmtts"') == 1
        with daemon(tmp_path) as client:
            assert {"espeak-ng", "hmmtts"} <= set(client.list_output_modules())

        assert command("--uninstall") == 0
        assert files_in(tmp_path / ".config") == before and not files_in(tmp_path / ".local")


def test_everyday_text_sounds_as_if_the_daemon_had_not_rewritten_it(tmp_path):
    texts = [
        "It costs $2.5 million, or £5.99 and €0.99 each.",
        "Come at 3:30 p.m., or at 9 a.m. on 12/25/2024.",
        "It is due on 2031-04-05, e.g. in the U.S. or the U.K.",
        "Version 3.11.7 is at www.example.com, or call 202-555-0142.",
        "It was -5 degrees, and I'M A. Take 1 .5 and rows 1 2 2024 7.",
    ]
    program = shlex.join(map(str, pytest.importorskip("benchmarks.speechd").HMMTTS_MODULE))
    with private_home(tmp_path) as settings:
        settings.write_text(f'{SETTINGS}\nSymbolsPreprocFile "emojis.dic"\n')
        module = tmp_path / "modules/sd_hmmtts"
        module.write_text(f"#!/bin/sh\ntee {tmp_path}/sent | {program}\n")
        module.chmod(0o755)
        with daemon(tmp_path) as client:
            client.set_output_module("hmmtts")
            client.set_language("en")
            for text in texts:
                event = speak(client, text)
                assert [event(), event()] == ["begin", "end"]
    sent = re.findall(r"(?s)SPEAK\n(.*?)\n\.\n", (tmp_path / "sent").read_text())

    assert "$2 .5" in sent[0]
    for text, message in zip(texts, sent, strict=True):
        (document,) = text_documents(message)
        heard, meant = hmmtts.say(document.ssml, ssml=True), hmmtts.say(text)
        assert [x.text for x in heard.phones] == [x.text for x in meant.phones], message


def test_the_systems_list_of_modules_is_included_not_replaced(tmp_path, own_voice):
    with private_home(tmp_path) as settings:
        (tmp_path / "etc/speechd.conf").write_text('#AddModule "a" "b"\nInclude "more*.conf"\n')
        assert command("--install") == 0 and not settings.exists()

        (tmp_path / "etc/more.conf").write_text('AddModule "pico" "sd_pico"\n')
        assert command("--install", "--voice", own_voice) == command("--install") == 0
        assert f'Include "{tmp_path}/etc/speechd.conf"\nAddModule "hmmtts"' in settings.read_text()
        listed = registration.configured_voices(settings.parent / "modules/hmmtts.conf")
        assert listed == [str(own_voice)]

        assert command("--uninstall") == 0 and not files_in(tmp_path / ".config")


def test_a_bad_voice_or_a_strangers_file_changes_nothing(tmp_path, capsys):
    with private_home(tmp_path):
        stranger = tmp_path / ".local/libexec/speech-dispatcher-modules/sd_hmmtts"
        stranger.parent.mkdir(parents=True)
        stranger.write_text("mine")
        before = files_in(tmp_path)

        assert command("--install", "--voice", "gone.voice") == command("--install") == 2
        assert command("--uninstall") == 0

        assert files_in(tmp_path) == before and "gone.voice: no such" in capsys.readouterr().err

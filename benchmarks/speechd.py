"""The Speech Dispatcher module's delays against eSpeak NG's, each driven as by the daemon."""

import random
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import median
from typing import Self

from benchmarks.bench import Bench, Row
from benchmarks.speaking import SENTENCE

HMMTTS_MODULE = (sys.executable, "-c", "from hmmtts.cli.speechd import main; main()")
ESPEAK_MODULE = (
    "/usr/lib/speech-dispatcher-modules/sd_espeak-ng",
    "/etc/speech-dispatcher/modules/espeak-ng.conf",
)
_TRIALS = 26  # for each of `--repeats`


class OutputModule:
    """The daemon's side of the protocol. The audio comes back through the pipe, unplayed."""

    def __init__(self, command: Sequence[str | Path]) -> None:
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.ask("INIT")
        self.ask("AUDIO", "audio_output_method=server")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.communicate()

    def send(self, text: str | bytes) -> None:
        self.process.stdin.write((text.encode() if isinstance(text, str) else text) + b"\n")
        self.process.stdin.flush()

    def read(self) -> bytes:
        """Return one reply or event, of however many lines."""
        lines = [self.process.stdout.readline()]
        while lines[-1][3:4] == b"-":
            lines.append(self.process.stdout.readline())
        if not lines[-1]:
            raise EOFError("the module has ended")
        return b"".join(lines)

    def ask(self, command: str, data: str | bytes | None = None) -> bytes:
        self.send(command)
        if data is not None:
            self.read()
            data = data.encode() if isinstance(data, str) else data
            self.send(re.sub(rb"(?m)^\.", b"..", data) + b"\n.")
        return self.read()

    def set(self, **values: object) -> bytes:
        return self.ask("SET", "\n".join(f"{name}={value}" for name, value in values.items()))

    def events(self) -> Iterator[bytes]:
        """Yield a message's events, up to its end, stop or pause."""
        while not (event := self.read()).startswith((b"702", b"703", b"704")):
            yield event
        yield event


def delays(bench: Bench) -> Iterator[Row]:
    """Times are by the clock, as a listener has them. The modules take turns."""
    if not Path(ESPEAK_MODULE[0]).exists():
        sys.exit("install Debian's speech-dispatcher-espeak-ng")
    # The numbers keep any message from being spoken from a cache.
    jobs: dict[str, tuple[Callable[[OutputModule, int], float], tuple[float, ...]]] = {
        "a key's first audio": (
            lambda m, n: _first_audio(m, "KEY", chr(ord("a") + n % 26)),
            (1, 1),
        ),
        "a new word's first audio": (
            lambda m, n: _first_audio(m, "SPEAK", _ssml(f"Row {n}")),
            (),
        ),
        "a sentence's first audio": (
            lambda m, n: _first_audio(m, "SPEAK", _ssml(f"{SENTENCE}{' ' * n}")),
            (3, 1.5),
        ),
        "a stop": (_stop, ()),
    }
    with OutputModule(HMMTTS_MODULE) as ours, OutputModule(ESPEAK_MODULE) as theirs:
        for module in (ours, theirs):
            module.set(language="en-US", voice="male1", rate=0, pitch=0, volume=100)
        time.sleep(3)  # as between the start of a session and its first key
        for job, (measure, targets) in jobs.items():
            trials = range(_TRIALS * bench.repeats)
            rounds = [[measure(module, n) for module in (ours, theirs)] for n in trials]
            own, other = (1000 * median(column) for column in zip(*rounds, strict=True))
            detail = f"{own:.2f} ms against {other:.2f} ms"
            yield Row(f"speechd, {job}", own / other, "of eSpeak NG", detail, *targets)


def _first_audio(module: OutputModule, command: str, message: str) -> float:
    start = time.perf_counter()
    module.ask(command, message)
    times = [time.perf_counter() for event in module.events() if event.startswith(b"705")]
    return times[0] - start


def _stop(module: OutputModule, trial: int) -> float:
    """From STOP, somewhere in a long message, to the event on which the daemon falls silent."""
    module.ask("SPEAK", _ssml(f"{SENTENCE} " * 200))
    events, until = module.events(), time.perf_counter() + random.Random(trial).uniform(0.05, 0.1)
    while time.perf_counter() < until:
        next(events)
    time.sleep(random.Random(trial).uniform(0, 0.005))
    start = time.perf_counter()
    module.send("STOP")
    *_, last = events
    assert last.startswith(b"703")
    return time.perf_counter() - start


def _ssml(text: str) -> str:
    return f"<speak>{text}</speak>"

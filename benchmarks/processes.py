"""Run a command, and measure it together with every process that it starts."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

Command = Sequence[str | Path | int]

HMMTTS = (sys.executable, "-m", "hmmtts")

_SAMPLE_SECONDS = 0.1


class Cost(NamedTuple):
    cpu: float  # seconds, user and system
    wall: float
    memory: int  # bytes: the peak of the summed resident sizes
    output: str


def user_environment(cache: Path) -> dict[str, str]:
    """As a user has it: bytecode is cached, and hmmtts alone decides on BLAS threads."""
    environment = {k: v for k, v in os.environ.items() if not k.endswith("_NUM_THREADS")}
    if environment.pop("PYTHONDONTWRITEBYTECODE", None):
        environment["PYTHONPYCACHEPREFIX"] = str(cache)
    return environment


def measure(command: Command, environment: Mapping[str, str], workers: bool = False) -> Cost:
    """With `workers`, the process tree is sampled, which is too coarse for a short command."""
    words = [str(word) for word in command]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(
            words, stdin=subprocess.DEVNULL, stdout=output, stderr=errors, env=environment
        )
        seconds: dict[int, float] = {}
        memory = 0
        while not (ended := os.wait4(process.pid, os.WNOHANG if workers else 0))[0]:
            memory = max(memory, _sample(process.pid, seconds))
            time.sleep(_SAMPLE_SECONDS)
        wall = time.perf_counter() - start
        _, status, usage = ended
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            errors.seek(0)
            sys.exit(f"{' '.join(words)} failed:\n{errors.read()[-2000:]}")
        # The system's own total lacks any worker that the command did not wait for.
        cpu = max(usage.ru_utime + usage.ru_stime, sum(seconds.values()))
        output.seek(0)
        return Cost(cpu, wall, memory, output.read())


def _sample(pid: int, seconds: dict[int, float]) -> int:
    """Note each process's CPU time so far, and return the sum of their resident sizes."""
    memory = 0
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in [root, *root.children(recursive=True)]:
            with suppress(psutil.Error):
                times = process.cpu_times()
                seconds[process.pid] = times.user + times.system
                memory += process.memory_info().rss
    return memory

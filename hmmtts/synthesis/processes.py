"""Map a function over tasks in this process and in others, with as little memory as can be.

joblib's pool keeps this process idle and starts two more to track resources: 130 MB for no work.
"""

import os
import pickle
import subprocess
import sys
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TypeVar

from hmmtts.errors import InputError, InputWarning, warn

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

# Ctrl-C is left to the parent. A child ends when its input does, so also if the parent is killed.
_CHILD = (
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN);"
    "from hmmtts.synthesis.processes import _serve; _serve()"
)


@contextmanager
def mapped(
    function: Callable[[Task], Outcome], tasks: Sequence[Task], jobs: int
) -> Iterator[Iterator[Outcome]]:
    """Give the results in the tasks' order. Each task goes to the first process that is free."""
    futures: list[Future[Outcome]] = [Future() for _ in tasks]
    waiting = deque(zip(tasks, futures, strict=True))

    def work(worker: Callable[[Task], Outcome]) -> bool:
        try:
            task, future = waiting.popleft()
        except IndexError:
            return False
        try:
            future.set_result(worker(task))
        except Exception as error:
            waiting.clear()
            future.set_exception(error)
        return True

    def feed(child: Callable[[Task], Outcome]) -> None:
        while work(child):
            pass

    def results() -> Iterator[Outcome]:
        for future in futures:
            while not future.done() and work(function):
                pass
            yield future.result()

    count = min(jobs, len(tasks)) - 1
    with ThreadPoolExecutor(max(count, 1)) as threads, ExitStack() as children:
        pickled = _pickled(function) if count > 0 else b""  # now, as working here fills its caches
        for _ in range(count):
            threads.submit(feed, children.enter_context(_child(pickled)))
        try:
            yield results()
        finally:
            waiting.clear()


def _pickled(value: object) -> bytes:
    import cloudpickle  # a user's vocoder or context feature may be defined in the main script

    return bytes(cloudpickle.dumps(value))


@contextmanager
def _child(function: bytes) -> Iterator[Callable[[Any], Any]]:
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OMP_NUM_THREADS": "1"}
    command, pipe = [sys.executable, "-P", "-c", _CHILD], subprocess.PIPE
    process = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment)
    requests, answers, unsent = process.stdin, process.stdout, [function]
    assert requests and answers

    def call(task: Any) -> Any:
        try:
            requests.writelines([*unsent, _pickled(task)])
            unsent.clear()
            requests.flush()
            outcome, messages = pickle.load(answers)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise InputError(
                "a worker process ended, most likely for lack of memory; repeat the command, "
                "with fewer --jobs if it happens again"
            ) from None
        for text in messages:
            warn(text)
        if isinstance(outcome, InputError):
            raise outcome
        return outcome

    with suppress(BrokenPipeError), process:
        try:
            yield call
        finally:
            process.kill()


def _serve() -> None:
    requests, answers, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        function = pickle.load(requests)
        while True:
            task = pickle.load(requests)
            with warnings.catch_warnings(record=True, action="always") as caught:
                try:
                    outcome: Any = function(task)
                except InputError as error:
                    outcome = error
            messages = [str(x.message) for x in caught if x.category is InputWarning]
            pickle.dump((outcome, messages), answers)
            answers.flush()
    os._exit(0)

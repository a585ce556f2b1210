"""Mapping a function over tasks, in this process or in joblib's workers on the local cores."""

import gc
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, nullcontext, suppress
from typing import Any, Protocol, TypeVar
from weakref import WeakSet

from threadpoolctl import threadpool_limits

from hmmtts.errors import InputError

T = TypeVar("T")


class Workers(Protocol):
    def __call__(self, function: Callable[..., T], tasks: Sequence[tuple[Any, ...]]) -> Iterator[T]:
        """Yield `function(*task)` in the tasks' order, so that sums come out the same.

        Parallel workers start at the call, so one map can run while another is read.
        """


def in_this_process(function: Callable[..., T], tasks: Sequence[tuple[Any, ...]]) -> Iterator[T]:
    return (function(*task) for task in tasks)


@contextmanager
def local_workers(jobs: int | None, preload: object = None) -> Iterator[Workers]:
    """`jobs` defaults to all the cores. Each job gets one BLAS thread.

    `preload` is sent to each worker as it starts, so that it imports what the tasks will need.
    """
    import joblib

    jobs = jobs or joblib.cpu_count()
    setup = {
        "inner_max_num_threads": 1,
        "initializer": _start_worker,
        "initargs": (os.getpid(), preload),
    }
    maps: WeakSet[Generator[Any, None, None]] = WeakSet()
    started = False

    def run(function: Callable[..., T], tasks: Sequence[tuple[Any, ...]]) -> Iterator[T]:
        nonlocal started
        if jobs == 1 or not (started or tasks[1:]):
            return in_this_process(function, tasks)
        # Maps that overlap share the workers, but each needs a backend of its own.
        with joblib.parallel_config("loky", **setup):
            parallel = joblib.Parallel(jobs, return_as="generator", batch_size=1, max_nbytes=None)
        with nullcontext() if started else _ignoring_ctrl_c():
            results: Generator[T, None, None] = parallel(
                joblib.delayed(function)(*task) for task in tasks
            )
        maps.add(results)
        started = True
        return results

    with threadpool_limits(1), warnings.catch_warnings():
        # joblib tells of the tasks that an error abandons, and of workers that it replaces.
        warnings.filterwarnings("ignore", module="joblib")
        try:
            yield run
        except BrokenExecutor:
            raise InputError(
                "a worker process was killed, most likely for lack of memory; repeat the "
                "command, with fewer --jobs if it happens again"
            ) from None
        finally:
            for unfinished in maps:
                unfinished.close()


@contextmanager
def _ignoring_ctrl_c() -> Iterator[None]:
    """Workers started meanwhile inherit this, and so stay quiet while they are still importing."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def _start_worker(parent: int, _: object) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed outright."""

    def watch() -> None:
        if sys.platform == "win32":  # where a dead parent keeps its place
            import _winapi

            with suppress(OSError):  # it is gone already
                handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
                _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
        else:
            while os.getppid() == parent:
                time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
    # joblib collects garbage every second, which takes a tenth of that if it walks the modules.
    gc.freeze()

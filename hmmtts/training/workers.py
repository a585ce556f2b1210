"""One way to map a function over tasks: in this process, on local cores, or on a Dask cluster."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any, Protocol, TypeVar

from threadpoolctl import threadpool_limits

T = TypeVar("T")


class Workers(Protocol):
    def __call__(self, function: Callable[..., T], tasks: Sequence[tuple[Any, ...]]) -> Iterator[T]:
        """Yield `function(*task)` in the tasks' order, so that sums come out the same."""


@contextmanager
def local_workers(jobs: int | None) -> Iterator[Workers]:
    """`jobs` defaults to all the cores. Each job gets one BLAS thread."""
    import joblib

    jobs = jobs or joblib.cpu_count()
    config = joblib.parallel_config(
        "loky", inner_max_num_threads=1, initializer=_serve, initargs=(os.getpid(),)
    )
    starting = [_ignoring_ctrl_c()] if threading.current_thread() is threading.main_thread() else []

    def run(function: Callable[..., T], tasks: Sequence[tuple[Any, ...]]) -> Iterator[T]:
        if jobs == 1 or len(tasks) < 2:
            return (function(*task) for task in tasks)
        parallel = joblib.Parallel(jobs, return_as="generator", batch_size=1, max_nbytes=None)
        with starting.pop() if starting else nullcontext():
            results: Iterator[T] = parallel(joblib.delayed(function)(*task) for task in tasks)
        return results

    with config, threadpool_limits(1):
        yield run


@contextmanager
def _ignoring_ctrl_c() -> Iterator[None]:
    """Workers started meanwhile inherit this, and so stay quiet while they are still importing."""
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed outright."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()

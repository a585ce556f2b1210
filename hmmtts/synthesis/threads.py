"""Keep BLAS to one thread while speech is made, and give the caller's setting back in between.

Our matrices are small. Waking a pool for them doubles the CPU time at best, and on a busy machine
it delays the first sound tenfold.
"""

from collections.abc import Iterable, Iterator
from threading import Lock
from typing import TypeVar

import numpy  # noqa: F401 (it loads the BLAS that is to be limited)
from threadpoolctl import LibController, ThreadpoolController

Block = TypeVar("Block")


class _OneThread:
    """The limit is the whole process's, so the last thread to leave restores the old one."""

    def __init__(self) -> None:
        self._blas = ThreadpoolController().select(user_api="blas")
        self._lock, self._users = Lock(), 0
        self._changed: list[tuple[LibController, int]] = []

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                counts = ((x, x.num_threads) for x in self._blas.lib_controllers)
                self._changed = [(x, count) for x, count in counts if count != 1]
                for library, _ in self._changed:
                    self._set(library, 1)
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                for library, count in self._changed:
                    self._set(library, count)

    def _set(self, library: LibController, count: int) -> None:
        library.set_num_threads(count)
        # threadpoolctl 3.8 ignores all other threads until this one has left such a block.
        with self._blas.limit():
            pass


_ONE_THREAD = _OneThread()  # made once, as it searches the loaded libraries


def on_one_thread(blocks: Iterable[Block]) -> Iterator[Block]:
    """Yield the blocks, each computed under the limit."""
    remaining = iter(blocks)
    while True:
        with _ONE_THREAD:
            block = next(remaining, None)
        if block is None:
            return
        yield block

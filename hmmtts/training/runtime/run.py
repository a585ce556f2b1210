"""What every stage is given besides the checkpoint: the work folder, the workers and the seed."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from hmmtts.arrays import prepare_heap
from hmmtts.errors import InputWarning
from hmmtts.progress import report_progress
from hmmtts.training.runtime.work_folder import WorkFolder
from hmmtts.training.runtime.workers import Workers

T = TypeVar("T")


@dataclass(frozen=True)
class Run:
    """The seed and the workers that a stage of training may use."""

    work: WorkFolder
    workers: Workers
    seed: int = 0

    def map(
        self, what: str, function: Callable[..., T], tasks: Sequence[tuple[Any, ...]]
    ) -> Iterator[T]:
        """Yield `function(*task)` in order, with progress, and give the tasks' warnings here."""
        results = self.workers(_keeping_warnings, [(function, task) for task in tasks])

        def reported() -> Iterator[T]:
            for done, (result, messages) in enumerate(results, 1):
                for message in messages:
                    warnings.warn(message, stacklevel=1)
                count = f"  {what}: {done} of {len(tasks)}" if done < len(tasks) else ""
                report_progress(count, passing=True)
                yield result

        return reported()


def _keeping_warnings(function: Callable[..., T], task: tuple[Any, ...]) -> tuple[T, list[Any]]:
    prepare_heap()
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        return function(*task), [warning.message for warning in caught]

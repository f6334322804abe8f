"""Parallel work inside an asset, and word of how far a run has got."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

from climate_orsa.settings import ComputeSettings

Task = TypeVar("Task")
Result = TypeVar("Result")
Progress = Callable[[str, int, int], None]
"""Takes what is being done, and how many of its parts are finished out of how many."""


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Compute:
    def __init__(self, progress: Progress | None = None) -> None:
        self.progress: Progress = progress or (lambda *_: None)

    def map(
        self, function: Callable[[Task], Result], tasks: Sequence[Task], settings: ComputeSettings, label: str
    ) -> Iterator[Result]:
        """Results in the order of the tasks. Threads suffice: the kernels release the interpreter lock.

        Only a few tasks run ahead of the caller, so results that it reduces never pile up in memory.
        """
        threads = settings.threads or _cores()
        pool, waiting = ThreadPoolExecutor(threads), iter(tasks)
        try:
            self.progress(label, 0, len(tasks))
            running = deque(pool.submit(function, task) for task in islice(waiting, 2 * threads))
            for done in range(1, len(tasks) + 1):
                result = running.popleft().result()
                running.extend(pool.submit(function, task) for task in islice(waiting, 1))
                self.progress(label, done, len(tasks))
                yield result
        finally:
            pool.shutdown(cancel_futures=True)

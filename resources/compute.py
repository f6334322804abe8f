"""Parallel work inside an asset, and word of how far a run has got."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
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
    ) -> list[Result]:
        """Results in the order of the tasks. Threads suffice: the kernels release the interpreter lock."""
        pool, results = ThreadPoolExecutor(settings.threads or _cores()), []
        try:
            self.progress(label, 0, len(tasks))
            for result in pool.map(function, tasks):
                results.append(result)
                self.progress(label, len(results), len(tasks))
        finally:
            pool.shutdown(cancel_futures=True)
        return results

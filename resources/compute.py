"""Parallel work inside an asset, and word of how far a run has got."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from climate_orsa.resources.cluster import connect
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

    def check(self, settings: ComputeSettings) -> None:
        """Fail now, and not midway through a run, if the cluster cannot be reached."""
        if settings.dask_address:
            with connect(settings.dask_address):
                return

    def map(
        self, function: Callable[[Task], Result], tasks: Sequence[Task], settings: ComputeSettings, label: str
    ) -> Iterator[Result]:
        """Results in the order of the tasks. Threads suffice: the kernels release the interpreter lock."""
        if settings.dask_address and tasks:
            with connect(settings.dask_address) as cluster:
                submit = cluster.submitter(function, tasks)
                yield from self._in_order(submit, cluster.result, tasks, cluster.threads(), label)
            return
        threads = settings.threads or _cores()
        pool = ThreadPoolExecutor(threads)
        try:
            with threadpool_limits(1):  # The linear algebra's own threads would only compete with these.
                yield from self._in_order(
                    lambda task: pool.submit(function, task), Future.result, tasks, threads, label
                )
        finally:
            pool.shutdown(cancel_futures=True)

    def _in_order(
        self,
        submit: Callable[[Task], Any],
        wait: Callable[[Any], Result],
        tasks: Sequence[Task],
        threads: int,
        label: str,
    ) -> Iterator[Result]:
        """Only a few tasks run ahead of the caller, so results that it reduces never pile up in memory."""
        self.progress(label, 0, len(tasks))
        waiting = iter(tasks)
        running = deque(map(submit, islice(waiting, 2 * threads)))
        for done in range(1, len(tasks) + 1):
            result = wait(running.popleft())
            running.extend(map(submit, islice(waiting, 1)))
            self.progress(label, done, len(tasks))
            yield result

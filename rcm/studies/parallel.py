"""Spreading independent tasks over threads, or over whatever a map-like callable reaches."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from rcm.base.turns import offer_turn, unless_called_off, wait_until
from rcm.method import arguments

Workers = int | Callable[..., Iterable[Any]]
Progress = Callable[[float], object] | None
Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def lazy_map(
    pool: Executor, ahead: int, function: Callable[[Task], Outcome], tasks: Iterable[Task]
) -> Iterator[Outcome]:
    """Only a few tasks are ever queued, so work stops soon after its consumer does, and
    consumers that share a pool take turns."""
    waiting, called_off = iter(tasks), threading.Event()
    function = partial(unless_called_off, called_off, function)
    queued: deque[Future[Outcome]] = deque()
    try:
        queued.extend(pool.submit(function, task) for task in islice(waiting, ahead))
        while queued:
            wait_until(lambda seconds: wait([queued[0]], seconds).done)
            outcome = queued.popleft().result()
            offer_turn()
            queued.extend(pool.submit(function, task) for task in islice(waiting, 1))
            yield outcome
    finally:
        called_off.set()
        for future in queued:
            future.cancel()


def _threaded(
    count: int, function: Callable[[Task], Outcome], tasks: Sequence[Task]
) -> Iterator[Outcome]:
    with ThreadPoolExecutor(count) as pool:
        yield from lazy_map(pool, 4 * count, function, tasks)


def run_tasks(
    function: Callable[[Task], Outcome],
    tasks: Sequence[Task],
    workers: Workers,
    progress: Progress = None,
) -> Iterator[Outcome]:
    """The outcomes in order. `progress` gets the share done, and may raise to stop the work."""
    if callable(workers):
        outcomes = workers(function, tasks)
    else:
        count = cores() if workers == -1 else arguments.whole_number("workers", workers, 1)
        outcomes = map(function, tasks) if count == 1 else _threaded(count, function, tasks)
    for done, outcome in enumerate(outcomes, start=1):
        # Dask's `client.map` gives futures.
        yield outcome.result() if hasattr(outcome, "add_done_callback") else outcome
        if progress:
            progress(done / len(tasks))

"""Run tasks on threads that live only as long as the call, which makes a later fork safe."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import TypeVar

from geoschema.pairs.sums import PairSums, Progress

Task = TypeVar("Task")
Result = TypeVar("Result")

_QUEUED_PER_THREAD = 8


def available_threads() -> int:
    """The processors that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def result_of(future: Future[Result]) -> Result:
    """Waits in short spells, because on Windows an endless wait would not notice Ctrl-C."""
    while not future.done():
        wait([future], timeout=0.2)
    return future.result()


def run_in_order(
    work: Callable[[Task], Result],
    tasks: Iterable[Task],
    *,
    threads: int,
    collect: Callable[[Result], None] = lambda _: None,
    abort: Callable[[], None] = lambda: None,
) -> None:
    """Do `work` on each task, and `collect` the results in this thread, in the tasks' order.

    Sums that are collected so do not depend on the number of threads. On any exception, Ctrl-C
    included, `abort` tells the running tasks to give up.
    """
    waiting = iter(tasks)
    running: deque[Future[Result]] = deque()
    pool = ThreadPoolExecutor(threads, thread_name_prefix="geoschema")
    try:
        while True:
            vacant = _QUEUED_PER_THREAD * threads - len(running)
            running.extend(pool.submit(work, task) for task in islice(waiting, vacant))
            if not running:
                return
            collect(result_of(running.popleft()))
    except BaseException:
        abort()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def sum_in_order(
    work: Callable[[Task], list[PairSums]],
    tasks: Sequence[Task],
    *,
    threads: int,
    progress: Progress | None,
    abort: Callable[[], None] = lambda: None,
) -> list[PairSums]:
    """The sums of each job over all tasks. If these depend on the jobs alone, so does every bit."""
    sums: list[PairSums] = []
    done = 0

    def collect(parts: list[PairSums]) -> None:
        nonlocal sums, done
        sums = [so_far + part for so_far, part in zip(sums, parts, strict=True)] if done else parts
        done += 1
        if progress:
            progress(done, len(tasks))

    run_in_order(work, tasks, threads=threads, collect=collect, abort=abort)
    return sums

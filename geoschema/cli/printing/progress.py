"""A progress bar with the time left, for runs that turn out to be long."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

QUIET_SECONDS = 0.5


@contextmanager
def progress_bar(task: str = "pairing samples") -> Iterator[Callable[[int, int], None] | None]:
    """Yield a function of (work done, work in all), or None when stderr is not a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    bar = _Bar(task)
    try:
        yield bar.update
    finally:
        bar.hide()


class _Bar:
    """Appears once a search has run for a moment, and leaves no trace when that search ends."""

    def __init__(self, task: str) -> None:
        self._task = task
        self._began: float | None = None
        self._display: Progress | None = None

    def update(self, done: int, total: int) -> None:
        if done >= total:
            self.hide()
        elif self._display is not None:
            self._display.update(self._display.task_ids[0], completed=done, total=total)
        elif self._began is None:
            self._began = time.monotonic()
        elif time.monotonic() - self._began >= QUIET_SECONDS:
            self._show(done, total)

    def hide(self) -> None:
        if self._display is not None:
            self._display.stop()
        self._began = self._display = None

    def _show(self, done: int, total: int) -> None:
        from rich import progress
        from rich.console import Console

        self._display = progress.Progress(
            self._task,
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeRemainingColumn(),
            "left",
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
            refresh_per_second=4,
        )
        self._display.add_task("", completed=done, total=total)
        self._display.start()

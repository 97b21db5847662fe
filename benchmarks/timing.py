"""Clocks, memory and tables for the benchmarks."""

from __future__ import annotations

import math
import multiprocessing
import os
import platform
import resource
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, TypeVar

Result = TypeVar("Result")


@dataclass(frozen=True)
class Contest:
    """Two times in seconds, taken side by side. That of a peer which is not installed is NaN."""

    HEADER: ClassVar = ("Job", "Time", "Beside", "Its time", "Ratio")

    job: str
    ours: float
    beside: str
    theirs: float

    def cells(self) -> list[str]:
        if math.isnan(ratio := self.ours / self.theirs):
            return [self.job, seconds(self.ours), self.beside, "not installed", ""]
        shown = f"1/{1 / ratio:.0f}" if ratio < 0.1 else f"{ratio:.2f}"
        return [self.job, seconds(self.ours), self.beside, seconds(self.theirs), shown]


def timed(function: Callable[[], Result]) -> tuple[float, Result]:
    """The seconds that a call takes by the wall clock, and its result."""
    start = time.perf_counter()
    result = function()
    return time.perf_counter() - start, result


def best_of(repeats: int, function: Callable[[], Any]) -> float:
    return min(timed(function)[0] for _ in range(repeats))


def in_fresh_process(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call a module-level function in a new interpreter, where it has the memory to itself."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def peak_memory() -> float:
    """The most that this process has held, in MB."""
    # Linux's getrusage starts from the parent's peak, so there the kernel is asked directly.
    if peak := _system_field("/proc/self/status", "VmHWM"):
        return int(peak.split()[0]) * 1024 / 1e6
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def machine() -> str:
    processor = _system_field("/proc/cpuinfo", "model name") or platform.machine()
    return f"{os.cpu_count()} cores of {processor}, Python {platform.python_version()}"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def seconds(duration: float) -> str:
    return f"{duration:.0f} s" if duration >= 100 else f"{duration:#.3g} s"


def _system_field(file: str, name: str) -> str | None:
    lines = Path(file).read_text().splitlines() if Path(file).exists() else []
    return next((line.split(":")[1].strip() for line in lines if line.startswith(name)), None)

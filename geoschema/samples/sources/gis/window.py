"""The part of a raster to read, and whether memory can hold it."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from geoschema.errors import InputError
from geoschema.geometry.axes import Floats

# The peak of reading a grid and estimating on it by FFT.
BYTES_A_CELL = 300
_QUICK_CELLS = 4_000_000
_GROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory() -> int:
    """The bytes that this process may use; 16 GB where the system does not say."""
    limits = []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    for path in _GROUP_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min((limit for limit in limits if limit > 0), default=16 * 10**9)


def cells_within(
    nodes: Sequence[Floats], window: Sequence[float] | None, layers: int, label: str
) -> list[slice]:
    """The runs of x and y `nodes` that lie in the window, if so many `layers` of them fit."""
    runs = [slice(0, len(along)) for along in nodes]
    if window is not None:
        runs = [_run(along, window[k], window[k + 2]) for k, along in enumerate(nodes)]
    counts = [run.stop - run.start for run in runs]
    if not all(counts):
        extent = _window_text([float(end(along)) for end in (np.min, np.max) for along in nodes], 0)
        raise InputError(f"{label}: no cell lies in the window; the whole raster is {extent}")
    if (cells := math.prod(counts) * layers) > (most := memory() // BYTES_A_CELL):
        inner = _middle([along[run] for along, run in zip(nodes, runs, strict=True)], layers, most)
        raise too_large(label, cells, f"read a part, such as {inner}")
    return runs


def check_size(cells: int, label: str) -> None:
    """For cells that do not lie along x and y, so that no window applies."""
    if cells > memory() // BYTES_A_CELL:
        raise too_large(label, cells, "cut a part out of it first")


def too_large(label: str, cells: int, way_out: str) -> InputError:
    return InputError(
        f"{label}: its {cells:,} cells need about {cells * BYTES_A_CELL / 1e9:,.1f} GB of memory, "
        f"and there are {memory() / 1e9:,.1f}; {way_out}"
    )


def _run(nodes: Floats, low: float, high: float) -> slice:
    inside = np.flatnonzero((nodes >= low) & (nodes <= high))
    return slice(int(inside[0]), int(inside[-1]) + 1) if len(inside) else slice(0, 0)


def _middle(nodes: Sequence[Floats], layers: int, most: int) -> str:
    """A window in the middle that is small enough to be quick."""
    cells = max(min(most // 2, _QUICK_CELLS) // layers, 1)
    columns = min(len(nodes[0]), max(math.isqrt(cells), cells // len(nodes[1])))
    parts = [
        along[max(len(along) - count, 0) // 2 :][:count]
        for along, count in zip(nodes, (columns, cells // columns), strict=True)
    ]
    step = min(float(np.ptp(along)) / len(along) or 1.0 for along in nodes)
    return _window_text([float(end(part)) for end in (np.min, np.max) for part in parts], step)


def _window_text(bounds: list[float], step: float) -> str:
    """The flag for these cell centres, widened by a little so that rounding loses none."""
    decimals = max(0, 2 - math.floor(math.log10(step))) if step else 6
    widened = np.array(bounds) + np.array([-1, -1, 1, 1]) * (step / 4 or 1e-6)
    return "--window=" + ",".join(f"{round(bound, decimals):.15g}" for bound in widened)

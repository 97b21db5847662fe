"""Libraries that hold every pair of samples at once are not given more than memory has room for."""

from __future__ import annotations

import math
import os
from contextlib import suppress
from pathlib import Path

from geoschema.errors import ConversionError

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
# Where the system does not say, as on Windows.
_USUAL_MEMORY = 16 * 2**30


def memory_bytes() -> int:
    """The machine's memory, or its container's."""
    try:
        limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    except (AttributeError, ValueError, OSError):
        limits = [_USUAL_MEMORY]
    for name in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(name).read_text()))
    return min(limits)


def refuse_too_many(tool: str, count: int, bytes_a_pair: int) -> None:
    needed, memory = bytes_a_pair * count**2 / 2, memory_bytes()
    if needed > memory:
        most = math.isqrt(2 * memory // bytes_a_pair)
        raise ConversionError(
            f"{tool} holds every pair of samples in memory, which for {count:,} samples takes "
            f"about {needed / 1e9:,.1f} GB of this machine's {memory / 1e9:,.1f}; give it fewer "
            f"than {most:,}, or leave samples= out to get the model's keyword arguments"
        )

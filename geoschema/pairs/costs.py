"""About how long NumPy would take over jobs, beside what it costs to start the kernel.

Times are in nanoseconds of one core of a recent server. Only their ratios matter.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from geoschema.geometry.distances import order_of
from geoschema.pairs.ball.blocks import LEAF
from geoschema.pairs.sums import PairJob
from geoschema.pairs.windows import GslibWindow, Window

_LOADING, _COMPILING = 0.7e9, 4.5e9
_searches = ContextVar("searches", default=1.0)


def kernel_start() -> float:
    """Whether it is compiled yet must not change the search, so every run is charged a share."""
    return (_LOADING + _COMPILING / 5) / _searches.get()


@contextmanager
def one_among(searches: float) -> Iterator[None]:
    """Says that a call makes about so many searches like the next, which one start would serve."""
    token = _searches.set(_searches.get() * searches)
    try:
        yield
    finally:
        _searches.reset(token)


def numpy_cost(jobs: Sequence[PairJob], likely_pairs: float) -> float:
    job, points = jobs[0], len(jobs[0].coords)
    # A leaf is paired with a shell of its own width beyond each point's neighbours.
    reached = (math.cbrt(2 * likely_pairs / points) + 1.3 * math.cbrt(LEAF)) ** 3
    measuring = 8 if order_of(job.distance) == 2 else 30
    directed = [window for window in job.windows if not window.takes_all]
    sifting = sum(12 if isinstance(window, GslibWindow) else 3 for window in directed)
    taken = sum(map(_share_of_pairs, job.windows))
    summing = sum(35 * taken if one.oriented else 2 + 4 * taken for one in jobs)
    return points * (3000 + min(points, reached) / 2 * (measuring + sifting + summing))


def _share_of_pairs(window: Window) -> float:
    return 1.0 if window.takes_all else min(window.azimuth_tolerance / 90, 1)

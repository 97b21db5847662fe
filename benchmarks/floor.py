"""The least that a pair can cost: one square root and one squared difference, vectorised."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np

from benchmarks.timing import best_of
from geoschema.geometry.axes import Floats
from geoschema.pairs.threads import available_threads

# Few enough to stay in the first-level cache.
_POINTS = 512
_ROUNDS = 500


def _all_pairs(x: Floats, y: Floats, z: Floats, values: Floats) -> float:
    distances = squares = 0.0
    for _ in range(_ROUNDS):
        for i in range(len(x)):
            for j in range(len(x)):
                distances += math.sqrt((x[j] - x[i]) ** 2 + (y[j] - y[i]) ** 2 + (z[j] - z[i]) ** 2)
                squares += (values[j] - values[i]) ** 2
    return distances + squares


def floor_seconds_per_pair() -> float:
    """With every core at work, and no search, window or lag."""
    loop = numba.njit(_all_pairs, nogil=True, fastmath=True)
    columns, threads = np.random.default_rng(0).random((4, _POINTS)), available_threads()
    with ThreadPoolExecutor(threads) as pool:
        taken = best_of(8, lambda: list(pool.map(lambda _: loop(*columns), range(threads))))
    return taken / (threads * _ROUNDS * _POINTS**2)

"""The ball search: a KD-tree finds the neighbours, and the compiled kernel sums their pairs."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from geoschema.geometry.axes import Floats, direction_frame
from geoschema.pairs.ball.kernel.arrays import COUNT, DISTANCE, TERMS, VECTOR, Query
from geoschema.pairs.ball.kernel.packing import (
    new_workspace,
    pack_cloud,
    pack_query,
    unpack_sums,
)
from geoschema.pairs.ball.neighbourhood import Neighbourhood
from geoschema.pairs.sums import PairJob, PairSums, Progress
from geoschema.pairs.terms import Term
from geoschema.pairs.threads import run_in_order
from geoschema.pairs.windows import Window

_PAIRS_PER_TASK = 2e7
_FEWEST_TASKS = 32


def search_ball(
    job: PairJob, around: Neighbourhood, *, threads: int, progress: Progress | None = None
) -> PairSums:
    """The tasks depend on the job alone and are added in order, so `threads` changes no bit."""
    sums = PairSums.zeros(job)
    if job.halo == len(job.coords):
        return sums
    pairs = around.likely_pairs()
    search = _Search(job, around, _leaf_size(job, pairs), threads)
    tasks = search.tasks(max(_FEWEST_TASKS, math.ceil(pairs / _PAIRS_PER_TASK)))
    done = 0

    def collect(part: PairSums) -> None:
        nonlocal sums, done
        sums, done = sums + part, done + 1
        if progress:
            progress(done, len(tasks))

    run_in_order(search.sum, tasks, threads=threads, collect=collect, abort=search.abort)
    return sums


def _leaf_size(job: PairJob, pairs: float) -> int:
    """Small leaves bring fewer pairs that do not count; large ones share more of the gathering."""
    if not all(window.takes_all for window in job.windows):
        return VECTOR
    neighbours = pairs / len(job.coords)
    return VECTOR * (1 if neighbours < 1000 else 2 if neighbours < 4000 else 4)


class _Search:
    """One tree, which each window walks on its own, so that it meets few pairs outside it."""

    def __init__(self, job: PairJob, around: Neighbourhood, leaf_size: int, threads: int) -> None:
        from geoschema.pairs.ball.kernel.loading import load_kernel

        self._cloud = pack_cloud(job, around, leaf_size, threads)
        owned = len(job.coords) - job.halo
        self._owned_leaves = int(np.searchsorted(self._cloud.tree.starts, owned))
        self._aborted = np.zeros(1, bool)
        self._queries = [pack_query(job, window, around) for window in job.windows]

        edges = np.array([-1.0, job.tie])
        touching = Window(direction_frame(0, 0), 90, 90, math.inf, math.inf, edges, job.tie)
        self._coincidence = pack_query(replace(job, term=Term.PRODUCT), touching, around)
        example = self._coincidence, (0, 0), new_workspace(self._coincidence)
        self._kernel = load_kernel(self._cloud, *example, self._aborted)

    def tasks(self, count: int) -> list[tuple[int, int]]:
        """Ranges of leaves. Early ones pair with more points; shuffling keeps progress even."""
        bounds = np.linspace(0, self._owned_leaves, min(count, self._owned_leaves) + 1)
        ranges = list(pairwise(bounds.astype(int).tolist()))
        return [ranges[k] for k in np.random.default_rng(0).permutation(len(ranges))]

    def sum(self, leaves: tuple[int, int]) -> PairSums:
        table = np.concatenate([self._run(query, leaves) for query in self._queries])
        coincident = int(self._run(self._coincidence, leaves)[0, COUNT])
        counts = table[:, COUNT].astype(np.int64)
        return PairSums(counts, table[:, DISTANCE], table[:, TERMS:], coincident)

    def abort(self) -> None:
        self._aborted[0] = True

    def _run(self, query: Query, leaves: tuple[int, int]) -> Floats:
        workspace = new_workspace(query)
        self._kernel(self._cloud, query, leaves, workspace, self._aborted)
        return unpack_sums(query, workspace)

"""The ball search: a KD-tree finds the neighbours, and the compiled kernel sums their pairs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from geoschema.geometry.axes import Floats, direction_frame
from geoschema.pairs.ball.kernel.arrays import COUNT, DISTANCE, MOST_WINDOWS, TERMS, Query
from geoschema.pairs.ball.kernel.loading import load_kernel
from geoschema.pairs.ball.kernel.packing import (
    new_scratch,
    new_totals,
    pack_cloud,
    pack_query,
    unpack_totals,
)
from geoschema.pairs.ball.neighbourhood import Neighbourhood
from geoschema.pairs.sums import PairJob, PairSums, Progress
from geoschema.pairs.terms import PairTerm
from geoschema.pairs.threads import sum_in_order
from geoschema.pairs.windows import Window, with_same_edges

_MOST_CELLS = 4096


def search_ball(
    jobs: Sequence[PairJob],
    around: Neighbourhood,
    *,
    threads: int,
    progress: Progress | None = None,
) -> list[PairSums]:
    """Of up to LANES jobs that differ only in their values."""
    search = KernelSearch(jobs, around, threads)
    tasks = search.tasks(around.task_count)
    return sum_in_order(search.sum, tasks, threads=threads, progress=progress, abort=search.abort)


def _walks(windows: Sequence[Window]) -> list[list[int]]:
    """Which windows share a walk of the tree: those with the same edges, while the totals fit."""
    walks = []
    for rows in with_same_edges(windows):
        most = min(MOST_WINDOWS, max(1, _MOST_CELLS // len(windows[rows[0]].edges)))
        walks += [part.tolist() for part in np.array_split(rows, math.ceil(len(rows) / most))]
    return walks


class KernelSearch:
    """One tree, and its walks. `measured` has the pairs whose distance each of them took."""

    def __init__(self, jobs: Sequence[PairJob], around: Neighbourhood, threads: int) -> None:
        job, self._kernel = jobs[0], load_kernel()
        self._variograms, self._cloud = len(jobs), pack_cloud(jobs, around, threads)
        owned = len(job.coords) - job.halo
        self._owned_leaves = int(np.searchsorted(self._cloud.tree.starts, owned))
        self._aborted = np.zeros(1, bool)
        self.measured: list[int] = []

        def query(windows: Sequence[Window], term: PairTerm) -> Query:
            return pack_query([replace(j, windows=tuple(windows), term=term) for j in jobs], around)

        self._walks = _walks(job.windows)
        self._queries = [query([job.windows[k] for k in rows], job.term) for rows in self._walks]
        edges = np.array([-1.0, job.tie])
        same_place = Window(direction_frame(0, 0), 90, 90, math.inf, math.inf, edges, job.tie)
        self._coincidence = query([same_place], PairTerm.PRODUCT)

    def tasks(self, count: int) -> list[tuple[int, int]]:
        """Ranges of leaves. Early ones pair with more points; shuffling keeps progress even."""
        bounds = np.linspace(0, self._owned_leaves, min(count, self._owned_leaves) + 1)
        ranges = list(pairwise(bounds.astype(int).tolist()))
        return [ranges[k] for k in np.random.default_rng(0).permutation(len(ranges))]

    def sum(self, leaves: tuple[int, int]) -> list[PairSums]:
        by_window: dict[int, Floats] = {}
        for rows, query in zip(self._walks, self._queries, strict=True):
            by_window |= dict(zip(rows, self._run(query, leaves).swapaxes(0, 1), strict=True))
        tables = np.concatenate([by_window[row] for row in sorted(by_window)], axis=1)
        coincident = self._run(self._coincidence, leaves)[:, 0, 0, COUNT]
        return [
            PairSums(table[:, COUNT].astype(np.int64), table[:, DISTANCE], table[:, TERMS:], int(n))
            for table, n in zip(tables, coincident, strict=True)
        ]

    def abort(self) -> None:
        self._aborted[0] = True

    def _run(self, query: Query, leaves: tuple[int, int]) -> Floats:
        scratch, totals = new_scratch(query), new_totals(query, self._variograms)
        self.measured.append(
            self._kernel(self._cloud, query, leaves, scratch, totals, self._aborted)
        )
        return unpack_totals(query, totals, self._variograms)

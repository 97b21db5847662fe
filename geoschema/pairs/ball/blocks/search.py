"""Pair each leaf of a KD-tree with the points near it, in blocks that stay in the cache."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.pairs.ball.blocks.block import Block
from geoschema.pairs.ball.blocks.cells import CellTable
from geoschema.pairs.ball.blocks.sieve import Sieve
from geoschema.pairs.ball.neighbourhood import Neighbourhood
from geoschema.pairs.ball.tree import build_tree
from geoschema.pairs.full import keep_memory, terms_of
from geoschema.pairs.sums import Integers, PairJob, PairSums, Progress
from geoschema.pairs.terms import Term
from geoschema.pairs.threads import sum_in_order
from geoschema.pairs.windows import Mask, with_same_edges

LEAF = 64
_PAIRS_AT_ONCE = 1 << 15
_BUFFER = 128
"""NumPy copies rows that are shorter than its buffers, which takes longer than the arithmetic."""


def search_blocks(
    jobs: Sequence[PairJob],
    around: Neighbourhood,
    *,
    threads: int,
    progress: Progress | None = None,
) -> list[PairSums]:
    """Of jobs that differ only in their values."""
    keep_memory()
    search = _Search(jobs, around, threads)
    count = min(around.task_count, search.leaves)
    tasks = [range(first, search.leaves, count) for first in range(count)]
    return sum_in_order(search.sum, tasks, threads=threads, progress=progress, abort=search.abort)


class _Search:
    def __init__(self, jobs: Sequence[PairJob], around: Neighbourhood, threads: int) -> None:
        self._jobs, self._job, self._aborted = jobs, (job := jobs[0]), False
        tree, self._order = build_tree(
            around.places, job.coords, halo=job.halo, leaf_size=LEAF, threads=threads
        )
        self._starts, self._boxes = tree.starts, tree.boxes[len(tree.starts) - 1 :].T.copy()
        self._places = around.places.take(self._order, axis=0).T.copy()
        self._radius = around.radius(job.reach)
        self.leaves = int(np.searchsorted(tree.starts, len(job.coords) - job.halo))

        self._groups = with_same_edges(job.windows)
        self._tables = [CellTable(job.windows[rows[0]].edges) for rows in self._groups]
        self._directed = [k for k, w in enumerate(job.windows) if not w.takes_all]
        self._sieve = Sieve([job.windows[row] for row in self._directed])
        self._group_of = {row: k for k, rows in enumerate(self._groups) for row in rows}
        self._lacking = [bool(np.isnan(one.first).any()) for one in jobs]

    def abort(self) -> None:
        self._aborted = True

    def sum(self, leaves: range) -> list[PairSums]:
        tables = [self._tables[self._group_of[row]] for row in range(len(self._job.windows))]
        shape = len(self._jobs), 2 + self._job.term.width
        totals = [np.zeros((*shape, table.size)) for table in tables]
        coincident = np.zeros(len(self._jobs), np.int64)
        with np.errstate():  # It also restores the size of the buffers.
            np.setbufsize(_BUFFER)
            for block in self._blocks(leaves):
                self._add(block, totals)
                if len(touching := np.flatnonzero(block.distances <= self._job.tie)):
                    i, j = block.rows_of(touching)
                    coincident += [np.isfinite(k.first[i] - k.first[j]).sum() for k in self._jobs]
        cells = np.dstack([table.by_cell(sums) for table, sums in zip(tables, totals, strict=True)])
        return [
            PairSums(sums[0].astype(np.int64), sums[1], sums[2:].T, int(count))
            for sums, count in zip(cells, coincident, strict=True)
        ]

    def _blocks(self, leaves: range) -> Iterator[Block]:
        for leaf in leaves:
            own, near = self._order[self._starts[leaf] : self._starts[leaf + 1]], self._near(leaf)
            parts = np.array_split(near, math.ceil(len(own) * len(near) / _PAIRS_AT_ONCE))
            for number, others in enumerate(parts):
                if self._aborted:
                    return
                yield Block(self._job, own, others, opening=number == 0)

    def _near(self, leaf: int) -> Integers:
        """The leaf's rows, then the later ones within the radius of its box."""
        box = self._boxes[:, leaf, None]

        def in_reach(low: Floats, high: Floats) -> Mask:
            gaps = np.maximum(np.maximum(low - box[3:], box[:3] - high), 0)
            found: Mask = np.einsum("ij,ij->j", gaps, gaps) <= self._radius**2
            return found

        leaves = leaf + np.flatnonzero(in_reach(self._boxes[:3, leaf:], self._boxes[3:, leaf:]))
        points = self._starts[leaves, None] + np.arange(LEAF)
        points = points[points < self._starts[leaves + 1, None]]
        places = self._places.take(points, axis=1)
        rows: Integers = self._order[points[in_reach(places, places)]]
        return rows

    def _add(self, block: Block, totals: list[Floats]) -> None:
        places = [table.places(block.distances) for table in self._tables]
        inside = dict(zip(self._directed, self._sieve.inside(block.separations), strict=True))
        for number, job in enumerate(self._jobs):
            plain = None if job.oriented else block.terms(job)
            for row, window in enumerate(job.windows):
                held = inside.get(row, slice(None))
                if plain is None:
                    share = window.forward_share(block.separations[:, held].T)
                    i, j = block.rows_of(np.arange(len(block.distances))[held])
                    terms, counted = terms_of(job, i, j, share)
                else:
                    terms, counted = plain[0][:, held], plain[1][held]
                at = places[self._group_of[row]][held]
                if self._lacking[number] or job.term is Term.RATIO:
                    at = at * (counted & ~np.isnan(terms[0]))
                sums = totals[row][number]
                for total, weights in zip(sums, [None, block.distances[held], *terms], strict=True):
                    total += np.bincount(at, weights, len(total))

"""The ball search in NumPy, for jobs too short to repay the kernel, or where there is none.

Each leaf of a KD-tree is paired with the points near it, in blocks that stay in the cache.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.geometry.distances import order_of
from geoschema.pairs.ball.neighbourhood import Neighbourhood
from geoschema.pairs.ball.tree import build_tree
from geoschema.pairs.full import keep_memory, terms_of
from geoschema.pairs.sums import Integers, PairJob, PairSums, Progress
from geoschema.pairs.terms import PairTerm, pair_terms
from geoschema.pairs.threads import sum_in_order
from geoschema.pairs.windows import GslibWindow, Mask, Window, with_same_edges

LEAF = 64
_PAIRS_AT_ONCE = 1 << 15
_BUFFER = 128
"""NumPy copies rows that are shorter than its buffers, which takes longer than the arithmetic."""
_SLOTS = 4096
_COPIES = 4
"""Of each bin. Successive pairs mostly share a bin, and each would wait for the last to add."""
_ROWS, _COLUMNS = np.triu_indices(3)
_WINDOWS_AT_ONCE, _COLUMNS_AT_ONCE = 4, 8192


def search_blocks(
    jobs: Sequence[PairJob],
    around: Neighbourhood,
    *,
    threads: int,
    progress: Progress | None = None,
) -> list[PairSums]:
    """Of jobs that differ only in their values."""
    keep_memory()
    search = _BlockSearch(jobs, around, threads)
    count = min(around.task_count, search.leaves)
    tasks = [range(first, search.leaves, count) for first in range(count)]
    return sum_in_order(search.sum, tasks, threads=threads, progress=progress, abort=search.abort)


class _BlockSearch:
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
        self._tables = [_CellTable(job.windows[rows[0]].edges) for rows in self._groups]
        self._directed = [k for k, w in enumerate(job.windows) if not w.takes_all]
        self._filter = _WindowFilter([job.windows[row] for row in self._directed])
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
                if len(same_place := np.flatnonzero(block.distances <= self._job.tie)):
                    i, j = block.rows_of(same_place)
                    coincident += [np.isfinite(k.first[i] - k.first[j]).sum() for k in self._jobs]
        cells = np.dstack([table.by_cell(sums) for table, sums in zip(tables, totals, strict=True)])
        return [
            PairSums(sums[0].astype(np.int64), sums[1], sums[2:].T, int(count))
            for sums, count in zip(cells, coincident, strict=True)
        ]

    def _blocks(self, leaves: range) -> Iterator[_PairBlock]:
        for leaf in leaves:
            own, near = self._order[self._starts[leaf] : self._starts[leaf + 1]], self._near(leaf)
            parts = np.array_split(near, math.ceil(len(own) * len(near) / _PAIRS_AT_ONCE))
            for number, others in enumerate(parts):
                if self._aborted:
                    return
                yield _PairBlock(self._job, own, others, diagonal=number == 0)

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

    def _add(self, block: _PairBlock, totals: list[Floats]) -> None:
        places = [table.places(block.distances) for table in self._tables]
        inside = dict(zip(self._directed, self._filter.inside(block.separations), strict=True))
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
                if self._lacking[number] or job.term is PairTerm.RATIO:
                    at = at * (counted & ~np.isnan(terms[0]))
                sums = totals[row][number]
                for total, weights in zip(sums, [None, block.distances[held], *terms], strict=True):
                    total += np.bincount(at, weights, len(total))


class _PairBlock:
    """Every pair of one of the rows `own` with one of the rows `others`, as flat arrays."""

    def __init__(self, job: PairJob, own: Integers, others: Integers, diagonal: bool) -> None:
        self.own, self.others = own, others
        here, there = job.coords.take(own, axis=0), job.coords.take(others, axis=0)
        separations = there.T.copy()[:, None, :] - here.T.copy()[:, :, None]
        self._by_row = isinstance(job.windows[0], GslibWindow)
        if self._by_row:  # Its pairs run from the earlier row.
            separations *= np.where(own[:, None] > others, -1.0, 1.0)
        self.separations = flat = separations.reshape(3, -1)
        if order_of(job.distance) == 2:
            self.distances = np.sqrt(np.einsum("ij,ij->j", flat, flat))
        else:
            tails, heads = here.repeat(len(others), axis=0), np.tile(there, (len(own), 1))
            used = slice(job.dimensions)
            self.distances = job.distance.between(tails[:, used], heads[:, used])
        if diagonal:  # The others begin with the own rows, whose pairs must count once.
            square = self.distances.reshape(len(own), -1)[:, : len(own)]
            square[np.tri(len(own), dtype=bool)] = math.inf

    def rows_of(self, pairs: Integers) -> tuple[Integers, Integers]:
        """The rows from and to which some of the separations run."""
        here = pairs // len(self.others)
        i, j = self.own[here], self.others[pairs - here * len(self.others)]
        return (np.minimum(i, j), np.maximum(i, j)) if self._by_row else (i, j)

    def terms(self, job: PairJob) -> tuple[Floats, Mask]:
        """For a job in which it does not matter which end is the head."""
        tail = job.first[self.own, None], job.second[self.own, None]
        terms, counted = pair_terms(
            job.term, tail, (job.first[self.others], job.second[self.others])
        )
        return terms.reshape(len(terms), -1), counted.ravel()


class _CellTable:
    """From distances to cells by a table, which is several times quicker than a binary search.

    Its slots are equal steps of distance. Only one that holds an edge needs a closer look.
    """

    def __init__(self, edges: Floats) -> None:
        self.size = (len(edges) + 1) * _COPIES
        self._edges, self._slots_per_unit = edges, (_SLOTS - 2) / max(float(edges[-1]), 1e-200)
        slots, with_an_edge = np.arange(_SLOTS), self._slots(edges)
        self._table = np.searchsorted(with_an_edge, slots) * _COPIES + slots % _COPIES
        self._table[with_an_edge] = -1

    def places(self, distances: Floats) -> Integers:
        """Where each pair adds, in an array of `size` sums."""
        found = self._table.take(self._slots(distances), mode="clip")
        close = np.flatnonzero(found < 0)
        found[close] = np.searchsorted(self._edges, distances[close]) * _COPIES
        return found

    def by_cell(self, sums: Floats) -> Floats:
        """The last axis from places to cells, without the pairs outside the edges."""
        found: Floats = sums.reshape(*sums.shape[:-1], -1, _COPIES).sum(axis=-1)[..., 1:-1]
        return found

    def _slots(self, distances: Floats) -> Integers:
        steps = distances * self._slots_per_unit
        return steps.clip(0, _SLOTS - 1, out=steps).astype(np.int64)


class _WindowFilter:
    """Which separations lie in which of several windows, by one product of matrices.

    Without its tie, a window's cone and its band are each a quadratic form of the separation. That
    settles all pairs but those at the very boundary, which are left to the window itself.
    """

    def __init__(self, windows: Sequence[Window]) -> None:
        self._windows = windows
        cones, bands, self._limits = [], [], []
        for window in windows:
            per_azimuth, per_dip, per_width, per_height = np.square(window.factors)
            cones.append(_form(window, np.array([-1, per_azimuth, per_dip])))
            bands.append(_form(window, np.array([0, per_width, per_height])))
            self._limits.append(1 / (per_width + per_height) if bands[-1].any() else None)
        self._cones, self._bands = np.array(cones), np.array(bands)

    def inside(self, separations: Floats) -> Iterator[Integers]:
        """For each window, which of the separations, shape (3, m), it holds."""
        if all(isinstance(window, GslibWindow) for window in self._windows):
            yield from (np.flatnonzero(window.holds(separations.T)) for window in self._windows)
            return
        products = np.empty((len(_ROWS), separations.shape[1]))
        for product, one, other in zip(products, _ROWS, _COLUMNS, strict=True):
            np.multiply(separations[one], separations[other], out=product)
        tie = self._windows[0].tie
        longest = float(np.sqrt(sum(products[k].max() for k in (0, 3, 5))))
        margin = 4 * tie * (longest + tie) + 1e-14 * longest**2

        for row, window in enumerate(self._windows):
            if row % _WINDOWS_AT_ONCE == 0:
                cones = _times(self._cones[row : row + _WINDOWS_AT_ONCE], products)
            excess = cones[row % _WINDOWS_AT_ONCE]
            if (limit := self._limits[row]) is not None:
                excess = np.maximum(excess, _times(self._bands[row, None], products)[0] - limit)
            held = np.flatnonzero(excess <= margin)
            close = np.flatnonzero(excess.take(held) >= -margin)
            if len(close):
                held = np.delete(held, close[~window.holds(separations[:, held[close]].T)])
            yield held


def _times(forms: Floats, products: Floats) -> Floats:
    """`forms @ products`, in parts too small for BLAS to start threads that would hinder ours."""
    found = np.empty((len(forms), products.shape[1]))
    for start in range(0, products.shape[1], _COLUMNS_AT_ONCE):
        part = slice(start, start + _COLUMNS_AT_ONCE)
        np.matmul(forms, products[:, part], out=found[:, part])
    return found


def _form(window: Window, weights: Floats) -> Floats:
    """Coefficients of xx, xy, … zz in a weighted sum of the squares along, beside and above."""
    scaled = weights / (np.abs(weights).sum() or 1)
    matrix = window.frame.T * scaled @ window.frame
    form: Floats = matrix[_ROWS, _COLUMNS] * np.where(_ROWS == _COLUMNS, 1, 2)
    return form

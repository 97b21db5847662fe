"""The reference search: every pair, in plain NumPy and bounded memory."""

from __future__ import annotations

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.pairs.sums import Integers, PairJob, PairSums, Progress
from geoschema.pairs.terms import pair_terms
from geoschema.pairs.windows import Mask

PAIRS_AT_ONCE = 1 << 14


def keep_memory() -> None:
    """Have glibc reuse the memory of temporary arrays, which halves the time of some searches.

    It returns what is freed to the system, unless it has seen a larger block freed before.
    """
    np.empty(1 << 24, np.uint8)


def search_full(job: PairJob, *, progress: Progress | None = None) -> PairSums:
    keep_memory()
    sums = PairSums.zeros(job)
    size = len(job.coords)
    owned, start = size - job.halo, 0
    while start < owned:
        stop = min(owned, start + max(1, PAIRS_AT_ONCE // (size - start)))
        i, j = np.nonzero(np.arange(start, stop)[:, None] < np.arange(start, size))
        add_pairs(sums, job, i + start, j + start)
        start = stop
        if progress:
            progress(size**2 - (size - start) ** 2, size**2 - job.halo**2)
    return sums


def add_pairs(sums: PairSums, job: PairJob, i: Integers, j: Integers) -> None:
    """Add the pairs of rows i < j to every cell that they fit."""
    if job.holes is not None:
        same_hole = job.holes[i] == job.holes[j]
        i, j = i[same_hole], j[same_hole]
    tails, heads = job.coords.take(i, axis=0), job.coords.take(j, axis=0)
    distances = job.distance.between(tails[:, : job.dimensions], heads[:, : job.dimensions])
    sums.coincident += int(np.count_nonzero(distances <= job.tie))

    near = np.flatnonzero(distances <= job.reach)
    i, j, distances = i[near], j[near], distances[near]
    separations = (heads - tails).take(near, axis=0)
    for window, offset in zip(job.windows, job.offsets, strict=False):
        fits = (window.edges[0] < distances) & (distances <= window.edges[-1])
        if not window.takes_all:
            fits &= window.holds(separations)
        inside = np.flatnonzero(fits)
        share = window.forward_share(separations[inside]) if job.oriented else None
        terms, counted = terms_of(job, i[inside], j[inside], share)
        found = distances[inside][counted]
        cells = np.searchsorted(window.edges, found, side="left") - 1
        size = len(window.edges) - 1
        rows = slice(offset, offset + size)
        sums.counts[rows] += np.bincount(cells, minlength=size)
        sums.distances[rows] += np.bincount(cells, found, size)
        for column, term in enumerate(terms):
            sums.terms[rows, column] += np.bincount(cells, term[counted], size)


def terms_of(job: PairJob, i: Integers, j: Integers, share: Floats | None) -> tuple[Floats, Mask]:
    """The terms with i as the tail, weighted by `share`, plus those with j as the tail."""
    at_i, at_j = (job.first[i], job.second[i]), (job.first[j], job.second[j])
    forward, forward_counts = pair_terms(job.term, at_i, at_j)
    if share is None:
        return forward, forward_counts
    backward, backward_counts = pair_terms(job.term, at_j, at_i)
    counted = (forward_counts | (share == 0)) & (backward_counts | (share == 1))
    return share * forward + (1 - share) * backward, counted

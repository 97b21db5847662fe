"""The grid search. All pairs with one offset share a lag, and their sums are correlations."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.geometry.distances import matrix_of
from geoschema.pairs.fft.lattice import Lattice
from geoschema.pairs.fft.offset_sums import EXPANSIONS, OffsetSums, sum_by_offset
from geoschema.pairs.full import PAIRS_AT_ONCE, add_pairs
from geoschema.pairs.sums import Integers, PairJob, PairSums, Progress
from geoschema.pairs.terms import PairTerm
from geoschema.pairs.windows import Mask, Window

TOLERANCE = 5e-10
"""A cell whose sums may be out by more than this share is summed again, pair by pair."""

_OFFSETS_AT_ONCE = 1 << 18
# How many times faster the kernel adds a pair than NumPy does.
_KERNEL_ADVANTAGE = 30
_FEW_PAIRS = 3e7


def fft_obstacle(job: PairJob) -> str | None:
    """Why no grid would let this job go by FFT."""
    if job.term not in EXPANSIONS:
        return "only takes the matheron, covariance, correlogram and general-relative estimators"
    if job.distance.name in ("haversine", "custom"):
        return f"cannot use a {job.distance.name} distance"
    if job.halo or job.holes is not None:
        return "cannot be split over a cluster or by hole"
    return None


def reach_in_steps(job: PairJob, lattice: Lattice) -> list[int]:
    """For each axis, the longest offset that a pair within the edges can have."""
    extent = np.full(3, job.reach)
    if job.distance.name == "ellipsoidal":
        extent *= np.linalg.norm(np.linalg.inv(matrix_of(job.distance)), axis=1)
    steps = np.minimum(extent / lattice.spacing + 1, np.array(lattice.shape) - 1)
    return [int(step) for step in steps]


def search_fft(
    job: PairJob,
    lattice: Lattice,
    *,
    threads: int,
    by_pairs: Callable[[PairJob], PairSums],
    progress: Progress | None = None,
) -> PairSums:
    """`by_pairs` takes over a window whose sums are mostly too small for the FFT to resolve."""
    reach = reach_in_steps(job, lattice)
    offsets = _offsets(job, lattice, reach)
    found = sum_by_offset(job, lattice, offsets, reach, threads=threads, progress=progress)
    parts = [_sum_window(replace(job, windows=(w,)), lattice, found, by_pairs) for w in job.windows]
    return PairSums(
        np.concatenate([part.counts for part in parts]),
        np.concatenate([part.distances for part in parts]),
        np.concatenate([part.terms for part in parts]),
    )


def _offsets(job: PairJob, lattice: Lattice, reach: list[int]) -> Integers:
    """Those within reach, shape (m, 3), and of two opposite ones only one."""
    box = [2 * steps + 1 for steps in reach]
    total, parts = math.prod(box), [np.zeros((0, 3), np.int64)]
    limit = job.reach + _distance_jitter(job, lattice)
    for start in range(total // 2 + 1, total, _OFFSETS_AT_ONCE):
        flat = np.arange(start, min(start + _OFFSETS_AT_ONCE, total))
        offsets = np.column_stack(np.unravel_index(flat, box)) - reach
        parts.append(offsets[job.distance.between(0.0, offsets * lattice.spacing) <= limit])
    return np.concatenate(parts)


def _distance_jitter(job: PairJob, lattice: Lattice) -> float:
    corners = np.array(list(product((-1, 1), repeat=3))) * lattice.jitter
    return float(job.distance.between(0.0, corners).max())


def _sum_window(
    job: PairJob, lattice: Lattice, found: OffsetSums, by_pairs: Callable[[PairJob], PairSums]
) -> PairSums:
    placed = _place(job, lattice, found)
    sure = np.flatnonzero(~placed.doubtful)
    rows, cells, share = placed.rows[sure], placed.cells[sure], placed.shares[sure]
    size = len(job.windows[0].edges) - 1

    def by_cell(numbers: Floats) -> Floats:
        return np.bincount(cells, numbers, size).astype(float)

    terms = share * found.forward[:, rows] + (1 - share) * found.backward[:, rows]
    sums = PairSums(
        counts=by_cell(found.counts[rows]).astype(np.int64),
        distances=by_cell(found.distances[rows]),
        terms=np.column_stack([by_cell(term) for term in terms]),
    )
    inexact = _inexact(job.term, sums, np.bincount(cells, minlength=size)[:, None] * found.error)

    again = np.r_[placed.rows[placed.doubtful], rows[inexact[cells]]]
    if found.counts[again].sum() > max(_FEW_PAIRS, sums.counts.sum() / _KERNEL_ADVANTAGE):
        return by_pairs(job)
    sums.counts[inexact], sums.distances[inexact], sums.terms[inexact] = 0, 0, 0
    for i, j in _pairs(lattice, found.offsets[again]):
        add_pairs(sums, job, np.minimum(i, j), np.maximum(i, j))
    return sums


def _inexact(term: PairTerm, sums: PairSums, errors: Floats) -> Mask:
    """The cells whose sums are too small beside the bounds on their errors."""
    sizes = np.abs(sums.terms)
    if term is PairTerm.MOMENTS:
        # A covariance may be zero by right. What must be resolved is the spread at either end.
        means = sizes[:, 1:3] / np.maximum(sums.counts, 1)[:, None]
        errors = errors[:, 3:] + 2 * means * errors[:, 1:3]
        sizes = sizes[:, 3:] - means * sizes[:, 1:3]
    inexact: Mask = np.logical_or.reduce(errors > TOLERANCE * sizes, axis=1)
    return inexact


@dataclass(frozen=True)
class _Placed:
    """The offsets that have pairs in a window, or may have."""

    rows: Integers
    cells: Integers
    shares: Floats
    doubtful: Mask
    """Rounding, or the order of the samples, does not treat all pairs of the offset alike."""


def _place(job: PairJob, lattice: Lattice, found: OffsetSums) -> _Placed:
    (window,) = job.windows
    jitter = _distance_jitter(job, lattice)
    rows = np.flatnonzero(
        (found.lengths + jitter > window.edges[0]) & (found.lengths - jitter <= window.edges[-1])
    )
    shares, doubtful = np.full(len(rows), 0.5), np.zeros(len(rows), bool)
    if not window.takes_all:
        inside = np.zeros(len(rows), bool)
        for start in range(0, len(rows), _OFFSETS_AT_ONCE):
            part = slice(start, start + _OFFSETS_AT_ONCE)
            separations = found.offsets[rows[part]] * lattice.spacing
            inside[part], shares[part], doubtful[part] = _classify(
                job, window, lattice, separations
            )
        rows, shares, doubtful = rows[inside], shares[inside], doubtful[inside]
    cells = np.searchsorted(window.edges, found.lengths[rows] - jitter) - 1
    doubtful |= (cells < 0) | (found.lengths[rows] + jitter > window.edges[cells + 1])
    if job.distance.name == "chebyshev":
        # On a diagonal, rounding decides which component is the distance, and so biases its mean.
        _, second, longest = np.sort(np.abs(found.offsets[rows]) * lattice.spacing).T
        doubtful |= (longest - second <= jitter) & (jitter > TOLERANCE * longest)
    return _Placed(rows, cells, shares, doubtful)


def _classify(
    job: PairJob, window: Window, lattice: Lattice, separations: Floats
) -> tuple[Mask, Floats, Mask]:
    """Which separations may be inside, their forward shares, and where either is in doubt."""
    jitter = float(np.linalg.norm(lattice.jitter))
    ties = {window.tie - jitter, window.tie + jitter}
    variants = [replace(window, tie=tie) for tie in ties]
    holds = np.array([w.holds(sign * separations) for w in variants for sign in (1, -1)])
    shares, doubtful = window.forward_share(separations), ~np.logical_and.reduce(holds)
    for variant in variants if job.oriented else ():
        doubtful |= variant.forward_share(separations) != shares
        doubtful |= variant.forward_share(-separations) != 1 - shares
    return np.logical_or.reduce(holds), shares, doubtful


def _pairs(lattice: Lattice, offsets: Integers) -> Iterator[tuple[Integers, Integers]]:
    """The rows at both ends of the pairs that have these offsets, a few at a time."""
    if not len(offsets):
        return
    rows = lattice.spread(np.arange(len(lattice.nodes)), empty=-1)
    for offset in offsets:
        ends = np.array([np.maximum(-offset, 0), lattice.shape - np.maximum(offset, 0)])
        i, j = (rows[tuple(map(slice, *bounds))] for bounds in (ends, ends + offset))
        present = (i >= 0) & (j >= 0)
        i, j = i[present], j[present]
        for start in range(0, len(i), PAIRS_AT_ONCE):
            yield i[start : start + PAIRS_AT_ONCE], j[start : start + PAIRS_AT_ONCE]

"""Which samples a sample is kriged from. No choice depends on the order of rows, or on units."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoschema.deferred import scipy
from geoschema.geometry.axes import Floats

Indices = NDArray[np.intp]
NONE = -1
"""Fills a row of neighbours where there are too few."""

PER_HOLE = 5
# Far above rounding error and far below any spacing, as a share of the samples' extent.
_NUDGE = 1e-8
_POOL = 4000
_CELLS_AT_ONCE = 1 << 20


def lots(shape: int | tuple[int, ...], seed: int) -> Floats:
    """Uniform between 0 and 1. NumPy promises a seed's raw stream for good, but nothing more."""
    return (np.random.PCG64(seed).random_raw(shape) + 0.5) / 2.0**64


def shuffled(*keys: NDArray[Any], seed: int = 0) -> Indices:
    """A seeded order of the rows, which follows from their keys alone."""
    return np.lexsort(keys)[np.argsort(lots(len(keys[0]), seed), kind="stable")]


def max_min(points: Floats) -> Indices:
    """Shuffled points in an order where each is about the farthest from those before it."""
    pool = np.ascontiguousarray(points[:_POOL].T)
    # Without a handicap, rounding would choose among the equal gaps of a regular pattern.
    handicaps, gaps = 1 + 0.2 * lots(pool.shape[1], 3), np.full(pool.shape[1], np.inf)
    order = np.arange(len(points))
    for place in range(len(gaps)):
        order[place] = chosen = gaps.argmax()
        lags = pool - pool[:, chosen, None]
        np.minimum(gaps, np.einsum("an,an->n", lags, lags) * handicaps, out=gaps)
        gaps[chosen] = -1
    return order


def untied(coords: Floats) -> Floats:
    """Shuffled points, nudged so that rounding never chooses between equally near ones."""
    nudges = lots(coords.shape, 1) * _NUDGE * np.ptp(coords, axis=0).max()
    moved: Floats = coords - coords.min(axis=0) + nudges
    return moved


def search_tree(points: Floats) -> scipy.spatial.KDTree:
    return scipy.spatial.KDTree(points, balanced_tree=False, compact_nodes=False)


def nearest(tree: scipy.spatial.KDTree, points: Floats, count: int) -> Indices:
    found: Indices = tree.query(points, count)[1].reshape(len(points), count)
    return found


def earlier(points: Floats, targets: Indices, count: int) -> Indices:
    """For each of the rising `targets`, the nearest points that come before it, nearest first."""
    found = np.full((len(targets), count), NONE)
    end = len(points)
    while end > 1:
        # Half of this tree, or more, comes before each of its targets.
        start = end // 2 if end > 8 * count else 1
        rows = np.flatnonzero((targets >= start) & (targets < end))
        tree, asked = search_tree(points[:end]), 2 * count if start > 1 else end
        while len(rows):
            near = nearest(tree, points[targets[rows]], min(asked, end))
            found[rows] = _first(near, near < targets[rows, None], count)
            rows, asked = rows[(found[rows, -1] == NONE) & (asked < end)], 2 * asked
        end = start
    return found


def outside_group(points: Floats, groups: Indices, targets: Indices, count: int) -> Indices:
    """For each target, the nearest points that are not of its own group."""
    tree, found = search_tree(points), np.full((len(targets), count), NONE)
    sizes = np.bincount(groups)[groups[targets]]
    for size in np.unique(sizes).tolist():
        for rows in _parts(np.flatnonzero(sizes == size), count + size):
            near = nearest(tree, points[targets[rows]], min(count + size, len(points)))
            found[rows] = _first(near, groups[near] != groups[targets[rows], None], count)
    return found


def in_other_holes(points: Floats, holes: Indices, targets: Indices, count: int) -> Indices:
    """For each target, a few points from each of the nearest holes but its own.

    The plain nearest would all lie in one hole, which is not how anyone searches.
    """
    sizes = np.bincount(holes)
    each = max(min(PER_HOLE, int(np.median(sizes[holes]))), count // (len(sizes) - 1))
    wanted = min(math.ceil(count / each), len(sizes) - 1)
    candidates = _nearby_holes(points, holes, targets, min(wanted + 3, len(sizes) - 1))
    # One more coordinate sets the holes so far apart that a search stays in the one it starts in.
    apart = 2 * float(np.linalg.norm(np.ptp(points, axis=0)))
    tree = search_tree(np.column_stack([points, holes * apart]))
    starts = np.repeat(points[targets], candidates.shape[1], axis=0)
    starts = np.column_stack([starts, candidates.ravel() * apart])
    distances, near = tree.query(starts, each, distance_upper_bound=0.75 * apart)
    near = np.where(np.isfinite(distances), near, NONE).reshape(*candidates.shape, each)
    closest = np.argsort(distances.reshape(near.shape)[..., 0], axis=1)[:, :wanted]
    near = np.take_along_axis(near, closest[..., None], axis=1).reshape(len(targets), -1)
    return _first(near, near != NONE, count)


def _nearby_holes(points: Floats, holes: Indices, targets: Indices, count: int) -> Indices:
    """About the nearest other holes, judged by a few samples of each."""
    along = np.lexsort((*points.T, holes))
    sizes = np.bincount(holes)
    place = np.arange(len(holes)) - (np.cumsum(sizes) - sizes)[holes[along]]
    step = np.maximum(PER_HOLE, sizes // 40)[holes[along]]
    marks = along[(place % step == 0) | (place == sizes[holes[along]] - 1)]
    tree, found = search_tree(points[marks]), np.full((len(targets), count), NONE)
    waiting, asked = np.arange(len(targets)), 8 * count
    while len(waiting):
        for rows in _parts(waiting, asked):
            seen = holes[marks[nearest(tree, points[targets[rows]], min(asked, len(marks)))]]
            order = np.argsort(seen, axis=1, kind="stable")
            is_new = np.empty(seen.shape, dtype=bool)
            changes = np.diff(np.take_along_axis(seen, order, axis=1), prepend=NONE) != 0
            np.put_along_axis(is_new, order, changes, axis=1)
            found[rows] = _first(seen, is_new & (seen != holes[targets[rows], None]), count)
        waiting, asked = waiting[found[waiting, -1] == NONE], 3 * asked
    return found


def _first(entries: Indices, usable: NDArray[np.bool_], count: int) -> Indices:
    """The first `count` usable entries of each row."""
    found, place = np.full((len(entries), count), NONE), usable.cumsum(axis=1) - 1
    kept = usable & (place < count)
    found[kept.nonzero()[0], place[kept]] = entries[kept]
    return found


def _parts(rows: Indices, width: int) -> list[Indices]:
    return np.array_split(rows, min(len(rows), math.ceil(len(rows) * width / _CELLS_AT_ONCE)))

"""Points ordered into the leaves of a KD-tree that is stored as plain arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.pairs.sums import Integers
from geoschema.pairs.threads import run_in_order

_LEAVES_PER_TASK = 1024


class Tree(NamedTuple):
    """Node 1 is the root and node k has the children 2k and 2k + 1. The last half are leaves."""

    starts: Integers
    """Leaf k holds the ordered points `starts[k]:starts[k + 1]`."""
    boxes: Floats
    """Shape (nodes, 6): the lowest and the highest place. NaN for an empty node."""
    spheres: Floats
    """Shape (nodes, 4): the centre and radius of a ball about the node's own coordinates."""


def build_tree(
    places: Floats, coords: Floats, *, halo: int, leaf_size: int, threads: int
) -> tuple[Tree, Integers]:
    """The tree, and the rows in its order. The `halo` rows stay last, in leaves of their own."""
    owned = len(places) - halo
    order, starts = _order(places[:owned], leaf_size, threads)
    if halo:
        halo_order, halo_starts = _order(places[owned:], leaf_size, threads)
        order, starts = np.r_[order, halo_order + owned], np.r_[starts, halo_starts + owned]
    leaves = 1 << (len(starts) - 1).bit_length()
    starts = np.r_[starts, np.full(leaves + 1 - len(starts), len(places))]

    boxes = _boxes(places.take(order, axis=0), starts)
    own_boxes = boxes if places is coords else _boxes(coords.take(order, axis=0), starts)
    low, high = own_boxes[:, :3], own_boxes[:, 3:]
    spheres = np.c_[(low + high) / 2, np.linalg.norm(high - low, axis=1) / 2]
    return Tree(starts, boxes, spheres), order


def _order(places: Floats, leaf_size: int, threads: int) -> tuple[Integers, Integers]:
    """The rows in the order of the leaves, and where each leaf starts. Only the last is short."""
    columns, branch = np.ascontiguousarray(places.T), leaf_size * _LEAVES_PER_TASK
    coarse = _split(columns, branch)

    def refine(start: int) -> Integers:
        rows = coarse[start : start + branch]
        return rows[_split(columns.take(rows, axis=1), leaf_size)]

    parts: list[Integers] = []
    run_in_order(refine, range(0, len(coarse), branch), threads=threads, collect=parts.append)
    return np.concatenate(parts), np.arange(0, len(coarse), leaf_size)


def _split(columns: Floats, smallest: int) -> Integers:
    """Split all nodes of a level at once, until none has more than `smallest` points."""
    count = columns.shape[1]
    order, size = np.arange(count), smallest << ((count - 1) // smallest).bit_length()
    while size > smallest:
        half, rest = size // 2, count % size
        moves, whole = np.arange(count), count - rest
        if whole:
            moves[:whole] = _halve(columns[:, :whole], size, half)
        if rest > half:
            moves[whole:] = whole + _halve(columns[:, whole:], rest, half)
        columns, order, size = columns.take(moves, axis=1), order.take(moves), half
    return order


def _halve(columns: Floats, size: int, half: int) -> Integers:
    """For each run of `size` points, puts first the `half` lowest along its longest side."""
    nodes = columns.reshape(3, -1, size)
    rows = np.arange(nodes.shape[1])
    keys = nodes[np.ptp(nodes, axis=2).argmax(axis=0), rows]
    moves: Integers = (keys.argpartition(half, axis=1) + rows[:, None] * size).ravel()
    return moves


def _boxes(points: Floats, starts: Integers) -> Floats:
    leaves = len(starts) - 1
    boxes = np.full((2 * leaves, 6), np.nan)
    filled = np.flatnonzero(np.diff(starts))
    boxes[leaves + filled, :3] = np.minimum.reduceat(points, starts[filled])
    boxes[leaves + filled, 3:] = np.maximum.reduceat(points, starts[filled])
    while leaves > 1:
        left, right = boxes[leaves : 2 * leaves : 2], boxes[leaves + 1 : 2 * leaves : 2]
        boxes[leaves // 2 : leaves, :3] = np.fmin(left[:, :3], right[:, :3])
        boxes[leaves // 2 : leaves, 3:] = np.fmax(left[:, 3:], right[:, 3:])
        leaves //= 2
    return boxes

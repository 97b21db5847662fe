"""Points ordered into the leaves of a balanced KD-tree that is stored as plain arrays."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from geoschema.estimation.job import Integers
from geoschema.geometry.axes import Floats


class Tree(NamedTuple):
    """Node 1 is the root and node k has the children 2k and 2k + 1. The last half are leaves."""

    starts: Integers
    """Leaf k holds the ordered points `starts[k]:starts[k + 1]`."""
    boxes: Floats
    """Shape (nodes, 6): the lowest and the highest place. NaN for an empty node."""
    spheres: Floats
    """Shape (nodes, 4): the centre and radius of a ball about the node's own coordinates."""


def build_tree(
    places: Floats, coords: Floats, *, halo: int, leaf_size: int
) -> tuple[Tree, Integers]:
    """The tree, and the rows in its order. The `halo` rows stay last, in leaves of their own."""
    owned = len(places) - halo
    order, starts = _split(places[:owned], leaf_size)
    if halo:
        halo_order, halo_starts = _split(places[owned:], leaf_size)
        order, starts = np.r_[order, halo_order + owned], np.r_[starts, halo_starts + owned]
    leaves = 1 << (len(starts) - 1).bit_length()
    starts = np.r_[starts, np.full(leaves + 1 - len(starts), len(places))]

    boxes = _boxes(places.take(order, axis=0), starts)
    own_boxes = boxes if places is coords else _boxes(coords.take(order, axis=0), starts)
    low, high = own_boxes[:, :3], own_boxes[:, 3:]
    spheres = np.c_[(low + high) / 2, np.linalg.norm(high - low, axis=1) / 2]
    return Tree(starts, boxes, spheres), order


def _split(places: Floats, leaf_size: int) -> tuple[Integers, Integers]:
    """Halve all nodes of a level at once, each across its longest side."""
    count = len(places)
    depth = max(0, math.ceil(math.log2(count / leaf_size)))
    size = -(-count >> depth)
    # NaN pads the nodes to one size. It sorts last, so it gathers past the last point.
    columns = np.full((3, size << depth), np.nan)
    columns[:, :count] = places.T
    order = np.arange(size << depth)
    for level in range(depth):
        nodes = columns.reshape(3, 1 << level, -1)
        sides = np.fmax.reduce(nodes, axis=2) - np.fmin.reduce(nodes, axis=2)
        rows = np.arange(1 << level)
        keys = nodes[sides.argmax(axis=0), rows]
        moves = keys.argpartition(keys.shape[1] // 2, axis=1) + rows[:, None] * keys.shape[1]
        columns, order = columns.take(moves.ravel(), axis=1), order.take(moves.ravel())
    return order[order < count], np.r_[0, np.cumsum((order < count).reshape(-1, size).sum(1))[:-1]]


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

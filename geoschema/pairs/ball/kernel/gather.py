"""Walk the tree for the later points that may pair with a leaf, and copy them side by side."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.pairs.ball.kernel.apertures import (
    Triple,
    in_cone,
    may_hold,
    near_gslib,
    positive,
    spread_about,
)
from geoschema.pairs.ball.kernel.arrays import (
    BLOCK,
    COLUMNS,
    Aperture,
    Cloud,
    Outline,
    Rows,
    Workspace,
    X,
    Y,
    Z,
)
from geoschema.pairs.ball.kernel.jit import compiled, inlined


class Leaf(NamedTuple):
    """Where a leaf's points are: a box about their places, and a spread about their centre."""

    low: Triple
    high: Triple
    centre: Triple
    spread: Triple


@inlined
def describe_leaf(cloud: Cloud, aperture: Aperture, node: int, begin: int, end: int) -> Leaf:
    boxes, centre = cloud.tree.boxes, _triple(cloud.tree.spheres, node, 0)
    spread = spread_about(aperture, cloud.points, begin, end, centre)
    return Leaf(_triple(boxes, node, 0), _triple(boxes, node, 3), centre, spread)


@compiled
def gather(
    cloud: Cloud, aperture: Aperture, leaf: Leaf, node: int, waiting: int, workspace: Workspace
) -> tuple[int, int, int]:
    """Fill the block: first with neighbours still `waiting`, then with those from `node` onward.

    Returns the size of the block, the node to go on from (0 after the last) and how many wait.
    """
    starts, chosen = cloud.tree.starts, workspace.chosen
    first_leaf = len(starts) - 1
    while node and waiting < BLOCK:
        if not _may_reach(cloud, aperture, leaf, node):
            node = _next_node(node)
        elif node < first_leaf:
            node *= 2
        else:
            begin, end = starts[node - first_leaf], starts[node - first_leaf + 1]
            waiting += _choose(cloud, aperture, leaf, begin, end, workspace.kept, chosen[waiting:])
            node = _next_node(node)
    size = min(waiting, BLOCK)
    for column in range(COLUMNS):
        source, target = cloud.points[column], workspace.block[column]
        for k in range(size):
            target[k] = source[chosen[k]]
    for k in range(waiting - size):
        chosen[k] = chosen[BLOCK + k]
    return size, node, waiting - size


@inlined
def _may_reach(cloud: Cloud, aperture: Aperture, leaf: Leaf, node: int) -> bool:
    _, boxes, spheres = cloud.tree
    radius = spheres[node, 3]
    wider = leaf.spread[0] + radius, leaf.spread[1] + radius, leaf.spread[2] + radius
    return bool(
        radius >= 0  # It is NaN for an empty node.
        and _is_near(aperture, leaf, _triple(boxes, node, 0), _triple(boxes, node, 3))
        and may_hold(aperture, leaf.centre, _triple(spheres, node, 0), wider)
    )


@inlined
def _choose(
    cloud: Cloud, aperture: Aperture, leaf: Leaf, begin: int, end: int, kept: Rows, chosen: Rows
) -> int:
    """List those of the points `begin:end` that may pair with the leaf, and count them."""
    xs, ys, zs = cloud.places[X][begin:], cloud.places[Y][begin:], cloud.places[Z][begin:]
    for k in range(end - begin):
        place = xs[k], ys[k], zs[k]
        kept[k] = _is_near(aperture, leaf, place, place)
    xs, ys, zs = cloud.points[X][begin:], cloud.points[Y][begin:], cloud.points[Z][begin:]
    x, y, z = leaf.centre
    if aperture.outline == Outline.CONE.value:
        for k in range(end - begin):
            kept[k] &= in_cone(aperture, xs[k] - x, ys[k] - y, zs[k] - z, leaf.spread)[0]
    elif aperture.outline == Outline.GSLIB.value:
        for k in range(end - begin):
            kept[k] &= near_gslib(aperture, xs[k] - x, ys[k] - y, zs[k] - z, leaf.spread[0])
    count = np.uint64(0)
    for k in range(end - begin):
        chosen[count] = begin + k  # Written whether it is kept or not, which saves a branch.
        count += kept[k]
    return int(np.int64(count))


@inlined
def _is_near(aperture: Aperture, leaf: Leaf, low: Triple, high: Triple) -> bool:
    x = positive(low[X] - leaf.high[X]) + positive(leaf.low[X] - high[X])
    y = positive(low[Y] - leaf.high[Y]) + positive(leaf.low[Y] - high[Y])
    z = positive(low[Z] - leaf.high[Z]) + positive(leaf.low[Z] - high[Z])
    return x * x + y * y + z * z <= aperture.radius * aperture.radius


@inlined
def _triple(table: Floats, row: int, column: int) -> Triple:
    return table[row, column], table[row, column + 1], table[row, column + 2]


@inlined
def _next_node(node: int) -> int:
    """The largest subtree that begins where this one ends, or 0 after the last."""
    while node & 1:
        node >>= 1
    return node + 1 if node else 0

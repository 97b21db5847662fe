"""For each leaf, gather the later points that may pair with it, a block at a time."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from geoschema.estimation.searches.kernel.apertures import may_hold, positive, spread_about
from geoschema.estimation.searches.kernel.binning import add_to_bins
from geoschema.estimation.searches.kernel.jit import compiled, inlined
from geoschema.estimation.searches.kernel.layout import (
    BLOCK,
    COLUMNS,
    VECTOR,
    Query,
    Workspace,
    X,
    Y,
    Z,
)
from geoschema.estimation.searches.kernel.stages import (
    measure_pairs,
)
from geoschema.estimation.searches.tree import Tree
from geoschema.geometry.axes import Floats


def sum_leaves(
    tree: Tree,
    points: Floats,
    places: Floats,
    query: Query,
    leaves: tuple[int, int],
    workspace: Workspace,
    aborted: NDArray[np.bool_],
) -> None:
    """Add to the workspace's sums the pairs whose earlier point lies in a range of leaves."""
    starts, boxes, spheres = tree
    aperture, block = query.aperture, workspace.block
    first_leaf = len(starts) - 1
    limit = aperture.radius * aperture.radius
    for leaf in range(leaves[0], leaves[1]):
        begin, end = starts[leaf], starts[leaf + 1]
        own = first_leaf + leaf
        x0, y0, z0 = boxes[own, 0], boxes[own, 1], boxes[own, 2]
        x1, y1, z1 = boxes[own, 3], boxes[own, 4], boxes[own, 5]
        x, y, z = spheres[own, X], spheres[own, Y], spheres[own, Z]
        spread = spread_about(aperture, points[begin:end], x, y, z)

        # The first block opens with the leaf itself, of which each point takes those after it.
        size, opening = 0, True
        node = own if begin < end else 0
        while node and not aborted[0]:
            gap = _square(
                _gap(x0, x1, boxes[node, 0], boxes[node, 3]),
                _gap(y0, y1, boxes[node, 1], boxes[node, 4]),
                _gap(z0, z1, boxes[node, 2], boxes[node, 5]),
            )
            a, b, c = spheres[node, X] - x, spheres[node, Y] - y, spheres[node, Z] - z
            radius = spheres[node, 3]
            wider = spread[0] + radius, spread[1] + radius, spread[2] + radius
            if not (radius >= 0 and gap <= limit and may_hold(aperture, a, b, c, wider)):
                node = _next_node(node)
                continue
            if node < first_leaf:
                node *= 2
                continue

            low, high = starts[node - first_leaf], starts[node - first_leaf + 1]
            if size + high - low > BLOCK:
                _pair(query, points[begin:end], opening, size, workspace)
                size, opening = 0, False
            for k in range(np.uint64(low), np.uint64(high)):
                for column in range(COLUMNS):
                    block[column, np.uint64(size)] = points[k, column]
                gap = _square(
                    _gap(x0, x1, places[k, X], places[k, X]),
                    _gap(y0, y1, places[k, Y], places[k, Y]),
                    _gap(z0, z1, places[k, Z], places[k, Z]),
                )
                a, b, c = points[k, X] - x, points[k, Y] - y, points[k, Z] - z
                size += (gap <= limit) & may_hold(aperture, a, b, c, spread)
            node = _next_node(node)
        _pair(query, points[begin:end], opening, size, workspace)


@inlined
def _gap(low: float, high: float, other_low: float, other_high: float) -> float:
    return positive(other_low - high) + positive(low - other_high)


@inlined
def _square(x: float, y: float, z: float) -> float:
    return x * x + y * y + z * z


@inlined
def _next_node(node: int) -> int:
    """The largest subtree that begins where this one ends, or 0 after the last."""
    while node & 1:
        node >>= 1
    return node + 1 if node else 0


@compiled
def _pair(query: Query, leaf: Floats, opening: bool, size: int, workspace: Workspace) -> None:
    _, found, bins, sums = workspace
    padded = -(-size // VECTOR) * VECTOR
    for k in range(len(leaf)):
        measure_pairs(query, leaf[k], padded, workspace)
        for stale in range(size, padded):
            bins[stale] = 0
        for earlier in range(k + 1 if opening else 0):
            bins[earlier] = 0
        add_to_bins(query.measure.width, padded, found, bins, sums)

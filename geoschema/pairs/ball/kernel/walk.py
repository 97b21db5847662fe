"""The kernel's entry: for each leaf, walk the tree for the later leaves that may pair with it."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from geoschema.geometry.axes import Floats
from geoschema.pairs.ball.kernel.arrays import LANES, Cloud, Outline, Query, Tile
from geoschema.pairs.ball.kernel.dialect.jit import inlined
from geoschema.pairs.ball.kernel.pruning import (
    describe_leaf,
    is_near,
    near_points,
    points_in_windows,
    windows_towards,
)
from geoschema.pairs.ball.kernel.summing import add_strokes, find_terms
from geoschema.pairs.ball.kernel.tiles import measure_pairs, sort_into_windows
from geoschema.pairs.ball.kernel.variograms import add_products, add_terms
from geoschema.pairs.terms import Term


def sum_leaves(
    cloud: Cloud,
    query: Query,
    leaves: tuple[int, int],
    tile: Tile,
    totals: Floats,
    aborted: NDArray[np.bool_],
) -> int:
    """Add the pairs whose earlier point lies in a range of leaves. Returns the pairs measured."""
    tree, measure, apertures = cloud.tree, query.measure, query.apertures
    first_leaf, measured = len(tree.starts) - 1, 0
    directed = apertures.outline != Outline.EVERYTHING.value
    for own in range(leaves[0], leaves[1]):
        if directed:
            describe_leaf(cloud, apertures, own, tile)
        node = first_leaf + own
        while node and not aborted[0]:
            windows = int(is_near(tree.boxes, first_leaf + own, node, apertures.radius))
            # Of many windows, one nearly always passes a larger node.
            if windows and directed and (node >= first_leaf or apertures.windows <= LANES):
                windows = windows_towards(
                    tree.spheres, apertures, first_leaf + own, node, tile.spreads
                )
            if windows and node < first_leaf:
                node *= 2
                continue
            if windows:
                other = node - first_leaf
                near = near_points(cloud, own, other, apertures.radius)
                if directed:
                    near = points_in_windows(cloud, apertures, own, other, windows, near, tile)
                count = measure_pairs(cloud, query, own, other, near, tile)
                measured += count * LANES
                if directed:
                    count = sort_into_windows(cloud.points, query, own, other, windows, tile, count)
                usual = measure.term == Term.PRODUCT.value
                if not len(cloud.variables):
                    if not usual:
                        find_terms(measure, cloud.points, own, other, tile, count)
                    add_strokes(measure, tile, count, totals)
                elif usual:
                    add_products(cloud.variables, own, other, tile, count, totals)
                else:
                    add_terms(measure, cloud.variables, own, other, tile, count, totals)
            node = _next_node(node)
    return measured


@inlined
def _next_node(node: int) -> int:
    """The largest subtree that begins where this one ends, or 0 after the last."""
    while node & 1:
        node >>= 1
    return node + 1 if node else 0

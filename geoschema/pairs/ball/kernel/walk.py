"""The kernel's entry: for each leaf, walk the tree for the later leaves that may pair with it."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from geoschema.geometry.axes import Floats
from geoschema.pairs.ball.kernel.arrays import LANES, Cloud, Query, Scratch, WindowKind
from geoschema.pairs.ball.kernel.dialect import inlined
from geoschema.pairs.ball.kernel.leaf_pairs import measure_pairs, sort_into_windows
from geoschema.pairs.ball.kernel.pruning import (
    describe_leaf,
    is_near,
    near_points,
    points_in_windows,
    windows_towards,
)
from geoschema.pairs.ball.kernel.summing import add_strokes, find_terms
from geoschema.pairs.ball.kernel.variograms import add_products, add_terms
from geoschema.pairs.terms import PairTerm


def sum_leaves(
    cloud: Cloud,
    query: Query,
    leaves: tuple[int, int],
    scratch: Scratch,
    totals: Floats,
    aborted: NDArray[np.bool_],
) -> int:
    """Add the pairs whose earlier point lies in a range of leaves. Returns the pairs measured."""
    tree, measure, directions = cloud.tree, query.measure, query.directions
    first_leaf, measured = len(tree.starts) - 1, 0
    directed = directions.kind != WindowKind.EVERYTHING.value
    for own in range(leaves[0], leaves[1]):
        if directed:
            describe_leaf(cloud, directions, own, scratch)
        node = first_leaf + own
        while node and not aborted[0]:
            windows = int(is_near(tree.boxes, first_leaf + own, node, directions.radius))
            # Of many windows, one nearly always passes a larger node.
            if windows and directed and (node >= first_leaf or directions.windows <= LANES):
                windows = windows_towards(
                    tree.spheres, directions, first_leaf + own, node, scratch.spreads
                )
            if windows and node < first_leaf:
                node *= 2
                continue
            if windows:
                other = node - first_leaf
                near = near_points(cloud, own, other, directions.radius)
                if directed:
                    near = points_in_windows(cloud, directions, own, other, windows, near, scratch)
                count = measure_pairs(cloud, query, own, other, near, scratch)
                measured += count * LANES
                if directed:
                    count = sort_into_windows(
                        cloud.points, query, own, other, windows, scratch, count
                    )
                usual = measure.term == PairTerm.PRODUCT.value
                if not len(cloud.variables):
                    if not usual:
                        find_terms(measure, cloud.points, own, other, scratch, count)
                    add_strokes(measure, scratch, count, totals)
                elif usual:
                    add_products(cloud.variables, own, other, scratch, count, totals)
                else:
                    add_terms(measure, cloud.variables, own, other, scratch, count, totals)
            node = _next_node(node)
    return measured


@inlined
def _next_node(node: int) -> int:
    """The largest subtree that begins where this one ends, or 0 after the last."""
    while node & 1:
        node >>= 1
    return node + 1 if node else 0

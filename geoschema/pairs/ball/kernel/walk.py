"""The kernel's entry: pair each point of a leaf with each block of the leaf's neighbours."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from geoschema.pairs.ball.kernel.arrays import VECTOR, Cloud, Query, Workspace, X
from geoschema.pairs.ball.kernel.binning import add_to_bins
from geoschema.pairs.ball.kernel.gather import describe_leaf, gather
from geoschema.pairs.ball.kernel.stages import measure_pairs

# A neighbour with this x is at an infinite or undefined distance, which lies beyond the edges.
_NOWHERE = math.inf


def sum_leaves(
    cloud: Cloud,
    query: Query,
    leaves: tuple[int, int],
    workspace: Workspace,
    aborted: NDArray[np.bool_],
) -> None:
    """Add to the workspace's sums the pairs whose earlier point lies in a range of leaves."""
    starts, block = cloud.tree.starts, workspace.block
    for number in range(leaves[0], leaves[1]):
        begin, end = starts[number], starts[number + 1]
        # A literal 0 would have numba compile `gather` twice.
        node, waiting = len(starts) - 1 + number, int(np.int64(0))
        leaf = describe_leaf(cloud, query.aperture, node, begin, end)
        opening = True
        while (node or waiting) and not aborted[0]:
            size, node, waiting = gather(cloud, query.aperture, leaf, node, waiting, workspace)
            padded = -(-size // VECTOR) * VECTOR
            for k in range(size, padded):
                block[X, k] = _NOWHERE
            for k in range(end - begin):
                if opening:  # The first block opens with the leaf, whose pairs must count once.
                    block[X, k] = _NOWHERE
                measure_pairs(query, cloud.points[:, begin + k], padded, workspace)
                add_to_bins(
                    query.measure.width, padded, workspace.found, workspace.bins, workspace.sums
                )
            opening = False

"""Pairs within holes: each sample with the next in its hole, then the next but one, and so on."""

from __future__ import annotations

import math

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.geometry.distances import Distance
from geoschema.geometry.extent import embedded
from geoschema.pairs.full import PAIRS_AT_ONCE, add_pairs
from geoschema.pairs.sums import Integers, PairJob, PairSums


def search_holes(job: PairJob) -> PairSums:
    """The job's rows must be sorted as `HoleRuns` sorts them."""
    assert job.holes is not None
    sums, size = PairSums.zeros(job), len(job.coords)
    positions = position_in_hole(job.coords[:, : job.dimensions], job.holes, job.distance)
    reach = math.inf if job.distance.name == "custom" else job.reach + 2 * job.tie
    for start in range(0, size, PAIRS_AT_ONCE):
        rows, step = np.arange(start, min(size, start + PAIRS_AT_ONCE)), 0
        while len(rows):
            step += 1
            rows = rows[rows + step < size]
            in_reach = positions[rows + step] - positions[rows] <= reach
            rows = rows[in_reach & (job.holes[rows + step] == job.holes[rows])]
            add_pairs(sums, job, rows, rows + step)
    return sums


def position_in_hole(coords: Floats, codes: Integers, distance: Distance) -> Floats:
    """Each point's coordinate on the axis along which its hole extends furthest."""
    placed = embedded(coords, distance)
    shape = (codes.max() + 1, placed.shape[1])
    low, high = np.full(shape, np.inf), np.full(shape, -np.inf)
    np.minimum.at(low, codes, placed)
    np.maximum.at(high, codes, placed)
    positions: Floats = placed[np.arange(len(codes)), (high - low).argmax(axis=1)[codes]]
    return positions

"""Pairs within holes: each sample with the next in its hole, then the next but one, and so on."""

from __future__ import annotations

import math

import numpy as np

from geoschema.estimation.holes import position_in_hole
from geoschema.estimation.job import PairJob, PairSums
from geoschema.estimation.searches.full import PAIRS_AT_ONCE, add_pairs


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

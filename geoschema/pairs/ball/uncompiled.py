"""The ball search for few pairs: SciPy lists them, so nothing has to be compiled."""

from __future__ import annotations

import numpy as np

from geoschema.pairs.ball.neighbourhood import Neighbourhood
from geoschema.pairs.full import PAIRS_AT_ONCE, add_pairs
from geoschema.pairs.sums import PairJob, PairSums


def search_near(job: PairJob, around: Neighbourhood) -> PairSums:
    """Holds every pair within reach at once, at 16 bytes each."""
    from scipy.spatial import KDTree

    pairs = KDTree(around.places).query_pairs(around.radius(job.reach), output_type="ndarray")
    sums = PairSums.zeros(job)
    for start in range(0, len(pairs), PAIRS_AT_ONCE):
        i, j = pairs[start : start + PAIRS_AT_ONCE].astype(np.int64).T
        owned = i < len(job.coords) - job.halo
        add_pairs(sums, job, i[owned], j[owned])
    return sums

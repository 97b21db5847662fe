"""A Euclidean space in which to look for neighbours, whatever the distance."""

from __future__ import annotations

import math

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.geometry.distances import order_of
from geoschema.geometry.extent import coordinate_tie, embedded
from geoschema.pairs.full import PAIRS_AT_ONCE, add_pairs
from geoschema.pairs.sums import PairJob, PairSums

_PROBES = 1 << 16


class Neighbourhood:
    """`places`, shape (n, 3), such that pairs within a distance lie within its `radius`."""

    def __init__(self, job: PairJob) -> None:
        self._job = job
        self.places: Floats = job.coords
        if order_of(job.distance) is None:
            self.places = embedded(job.coords[:, : job.dimensions], job.distance)
        self._margin = 16 * (job.tie + coordinate_tie(self.places))

    def radius(self, reach: float) -> float:
        distance = self._job.distance
        if distance.radius is not None:
            reach = 2 * distance.radius * math.sin(min(reach / distance.radius, math.pi) / 2)
        elif (order := order_of(distance) or 2) > 2:
            reach *= self._job.dimensions ** (0.5 - 1 / order)
        # Generous margins for rounding: a radius that is a little too long costs nothing.
        return reach * (1 + 1e-7) + self._margin

    def likely_pairs(self) -> float:
        """About how many pairs lie within the job's reach, judged from a fixed random sample."""
        size = len(self.places)
        generator = np.random.default_rng(0)
        i = generator.integers(size, size=_PROBES)
        j = (i + generator.integers(1, max(size, 2), size=_PROBES)) % size
        gaps = self.places.take(i, axis=0) - self.places.take(j, axis=0)
        near = np.sqrt(np.einsum("ij,ij->i", gaps, gaps)) <= self.radius(self._job.reach)
        # One more than was seen, since a sample that saw none does not show that there are none.
        return (int(np.count_nonzero(near)) + 1) / _PROBES * size * (size - 1) / 2


def search_near(job: PairJob, around: Neighbourhood) -> PairSums:
    """Nothing is compiled: SciPy lists every pair within reach at once, at 16 bytes each."""
    from scipy.spatial import KDTree

    pairs = KDTree(around.places).query_pairs(around.radius(job.reach), output_type="ndarray")
    sums = PairSums.zeros(job)
    for start in range(0, len(pairs), PAIRS_AT_ONCE):
        i, j = pairs[start : start + PAIRS_AT_ONCE].astype(np.int64).T
        owned = i < len(job.coords) - job.halo
        add_pairs(sums, job, i[owned], j[owned])
    return sums

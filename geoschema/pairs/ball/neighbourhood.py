"""A Euclidean space in which to look for neighbours, whatever the distance."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.geometry.distances import order_of
from geoschema.geometry.extent import coordinate_tie, embedded
from geoschema.pairs.sums import PairJob

_PROBES = 1 << 16
_PAIRS_PER_TASK = 4e7
_FEWEST_TASKS = 16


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

    @cached_property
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

    @property
    def task_count(self) -> int:
        """Into how many parts to cut a search, for the threads to share and progress to count."""
        return max(_FEWEST_TASKS, math.ceil(self.likely_pairs / _PAIRS_PER_TASK))

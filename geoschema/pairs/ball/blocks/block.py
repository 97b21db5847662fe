"""A few points, each paired with all of some others."""

from __future__ import annotations

import math

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.geometry.distances import order_of
from geoschema.pairs.sums import Integers, PairJob
from geoschema.pairs.terms import pair_terms
from geoschema.pairs.windows import GslibWindow, Mask


class Block:
    """Every pair of one of the rows `own` with one of the rows `others`, as flat arrays."""

    def __init__(self, job: PairJob, own: Integers, others: Integers, opening: bool) -> None:
        self.own, self.others = own, others
        here, there = job.coords.take(own, axis=0), job.coords.take(others, axis=0)
        separations = there.T.copy()[:, None, :] - here.T.copy()[:, :, None]
        self._by_row = isinstance(job.windows[0], GslibWindow)
        if self._by_row:  # Its pairs run from the earlier row.
            separations *= np.where(own[:, None] > others, -1.0, 1.0)
        self.separations = flat = separations.reshape(3, -1)
        if order_of(job.distance) == 2:
            self.distances = np.sqrt(np.einsum("ij,ij->j", flat, flat))
        else:
            tails, heads = here.repeat(len(others), axis=0), np.tile(there, (len(own), 1))
            used = slice(job.dimensions)
            self.distances = job.distance.between(tails[:, used], heads[:, used])
        if opening:  # The others begin with the own rows, whose pairs must count once.
            square = self.distances.reshape(len(own), -1)[:, : len(own)]
            square[np.tri(len(own), dtype=bool)] = math.inf

    def rows_of(self, pairs: Integers) -> tuple[Integers, Integers]:
        """The rows from and to which some of the separations run."""
        here = pairs // len(self.others)
        i, j = self.own[here], self.others[pairs - here * len(self.others)]
        return (np.minimum(i, j), np.maximum(i, j)) if self._by_row else (i, j)

    def terms(self, job: PairJob) -> tuple[Floats, Mask]:
        """For a job in which it does not matter which end is the head."""
        tail = job.first[self.own, None], job.second[self.own, None]
        terms, counted = pair_terms(
            job.term, tail, (job.first[self.others], job.second[self.others])
        )
        return terms.reshape(len(terms), -1), counted.ravel()

"""Equal values, put in the order of their surroundings so that each gets its own normal score."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from geoschema.geometry.axes import Floats
from geoschema.samples.transforms.values import normal_scores

NEIGHBOURS = 8
_THINNING = 3


def spread_scores(values: Floats, coords: Floats) -> Floats:
    """Normal scores, in which the higher of two equal values is the one with higher neighbours.

    Ties that the nearest samples leave, as inside a barren zone, go to ever wider surroundings.
    """
    # The search breaks ties of distance by row, so the rows get an order of their own.
    order = np.lexsort((values, *coords.T))
    points, scores = coords[order], normal_scores(values[order])
    ranks = np.unique(scores, return_inverse=True)[1]
    stride = 1
    while len(tied := np.flatnonzero(np.bincount(ranks)[ranks] > 1)) and stride < len(ranks):
        rise = np.zeros(len(ranks))
        rise[tied] = _rise_around(points, scores, tied, stride)
        by_rise = np.unique(rise, return_inverse=True)[1]
        ranks = np.unique(ranks * len(ranks) + by_rise, return_inverse=True)[1]
        stride *= _THINNING
    spread = np.empty(len(values))
    spread[order] = normal_scores(ranks.astype(float))
    # Samples that share both place and value cannot be told apart, except by their rows.
    twins = np.unique(np.column_stack([coords, values]), axis=0, return_inverse=True)[1].ravel()
    shared: Floats = np.bincount(twins, spread) / np.bincount(twins)
    return shared[twins]


def _rise_around(points: Floats, scores: Floats, rows: NDArray[np.intp], stride: int) -> Floats:
    """How far the mean of the nearest of every `stride`-th point lies above each row's score."""
    from scipy.spatial import KDTree

    known = scores[::stride]
    nearest = list(range(1, min(NEIGHBOURS + 1, len(known)) + 1))
    distances, found = KDTree(points[::stride]).query(points[rows], nearest)
    typical = distances.mean(axis=1, keepdims=True)
    weights = 1 / (1 + distances / np.where(typical > 0, typical, 1))
    steps = known[found] - scores[rows, None]
    rise: Floats = (weights * steps).sum(axis=1) / weights.sum(axis=1)
    return rise

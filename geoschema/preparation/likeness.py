"""Whether neighbouring samples are alike, where a few high values keep the lags from telling.

One high value outside the clusters lowers the short lags just as a structure does, and one inside
them hides a true structure. Ranks are blind to both.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from geoschema.geometry.axes import Floats

# Gaussian values have a kurtosis of 3.
_HEAVY_TAILED = 6.0
# Fewer samples show nothing. More have steady lags, and the test would slow their estimate.
_FEWEST, _MOST = 30, 5000
_GROUP = 6


def neighbour_likeness(coords: Floats, values: Floats) -> float | None:
    """The correlation of close samples' ranks, in standard errors of that of white noise.

    It is None unless the values are heavy-tailed. The order of the rows does not matter.
    """
    if not (_FEWEST <= len(values) <= _MOST and coords.shape[1] and _is_heavy_tailed(values)):
        return None
    order = np.lexsort((values, *coords.T))
    # A sample that was entered twice is no neighbour of itself.
    order = order[np.r_[True, np.diff(coords[order], axis=0).any(axis=1)]]
    _, tie, sizes = np.unique(values[order], return_inverse=True, return_counts=True)
    ranks = (np.cumsum(sizes) - sizes / 2)[tie] - len(order) / 2
    if len(order) < _FEWEST or not ranks.any():
        return None
    ranks, groups = ranks / ranks.std(), _close_groups(coords[order])
    counts = np.bincount(groups)
    pairs = counts @ (counts - 1) / 2
    products = (np.square(np.bincount(groups, ranks)).sum() - len(ranks)) / 2
    return round(float((products + pairs / (len(ranks) - 1)) / np.sqrt(pairs)), 2)


def _is_heavy_tailed(values: Floats) -> bool:
    squares = np.square(values - values.mean())
    return bool(np.mean(squares**2) > _HEAVY_TAILED * squares.mean() ** 2)


def _close_groups(coords: Floats) -> NDArray[np.intp]:
    """Each point's group, after halving every group across its longest side until all are small."""
    count, parts = len(coords), 1
    places = rows = np.arange(count)
    while count > _GROUP * parts:
        groups, points = places * parts // count, coords[rows]
        starts = np.searchsorted(groups, np.arange(parts))
        sides = np.maximum.reduceat(points, starts) - np.minimum.reduceat(points, starts)
        rows = rows[np.lexsort((points[places, sides.argmax(axis=1)[groups]], groups))]
        parts *= 2
    return np.argsort(rows) * parts // count

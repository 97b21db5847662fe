"""A few very high values: which they are, and whether neighbours are alike in spite of them.

One high value outside the clusters lowers the short lags just as a structure does, and one inside
them hides a true structure. Ranks are blind to both.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from geoschema.geometry.axes import Floats
from geoschema.objects.records.diagnostic import Diagnostic
from geoschema.preparation.variable import Variable
from geoschema.samples import Samples
from geoschema.text import number_text

_MOST_EXTREMES = 10
_LEAST_VALUES = 30
# Gaussian values have a kurtosis of 3.
_HEAVY_TAILED = 6.0
# Fewer samples show nothing. More have steady lags, and the test would slow their estimate.
_FEWEST, _MOST = 30, 5000
_GROUP = 6


def of_extremes(variable: Variable, rows: NDArray[np.intp]) -> Diagnostic | None:
    """The variable's values are those of its samples' `rows`, as they will be paired."""
    found, share = _dominant(variable.values)
    if not len(found):
        return None
    samples = variable.samples
    column = samples.values[:, samples.names.index(variable.name)]
    listed = "; ".join(
        f"{number_text(column[row])} {_whereabouts(samples, row)}" for row in rows[found].tolist()
    )
    subject = f"the {len(found)} largest values" if len(found) > 1 else "the largest value"
    # Among few values, the 99th percentile lies between the largest two.
    percentile = 99 if len(variable.values) > 200 else 95
    return Diagnostic.caution(
        "values.extreme",
        f"{subject} of {variable.name} {'make' if len(found) > 1 else 'makes'} {share:.0%} of its "
        f"variance: {listed}\nif that is no mistake, use --cap {percentile}% or "
        "--transform normal-score, or estimate with --estimator cressie",
        count=len(found),
        share=share,
    )


def _dominant(values: Floats) -> tuple[NDArray[np.intp], float]:
    """The fewest of the largest values that make over half of the variance, and their share.

    There are none if that takes more than ten values, or more than one in a hundred.
    """
    none = np.zeros(0, np.intp), 0.0
    if len(values) < _LEAST_VALUES:
        return none
    few, centred = min(_MOST_EXTREMES, max(1, len(values) // 100)), values - values.mean()
    total = float(np.square(centred).sum())
    if not few * centred.max() ** 2 > total / 2 > 0:
        return none
    largest = np.argpartition(values, -few)[-few:]
    largest = largest[np.lexsort((largest, -values[largest]))]
    shares = np.cumsum(np.maximum(centred[largest], 0) ** 2) / total
    count = int(np.searchsorted(shares, 0.5, side="right")) + 1
    return (largest[:count], float(shares[count - 1])) if count <= few else none


def _whereabouts(samples: Samples, row: int) -> str:
    if samples.holes is not None and samples.depths is not None and samples.holes[row]:
        return f"in hole {samples.holes[row]} at {number_text(samples.depths[row])}"
    point = ", ".join(number_text(number, 9) for number in samples.coords[row])
    return f"in data row {samples._table_rows()[row] + 1} (at {point})"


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

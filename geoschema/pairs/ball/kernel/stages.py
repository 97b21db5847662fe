"""Pair one point with a block of neighbours: distances, bins, the window, the terms.

Each stage chooses its case once and then runs a loop without branches over arrays that stay in
the first-level cache, which the compiler vectorises. `found` has a column for each pair.
"""

from __future__ import annotations

import math

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.pairs.ball.kernel.apertures import in_cone, in_gslib
from geoschema.pairs.ball.kernel.arrays import (
    FIRST,
    ROW,
    SECOND,
    SHARE,
    TERMS,
    Aperture,
    Indices,
    Measure,
    Metric,
    Outline,
    Query,
    Workspace,
    X,
    Y,
    Z,
)
from geoschema.pairs.ball.kernel.binning import find_bins
from geoschema.pairs.ball.kernel.jit import compiled, inlined, merged
from geoschema.pairs.ball.kernel.metrics import find_distances, find_distances_and_products
from geoschema.pairs.terms import NEGLIGIBLE, Term


@merged
def measure_pairs(query: Query, point: Floats, size: int, workspace: Workspace) -> None:
    """Fill `found` and `bins`. A pair that does not count gets a bin outside the edges."""
    measure, aperture, binning = query
    block, found, bins = workspace.block, workspace.found, workspace.bins
    usual = measure.metric == Metric.EUCLIDEAN.value and measure.term == Term.PRODUCT.value
    if usual:
        find_distances_and_products(point, block, size, found)
    else:
        find_distances(measure, point, block, size, found)
    find_bins(binning, size, found, bins)
    if aperture.outline != Outline.EVERYTHING.value or measure.oriented:
        _apply_window(aperture, measure.oriented, point, block, size, found, bins)
    if not usual:
        _find_terms(measure, point, block, size, found, bins)


@compiled
def _apply_window(
    aperture: Aperture,
    oriented: bool,
    point: Floats,
    block: Floats,
    size: int,
    found: Floats,
    bins: Indices,
) -> None:
    """Move the pairs outside to bin 0, and give the others their share with `point` as the tail."""
    x, y, z, row, tie = point[X], point[Y], point[Z], point[ROW], aperture.tie
    xs, ys, zs, rows, shares = block[X], block[Y], block[Z], block[ROW], found[SHARE]
    if aperture.outline == Outline.CONE.value:
        for k in range(size):
            inside, shares[k] = in_cone(aperture, xs[k] - x, ys[k] - y, zs[k] - z, (tie, tie, tie))
            bins[k] = _unless_rejected(bins[k], inside)
    elif aperture.outline == Outline.GSLIB.value:
        for k in range(size):
            sign = 1.0 if rows[k] > row else -1.0
            a, b, c = sign * (xs[k] - x), sign * (ys[k] - y), sign * (zs[k] - z)
            inside, share = in_gslib(aperture, a, b, c, tie)
            shares[k] = 0.5 + sign * (share - 0.5)
            bins[k] = _unless_rejected(bins[k], inside)
    if oriented and not aperture.has_sense:
        for k in range(size):
            shares[k] = 0.5


@compiled
def _find_terms(
    measure: Measure, point: Floats, block: Floats, size: int, found: Floats, bins: Indices
) -> None:
    """What `pair_terms` gives for each way round, weighted by the shares."""
    first, second = point[FIRST], point[SECOND]
    firsts, seconds, shares, terms = block[FIRST], block[SECOND], found[SHARE], found[TERMS]
    if measure.term == Term.PRODUCT.value:
        for k in range(size):
            terms[k] = (firsts[k] - first) * (seconds[k] - second)
    elif measure.term == Term.ROOT.value and not measure.oriented:
        for k in range(size):  # One root instead of two.
            terms[k] = math.sqrt(abs(first - seconds[k]))
    elif measure.term == Term.ROOT.value:
        for k in range(size):
            forward, backward = abs(first - seconds[k]), abs(firsts[k] - second)
            terms[k] = _blend(shares[k], math.sqrt(forward), math.sqrt(backward))
    elif measure.term == Term.ABSOLUTE.value:
        for k in range(size):
            terms[k] = _blend(shares[k], abs(first - seconds[k]), abs(firsts[k] - second))
    elif measure.term == Term.RATIO.value:
        for k in range(size):
            forward, forward_counts = _ratio(first, seconds[k])
            backward, backward_counts = _ratio(firsts[k], second)
            terms[k] = _blend(shares[k], forward, backward)
            counts = (forward_counts | (shares[k] == 0)) & (backward_counts | (shares[k] == 1))
            bins[k] = _unless_rejected(bins[k], counts)
    elif measure.term == Term.RELATIVE.value:
        for k in range(size):
            forward, backward = first - seconds[k], firsts[k] - second
            terms[k] = _blend(shares[k], forward * forward, backward * backward)
            found[TERMS + 1, k] = _blend(shares[k], first + seconds[k], firsts[k] + second)
    else:
        for k in range(size):
            terms[k] = _blend(shares[k], first * seconds[k], firsts[k] * second)
        _moments(shares, first, firsts, size, found[TERMS + 1], found[TERMS + 3], 0.0)
        _moments(shares, second, seconds, size, found[TERMS + 2], found[TERMS + 4], 1.0)


@inlined
def _unless_rejected(bin_: np.int32, accepted: bool) -> np.int32:
    # A minimum, since a choice would become a masked store, which some processors do slowly.
    return min(bin_, np.int32(1 << 30 if accepted else 0))


@inlined
def _blend(share: float, forward: float, backward: float) -> float:
    return share * forward + (1 - share) * backward


@inlined
def _ratio(x: float, y: float) -> tuple[float, bool]:
    counts = abs(x + y) > NEGLIGIBLE
    ratio = 2 * (x - y) / (x + y if counts else 1.0)
    return ratio * ratio, counts


@compiled
def _moments(
    shares: Floats, own: float, others: Floats, size: int, plain: Floats, square: Floats, end: float
) -> None:
    """A variable and its square at the tail (`end` 0) or at the head (1) of each pair."""
    for k in range(size):
        share = abs(end - shares[k])
        plain[k] = _blend(share, own, others[k])
        square[k] = _blend(share, own * own, others[k] * others[k])

"""From distances to cells."""

from __future__ import annotations

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.pairs.ball.kernel.arrays import CELL, FRACTION_BITS, SLOTS, Bins, Indices
from geoschema.pairs.ball.kernel.bit_sets import each_bit
from geoschema.pairs.ball.kernel.jit import compiled, inlined
from geoschema.pairs.ball.kernel.lanes import Lanes, bits, load, repeat, store, truncate, where

_FRACTION = (1 << FRACTION_BITS) - 2


@inlined
def find_cells(binning: Bins, distances: Floats, rows: int, cells: Indices) -> None:
    """Fill some rows, given as bits. Arithmetic settles a pair unless it is near an edge."""
    least = repeat(1)
    for k in each_bit(rows):
        bins, clearance = _by_arithmetic(binning, load(distances, k))
        store(cells, k, where(bins < len(binning.edges) - 1, bins * CELL, 0))
        least = _smaller(least, clearance)
    if bits(least <= 0):
        _by_comparison(binning, distances, rows, cells)


@inlined
def _smaller(a: Lanes, b: Lanes) -> Lanes:
    return where(a < b, a, b)


@inlined
def _by_arithmetic(binning: Bins, distances: Lanes) -> tuple[Lanes, Lanes]:
    """The bins, and a number that is positive where they can be trusted."""
    steps = distances * binning.scale + binning.shift
    fixed = truncate(where(steps < binning.ceiling, steps, binning.ceiling))
    return fixed >> FRACTION_BITS, _smaller(fixed & _FRACTION, fixed - binning.floor)


@compiled
def _by_comparison(binning: Bins, distances: Floats, rows: int, cells: Indices) -> None:
    edges, lowest_bins = binning.edges, binning.lowest_bins
    for k in each_bit(rows):
        for lane in each_bit(bits(_by_arithmetic(binning, load(distances, k))[1] <= 0)):
            distance = distances[k, lane]
            at = np.uint32(
                lowest_bins[np.uint32(min(distance * binning.slots_per_unit, SLOTS - 1))]
            )
            while distance > edges[at]:
                at += np.uint32(1)
            cells[k, lane] = np.int64(at) * CELL if at < len(edges) - 1 else 0

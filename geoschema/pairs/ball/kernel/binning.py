"""From distances to cells."""

from __future__ import annotations

from geoschema.geometry.axes import Floats
from geoschema.pairs.ball.kernel.arrays import CELL, FRACTION_BITS, LANES, SLOTS, Bins, Indices
from geoschema.pairs.ball.kernel.dialect import (
    Lanes,
    bits,
    compiled,
    each_bit,
    inlined,
    load,
    store,
    truncate,
    where,
)

_FRACTION = (1 << FRACTION_BITS) - 2


@inlined
def guess_cells(binning: Bins, distances: Floats, k: int, cells: Indices, least: Lanes) -> Lanes:
    """Fill row k by arithmetic. Returns `least`, lowered to 0 if a pair is too near an edge."""
    bins, clearance = _by_arithmetic(binning, load(distances, k))
    store(cells, k, _cells(binning, bins))
    return _smaller(least, clearance)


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
def settle_cells(binning: Bins, distances: Floats, rows: int, cells: Indices) -> None:
    """Mend the doubtful among some rows, given as bits, by comparison with the edges."""
    edges, lowest_bins, found = binning.edges.flat, binning.lowest_bins.flat, cells.flat
    for k in each_bit(rows):
        if not bits(_by_arithmetic(binning, load(distances, k))[1] <= 0):
            continue
        steps = load(distances, k) * binning.slots_per_unit
        store(cells, k, truncate(where(steps < SLOTS - 1, steps, SLOTS - 1)))
        for pair in range(k * LANES, (k + 1) * LANES):
            at = lowest_bins[found[pair]]
            while distances.flat[pair] > edges[at]:
                at += 1
            found[pair] = at
        store(cells, k, _cells(binning, load(cells, k)))


@inlined
def _cells(binning: Bins, bins: Lanes) -> Lanes:
    return where(bins < len(binning.edges) - 1, bins * CELL, 0)

"""Find the bin of each pair in a block, and add the pairs to their bins."""

from __future__ import annotations

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from geoschema.estimation.searches.kernel.jit import compiled, inlined
from geoschema.estimation.searches.kernel.layout import (
    COPIES,
    DISTANCE,
    FRACTION_BITS,
    LANES,
    SLOTS,
    TERMS,
    Bins,
    Indices,
)
from geoschema.geometry.axes import Floats

_ONE = 1 << FRACTION_BITS


@inlined
def guess_bin(binning: Bins, distance: float) -> tuple[np.int32, np.int32]:
    """The bin among even edges, and a margin. The guess is certain when that is above 0."""
    steps = distance * binning.scale + binning.shift
    fixed = np.int32(steps if steps < binning.ceiling else binning.ceiling)
    off_edge, above_floor = np.int32((fixed + 1) & (_ONE - 2)), np.int32(fixed - binning.floor)
    return np.int32(fixed >> FRACTION_BITS), min(off_edge, above_floor)


@compiled
def guess_bins(binning: Bins, size: int, found: Floats, bins: Indices) -> bool:
    """Whether every guess is certain."""
    distances, least = found[DISTANCE], np.int32(1)
    for k in range(size):
        bins[k], margin = guess_bin(binning, distances[k])
        least = min(least, margin)
    return bool(least > 0)


@compiled
def look_up_bins(binning: Bins, size: int, found: Floats, bins: Indices) -> None:
    """Right for any edges and any distance, but not vectorised."""
    distances, edges = found[DISTANCE], binning.edges
    for k in range(size):
        steps = distances[k] * binning.slots_per_unit
        at = np.uint32(binning.lowest_bins[np.uint32(steps if steps < SLOTS - 1 else SLOTS - 1)])
        while distances[k] > edges[at]:
            at += np.uint32(1)
        bins[k] = at


@compiled
def add_to_bins(width: int, size: int, found: Floats, bins: Indices, sums: Floats) -> None:
    """`size` is a multiple of COPIES. Each row of `sums` is a table of (bin, copy, lane)."""
    distances, terms, table = found[DISTANCE], found[TERMS], sums[0]
    for k in range(size):
        bins[k] = (bins[k] * COPIES + k % COPIES) * LANES
    if width == 1:
        for k in range(size):
            _add_lanes(table, bins[k], (1.0, distances[k], terms[k], 0.0))
        return
    for k in range(size):
        _add_lanes(table, bins[k], (1.0, distances[k], terms[k], found[TERMS + 1, k]))
    if TERMS + width > LANES:
        for k in range(size):
            rest = found[LANES, k], found[LANES + 1, k], found[LANES + 2, k], 0.0
            _add_lanes(sums[1], bins[k], rest)


@intrinsic  # type: ignore[untyped-decorator]
def _add_lanes(_: Any, table: Any, start: Any, numbers: Any) -> Any:
    """`table[start : start + LANES] += numbers` in one instruction, where numba would use four."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array, offset, given = arguments
        vector = ir.VectorType(ir.DoubleType(), LANES)
        addend = ir.Constant(vector, ir.Undefined)
        for lane in range(LANES):
            number = builder.extract_value(given, lane)
            addend = builder.insert_element(addend, number, ir.IntType(32)(lane))
        data = context.make_array(signature.args[0])(context, builder, array).data
        place = builder.bitcast(builder.gep(data, [offset]), vector.as_pointer())
        builder.store(builder.fadd(builder.load(place, align=8), addend), place, align=8)

    return types.void(table, start, numbers), generate

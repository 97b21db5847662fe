"""Find the bin of each pair in a block, and add the pairs to their bins."""

from __future__ import annotations

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from geoschema.geometry.axes import Floats
from geoschema.pairs.ball.kernel.arrays import (
    COPIES,
    DISTANCE,
    FRACTION_BITS,
    LANES,
    SLOTS,
    TERMS,
    Bins,
    Indices,
)
from geoschema.pairs.ball.kernel.jit import compiled

_ONE = 1 << FRACTION_BITS


@compiled
def find_bins(binning: Bins, size: int, found: Floats, bins: Indices) -> None:
    """Arithmetic settles a block unless one of its pairs is near an edge; then comparison does."""
    distances, edges = found[DISTANCE], binning.edges
    if binning.even:
        off_edge, lowest = np.int32(_ONE), np.int32(binning.floor + 1)
        for k in range(size):
            steps = distances[k] * binning.scale + binning.shift
            fixed = np.int32(steps if steps < binning.ceiling else binning.ceiling)
            bins[k] = fixed >> FRACTION_BITS
            off_edge, lowest = min(off_edge, np.int32(fixed & (_ONE - 2))), min(lowest, fixed)
        if off_edge > 0 and lowest > binning.floor:
            return
    for k in range(size):
        steps = distances[k] * binning.slots_per_unit
        at = np.uint32(binning.lowest_bins[np.uint32(steps if steps < SLOTS - 1 else SLOTS - 1)])
        while distances[k] > edges[at]:
            at += np.uint32(1)
        bins[k] = at


@compiled
def add_to_bins(width: int, size: int, found: Floats, bins: Indices, sums: Floats) -> None:
    """`size` is a multiple of COPIES."""
    distances, terms, tables = found[DISTANCE], found[TERMS], sums[0]
    if width == 1:
        for group in range(size // COPIES):
            for copy in range(COPIES):
                k = group * COPIES + copy
                _add_lanes(tables[copy], bins[k] * LANES, (1.0, distances[k], terms[k], 0.0))
        return
    for k in range(size):
        copy, start = k % COPIES, bins[k] * LANES
        _add_lanes(tables[copy], start, (1.0, distances[k], terms[k], found[TERMS + 1, k]))
        if TERMS + width > LANES:
            rest = found[LANES, k], found[LANES + 1, k], found[LANES + 2, k], 0.0
            _add_lanes(sums[1, copy], start, rest)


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

"""Find the cells of the pairs between two leaves."""

from __future__ import annotations

from geoschema.geometry.axes import Floats
from geoschema.pairs.ball.kernel.arrays import (
    CELL,
    FIRST,
    LANES,
    ROW,
    SECOND,
    SENSE,
    Cloud,
    Metric,
    Query,
    Scratch,
    WindowKind,
)
from geoschema.pairs.ball.kernel.binning import guess_cells, settle_cells
from geoschema.pairs.ball.kernel.dialect import (
    bits,
    each_bit,
    inlined,
    load,
    repeat,
    store,
    truncate,
    where,
)
from geoschema.pairs.ball.kernel.directions import in_cone, in_gslib, load_triple
from geoschema.pairs.ball.kernel.metrics import find_distances, length, separation_of
from geoschema.pairs.ball.kernel.summing import product, set_side_by_side


@inlined
def measure_pairs(
    cloud: Cloud, query: Query, own: int, other: int, near: int, scratch: Scratch
) -> int:
    """Give each point in `near` its distances, products and stroke. Returns how many there are."""
    points, euclidean = cloud.points, query.measure.metric == Metric.EUCLIDEAN.value
    if not euclidean:
        find_distances(query.measure, points, own, other, near, scratch.distances)
    first, second = load(points, (own, FIRST)), load(points, (own, SECOND))
    count, least, last = 0, repeat(1), 0
    # While one root is being taken there is time for the usual term, and for the last cells.
    for k in each_bit(near):
        x, y, z = separation_of(points, own, other, k)
        distances = length(x, y, z) if euclidean else load(scratch.distances, k)
        ends = first, second, repeat(points[other, FIRST, k]), repeat(points[other, SECOND, k])
        if count:
            least = guess_cells(query.binning, scratch.distances, last, scratch.cells, least)
        store(scratch.distances, k, distances)
        set_side_by_side(scratch.numbers, 0, k, distances, product(ends))
        scratch.strokes.flat[count] = k
        count, last = count + 1, k
    if count and bits(
        guess_cells(query.binning, scratch.distances, last, scratch.cells, least) <= 0
    ):
        settle_cells(query.binning, scratch.distances, near, scratch.cells)
    size = cloud.tree.starts[own + 1] - cloud.tree.starts[own]
    if own == other or size < LANES:  # A pair counts once, and lanes past the end hold no point.
        for k in each_bit(near):
            for lane in each_bit(-1 << (k if own == other else size) & (1 << LANES) - 1):
                scratch.cells[k, lane] = 0
    return count


@inlined
def sort_into_windows(
    points: Floats, query: Query, own: int, other: int, windows: int, scratch: Scratch, count: int
) -> int:
    """Move each pair to its cell in every window that holds it. Returns the number of strokes."""
    for k in scratch.strokes[:count]:
        store(scratch.bins, k, load(scratch.cells, k))
        store(scratch.cells, k, repeat(0))
    directions, spare = query.directions, LANES
    table, tie, there = directions.each, repeat(directions.tie), scratch.other_offsets.flat
    for window in each_bit(windows):
        offset = window * len(query.binning.edges) * CELL
        x, y, z = load_triple(scratch.own_offsets, window)
        for k in each_bit(scratch.chosen[window]):
            separation = (
                there[(3 * window + 0) * LANES + k] - x,
                there[(3 * window + 1) * LANES + k] - y,
                there[(3 * window + 2) * LANES + k] - z,
            )
            if directions.kind == WindowKind.CONE.value:
                inside, share = in_cone(
                    table, window, separation, (tie, tie, tie), directions.banded
                )
            else:
                sign = where(load(points, (own, ROW)) < points[other, ROW, k], 1.0, -1.0)
                inside, share = in_gslib(table, window, separation, sign, tie)
            bins, held = load(scratch.bins, k), load(scratch.cells, k)
            found = bins + offset
            if query.measure.oriented:
                found = found + truncate(where(load(table, (window, SENSE)) > 0.0, 2 * share, 1.0))
            inside = inside & (bins > 0)
            store(scratch.cells, k, where(inside, found, held))
            displaced = inside & (held > 0)
            if bits(displaced):
                store(scratch.cells, spare, where(displaced, held, 0))
                scratch.partners.flat[spare] = k
                spare += 1

    used = 0
    for k in scratch.strokes[:count]:
        scratch.strokes.flat[used] = k
        used += bits(load(scratch.cells, k) > 0) != 0
    for stroke in range(LANES, spare):
        scratch.strokes.flat[used + stroke - LANES] = stroke
    return used + spare - LANES

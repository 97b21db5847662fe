"""The terms of `pairs.terms`, and their sums for one variogram."""

from __future__ import annotations

import math

from geoschema.geometry.axes import Floats
from geoschema.pairs.ball.kernel.arrays import (
    CELL,
    FIRST,
    LANES,
    SECOND,
    Measure,
    Scratch,
)
from geoschema.pairs.ball.kernel.dialect import (
    Lanes,
    add_at,
    inlined,
    interleave,
    load,
    repeat,
    store,
    where,
)
from geoschema.pairs.terms import NEGLIGIBLE, PairTerm

Ends = tuple[Lanes, Lanes, Lanes, Lanes]
"""The first and the second variable at the own leaf's end of pairs, then at the other end."""


@inlined
def set_side_by_side(numbers: Floats, part: int, stroke: int, a: Lanes, b: Lanes) -> None:
    low, high = interleave(a, b)
    store(numbers, (part, stroke, 0), low)
    store(numbers, (part, stroke, 1), high)


@inlined
def find_terms(
    measure: Measure, points: Floats, own: int, other: int, scratch: Scratch, count: int
) -> None:
    """Replace the products in `scratch.numbers` by another term."""
    first, second = load(points, (own, FIRST)), load(points, (own, SECOND))
    for stroke in scratch.strokes[:count]:
        k, cells = scratch.partners[stroke], load(scratch.cells, stroke)
        ends = first, second, repeat(points[other, FIRST, k]), repeat(points[other, SECOND, k])
        share = where((cells & 2) > 0, 1.0, where((cells & 1) > 0, 0.5, 0.0))
        a, b, c, d, e = terms_of(measure, ends, share)
        store(scratch.cells, stroke, where(a == a, cells & -CELL, 0))
        set_side_by_side(scratch.numbers, 0, stroke, load(scratch.distances, k), a)
        if measure.width > 1:
            set_side_by_side(scratch.numbers, 1, stroke, b, c)
            set_side_by_side(scratch.numbers, 2, stroke, d, e)


@inlined
def add_strokes(measure: Measure, scratch: Scratch, count: int, totals: Floats) -> None:
    """Each pair adds four numbers at once, and any further terms four more."""
    cells, numbers, part = scratch.cells.flat, scratch.numbers.flat, scratch.numbers[0].size
    for stroke in scratch.strokes[:count]:
        row = scratch.partners[stroke] if measure.term == PairTerm.PRODUCT.value else stroke
        for lane in range(LANES):
            cell, at = cells[stroke * LANES + lane] + 4 * lane, 2 * (row * LANES + lane)
            add_at(totals, cell, (numbers[at], numbers[at + 1], 1.0, 0.0))
    for stroke in scratch.strokes[: count if measure.width > 1 else 0]:
        for lane in range(LANES):
            cell, at = cells[stroke * LANES + lane] + 4 * lane, part + 2 * (stroke * LANES + lane)
            rest = numbers[at], numbers[at + 1], numbers[at + part], numbers[at + part + 1]
            add_at(totals, totals.size // 2 + cell, rest)


@inlined
def product(ends: Ends) -> Lanes:
    return (ends[2] - ends[0]) * (ends[3] - ends[1])


@inlined
def terms_of(measure: Measure, ends: Ends, share: Lanes) -> tuple[Lanes, ...]:
    """What `pair_terms` gives each way round, weighted. The first is NaN unless a pair counts."""
    x, y_back, x_back, y = ends
    back, none = 1.0 - share, repeat(0.0)
    if measure.term == PairTerm.ROOT.value:
        root = math.sqrt(abs(x - y))
        if measure.oriented:
            root = share * root + back * math.sqrt(abs(x_back - y_back))
        return root, none, none, none, none
    if measure.term == PairTerm.ABSOLUTE.value:
        return share * abs(x - y) + back * abs(x_back - y_back), none, none, none, none
    if measure.term == PairTerm.RATIO.value:
        return _ratio(x, y, share) + _ratio(x_back, y_back, back), none, none, none, none
    if measure.term == PairTerm.RELATIVE.value:
        squares = share * (x - y) * (x - y) + back * (x_back - y_back) * (x_back - y_back)
        return squares, share * (x + y) + back * (x_back + y_back), none, none, none
    return (
        share * x * y + back * x_back * y_back,
        share * x + back * x_back,
        share * y + back * y_back,
        share * x * x + back * x_back * x_back,
        share * y * y + back * y_back * y_back,
    )


@inlined
def _ratio(x: Lanes, y: Lanes, weight: Lanes) -> Lanes:
    ratio = 2.0 * (x - y) / where(abs(x + y) > NEGLIGIBLE, x + y, math.nan)
    return where(weight > 0.0, weight * ratio * ratio, 0.0)

"""The sums for several variograms. Here the lanes are variograms, and pairs come one by one.

A pair's weight is 1 in the variograms that have both of its rows, and 0 in the others. The totals
have a row for each of a cell's sums.
"""

from __future__ import annotations

from geoschema.geometry.axes import Floats
from geoschema.pairs.ball.kernel.arrays import CELL, COUNT, DISTANCE, LANES, TERMS, Measure, Scratch
from geoschema.pairs.ball.kernel.dialect import (
    Lanes,
    bits,
    compiled,
    each_bit,
    inlined,
    load,
    repeat,
    store,
    where,
)
from geoschema.pairs.ball.kernel.directions import load_triple
from geoschema.pairs.ball.kernel.summing import product, terms_of


@inlined
def add_products(
    variables: Floats, own: int, other: int, scratch: Scratch, count: int, totals: Floats
) -> None:
    """The usual term. A stroke's pairs in one cell are summed in registers, and then added."""
    for stroke in scratch.strokes[:count]:
        k, cells = scratch.partners[stroke], load(scratch.cells, stroke)
        first_there, second_there, has_other = load_triple(variables, other * LANES + k)
        waiting = bits(cells >= CELL)
        while waiting:
            cell = scratch.cells.flat[stroke * LANES + next(each_bit(waiting))]
            alike = bits(cells == cell)
            pairs = distances = terms = repeat(0.0)
            for lane in each_bit(alike):
                first, second, has_own = load_triple(variables, own * LANES + lane)
                pairs = pairs + has_own
                distances = distances + has_own * scratch.distances.flat[k * LANES + lane]
                terms = terms + has_own * product((first, second, first_there, second_there))
            row = cell // CELL * (TERMS + 1)
            _add(totals, row + COUNT, has_other, pairs)
            _add(totals, row + DISTANCE, has_other, distances)
            _add(totals, row + TERMS, has_other, terms)
            waiting &= ~alike


@compiled
def add_terms(
    measure: Measure,
    variables: Floats,
    own: int,
    other: int,
    scratch: Scratch,
    count: int,
    totals: Floats,
) -> None:
    """Any other term."""
    for stroke in scratch.strokes[:count]:
        k = scratch.partners[stroke]
        first_there, second_there, has_other = load_triple(variables, other * LANES + k)
        for lane in each_bit(bits(load(scratch.cells, stroke) >= CELL)):
            first, second, has_own = load_triple(variables, own * LANES + lane)
            cell, ends = scratch.cells[stroke, lane], (first, second, first_there, second_there)
            terms = terms_of(measure, ends, repeat((cell & 3) / 2))
            counts, row = terms[0] == terms[0], cell // CELL * (TERMS + measure.width)
            weight = where(counts, has_own * has_other, 0.0)
            _add(totals, row + COUNT, weight, repeat(1.0))
            _add(totals, row + DISTANCE, weight, repeat(scratch.distances[k, lane]))
            _add(totals, row + TERMS, weight, where(counts, terms[0], 0.0))
            for column in range(1, measure.width):
                _add(totals, row + TERMS + column, weight, terms[column])


@inlined
def _add(totals: Floats, row: int, weight: Lanes, numbers: Lanes) -> None:
    store(totals, row, load(totals, row) + weight * numbers)

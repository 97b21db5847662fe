"""The sums for several variograms. Here the lanes are variograms, and pairs come one by one.

A pair's weight is 1 in the variograms that have both of its rows, and 0 in the others. The totals
have a row for each of a cell's sums.
"""

from __future__ import annotations

from geoschema.geometry.axes import Floats
from geoschema.pairs.ball.kernel.apertures import load_triple
from geoschema.pairs.ball.kernel.arrays import CELL, COUNT, DISTANCE, LANES, TERMS, Measure, Tile
from geoschema.pairs.ball.kernel.dialect.bit_sets import each_bit
from geoschema.pairs.ball.kernel.dialect.jit import compiled, inlined
from geoschema.pairs.ball.kernel.dialect.lanes import Lanes, bits, load, repeat, store, where
from geoschema.pairs.ball.kernel.summing import product, terms_of


@inlined
def add_products(
    variables: Floats, own: int, other: int, tile: Tile, count: int, totals: Floats
) -> None:
    """The usual term. A stroke's pairs in one cell are summed in registers, and then added."""
    for stroke in tile.strokes[:count]:
        k, cells = tile.partners[stroke], load(tile.cells, stroke)
        first_there, second_there, has_other = load_triple(variables, other * LANES + k)
        waiting = bits(cells >= CELL)
        while waiting:
            cell = tile.cells.flat[stroke * LANES + next(each_bit(waiting))]
            alike = bits(cells == cell)
            pairs = distances = terms = repeat(0.0)
            for lane in each_bit(alike):
                first, second, has_own = load_triple(variables, own * LANES + lane)
                pairs = pairs + has_own
                distances = distances + has_own * tile.distances.flat[k * LANES + lane]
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
    tile: Tile,
    count: int,
    totals: Floats,
) -> None:
    """Any other term."""
    for stroke in tile.strokes[:count]:
        k = tile.partners[stroke]
        first_there, second_there, has_other = load_triple(variables, other * LANES + k)
        for lane in each_bit(bits(load(tile.cells, stroke) >= CELL)):
            first, second, has_own = load_triple(variables, own * LANES + lane)
            cell, ends = tile.cells[stroke, lane], (first, second, first_there, second_there)
            terms = terms_of(measure, ends, repeat((cell & 3) / 2))
            counts, row = terms[0] == terms[0], cell // CELL * (TERMS + measure.width)
            weight = where(counts, has_own * has_other, 0.0)
            _add(totals, row + COUNT, weight, repeat(1.0))
            _add(totals, row + DISTANCE, weight, repeat(tile.distances[k, lane]))
            _add(totals, row + TERMS, weight, where(counts, terms[0], 0.0))
            for column in range(1, measure.width):
                _add(totals, row + TERMS + column, weight, terms[column])


@inlined
def _add(totals: Floats, row: int, weight: Lanes, numbers: Lanes) -> None:
    store(totals, row, load(totals, row) + weight * numbers)

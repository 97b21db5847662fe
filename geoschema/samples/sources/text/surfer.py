"""Surfer's ASCII grids: counts and limits, then rows of nodes from south to north."""

from __future__ import annotations

import math
import re

import numpy as np

from geoschema.errors import InputError
from geoschema.numerals import plain_number
from geoschema.options.reading import TableOptions
from geoschema.samples.grid import Grid
from geoschema.samples.sources.text.decoding import lines_of
from geoschema.samples.sources.text.esri import listed_grid
from geoschema.samples.table import Table

_START = re.compile(rb"\s*DSAA[ \t]*[\r\n]")
_BLANKED = 1.7e38


def read_surfer(data: bytes, label: str, options: TableOptions) -> Table | None:
    """The grid, or None if the text is not of this kind."""
    if not _START.match(data):
        return None
    lines = [line.split() for line in lines_of(data, label)]
    items = [item for line in lines for item in line]
    header = [plain_number(item) for item in items[1:9]]
    numbers = [number for number in header if number is not None and math.isfinite(number)]
    counts, lows, highs = np.array(numbers[:2]), np.array(numbers[2:6:2]), np.array(numbers[3:6:2])
    if len(numbers) < 8 or (counts % 1).any() or (counts < 2).any() or (highs <= lows).any():
        raise InputError(
            f"{label}: after DSAA, a Surfer grid gives its numbers of columns and rows, then the "
            "least and greatest x, y and value; correct the header"
        )
    grid = Grid(tuple(map(int, counts)), ((highs - lows) / (counts - 1)).tolist(), lows.tolist())
    starts = np.cumsum([-9, *map(len, lines[:-1])]).tolist()
    return listed_grid(
        items[9:], starts, grid, label, options, lambda values: values >= _BLANKED, northward=True
    )

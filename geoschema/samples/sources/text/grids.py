"""The ASCII grids of ESRI and Surfer."""

from __future__ import annotations

import math
import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa

from geoschema.deferred import Floats, Mask
from geoschema.errors import InputError
from geoschema.numerals import plain_number
from geoschema.options.reading import TableOptions
from geoschema.samples.cells import NumberColumn, Spelling
from geoschema.samples.grid import Grid
from geoschema.samples.sentinels import equal_to
from geoschema.samples.sources.arrays import grid_table
from geoschema.samples.sources.text.decoding import lines_of
from geoschema.samples.table import Table
from geoschema.text import quoted

_ESRI = re.compile(rb"\s*n(cols|rows)[ \t]+\d", re.IGNORECASE)
_ESRI_KEYWORD = re.compile("ncols|nrows|[xy]ll(corner|center)|cellsize|d[xy]|nodata_value")
_SURFER = re.compile(rb"\s*DSAA[ \t]*[\r\n]")
_SURFER_BLANK = 1.7e38


def read_esri(data: bytes, label: str, options: TableOptions) -> Table | None:
    """Keywords, then rows of cells from north to south. None if the text is not of this kind."""
    if not _ESRI.match(data):
        return None
    header: dict[str, float] = {}
    cells: list[str] = []
    starts: list[int] = []
    for number, line in enumerate(lines_of(data, label), start=1):
        items = line.split()
        starts.append(len(cells))
        if cells or not items or not _ESRI_KEYWORD.fullmatch(key := items[0].lower()):
            cells += items
            continue
        word = items[1] if len(items) == 2 else ""
        value = math.nan if key == "nodata_value" and word.lower() == "nan" else plain_number(word)
        if value is None or (key != "nodata_value" and not math.isfinite(value)):
            raise InputError(f"{label}, line {number}: expected one number after {quoted(key)}")
        header[key] = value
    codes = [header["nodata_value"]] if "nodata_value" in header else []
    grid = _esri_grid(header, label)
    return _listed_grid(cells, starts, grid, label, options, lambda values: equal_to(values, codes))


def _listed_grid(
    cells: list[str],
    starts: list[int],
    grid: Grid,
    label: str,
    options: TableOptions,
    is_blank: Callable[[Floats], Mask],
    *,
    northward: bool = False,
) -> Table:
    """A grid whose `cells` are listed row by row. `starts` has each line's first cell."""
    columns, rows = grid.shape
    if len(cells) != columns * rows:
        cause = "the file seems cut off" if len(cells) < columns * rows else "check the header"
        raise InputError(
            f"{label}: a grid of {columns} × {rows} has {columns * rows:,} cells, but "
            f"{len(cells):,} follow; {cause}"
        )

    def line_of(cell: int) -> str:
        return f"line {np.searchsorted(starts, cell, side='right')}"

    spelling = Spelling.of(cells[:2000], options.decimal, None)
    column = NumberColumn("value", lambda cell: f"{label}, {line_of(cell)}", spelling)
    values = column.read(pa.chunked_array([cells], pa.string()))
    values[is_blank(values)] = np.nan
    order = np.arange(rows)[:: 1 if northward else -1]
    table = grid_table(label, values.reshape(rows, columns)[order].T)
    table.grid = grid
    table.locate = lambda row: line_of(order[row // columns] * columns + row % columns)
    return table


def _esri_grid(header: dict[str, float], label: str) -> Grid:
    def needed(*keys: str, positive: bool = True) -> float:
        value = next((header[key] for key in keys if key in header), None)
        if value is None or (positive and value <= 0) or (keys[0][0] == "n" and value % 1):
            kind = "a positive" if positive else "a"
            raise InputError(f"{label}: an ESRI grid needs {kind} {keys[0]} in its header")
        return value

    shape = int(needed("ncols")), int(needed("nrows"))
    spacing = [needed("cellsize", "dx"), needed("cellsize", "dy")]
    origin = [
        header[f"{axis}llcenter"]
        if f"{axis}llcenter" in header
        else needed(f"{axis}llcorner", positive=False) + size / 2
        for axis, size in zip("xy", spacing, strict=True)
    ]
    return Grid(shape, spacing, origin)


def read_surfer(data: bytes, label: str, options: TableOptions) -> Table | None:
    """Counts and limits, then rows of nodes from south to north. None for any other text."""
    if not _SURFER.match(data):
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
    return _listed_grid(
        items[9:],
        starts,
        grid,
        label,
        options,
        lambda values: values >= _SURFER_BLANK,
        northward=True,
    )

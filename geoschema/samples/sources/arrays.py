"""Arrays as grids, indexed a[ix, iy, iz]: in memory, in .npy files, and as bare matrices."""

from __future__ import annotations

import io
import tokenize
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from geoschema.errors import InputError, suggest
from geoschema.options.reading import Reading
from geoschema.samples.grid import Grid
from geoschema.samples.sources.frames import dict_table, one_by_one
from geoschema.samples.table import Table

# Fewer columns than this may as well be x, y, z and some values.
_SURELY_A_MATRIX = 10
_BROKEN_NPY = (ValueError, EOFError, SyntaxError, TypeError, MemoryError, tokenize.TokenError)


def read_npy(data: bytes, label: str) -> Table:
    try:
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except _BROKEN_NPY as error:
        raise InputError(f"{label}: not a whole .npy file of numbers ({error})") from None
    return array_table(label, array)


def array_table(label: str, array: NDArray[Any]) -> Table:
    """A record array by its fields, a matrix as a table with no header, any other as a grid."""
    if array.dtype.names and array.ndim == 1:
        return dict_table({name: array[name] for name in array.dtype.names}, label)
    if array.dtype.kind not in "fiub" or not 1 <= array.ndim <= 3 or not array.size:
        raise InputError(
            f"{label}: expected numbers on 1 to 3 axes, not {array.dtype} of shape {array.shape}"
        )
    numbers = np.ma.filled(array.astype(np.float64), np.nan)
    if numbers.ndim != 2:
        return grid_table(label, numbers)
    names = tuple(f"column {k + 1}" for k in range(numbers.shape[1]))
    fetch = one_by_one(lambda k: pa.chunked_array([numbers[:, k]]))
    return Table(label, names, fetch, headerless=True)


def grid_table(label: str, cells: NDArray[np.float64]) -> Table:
    table = Table.of(label, [("value", pa.chunked_array([cells.ravel("F")]))])
    grid = Grid(cells.shape)
    return replace(table, grid=grid, locate=grid.locate)


def as_matrix(table: Table, options: Reading) -> Table:
    """A table with no header as a grid: each row is one x, each column one y."""
    columns = range(len(table.names))
    table.load(columns)
    rows = len(table)
    evident = len(columns) >= _SURELY_A_MATRIX or len(columns) == rows
    if not (evident or options.spacing or options.origin):
        raise InputError(
            f"{table.label}: no header, so its {len(columns)} columns may be samples or a grid; "
            f"add --coords 1,2 {suggest('--value 3', 'estimate')} for samples, "
            "or --spacing 1 for a grid"
        )
    words, policy = options.missing_words, options.below_detection
    cells = [table.numbers(k, missing=words, below_detection=policy) for k in columns]
    if _has_column_numbers(np.array([column[:2] for column in cells]).T):
        raise InputError(
            f"{table.place(0)}: this row only numbers the columns; "
            "save the matrix without its header and its index"
        )
    matrix = grid_table(table.label, np.column_stack(cells) if len(cells) > 1 else cells[0])
    return replace(matrix, locate=lambda row: table.locate(row % rows), sha256=table.sha256)


def _has_column_numbers(top: NDArray[np.float64]) -> bool:
    """Whether the first row is 0, 1, 2 …, as pandas writes it, over a row that is not whole."""
    counts = top[0, 1:] if top.size and np.isnan(top[0, 0]) else top[:1].ravel()
    numbered = len(counts) > 3 and np.array_equal(counts, np.arange(len(counts)))
    return numbered and bool((top[-1] % 1 > 0).any() or np.isnan(top[0, 0]))

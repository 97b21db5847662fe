"""Typed columns: Parquet and Arrow files, data frames and dicts. No frame library is imported."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Collection, Iterator, Mapping, Set
from typing import Any

import numpy as np
import pyarrow as pa

from geoschema.errors import InputError
from geoschema.samples.cells import Cells
from geoschema.samples.sources.geometry import points_of, with_geometry, with_geoparquet
from geoschema.samples.table import Fetch, Table
from geoschema.text import listing


@contextlib.contextmanager
def damaged(label: str, kind: str) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeError) as error:
        cause = str(error).strip().partition("\n")[0]
        raise InputError(f"{label}: damaged or cut-off {kind} ({cause}); copy it again") from None


def one_by_one(cells_of: Callable[[int], Cells]) -> Fetch:
    return lambda numbers, texts: {k: cells_of(k) for k in (*numbers, *texts)}


def read_parquet(data: bytes, label: str) -> Table:
    import pyarrow.parquet

    with damaged(label, "Parquet"):
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
        names = file.schema_arrow.names

    def fetch(numbers: Collection[int], texts: Collection[int]) -> dict[int, Cells]:
        wanted = [*numbers, *texts]
        with damaged(label, "Parquet"):
            if len(set(names)) < len(names) or any("." in name for name in names):
                return dict(enumerate(file.read().columns))
            columns = file.read([names[k] for k in wanted])
            columns.validate(full=True)
            return dict(zip(wanted, columns.columns, strict=True))

    table = Table(label, tuple(name.strip() for name in names), fetch)
    return with_geoparquet(table, file.metadata.metadata)


def read_arrow(data: bytes, label: str) -> Table:
    with damaged(label, "Arrow data"):
        opener = pa.ipc.open_file if data.startswith(b"ARROW1") else pa.ipc.open_stream
        table = opener(pa.BufferReader(data)).read_all()
        table.validate(full=True)
    return with_geoparquet(_arrow_table(table, label), table.schema.metadata)


def frame_table(frame: Any, label: str) -> Table | None:
    """The table of a frame or a dict, or None for anything else."""
    if isinstance(frame, Mapping):
        return dict_table(frame, label)
    if hasattr(frame, "iloc") and hasattr(frame, "columns"):
        return _pandas_table(frame, label)
    if hasattr(frame, "collect") and hasattr(frame, "collect_schema"):
        frame = frame.collect()
    if hasattr(frame, "__arrow_c_stream__") or isinstance(frame, pa.RecordBatch):
        with contextlib.suppress(pa.ArrowException, TypeError):
            return _arrow_table(pa.table(frame), label)
    return None


def dict_table(columns: Mapping[Any, Any], label: str) -> Table:
    # pandas' to_dict() keys each cell by its row.
    if all(isinstance(column, Mapping) for column in columns.values()):
        rows = dict.fromkeys(row for column in columns.values() for row in column)
        columns = {name: [column.get(row) for row in rows] for name, column in columns.items()}
    cells = [(str(name), cells_from(column, str(name), label)) for name, column in columns.items()]
    if len({len(column) for _, column in cells}) != 1:
        lengths = listing([f"{name}: {len(column)}" for name, column in cells])
        raise InputError(f"{label}: expected columns of one length, but they are {lengths}")
    return Table.of(label, cells)


def _arrow_table(table: pa.Table, label: str) -> Table:
    return Table.of(label, list(zip(table.column_names, table.columns, strict=True)))


def _pandas_table(frame: Any, label: str) -> Table:
    geometry = getattr(frame, "active_geometry_name", None)
    shapes = frame.geometry if geometry else None
    if geometry:
        frame = frame.drop(columns=geometry)
    if levels := [name for name in frame.index.names if name and name not in frame.columns]:
        frame = frame.assign(**{str(name): frame.index.get_level_values(name) for name in levels})
    names = tuple(str(name).strip() for name in frame.columns)
    table = Table(label, names, one_by_one(lambda k: cells_from(frame.iloc[:, k], names[k], label)))
    if shapes is None:
        return table
    return with_geometry(table, points_of(shapes.to_numpy(), label), shapes.crs)


def cells_from(column: Any, name: str, label: str) -> Cells:
    if isinstance(column, pa.ChunkedArray):
        return column
    ordered = hasattr(column, "__len__") and not isinstance(column, str | bytes | Mapping | Set)
    if not ordered or getattr(column, "ndim", 1) != 1:
        raise InputError(f"{label}: column {name!r} must be a one-dimensional array")
    try:
        cells = pa.array(column, from_pandas=True)
    except (pa.ArrowException, TypeError, ValueError, OverflowError):
        # Numbers among words, for instance.
        return column.tolist() if isinstance(column, np.ndarray) else list(column)
    return cells if isinstance(cells, pa.ChunkedArray) else pa.chunked_array([cells])

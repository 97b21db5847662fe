"""Typed columns: Parquet and Arrow files, data frames and dicts. No frame library is imported."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Collection, Iterator, Mapping, Set
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from geoschema.errors import InputError
from geoschema.samples.cells import Cells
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

    return Table(label, tuple(name.strip() for name in names), fetch)


def read_arrow(data: bytes, label: str) -> Table:
    with damaged(label, "Arrow data"):
        opener = pa.ipc.open_file if data.startswith(b"ARROW1") else pa.ipc.open_stream
        table = opener(pa.BufferReader(data)).read_all()
        table.validate(full=True)
        return _arrow_table(table, label)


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
    cells = [(str(name), _cells(column, str(name), label)) for name, column in columns.items()]
    if len({len(column) for _, column in cells}) != 1:
        lengths = listing([f"{name}: {len(column)}" for name, column in cells])
        raise InputError(f"{label}: expected columns of one length, but they are {lengths}")
    return Table.of(label, cells)


def with_points(table: Table, points: list[Cells], axes: Collection[str]) -> Table:
    """Add a geometry's coordinates as columns, named apart from those there are."""
    count = len(table.names)
    taken = {name.lower() for name in table.names}
    names = [f"geometry {axis}" if axis in taken else axis for axis in axes]

    def fetch(numbers: Collection[int], texts: Collection[int]) -> dict[int, Cells]:
        own = table.fetch([k for k in numbers if k < count], [k for k in texts if k < count])
        return {**own, **dict(enumerate(points, start=count))}

    coordinates = tuple(range(count, count + len(points)))
    return replace(table, names=(*table.names, *names), fetch=fetch, coordinates=coordinates)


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
    table = Table(label, names, one_by_one(lambda k: _cells(frame.iloc[:, k], names[k], label)))
    if shapes is None:
        return table
    if others := sorted(set(shapes.geom_type.dropna()) - {"Point"}):
        raise InputError(f"{label}: the geometry must be points, not {listing(others)}")
    geographic = shapes.crs is not None and shapes.crs.is_geographic
    axes = ["x", "y", "z"] if shapes.has_z.any() and not geographic else ["x", "y"]
    points = [_cells(getattr(shapes, axis), axis, label) for axis in axes]
    return with_points(table, points, ["longitude", "latitude"] if geographic else axes)


def _cells(column: Any, name: str, label: str) -> Cells:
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

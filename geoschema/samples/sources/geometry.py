"""A geometry's points as columns beside a table's own, GeoParquet's among them."""

from __future__ import annotations

import json
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from geoschema.columns import to_arrow, to_numpy
from geoschema.errors import GeoschemaError, InputError, silenced, warn
from geoschema.geometry.axes import Floats
from geoschema.samples.cells import Cells
from geoschema.samples.columns import coords_flag, find_coordinates
from geoschema.samples.crs.degrees import fit_degrees
from geoschema.samples.crs.systems import Crs, geo_library, parse_crs
from geoschema.samples.table import Table
from geoschema.text import quoted


def number_cells(numbers: Floats) -> Cells:
    return pa.chunked_array([to_arrow(numbers, pa.float64())])


def with_points(table: Table, points: list[Cells], axes: Collection[str]) -> Table:
    """Add coordinates as columns, named apart from those there are."""
    count = len(table.names)
    taken = {name.lower() for name in table.names}
    names = [f"geometry {axis}" if axis in taken else axis for axis in axes]

    def fetch(numbers: Collection[int], texts: Collection[int]) -> dict[int, Cells]:
        own = table.fetch([k for k in numbers if k < count], [k for k in texts if k < count])
        return {**own, **dict(enumerate(points, start=count))}

    added = tuple(range(count, count + len(points)))
    return replace(
        table, names=(*table.names, *names), fetch=fetch, coordinates=added, geometry=added
    )


def with_geometry(table: Table, points: Floats, crs: Crs | None, *, degrees: bool = False) -> Table:
    """`points` has x, y and z, with NaN for none. Beside degrees, z is only a column."""
    crs = believed(crs, points, table.label)
    degrees = crs.is_geographic if crs is not None else degrees and fit_degrees(points)
    axes = ["longitude", "latitude"] if degrees else ["x", "y"]
    axes += [] if np.isnan(points[:, 2:]).all() else ["z"]
    table = with_points(table, [*map(number_cells, points.T[: len(axes)])], axes)
    return replace(table, crs=crs, coordinates=table.coordinates[: 2 if degrees else 3])


def believed(crs: Crs | None, points: Floats, label: str) -> Crs | None:
    """Many programs label whatever they write as WGS 84."""
    if crs is None or not crs.is_geographic or fit_degrees(points):
        return crs
    warn(f"{label}: the coordinates are too large for {quoted(crs.name)}, so are taken as lengths")
    return None


def with_shapes(table: Table, shapes: pa.ChunkedArray, crs: Any) -> Table:
    """Shapes that cannot be used are an error only if no other columns give the coordinates."""
    try:
        return with_geometry(table, _points(shapes, table.label), parse_crs(crs, table.label))
    except GeoschemaError as error:
        cause = error
    if named := _named_coordinates(table):
        cause = type(cause)(f"{cause}, or add {coords_flag(table.names, named)}")

    def fetch(numbers: Collection[int], texts: Collection[int]) -> Mapping[int, Cells]:
        if max((*numbers, *texts)) >= len(table.names):
            raise cause
        return table.fetch(numbers, texts)

    return replace(with_points(table, [None, None], "xy"), fetch=fetch)


def _named_coordinates(table: Table) -> list[int]:
    """The columns whose names clearly make them two or three coordinates."""
    with suppress(InputError), silenced():
        found = find_coordinates(table.names, (), table.label)
        return found if len(found) > 1 else []
    return []


def _points(shapes: pa.ChunkedArray, label: str) -> Floats:
    """x, y and z from well-known binary, or from GeoArrow's own encoding of points."""
    column = shapes.combine_chunks()
    column = getattr(column, "storage", column)
    if pa.types.is_struct(column.type):
        parts = zip(column.type.names, column.flatten(), strict=True)
        return np.column_stack([to_numpy(part) for name, part in parts if name != "m"])
    if pa.types.is_nested(column.type):
        raise InputError(f"{label}: the geometry must be points; export those, or use --coords")
    shapely = geo_library("shapely", f"{label} holds GIS geometry, which")
    try:
        found = shapely.from_wkb(to_numpy(column))
    except (shapely.errors.ShapelyError, TypeError, NotImplementedError) as error:
        raise InputError(f"{label}: its geometry is no points ({error}); export it again") from None
    return points_of(found, label)


def points_of(shapes: NDArray[Any], label: str) -> Floats:
    """x, y and z of Shapely's points, with NaN for what they lack."""
    shapely = geo_library("shapely", label)
    kinds, kind = shapely.get_type_id(shapes), shapely.GeometryType
    single = (kinds == kind.MULTIPOINT) & (shapely.get_num_geometries(shapes) <= 1)
    if (others := (kinds > kind.POINT) & ~single).any():
        raise InputError(
            f"{label}, feature {others.argmax() + 1}: the geometry must be points, not "
            f"{shapes[others][0].geom_type!r}; export points or centroids"
        )
    points = np.full((len(shapes), 3), np.nan)
    found, rows = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    points[rows] = found
    return points


def with_geoparquet(table: Table, metadata: Mapping[bytes, bytes] | None) -> Table:
    """Add the shapes that the metadata name. Columns named as coordinates come before them."""
    try:
        about = json.loads((metadata or {})[b"geo"])
        at = table.names.index(about["primary_column"])
        crs = about["columns"][about["primary_column"]].get("crs", "OGC:CRS84")
    except (KeyError, TypeError, ValueError, AttributeError):
        return table
    placed = with_shapes(table, table.fetch([at], [])[at], crs)
    placed.geometry += (at,)
    if _named_coordinates(table):
        added = (f"geometry {name.split()[-1]}" for name in placed.names[len(table.names) :])
        placed.names, placed.coordinates = (*table.names, *added), ()
    return placed

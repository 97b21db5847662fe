"""GeoParquet: a Parquet or Arrow file whose metadata name a column of shapes."""

from __future__ import annotations

import json
from collections.abc import Mapping

from geoschema.samples.sources.geometry import named_coordinates, with_shapes
from geoschema.samples.table import Table


def with_geoparquet(table: Table, metadata: Mapping[bytes, bytes] | None) -> Table:
    """Add the file's points, if it has any. Columns named as coordinates come before them."""
    try:
        about = json.loads((metadata or {})[b"geo"])
        at = table.names.index(about["primary_column"])
        crs = about["columns"][about["primary_column"]].get("crs", "OGC:CRS84")
    except (KeyError, TypeError, ValueError, AttributeError):
        return table
    placed = with_shapes(table, table.fetch([at], [])[at], crs)
    placed.geometry += (at,)
    if named_coordinates(table):
        added = (f"geometry {name.split()[-1]}" for name in placed.names[len(table.names) :])
        placed.names, placed.coordinates = (*table.names, *added), ()
    return placed

"""GeoParquet: a Parquet or Arrow file whose metadata name a column of shapes."""

from __future__ import annotations

import json
from collections.abc import Mapping
from contextlib import suppress

from geoschema.errors import InputError
from geoschema.samples.columns import find_coordinates
from geoschema.samples.sources.geometry import with_shapes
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
    with suppress(InputError):
        if len(find_coordinates(table.names, (), table.label)) > 1:
            placed.coordinates = ()
    return placed

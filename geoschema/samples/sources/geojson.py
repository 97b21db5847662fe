"""GeoJSON points, with their properties as columns."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from geoschema.errors import InputError, note
from geoschema.samples.sources.geometry import with_points
from geoschema.samples.table import Table
from geoschema.text import quoted

_GEOGRAPHIC = re.compile("CRS84|4326|4979|4269|4258|4283")


def read_geojson(document: dict[str, Any], label: str) -> Table:
    features = document.get("features")
    if not isinstance(features, list) or not features:
        raise InputError(f"{label}: the GeoJSON has no list of features")
    parts = [_parts(feature, f"{label}, feature {k}") for k, feature in enumerate(features, 1)]
    names = dict.fromkeys(name for _, properties in parts for name in properties)
    columns = [(name, [properties.get(name) for _, properties in parts]) for name in names]
    table = replace(Table.of(label, columns), locate=lambda row: f"feature {row + 1}")

    positions = [position for position, _ in parts if position]
    axes = ["x", "y", "z"] if any(len(position) > 2 for position in positions) else ["x", "y"]
    # The standard says degrees, yet many programs write projected coordinates and no "crs".
    in_degrees = all(abs(position[0]) <= 360 and abs(position[1]) <= 90 for position in positions)
    crs = document.get("crs")
    if in_degrees and (crs is None or _GEOGRAPHIC.search(str(crs))):
        if len(axes) == 3:
            note(f"{label}: heights are not taken as z beside longitude and latitude")
        axes[:2] = "longitude", "latitude"
    points = [[[*position, None, None, None][k] for position, _ in parts] for k in range(len(axes))]
    table = with_points(table, points, axes)
    return replace(table, coordinates=table.coordinates[: 2 if axes[0] == "longitude" else 3])


def _parts(feature: Any, place: str) -> tuple[list[float], dict[str, Any]]:
    """A feature's position, empty if it has none, and its properties."""
    if not isinstance(feature, dict):
        raise InputError(f"{place}: expected an object with a geometry and properties")
    geometry = feature.get("geometry") or {"type": "Point"}
    properties = feature.get("properties") or {}
    if not isinstance(geometry, dict) or not isinstance(properties, dict):
        raise InputError(f"{place}: its geometry and its properties must be objects")
    kind, position = geometry.get("type"), geometry.get("coordinates") or []
    if kind == "MultiPoint" and isinstance(position, list) and len(position) == 1:
        kind, position = "Point", position[0]
    if kind != "Point":
        raise InputError(f"{place}: a {quoted(str(kind))} is not a sample; export points only")
    numeric = isinstance(position, list) and all(type(part) in (int, float) for part in position)
    if not numeric or len(position) == 1:
        raise InputError(f"{place}: a point's coordinates must be two or three numbers")
    return position, properties

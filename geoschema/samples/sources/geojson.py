"""GeoJSON points, with their properties as columns."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np

from geoschema.errors import InputError
from geoschema.samples.crs.systems import parse_crs
from geoschema.samples.sources.geometry import with_geometry
from geoschema.samples.table import Table
from geoschema.text import quoted

_GEOGRAPHIC = re.compile("CRS84|4326|4979|4269|4258|4283")
_CODE = re.compile(r"(EPSG|ESRI|OGC)[:/](?:[\d.]*[:/])?(\d+|CRS84)", re.IGNORECASE)


def read_geojson(document: dict[str, Any], label: str) -> Table:
    features = document.get("features")
    if not isinstance(features, list) or not features:
        raise InputError(f"{label}: the GeoJSON has no list of features")
    parts = [_parts(feature, f"{label}, feature {k}") for k, feature in enumerate(features, 1)]
    names = dict.fromkeys(name for _, properties in parts for name in properties)
    columns = [(name, [properties.get(name) for _, properties in parts]) for name in names]
    table = replace(Table.of(label, columns), locate=lambda row: f"feature {row + 1}")

    points = np.array([[*position, None, None, None][:3] for position, _ in parts], dtype=float)
    # The standard says degrees, yet many programs write projected coordinates and no "crs".
    stated = document.get("crs")
    code = _CODE.search(str(stated))
    crs = parse_crs(code and f"{code[1].upper()}:{code[2]}", label)
    degrees = stated is None or bool(_GEOGRAPHIC.search(str(stated)))
    return with_geometry(table, points, crs, degrees=degrees)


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
    numeric = isinstance(position, list) and all(map(_is_number, position))
    if not numeric or len(position) == 1:
        raise InputError(f"{place}: a point's coordinates must be two or three numbers")
    return position, properties


def _is_number(part: Any) -> bool:
    return type(part) is float or (type(part) is int and abs(part) < 1e300)

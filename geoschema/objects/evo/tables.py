"""The columns of the two tables. Widths, type strings, packing and checks all derive from here."""

from __future__ import annotations

import pyarrow as pa

DIRECTIONS = pa.schema(
    [
        ("offset", pa.uint64()),
        ("count", pa.uint64()),
        ("direction_type", pa.string()),
        ("azimuth", pa.float64()),
        ("dip", pa.float64()),
        ("azimuth_tolerance", pa.float64()),
        ("dip_tolerance", pa.float64()),
        ("bandwidth", pa.float64()),
        ("bandheight", pa.float64()),
    ]
)
LAGS = pa.schema(
    [
        ("start", pa.float64()),
        ("end", pa.float64()),
        ("centroid", pa.float64()),
        ("value", pa.float64()),
        ("num_pairs", pa.uint64()),
    ]
)
LAYOUTS = {"directions": DIRECTIONS, "lags": LAGS}

# The columns that describe a direction, without the two that locate its lags.
GEOMETRY: list[str] = DIRECTIONS.names[2:]
DIRECTION_TYPES = ("directional", "omnidirectional", "downhole")

_EVO_NAMES = {"double": "float64", "float": "float32", "large_string": "string"}


def type_name(arrow_type: pa.DataType) -> str:
    """What Evo's `data_type` calls an Arrow type. Encodings of one type share a name."""
    if pa.types.is_dictionary(arrow_type):
        return type_name(arrow_type.value_type)
    if pa.types.is_timestamp(arrow_type):
        return "timestamp"
    if pa.types.is_string_view(arrow_type):
        return "string"
    return _EVO_NAMES.get(str(arrow_type), str(arrow_type))


def data_type(layout: pa.Schema) -> str:
    return "/".join(map(type_name, layout.types))


def in_layout(table: pa.Table, layout: pa.Schema) -> pa.Table:
    """A stored table under our column names and plain types. Columns match by position."""
    if table.schema.equals(layout):
        return table
    return pa.table(table.columns, names=layout.names).cast(layout)

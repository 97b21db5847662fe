"""The columns of the two tables. Widths, type strings, packing and checks all derive from here."""

from __future__ import annotations

from functools import cache, cached_property

from geoschema.deferred import pa


class ColumnLayout:
    """The names of a table's columns, and Evo's names for their types."""

    def __init__(self, **types: str) -> None:
        self.names, self.types = list(types), list(types.values())

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def arrow(self) -> pa.Schema:
        return pa.schema(zip(self.names, self.types, strict=True))


DIRECTIONS = ColumnLayout(
    offset="uint64",
    count="uint64",
    direction_type="string",
    azimuth="float64",
    dip="float64",
    azimuth_tolerance="float64",
    dip_tolerance="float64",
    bandwidth="float64",
    bandheight="float64",
)
LAGS = ColumnLayout(
    start="float64",
    end="float64",
    centroid="float64",
    value="float64",
    num_pairs="uint64",
)
LAYOUTS = {"directions": DIRECTIONS, "lags": LAGS}

# The columns that describe a direction, without the two that locate its lags.
GEOMETRY: list[str] = DIRECTIONS.names[2:]
DIRECTION_TYPES = ("directional", "omnidirectional", "downhole")

_EVO_NAMES = {"double": "float64", "float": "float32", "large_string": "string"}


@cache
def _usual_names() -> dict[int, str]:
    return {pa.type_for_alias(name).id: name for name in DIRECTIONS.types}


def type_name(arrow_type: pa.DataType) -> str:
    """What Evo's `data_type` calls an Arrow type. Encodings of one type share a name."""
    if name := _usual_names().get(arrow_type.id):
        return name
    if pa.types.is_dictionary(arrow_type):
        return type_name(arrow_type.value_type)
    if pa.types.is_timestamp(arrow_type):
        return "timestamp"
    if pa.types.is_string_view(arrow_type):
        return "string"
    return _EVO_NAMES.get(str(arrow_type), str(arrow_type))


def data_type(layout: ColumnLayout) -> str:
    return "/".join(layout.types)


def in_layout(table: pa.Table, layout: ColumnLayout) -> pa.Table:
    """A stored table under our column names and plain types. Columns match by position."""
    if table.schema.equals(layout.arrow):
        return table
    return pa.table(table.columns, names=layout.names).cast(layout.arrow)

"""A blob's content. It needs no Pydantic, so that plain objects are validated without it."""

from __future__ import annotations

from dataclasses import dataclass

from geoschema.columns import to_numpy
from geoschema.deferred import pa
from geoschema.objects.evo.tables import type_name


def _same_column(left: pa.ChunkedArray, right: pa.ChunkedArray) -> bool:
    if type_name(left.type) != type_name(right.type):
        return False
    if not pa.types.is_floating(left.type):
        same_type = left.type == right.type and not pa.types.is_dictionary(left.type)
        return bool(left.equals(right) if same_type else left.to_pylist() == right.to_pylist())
    a, b = to_numpy(left), to_numpy(right)
    return bool(((a == b) | ((a != a) & (b != b))).all())


@dataclass(frozen=True, eq=False)
class Blob:
    """A blob's table, with the bytes that it was read from, to be written back as it came."""

    table: pa.Table
    packed: bytes | None = None

    def __eq__(self, other: object) -> bool:
        """Equal cells by position; NaN equals NaN."""
        if not isinstance(other, Blob) or self.table.shape != other.table.shape:
            return False
        return all(map(_same_column, self.table.columns, other.table.columns))

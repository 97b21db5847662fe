"""References to blobs, and the content that a loaded object keeps behind each one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from copy import deepcopy
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, GetJsonSchemaHandler, PrivateAttr, SerializationInfo

from geoschema.deferred import pa
from geoschema.errors import InputError
from geoschema.objects.evo.blob import Blob as Blob
from geoschema.objects.evo.cells import dumped, table_of, undumped
from geoschema.objects.frozen import Frozen, Open
from geoschema.objects.json_values import WHOLE, Count, Integer
from geoschema.objects.plain import UUID_PATTERN
from geoschema.text import counted

Reference = Annotated[str, Field(pattern=rf"^([0-9a-fA-F]{{64}}|{UUID_PATTERN})$")]
One = Annotated[Literal[1], WHOLE]

CELLS_KEY = "geoschema_columns"
"""Under which a dump holds a blob's table. It is a list, since a database may sort keys."""
_CELLS_SCHEMA = {
    "description": 'The table. "NaN", "Infinity" and "-Infinity" stand for those numbers.',
    "type": "array",
    "items": {
        "type": "object",
        "properties": {
            "name": {"type": "string"},
            "cells": {"type": "array", "items": {"type": ["number", "string", "boolean", "null"]}},
            "time_unit": {"enum": ["s", "ms", "us", "ns"], "description": "Counted since 1970."},
            "time_zone": {"type": ["string", "null"]},
        },
        "required": ["name", "cells"],
    },
}


class Stored(Open):
    """Anything with a blob. `data` is null on an object that has not been written yet."""

    _nullable: ClassVar[tuple[str, ...]] = ("data",)
    _dump_keys: ClassVar[tuple[str, ...]] = (CELLS_KEY,)

    data: Reference | None
    length: Count
    _blob: Blob | None = PrivateAttr(None)

    @classmethod
    def holding(cls, table: pa.Table, **fields: object) -> Self:
        stored = cls.model_validate({"data": None, "length": table.num_rows, **fields})
        stored._blob = Blob(table)
        return stored

    @property
    def blob(self) -> Blob | None:
        return self._blob

    @property
    def content(self) -> pa.Table:
        if self._blob is None:
            raise InputError(
                "the object's tables are not loaded: its blob references are null, "
                "or it was parsed from JSON alone. Open the file with geoschema.read"
            )
        return self._blob.table

    @property
    def column_types(self) -> list[str]:
        """The Evo type name of each column that the blob must have."""
        raise NotImplementedError

    @property
    def column_names(self) -> list[str]:
        return list(self.content.column_names)

    def _changed(self, changes: Mapping[str, object]) -> Self:
        copy = super()._changed(changes)
        copy._blob = self._blob
        return copy

    def _add_content(self, dump: dict[str, Any], info: SerializationInfo) -> None:
        wanted = CELLS_KEY not in (info.exclude or ()) and CELLS_KEY in (
            info.include or [CELLS_KEY]
        )
        if self._blob is not None and wanted:
            columns = zip(self.column_names, self._blob.table.columns, strict=True)
            dump[CELLS_KEY] = [{"name": name, **dumped(one)} for name, one in columns]

    def _complete(self) -> None:
        extra = self.model_extra or {}
        if CELLS_KEY in extra:
            self._blob = Blob(
                table_of(self._columns_in(extra[CELLS_KEY]), self.column_types, self.length)
            )
            del extra[CELLS_KEY]
            self.model_fields_set.discard(CELLS_KEY)
        super()._complete()

    def _columns_in(self, given: object) -> list[tuple[str, Any]]:
        columns = []
        for column in given if isinstance(given, list | tuple) else ():
            match column:
                case {"name": str(name), "cells": [*_]}:
                    columns.append((name, undumped(column)))
                case _:
                    raise ValueError(f"each of {CELLS_KEY} must have a name and a list of cells")
        if len(columns) != (count := len(self.column_types)):
            raise ValueError(f"{CELLS_KEY} must be a list of {counted(count, 'column')}")
        return columns

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: GetJsonSchemaHandler) -> Any:
        schema = handler(core)
        handler.resolve_ref_schema(schema)["properties"][CELLS_KEY] = deepcopy(_CELLS_SCHEMA)
        return schema

    def __hash__(self) -> int:
        return hash((type(self), self.length))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Stored) or type(self) is not type(other):
            return False
        mine, theirs = dict(self), dict(other)
        if self._blob is not None:
            # The reference depends on who packed the table; the content is what counts.
            mine["data"] = theirs["data"]
        return mine == theirs and self._blob == other._blob


def stored_parts(part: object, pointer: str = "") -> Iterator[tuple[str, Stored]]:
    """Every blob reference in a model, with its JSON pointer."""
    if isinstance(part, Stored):
        yield pointer, part
    if isinstance(part, Frozen):
        for name, field in type(part).model_fields.items():
            child = getattr(part, name)
            if isinstance(child, Frozen | tuple):
                yield from stored_parts(child, f"{pointer}/{field.alias or name}")
    elif isinstance(part, tuple):
        for index, item in enumerate(part):
            yield from stored_parts(item, f"{pointer}/{index}")


class Column(Stored):
    data_type: str

    @property
    def column_types(self) -> list[str]:
        return [self.data_type]


class Matrix(Column):
    width: Integer

    @property
    def column_types(self) -> list[str]:
        # No real blob is this wide, and the schema puts no limit on the number.
        return [self.data_type] * min(self.width, 1_000_000)


class BoolColumn(Column):
    data_type: Literal["bool"]


class ColorColumn(Column):
    data_type: Literal["uint32"]


class StringColumn(Column):
    data_type: Literal["string"]


class TimestampColumn(Column):
    data_type: Literal["timestamp"]


class FloatColumn(Column):
    width: One
    data_type: Literal["float64"]


class IndexColumn(Column):
    width: One
    data_type: Literal["uint64"]


class IntegerColumn(Column):
    width: One
    data_type: Literal["int32", "int64"]


class BoolMatrix(Matrix):
    data_type: Literal["bool"]


class FloatMatrix(Matrix):
    data_type: Literal["float64"]


class IntegerMatrix(Matrix):
    data_type: Literal["int32", "int64"]


class Lookup(Stored):
    keys_data_type: Literal["int32", "int64"]
    values_data_type: Literal["string"]

    @property
    def column_types(self) -> list[str]:
        return [self.keys_data_type, self.values_data_type]

"""One self-contained JSON file: the object's own document, and its tables as plain arrays."""

from __future__ import annotations

import functools
import json
import operator
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, create_model

from geoschema.errors import InputError, InvalidObjectError
from geoschema.formats.evo.with_blobs import INLINE_FAMILY, is_inline
from geoschema.formats.shared.file_format import Format, Variogram
from geoschema.objects import catalogue
from geoschema.objects.evo.blob_references import Blob, Stored, stored_parts
from geoschema.objects.evo.cells import cells_of, table_of
from geoschema.objects.experimental.document import EXPERIMENTAL_SCHEMA, StoredTable
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.frozen import Frozen
from geoschema.objects.model.variogram import VariogramModel
from geoschema.storage.json_reader import at_pointer, parse_json
from geoschema.storage.limits import BLOB_BYTES, check_size

_SCHEMA = f"{INLINE_FAMILY}1.0.0"


class InlineJson(Frozen):
    """A variogram object, and under the JSON pointer of each blob reference, that blob's columns.
    In a float column "NaN", "Infinity" and "-Infinity" stand for those numbers.
    """

    schema_id: Literal["urn:geoschema:inline-json:1.0.0"] = Field(alias="schema")
    object: dict[str, Any]
    tables: dict[str, dict[str, list[bool | int | float | str | None]]]


def json_schema() -> dict[str, Any]:
    any_object: Any = functools.reduce(operator.or_, catalogue.SCHEMA_CLASSES.values())
    exact = create_model(
        "InlineJson", __base__=InlineJson, __doc__=InlineJson.__doc__, object=(any_object, ...)
    )
    return {**catalogue.json_schema(exact), "$id": _SCHEMA}


def write(obj: Variogram, path: Path) -> dict[Path, bytes]:
    document, tables = obj.to_document(), []
    for pointer, part in stored_parts(obj):
        if part.blob is not None:
            at_pointer(document, pointer)["data"] = None
            columns = zip(_column_names(part), part.blob.table.columns, strict=True)
            # A column a line, where json.dumps would give each cell its own.
            lines = [f"{_text(name)}: {_text(cells_of(column))}" for name, column in columns]
            tables.append(f"{_text(pointer)}: {_braced(lines)}")
    document = {"schema": document.pop("schema"), **document}
    fields = [f'"schema": "{_SCHEMA}"', f'"object": {_text(document, 2)}']
    return {path: (_braced([*fields, f'"tables": {_braced(tables)}']) + "\n").encode()}


def read(path: Path) -> list[Variogram]:
    check_size(str(path), path.stat().st_size, BLOB_BYTES)
    try:
        document = parse_json(path.read_bytes())
        version = document.get("schema") if isinstance(document, dict) else None
        if version != _SCHEMA:
            is_ours = str(version).startswith(INLINE_FAMILY)
            newer = "; it may need a newer geoschema" if is_ours else ""
            raise InputError(f"expected schema {_SCHEMA}, found {version!r:.80}{newer}")
        return [_object(InlineJson.from_document(document))]
    except InputError as error:
        kind = InvalidObjectError if isinstance(error, InvalidObjectError) else InputError
        raise kind(f"{path}: {error}") from None


def _object(inline: InlineJson) -> Variogram:
    is_experimental = inline.object.get("schema") == EXPERIMENTAL_SCHEMA
    kind = ExperimentalVariogram if is_experimental else VariogramModel
    bare = kind.from_document(inline.object)
    parts = dict(stored_parts(bare))
    if stray := [pointer for pointer in inline.tables if pointer not in parts]:
        raise InputError(f"tables has {stray[0]!r:.80}, but the object has no table there")
    if not is_experimental:
        return bare
    if absent := [pointer for pointer in parts if pointer not in inline.tables]:
        raise InputError(f"tables lacks {absent[0]}")
    blobs = {
        pointer: _blob(pointer, part, inline.tables[pointer]) for pointer, part in parts.items()
    }
    return ExperimentalVariogram._from_stored(inline.object, blobs)


def _column_names(part: Stored) -> list[str]:
    names = part.column_names
    return names if len(set(names)) == len(names) else [f"column{k}" for k in range(len(names))]


def _blob(pointer: str, part: Stored, columns: dict[str, list[Any]]) -> Blob:
    names = list(part.layout.names if isinstance(part, StoredTable) else columns)
    if set(names) != set(columns) or len(names) != len(part.column_types):
        expected = ", ".join(names) if isinstance(part, StoredTable) else len(part.column_types)
        raise InputError(f"table {pointer}: expected the columns {expected}")
    try:
        return Blob(table_of([(x, columns[x]) for x in names], part.column_types, part.length))
    except ValueError as error:
        raise InputError(f"table {pointer}, {error}") from None


def _text(value: Any, indent: int | None = None) -> str:
    return json.dumps(value, indent=indent, ensure_ascii=False, allow_nan=False)


def _braced(members: list[str]) -> str:
    inside = ",\n".join(members).replace("\n", "\n  ")
    return f"{{\n  {inside}\n}}" if members else "{}"


FORMAT = Format(
    "inline-json",
    (ExperimentalVariogram, VariogramModel),
    recognise=is_inline,
    read=read,
    write=write,
    keeps=None,
)

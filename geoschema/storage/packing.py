"""Objects as the bytes of their files. The same object always gives the same bytes."""

from __future__ import annotations

import hashlib
import io
import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geoschema.deferred import pa, pq
from geoschema.objects.evo.base import EvoObject
from geoschema.objects.evo.blob_references import stored_parts
from geoschema.storage import is_stand_in, is_url, limits
from geoschema.storage.atomic import BLOB_FOLDER
from geoschema.storage.json_reader import at_pointer
from geoschema.storage.limits import check_count, check_size


def pack_table(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    # Evo writes Parquet 2.4, which has no nanoseconds.
    fine = any(getattr(kind, "unit", None) == "ns" for kind in table.schema.types)
    pq.write_table(
        table.combine_chunks(), sink, version="2.6" if fine else "2.4", compression="gzip"
    )
    return bytes(sink.getvalue())


def json_bytes(document: Any) -> bytes:
    return (json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False) + "\n").encode()


def pack_object(obj: EvoObject) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The document with its references filled in, and each blob by its SHA-256."""
    document = obj.to_document()
    blobs = {}
    for pointer, part in stored_parts(obj):
        if part.blob is not None:
            packed = part.blob.packed or pack_table(part.blob.table)
            reference = hashlib.sha256(packed).hexdigest()
            at_pointer(document, pointer)["data"] = reference
            blobs[reference] = packed
    return {"schema": document.pop("schema"), **document}, blobs


def _zip_bytes(members: Mapping[str, bytes]) -> bytes:
    sink = io.BytesIO()
    with zipfile.ZipFile(sink, "w") as archive:
        for name, data in members.items():
            member = zipfile.ZipInfo(name)  # Dated 1980, whatever the clock says.
            member.create_system, member.external_attr = 3, 0o100644 << 16
            archive.writestr(member, data)
    return sink.getvalue()


def check_packed_size(obj: EvoObject, document: dict[str, Any], doing: str) -> None:
    """Refuse what could not be read back."""
    check_size(f"{doing}: its JSON", len(json_bytes(document)), limits.JSON_BYTES)
    tables = {at: part.content for at, part in stored_parts(obj) if part.blob is not None}
    for pointer, table in tables.items():
        limit = limits.DIRECTION_ROWS if pointer == "/directions" else limits.BLOB_ROWS
        check_count(f"{doing}: {pointer[1:]}", table.num_rows, "rows", limit)
    size = sum(
        max(table.nbytes, 8 * table.num_rows * table.num_columns) for table in tables.values()
    )
    check_size(f"{doing}: its data", size, limits.BLOB_BYTES)


def document_files(text: bytes, blobs: Mapping[str, bytes], path: Path) -> dict[Path, bytes]:
    """What to write, in order: the blobs and then the JSON, or one zip that holds them."""
    members = {f"{BLOB_FOLDER}/{name}": blobs[name] for name in sorted(blobs)}
    has_no_folder = is_stand_in(path) and not is_url(path)
    if path.suffix.lower() == ".zip" or (blobs and has_no_folder):
        # Readers pass over hidden members.
        return {path: _zip_bytes({f"{path.stem.lstrip('.') or 'object'}.json": text, **members})}
    files = {path.parent / name: data for name, data in members.items()}
    return {**files, path: text}

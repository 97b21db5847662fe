"""Evo's own form: JSON with its blobs beside it, or both in a zip."""

from __future__ import annotations

import re
from pathlib import Path

from geoschema.errors import OptionError
from geoschema.formats.evo.packing import pack_for, unpack_each
from geoschema.formats.shared.file_format import Format, Variogram, report_steps
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.documents import LATEST_VERSION
from geoschema.objects.model.kriging import ready_for_kriging, refuse_stray_facts
from geoschema.objects.model.variogram import VariogramModel
from geoschema.storage.containers import ZIP_SIGNATURES
from geoschema.storage.packing import document_files, json_bytes

EXPERIMENTAL_VERSION = "1.0.0"
INLINE_FAMILY = "urn:geoschema:inline-json:"


def starts_as_json(head: bytes) -> bool:
    return bool(re.match(rb"\W{0,3}\s*\{", head.replace(b"\0", b"")))


def is_inline(head: bytes) -> bool:
    return bool(re.search(rf'"schema"\s*:\s*"{INLINE_FAMILY}'.encode(), head.replace(b"\0", b"")))


def recognise(head: bytes) -> bool:
    if head.startswith(ZIP_SIGNATURES):
        return b"xl/" not in head and b"[Content_Types].xml" not in head
    return starts_as_json(head) and b'"schema"' in head.replace(b"\0", b"") and not is_inline(head)


read = unpack_each


def as_evo(model: VariogramModel, *, approximate: bool) -> VariogramModel:
    """The model under one of Evo's schemas. What Evo cannot hold is refused or approximated."""
    from geoschema.formats.shared.capability import EVO, holdable

    held = holdable(model, EVO, approximate=approximate)
    if held.record is None and model.record is not None:
        report_steps(model, "the approximation")
    return held.to_version(held.version or LATEST_VERSION)


def write(
    obj: Variogram,
    path: Path,
    *,
    schema_version: str | None = None,
    approximate: bool = False,
    for_kriging: bool = False,
    modelling_space: str | None = None,
    data_variance: float | str | None = None,
) -> dict[Path, bytes]:
    refuse_stray_facts(for_kriging, modelling_space, data_variance)
    if for_kriging:
        obj = as_evo(obj, approximate=approximate) if isinstance(obj, VariogramModel) else obj
        obj = ready_for_kriging(obj, modelling_space, data_variance, schema_version)
    if isinstance(obj, VariogramModel):
        obj = as_evo(obj, approximate=approximate)
        return write_as_it_is(obj.to_version(schema_version) if schema_version else obj, path)
    if schema_version not in (None, EXPERIMENTAL_VERSION):
        raise OptionError(
            f"an experimental variogram is version {EXPERIMENTAL_VERSION}, not {schema_version}"
        )
    return write_as_it_is(obj, path)


def write_as_it_is(obj: Variogram, path: Path) -> dict[Path, bytes]:
    """Like `write`, but a model that Evo cannot hold goes under geoschema's own schema."""
    document, blobs = pack_for(obj, "write", str(path))
    return document_files(json_bytes(document), blobs, path)


FORMAT = Format(
    name="evo",
    kinds=(ExperimentalVariogram, VariogramModel),
    suffixes=(".json", ".zip"),
    recognise=recognise,
    read=read,
    write=write,
    keeps=None,
)

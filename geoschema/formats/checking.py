"""A file of any format through the validation rules. What cannot be read is a finding."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from geoschema.errors import ConversionError, InputError, InvalidObjectError, silenced
from geoschema.formats.evo import with_blobs
from geoschema.formats.registry import head_of, reader_for, recognised, unknown
from geoschema.formats.shared.file_format import Format, UnknownFileError, Variogram, accepted
from geoschema.formats.shared.import_options import leaving_gaps
from geoschema.storage import Blobs, as_path, is_file
from geoschema.storage.atomic import PathLike
from geoschema.storage.containers import ObjectSource
from geoschema.validation.checker import Checked, check_object
from geoschema.validation.findings import Finding, Findings
from geoschema.validation.lookalikes import describe, is_gamv_job
from geoschema.validation.paths import Skip, check_path, failed, note_skipped
from geoschema.validation.rules.files import DOUBT, UNREADABLE


def check_any(
    path: PathLike,
    reading: Mapping[str, Any],
    *,
    blobs: Blobs | None,
    no_blobs: bool = False,
    skip_others: bool = False,
    in_folder: bool = False,
    skip: Skip = note_skipped,
) -> Iterator[tuple[str, Checked]]:
    """Each object in a file, by name. The keywords are those of `check_path`."""
    name, file = os.fspath(path), as_path(path)
    try:
        is_job = name != "-" and is_file(file) and _is_job(file)
        entry = None if is_job else _format_of(name)
        if entry is with_blobs.FORMAT:
            yield from check_path(
                path,
                blobs=blobs,
                no_blobs=no_blobs,
                skip_others=skip_others,
                in_folder=in_folder,
                skip=skip,
            )
            return
        with silenced() as said, leaving_gaps(checking=True) as gaps:
            objects = _objects(file, entry, reading)
    except (InputError, ConversionError) as error:
        if not (isinstance(error, UnknownFileError) and skip_others):
            yield name, _refused(name, error)
        else:
            skip(name, "not a variogram")
        return
    except OSError as error:
        yield name, failed(UNREADABLE, f"cannot open it: {error.strerror}")
        return
    doubts = Findings()
    for text in dict.fromkeys(text for kind, text in said if kind == "warning"):
        doubts.add(DOUBT, "", _within(name, text))
    if len(objects) != 1 and (doubts.found or not objects):
        yield name, Checked(doubts)
    for obj in objects:
        findings = check_object(obj, ObjectSource(name, b"", ())).findings
        findings.found[:0] = doubts.found if len(objects) == 1 else []
        # Stand-ins for what the file does not record must not be compared with the samples.
        checked = Checked(findings, None if gaps else obj)
        yield name if len(objects) == 1 else f"{name} ({obj.name:.60})", checked


def _is_job(file: Path) -> bool:
    head = head_of(file)
    return is_gamv_job(head) and recognised(head) is None


def _format_of(name: str) -> Format:
    return reader_for(as_path(name), None) if name != "-" and is_file(name) else with_blobs.FORMAT


def _objects(file: Path, entry: Format | None, reading: Mapping[str, Any]) -> list[Variogram]:
    if entry is None:
        from geoschema.formats.gslib.gamv.parameters import read_job

        read_job(file)
        return []
    assert entry.read is not None
    return list(entry.read(file, **accepted(entry.read, reading)))


def _refused(name: str, error: Exception) -> Checked:
    if isinstance(error, InvalidObjectError) and error.findings:
        findings = Findings()
        findings.found += error.findings
        return Checked(findings)
    return failed(UNREADABLE, _within(name, str(error)))


def _within(name: str, message: str) -> str:
    """A reader's message as one line, less the name that the report gives already."""
    return re.sub(rf"^{re.escape(str(as_path(name)))}[,:] ", "", message).replace("\n", "; ")


def advised(finding: Finding, path: PathLike) -> Finding:
    """Why a file is no Evo object, with the way in if another reader knows it."""
    try:
        head = head_of(as_path(path)) if as_path(path).is_file() else b""
    except (OSError, ValueError, InputError):
        return finding
    entry, looks = recognised(head), describe(head)
    is_text = b"\0" not in head or head.startswith((b"\xff\xfe", b"\xfe\xff"))
    if entry is with_blobs.FORMAT:
        return finding
    if entry and is_text:
        message = (
            f"this is no Evo object, but looks like the format {entry.name}; add --any-format to "
            "check it as it is, or `geoschema convert` takes it"
        )
        return replace(finding, pointer="", message=message)
    # A Parquet file or a workbook shows what it holds only once it is opened.
    if entry or is_gamv_job(head):
        return replace(finding, message=f"{finding.message}; to check it, add --any-format")
    if looks is None and is_text and re.match(rb"\s*[^\s{\[]", head) and b'"' not in head[:80]:
        return replace(finding, message=f"not JSON, and {unknown()}, with --any-format")
    return finding

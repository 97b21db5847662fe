"""`pull`: an object and its blobs from a workspace to a file, and the list of what is there."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any
from uuid import UUID

from geoschema.errors import InputError, OptionError, WorkspaceError, note, warn
from geoschema.formats.writing import check_object_path
from geoschema.storage import as_path
from geoschema.storage.atomic import BLOB_FOLDER, PathLike, write_files
from geoschema.storage.blob_reader import ChangedBlobError, ParquetBlob, check_hash
from geoschema.storage.containers import blob_references
from geoschema.storage.json_reader import at_pointer
from geoschema.storage.packing import document_files, json_bytes
from geoschema.text import counted, did_you_mean
from geoschema.validation.paths import check_path
from geoschema.workspace import authorship
from geoschema.workspace.connection import connected
from geoschema.workspace.contents import WorkspaceObject, workspace_path
from geoschema.workspace.settings import Settings

if TYPE_CHECKING:
    from geoschema.workspace.service import Fetched, Service

VARIOGRAMS = ("variogram", "experimental-variogram")
SAMPLES = ("pointset", "downhole-collection", "downhole-intervals")
_HASH_LENGTH = 64


def list_workspace(
    *,
    hub: str | None = None,
    org: str | UUID | None = None,
    workspace: str | UUID | None = None,
    timeout: float = 60.0,
) -> list[WorkspaceObject]:
    """The latest version of every object in an Evo workspace, by path. The options are `push`'s."""
    with connected(Settings.of(hub, org, workspace, timeout)) as service:
        return service.listing()


def pull(
    target: str | UUID,
    /,
    output: PathLike | None = None,
    *,
    version_id: str | None = None,
    hub: str | None = None,
    org: str | UUID | None = None,
    workspace: str | UUID | None = None,
    timeout: float = 60.0,
) -> WorkspaceObject:
    """Fetch a variogram, a pointset or drillholes from an Evo workspace, by path or id.

    Every blob is checked before anything is written. `read` or `read_samples` opens the `file` of
    the result. It works inside a running loop.

    output: a `.json` or `.zip` file to write or replace. By default the object's own name in the
        working folder, where it replaces no other file.
    version_id: an earlier version.
    hub, org, workspace, timeout: as in `push`.
    """
    settings = Settings.of(hub, org, workspace, timeout)
    if not isinstance(target, str | UUID):
        raise OptionError(f"expected a path in Evo or an id, not {type(target).__name__}")
    if output is not None:
        check_object_path(output)
    with connected(settings) as service:
        fetched = _found(service, str(target), None if version_id is None else str(version_id))
        about, document = fetched.about, authorship.unstamped(fetched.document)
        if about.kind not in (*VARIOGRAMS, *SAMPLES):
            taken = ", ".join((*VARIOGRAMS, *SAMPLES))
            raise WorkspaceError(f"{about.path} is of the kind {about.kind}; pull takes {taken}")
        file = _own_name(about) if output is None else as_path(output)
        try:
            text = json_bytes({**document, "uuid": about.id})
        except ValueError:
            raise WorkspaceError(f"{about.path} holds a value that JSON does not allow") from None
        if output is None and file.exists() and not (file.is_file() and file.read_bytes() == text):
            raise OptionError(f"{file} exists and differs; to replace it, name it with -o")
        blobs = _blobs(service, fetched, file.parent / BLOB_FOLDER)
    receipt = authorship.Receipt.of_pull(file, about)
    write_files(document_files(text, blobs, file) | receipt.files(file))
    if about.kind in VARIOGRAMS:
        for label, checked in check_path(file, blobs=None):
            for finding in checked.findings.found:
                warn(f"{label}: {finding}")
    return replace(about, file=str.__str__(os.fspath(file)), action="pulled")


def _found(service: Service, target: str, version_id: str | None) -> Fetched:
    keys: list[Any]
    try:
        keys = [UUID(target)]
    except ValueError:
        path = workspace_path(target, "pull the object by its id")
        keys = [path] if path.lower().endswith(".json") else [f"{path}.json", path]
    for key in keys:
        if fetched := service.find(key, version_id):
            return fetched
    listed = service.listing()
    if version_id and any(str(key) in (each.path, each.id) for each in listed for key in keys):
        raise WorkspaceError(f"{target} has no version {version_id}")
    paths = [each.path for each in listed]
    elsewhere = next((path for path in paths if path.endswith(f"/{keys[0]}")), str(keys[0]))
    hint = did_you_mean(elsewhere, paths) or "`geoschema pull` lists what it has"
    raise WorkspaceError(f"the workspace has no object {target}; {hint}")


def _own_name(about: WorkspaceObject) -> Path:
    """Without whatever Windows forbids in a name, or would take for a folder."""
    name = re.sub(r'[\\<>:"|?*\x00-\x1f]', "_", about.path.rpartition("/")[2]).lstrip(".")
    return Path(name if name.lower().endswith(".json") else f"{name or 'object'}.json")


def _blobs(service: Service, fetched: Fetched, folder: Path) -> dict[str, bytes]:
    blobs: dict[str, bytes] = {}
    for pointer, reference in blob_references(fetched.document):
        if reference not in blobs:
            blobs[reference] = _local_blob(folder / reference) or service.download(
                fetched, reference
            )
        try:
            check_hash(blobs[reference], reference)
            rows, stated = ParquetBlob(blobs[reference]).rows, at_pointer(fetched.document, pointer)
            if len(reference) != _HASH_LENGTH and rows != stated["length"]:
                raise InputError(f"the blob has {rows:,} rows, not {stated['length']}")
        except InputError as error:
            changed = isinstance(error, ChangedBlobError)
            cause = f"the bytes received do not have the SHA-256 {reference}" if changed else error
            place = f"{fetched.about.path}, {pointer}"
            raise WorkspaceError(f"{place}: {cause}; nothing was written") from None
    if unhashed := sum(len(reference) != _HASH_LENGTH for reference in blobs):
        note(f"Evo gives no hash for {counted(unhashed, 'blob')}, so only the rows were counted")
    return blobs


def _local_blob(file: Path) -> bytes | None:
    """A blob that an earlier pull left, if its hash proves it."""
    with suppress(OSError, ChangedBlobError):
        if len(file.name) == _HASH_LENGTH and file.is_file():
            check_hash(packed := file.read_bytes(), file.name)
            return packed
    return None

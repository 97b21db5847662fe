"""Where an object's JSON and its blobs are found: in a folder, in a zip, or on stdin."""

from __future__ import annotations

import io
import os
import posixpath
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geoschema.errors import InputError
from geoschema.storage import limits
from geoschema.storage.atomic import BLOB_FOLDER, PathLike
from geoschema.storage.limits import LimitError, check_size

if TYPE_CHECKING:
    from geoschema.storage.zips import Zip

ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
_REFERENCE = re.compile(r"[0-9a-f]{64}|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)
_PLACES = (BLOB_FOLDER, "", "data")


class MissingBlobError(InputError):
    """A blob that is in none of the places where readers look."""


class NoObjectError(InputError):
    """A zip of other things."""


class TooLargeJsonError(LimitError):
    """A file past the JSON limit. `head` is its start, to tell what it is."""

    head: bytes


def _file_names(reference: str) -> list[str]:
    spellings = dict.fromkeys([reference, reference.lower(), reference.upper()])
    return [name + ending for name in spellings for ending in ("", ".parquet")]


def blob_file(folders: Iterable[Path], reference: str) -> Path | None:
    paths = (folder / name for folder in folders for name in _file_names(reference))
    return next(filter(Path.is_file, paths), None)


def blob_references(part: Any, pointer: str = "") -> Iterator[tuple[str, str]]:
    """Each table's pointer and reference, in the document of any kind of Evo object."""
    if isinstance(part, dict) and "length" in part and _REFERENCE.fullmatch(str(part.get("data"))):
        yield pointer, part["data"]
    elif isinstance(part, dict | list):
        for key, item in part.items() if isinstance(part, dict) else enumerate(part):
            if key not in ("extensions", "tags"):
                yield from blob_references(item, f"{pointer}/{key}")


@dataclass(frozen=True)
class ObjectSource:
    """One object's JSON, and the places to look for its blobs."""

    name: str
    data: bytes
    folders: tuple[Path, ...]
    archive: Zip | None = None
    folder_in_archive: str = ""

    def read_blob(self, reference: str, limit: int = limits.BLOB_BYTES) -> bytes:
        """The bytes of a blob. The caller has checked that `reference` is a hash or a UUID."""
        if not reference.replace("-", "").isalnum():
            raise MissingBlobError(f"{reference!r:.80} is neither a SHA-256 nor a UUID")
        names = _file_names(reference)
        sought = [f"{folder}{os.sep}" for folder in self.folders]
        if path := blob_file(self.folders, reference):
            if path.is_symlink() and path.resolve().parent != path.parent.resolve():
                raise MissingBlobError(
                    f"{path} is a link that leads out of its folder; copy the file there"
                )
            check_size(f"blob {path}", path.stat().st_size, limit)
            return path.read_bytes()
        if self.archive is not None:
            places = [posixpath.join(self.folder_in_archive, place, "") for place in _PLACES]
            sought += [f"the zip's {place or 'top level'}" for place in places]
            for member in (place + name for place in places for name in names):
                if member in self.archive.members:
                    return self.archive.read(member, limit)
        if not sought:
            raise MissingBlobError("the table is not loaded; open the object with geoschema.read")
        raise MissingBlobError(
            f"blob {reference} was not found in {', '.join(sought)} (with or without .parquet); "
            "name its folder with --blobs, or skip blobs with validate --no-blobs"
        )


def blob_folders(beside: Path | None, blobs: PathLike | None) -> tuple[Path, ...]:
    given = [] if blobs is None else [Path(blobs)]
    return (*given, *(beside / place for place in _PLACES if beside is not None))


def _zip_sources(archive: Zip, name: str, blobs: PathLike | None) -> list[ObjectSource]:
    archive.check_size("the expanded zip", list(archive.members), limits.ZIP_BYTES)
    documents = archive.documents
    if not documents:
        if any(member.startswith("xl/") for member in archive.members):
            raise NoObjectError("this is a workbook, not an object; `geoschema estimate` takes it")
        raise NoObjectError("the zip holds no .json file")
    archive.check_size("the JSON in the zip", documents, limits.ZIP_JSON_BYTES)
    sources, folders = [], blob_folders(None, blobs)
    for member in documents:
        label = name if len(documents) == 1 else f"{name}/{member}"
        data = archive.read(member, limits.JSON_BYTES)
        sources.append(ObjectSource(label, data, folders, archive, posixpath.dirname(member)))
    return sources


@contextmanager
def open_sources(path: PathLike, blobs: PathLike | None = None) -> Iterator[list[ObjectSource]]:
    """The object in a JSON file, or each one in a zip. `-` is stdin."""
    from_stdin = os.fspath(path) == "-"
    name = "stdin" if from_stdin else os.fspath(path)
    with io.BytesIO() if from_stdin else Path(path).open("rb") as opened:
        stream = sys.stdin.buffer if from_stdin else opened
        # Two steps, so that a small file does not allocate the whole limit.
        data = stream.read(2**16)
        if data.startswith(ZIP_SIGNATURES):
            from geoschema.storage.zips import Zip

            if from_stdin or not stream.seekable():
                stream = io.BytesIO(data + stream.read(limits.ZIP_BYTES))
            yield _zip_sources(Zip(stream), name, blobs)
            return
        if len(data) == 2**16:
            data += stream.read(limits.JSON_BYTES)
        if len(data) > limits.JSON_BYTES:
            error = TooLargeJsonError(
                f"the file is over {limits.JSON_BYTES // limits.MB} MB, the limit for JSON"
            )
            error.head = data[: 2**16]
            raise error
        yield [ObjectSource(name, data, blob_folders(Path(path).parent, blobs))]

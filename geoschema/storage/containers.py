"""Where an object's JSON and its blobs are found: in a folder, a zip or a mapping."""

from __future__ import annotations

import io
import os
import posixpath
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geoschema.errors import InputError, OptionError, suggest
from geoschema.storage import Blobs, Bytes, as_path, is_stand_in, is_url, limits, named
from geoschema.storage.atomic import BLOB_FOLDER, PathLike
from geoschema.storage.limits import LimitError, check_size

if TYPE_CHECKING:
    from geoschema.storage.zips import Zip

ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
_REFERENCE = re.compile(r"[0-9a-f]{64}|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)
_PLACES = (BLOB_FOLDER, "", "data")

BlobPlace = Path | Mapping[str, Bytes]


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


def is_blob_name(name: str) -> bool:
    return bool(_REFERENCE.fullmatch(name.removesuffix(".parquet")))


def blob_file(places: Iterable[BlobPlace], reference: str) -> Path | None:
    folders = (place for place in places if not isinstance(place, Mapping))
    paths = (folder / name for folder in folders for name in _file_names(reference))
    return next((path for path in paths if path.is_file()), None)


def _mapped_blob(blobs: Mapping[str, Bytes], reference: str, limit: int) -> bytes | None:
    for key in dict.fromkeys([reference, reference.lower()]):
        try:
            value = blobs[key]
        except (KeyError, FileNotFoundError):
            continue
        try:
            size = memoryview(value).nbytes
        except TypeError:
            raise InputError(f"blob {key} is a {type(value).__name__}; expected bytes") from None
        check_size(f"blob {key}", size, limit)
        return bytes(value)
    return None


def read_file(path: Path, what: str, limit: int) -> bytes:
    """The bytes of a file, if they are within a limit. A store's word on its size is not taken."""
    if is_stand_in(path):
        with path.open("rb") as file:
            return limits.read_within(file, what, limit)
    check_size(what, path.stat().st_size, limit)
    return path.read_bytes()


def blob_references(part: Any, pointer: str = "") -> Iterator[tuple[str, str]]:
    """Each table's pointer and reference, in the document of any kind of Evo object."""
    if isinstance(part, dict) and "length" in part and _REFERENCE.fullmatch(str(part.get("data"))):
        yield pointer, part["data"]
    elif isinstance(part, dict | list):
        for key, item in part.items() if isinstance(part, dict) else enumerate(part):
            if key not in ("extensions", "tags"):
                yield from blob_references(item, f"{pointer}/{key}")


@dataclass(frozen=True, eq=False, repr=False)
class ObjectSource:
    """One object's JSON, and the places to look for its blobs."""

    name: str
    data: bytes
    folders: tuple[BlobPlace, ...]
    archive: Zip | None = None
    folder_in_archive: str = ""

    def read_blob(self, reference: str, limit: int = limits.BLOB_BYTES) -> bytes:
        """The bytes of a blob. The caller has checked that `reference` is a hash or a UUID."""
        if not reference.replace("-", "").isalnum():
            raise MissingBlobError(f"{reference!r:.80} is neither a SHA-256 nor a UUID")
        names = _file_names(reference)
        sought = []
        for place in self.folders:
            if not isinstance(place, Mapping):
                sought.append(f"{place}{'/' if is_url(place) else os.sep}")
            elif (packed := _mapped_blob(place, reference, limit)) is not None:
                return packed
        if path := blob_file(self.folders, reference):
            if path.is_symlink() and path.resolve().parent != path.parent.resolve():
                raise MissingBlobError(
                    f"{path} is a link that leads out of its folder; copy the file there"
                )
            return read_file(path, f"blob {path}", limit)
        if self.archive is not None:
            places = [posixpath.join(self.folder_in_archive, place, "") for place in _PLACES]
            sought += [f"the zip's {place or 'top level'}" for place in places]
            for member in (place + name for place in places for name in names):
                if member in self.archive.members:
                    return self.archive.read(member, limit)
        if not sought and self.folders:
            raise MissingBlobError(f"blob {reference} was not given; pass its bytes in `blobs`")
        if not sought:
            raise MissingBlobError("the table is not loaded; open the object with geoschema.read")
        raise MissingBlobError(
            f"blob {reference} was not found in {', '.join(sought)} (with or without .parquet); "
            f"name its folder with {suggest('--blobs', 'convert')}, "
            "or skip blobs with validate --no-blobs"
        )


def blob_folders(beside: Path | None, blobs: Blobs | None) -> tuple[BlobPlace, ...]:
    """With a mapping, nothing is sought on disk. Nor has a stream anything beside it."""
    if isinstance(blobs, Mapping):
        return (blobs,)
    if not isinstance(blobs, str | os.PathLike | None):
        raise OptionError(f"blobs must be a folder or a mapping, not {type(blobs).__name__}")
    given = () if blobs is None else (as_path(blobs),)
    if is_stand_in(beside) and not is_url(beside):
        return given or ({},)
    if beside is None or is_stand_in(beside):
        return (*given, *(beside / place for place in _PLACES if beside is not None))
    return (*given, *_places_in(beside))


@lru_cache(maxsize=1)
def _places_in(folder: Path) -> tuple[Path, ...]:
    """The files of a delivery share them, and joining paths is slow."""
    return tuple(folder / place for place in _PLACES)


def _zip_sources(archive: Zip, name: Any, blobs: Blobs | None) -> list[ObjectSource]:
    archive.check_size("the expanded zip", list(archive.members), limits.ZIP_BYTES)
    documents = archive.documents
    if not documents:
        if any(member.startswith("xl/") for member in archive.members):
            raise NoObjectError("this is a workbook, not an object; `geoschema estimate` takes it")
        raise NoObjectError("the zip holds no .json file")
    archive.check_size("the JSON in the zip", documents, limits.ZIP_JSON_BYTES)
    sources, folders = [], blob_folders(None, blobs)
    for member in documents:
        inner = name.member(member) if is_stand_in(name) else f"{name}/{member}"
        label = name if len(documents) == 1 else inner
        data = archive.read(member, limits.JSON_BYTES)
        sources.append(ObjectSource(label, data, folders, archive, posixpath.dirname(member)))
    return sources


@contextmanager
def open_sources(path: PathLike, blobs: Blobs | None = None) -> Iterator[list[ObjectSource]]:
    """The object in a JSON file, or each one in a zip. `-` is stdin."""
    from_stdin = os.fspath(path) == "-" and not is_stand_in(path)
    name = "stdin" if from_stdin else os.fspath(named(path))
    with io.BytesIO() if from_stdin else as_path(path).open("rb") as opened:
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
        yield [ObjectSource(name, data, blob_folders(as_path(path).parent, blobs))]

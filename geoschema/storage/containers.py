"""Where an object's JSON and its blobs are found: in a folder, in a zip, or on stdin."""

from __future__ import annotations

import io
import os
import posixpath
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from geoschema.errors import InputError
from geoschema.storage import limits
from geoschema.storage.atomic import PathLike
from geoschema.storage.limits import LimitError, check_size
from geoschema.storage.packing import BLOB_FOLDER

ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
_PLACES = (BLOB_FOLDER, "", "data")
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


class MissingBlobError(InputError):
    """A blob that is in none of the places where readers look."""


class ZipError(InputError):
    """A zip that is damaged, or packed in a way that we do not open."""


class NoObjectError(InputError):
    """A zip of other things."""


class TooLargeJsonError(LimitError):
    """A file past the JSON limit. `head` is its start, to tell what it is."""

    head: bytes


def _file_names(reference: str) -> list[str]:
    spellings = dict.fromkeys([reference, reference.lower(), reference.upper()])
    return [name + ending for name in spellings for ending in ("", ".parquet")]


def _read_member(archive: zipfile.ZipFile, name: str, limit: int) -> bytes:
    member = archive.getinfo(name)
    check_size(f"{name} in the zip", member.file_size, limit)
    # The other methods cannot be stopped at the declared size while they expand.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ZipError(f"{name} uses an unusual compression; zip it again with deflate")
    if member.flag_bits & 1:
        raise ZipError(f"{name} is encrypted; zip it again without a password")
    try:
        with archive.open(member) as file:
            return file.read(member.file_size)
    except _ZIP_FAULTS as error:
        raise ZipError(f"{name} is damaged ({error}); ask for the zip again") from None


@dataclass(frozen=True)
class Source:
    """One object's JSON, and the places to look for its blobs."""

    name: str
    data: bytes
    folders: tuple[Path, ...]
    archive: zipfile.ZipFile | None = None
    folder_in_archive: str = ""

    def read_blob(self, reference: str, limit: int = limits.BLOB_BYTES) -> bytes:
        """The bytes of a blob. The caller has checked that `reference` is a hash or a UUID."""
        if not reference.replace("-", "").isalnum():
            raise MissingBlobError(f"{reference!r:.80} is neither a SHA-256 nor a UUID")
        names = _file_names(reference)
        sought = [f"{folder}{os.sep}" for folder in self.folders]
        for path in (folder / name for folder in self.folders for name in names):
            if path.is_file():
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
                if member in self.archive.NameToInfo:
                    return _read_member(self.archive, member, limit)
        if not sought:
            raise MissingBlobError("the table is not loaded; open the object with geoschema.read")
        raise MissingBlobError(
            f"blob {reference} was not found in {', '.join(sought)} (with or without .parquet); "
            "name its folder with --blobs, or skip blobs with validate --no-blobs"
        )


def blob_folders(beside: Path | None, blobs: PathLike | None) -> tuple[Path, ...]:
    given = [] if blobs is None else [Path(blobs)]
    return (*given, *(beside / place for place in _PLACES if beside is not None))


class _ZipFileReader(io.BufferedReader):
    """Refuses an index of millions of members, which `zipfile` would parse before we count them."""

    opening = True

    def read(self, size: int | None = -1, /) -> bytes:
        if self.opening and (size or 0) > 512 * limits.ZIP_MEMBERS:
            raise _too_many_members()
        return super().read(size)


def _too_many_members() -> LimitError:
    return LimitError(f"the zip has more than {limits.ZIP_MEMBERS:,} members, which is the limit")


def _open_zip(file: _ZipFileReader) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(file)
    except _ZIP_FAULTS as error:
        raise ZipError(f"the zip is damaged or cut off ({error}); ask for it again") from None
    file.opening = False
    members = archive.infolist()
    if len(members) > limits.ZIP_MEMBERS:
        raise _too_many_members()
    check_size("the expanded zip", sum(member.file_size for member in members), limits.ZIP_BYTES)
    if len(archive.NameToInfo) < len(members):
        raise ZipError("the zip has two members of one name, so programs would read it differently")
    return archive


def _zip_sources(file: _ZipFileReader, name: str, blobs: PathLike | None) -> list[Source]:
    archive = _open_zip(file)
    documents = [
        member
        for member in archive.namelist()
        if member.lower().endswith(".json") and not posixpath.basename(member).startswith(".")
    ]
    if not documents:
        if any(member.startswith("xl/") for member in archive.namelist()):
            raise NoObjectError("this is a workbook, not an object; `geoschema estimate` takes it")
        raise NoObjectError("the zip holds no .json file")
    size = sum(archive.getinfo(member).file_size for member in documents)
    check_size("the JSON in the zip", size, limits.ZIP_JSON_BYTES)
    return [
        Source(
            name if len(documents) == 1 else f"{name}/{member}",
            _read_member(archive, member, limits.JSON_BYTES),
            blob_folders(None, blobs),
            archive,
            posixpath.dirname(member),
        )
        for member in documents
    ]


@contextmanager
def open_sources(path: PathLike, blobs: PathLike | None = None) -> Iterator[list[Source]]:
    """The object in a JSON file, or each one in a zip. `-` is stdin."""
    from_stdin = os.fspath(path) == "-"
    name = "stdin" if from_stdin else os.fspath(path)
    with io.BytesIO() if from_stdin else Path(path).open("rb") as opened:
        stream = sys.stdin.buffer if from_stdin else opened
        # Two steps, so that a small file does not allocate the whole limit.
        data = stream.read(2**16)
        if data.startswith(ZIP_SIGNATURES):
            if from_stdin or not stream.seekable():
                stream = io.BytesIO(data + stream.read(limits.ZIP_BYTES))
            yield _zip_sources(_ZipFileReader(stream), name, blobs)  # type: ignore[arg-type]
            return
        if len(data) == 2**16:
            data += stream.read(limits.JSON_BYTES)
        if len(data) > limits.JSON_BYTES:
            error = TooLargeJsonError(
                f"the file is over {limits.JSON_BYTES // limits.MB} MB, the limit for JSON"
            )
            error.head = data[: 2**16]
            raise error
        yield [Source(name, data, blob_folders(Path(path).parent, blobs))]

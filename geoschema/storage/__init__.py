"""Bytes: JSON, Parquet blobs, folders and zips. Reads are bounded and writes are atomic.

`as_path` is the one way from what a user names to something that can be opened. A URL or an open
file becomes a stand-in for a `Path`, so that readers and writers need not know which they have.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, Protocol, TypeVar, cast

PathLike = str | os.PathLike[str]
Bytes = bytes | bytearray | memoryview
Blobs = PathLike | Mapping[str, Bytes]
_Given = TypeVar("_Given")


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


def is_url(given: object) -> bool:
    """Only text is a URL, and a scheme of one letter is a Windows drive."""
    if not isinstance(given, str) or "://" not in given:
        return False
    return bool(re.match(r"([a-zA-Z]\w+::)*[a-zA-Z][\w+.-]+://", given))


def is_stream(given: object) -> bool:
    if isinstance(given, str | os.PathLike):
        return False
    return isinstance(given, Bytes) or hasattr(given, "read")


def is_stand_in(given: object) -> bool:
    return isinstance(given, str) and hasattr(given, "read_bytes")


def named(given: _Given) -> _Given:
    """A URL as text that is safe to show, and can still be opened. Anything else as it is."""
    if is_stand_in(given) or not is_url(given):
        return given
    from geoschema.storage.urls import Url

    return cast("_Given", Url(str(given)))


def as_input(given: Any) -> Any:
    """Like `named`, and bytes or an open file get a name too, by which they can be opened."""
    if not is_stream(given):
        return named(given)
    from geoschema.storage.streams import Stream

    return Stream.of(given)


def as_path(given: PathLike) -> Path:
    """Never for text that was found in a document, since a URL there must not be fetched."""
    path = named(given)
    return cast("Path", path) if is_stand_in(path) else Path(path)


def whole(path: Path) -> Path:
    """A URL with its content fetched once, free of the limits of objects. A path as it is."""
    return cast("Path", cast("Any", path).loaded()) if is_url(path) else path


def recorded_name(label: str) -> str:
    """How a record names a file. A folder means nothing on another machine, but a URL does."""
    return str.__str__(named(label)) if is_url(label) else Path(label).name


def walk(
    folder: Path, onerror: Callable[[OSError], object]
) -> Iterator[tuple[str, list[str], list[str]]]:
    """`os.walk`, of a local folder or of one at a URL."""
    walker = type(cast("Any", folder)).walk if is_stand_in(folder) else os.walk
    yield from walker(folder, onerror=onerror)


def is_stdin(given: object) -> bool:
    return isinstance(given, str) and given == "-"


def is_file(given: PathLike) -> bool:
    """False where `Path.is_file` raises, as for a name that is too long."""
    try:
        return os.fspath(given) != "" and as_path(given).is_file()
    except (OSError, ValueError):
        return False


def is_folder(given: PathLike) -> bool:
    try:
        return os.fspath(given) != "" and as_path(given).is_dir()
    except (OSError, ValueError):
        return False

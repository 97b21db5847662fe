"""Bytes and open files in the place of a path. A stream is read once, and no further than asked."""

from __future__ import annotations

import errno
import inspect
import io
import os
from pathlib import PurePath, PurePosixPath
from types import SimpleNamespace
from typing import Any, Self

from geoschema.errors import OptionError, OutputError
from geoschema.storage import Bytes, as_path, is_url, limits

_CHUNK = limits.MB


class StandIn(str):
    """The part of `Path` that readers and writers use. As text, it is the name for messages."""

    _pure: PurePath

    def __str__(self) -> str:
        return self  # So that click and the like hand it on whole.

    @property
    def name(self) -> str:
        return self._pure.name

    @property
    def stem(self) -> str:
        return self._pure.stem

    @property
    def suffix(self) -> str:
        return self._pure.suffix

    def with_name(self, name: str) -> StandIn:
        raise NotImplementedError

    def with_suffix(self, suffix: str) -> StandIn:
        return self.with_name(self.stem + suffix)

    def is_fifo(self) -> bool:
        return False

    def open(self, mode: str = "rb") -> io.BufferedIOBase:
        raise NotImplementedError

    def read_bytes(self) -> bytes:
        with self.open() as file:
            return limits.read_within(file, self, limits.BLOB_BYTES)

    def stat(self) -> SimpleNamespace:
        return SimpleNamespace(st_size=len(self.read_bytes()))

    def member(self, name: str) -> Stream:
        """The name of a member of this zip. The zip chose it, so it must open nothing."""
        inner = Stream(f"{self}/{name}")
        inner.parents = (self,)
        return inner


class Replay(io.RawIOBase):
    """A view that can seek, of a file that need not. `seen` holds what has been read of it."""

    def __init__(self, file: Any, seen: bytearray) -> None:
        self._file, self._seen, self._position = file, seen, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def _fill(self, size: int) -> None:
        while len(self._seen) < size:
            try:
                chunk = self._file.read(min(size - len(self._seen), _CHUNK))
            except UnicodeError:
                chunk = ""
            except (OSError, ValueError, EOFError) as error:
                cause = getattr(error, "strerror", None) or f"reading failed ({error})"
                raise OSError(errno.EIO, cause) from None
            if isinstance(chunk, str):
                raise OSError(errno.EIO, 'the file is open in text mode; open it with "rb"')
            if chunk is None:
                raise OSError(errno.EAGAIN, "the stream has no data yet; give one that waits")
            if not chunk:
                return
            self._seen += chunk

    def readinto(self, buffer: Any) -> int:
        self._fill(end := self._position + len(buffer))
        chunk = self._seen[self._position : end]
        buffer[: len(chunk)] = chunk
        self._position += len(chunk)
        return len(chunk)

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        if whence == os.SEEK_END:  # Only a zip is read from its end.
            self._fill(limits.ZIP_BYTES + 1)
            limits.check_not_over("the zip", len(self._seen), limits.ZIP_BYTES)
        position = offset + (0, self._position, len(self._seen))[whence]
        if not 0 <= position <= limits.ZIP_BYTES:
            raise OSError(errno.EINVAL, "an offset is outside the file")
        self._position = position
        return position


class Stream(StandIn):
    """A file with no folder, so nothing is found beside it. Without `file`, it is a name alone."""

    file: Any
    parents: tuple[StandIn, ...] = ()
    _seen: bytearray

    def __new__(cls, label: str, file: Any = None) -> Self:
        self = super().__new__(cls, label := str.__str__(label))
        self.file, self._seen = file, bytearray()
        self._pure = PurePosixPath("variogram") if label.startswith("<") else PurePath(label)
        return self

    @classmethod
    def of(cls, given: Any, method: str = "read") -> Self:
        """The caller's bytes or file, which is never closed."""
        if isinstance(given, Bytes):
            return cls("<bytes>", io.BytesIO(given if isinstance(given, bytes) else bytes(given)))
        name = getattr(given, "name", None) or getattr(given, "path", None)  # As fsspec calls it.
        label = os.fspath(name) if isinstance(name, str | PurePath) and name else "<file>"
        label = as_path(label).name if is_url(label) else label
        if isinstance(getattr(given, "file", given), io.TextIOBase):
            raise OptionError(f'{label} is open in text mode; open it with "{method[0]}b"')
        if inspect.iscoroutinefunction(getattr(given, method)):
            raise OptionError(
                f"{label} has an asynchronous {method}; give its bytes, or the file within"
            )
        return cls(label, given)

    @property
    def parent(self) -> Stream:
        return Stream("<no folder>")

    def with_name(self, name: str) -> Stream:
        return Stream(name)

    def ending_in(self, suffix: str) -> Stream:
        """The same file, taken for one of this kind."""
        same = Stream(self, self.file)
        same._pure = PurePosixPath(f"object{suffix}")
        return same

    def glob(self, pattern: str) -> list[Stream]:
        return []

    def is_file(self) -> bool:
        return self.file is not None

    def is_dir(self) -> bool:
        return False

    def open(self, mode: str = "rb") -> io.BufferedIOBase:
        if self.file is None:
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), self)
        return io.BufferedReader(Replay(self.file, self._seen))

    def write_bytes(self, data: bytes) -> None:
        try:
            while data:
                count = self.file.write(data)
                if count == 0 or (count is None and isinstance(self.file, io.RawIOBase)):
                    raise OSError("the stream takes no more")
                data = data[count:] if type(count) is int else b""
            getattr(self.file, "flush", lambda: None)()
        except TypeError:
            raise OptionError(f'{self} is open in text mode; open it with "wb"') from None
        except io.UnsupportedOperation:
            raise OutputError(f'cannot write {self}: open it with "wb"') from None
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise OutputError(f"cannot write {self}: {cause}") from None

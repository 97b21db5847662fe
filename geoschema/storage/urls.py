"""A URL in the place of a path, through fsspec. Its text holds no password and no query."""

from __future__ import annotations

import errno
import io
import os
import posixpath
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from types import SimpleNamespace
from typing import Any, Self
from urllib.parse import unquote

from geoschema.errors import GeoschemaError, MissingExtraError
from geoschema.storage.streams import Replay, StandIn

# A password may hold / or @. A port or a drive after the colon is none. On the web a name alone is
# a token, whereas in abfs://container@account it is part of the place.
_LOGIN = (
    r"(?:[^/?:]*:(?!:)[^/]*@|[^/@:]*:(?!\d*/|:)[^@]*@|(?:(?<=http://)|(?<=https://))[^/@]*@)"
    r"(?:[^/?]*@)?"
)
_PARTS = re.compile(
    rf"(?P<caches>(?:\w+::)*)(?P<scheme>[\w+.-]+://)(?P<login>{_LOGIN})?(?P<key>.*?)"
    r"(?P<query>\?(?:[^/?=]*=|[^/.]*$).*?)?(?P<outer>::(?:\w+::)*[\w+.-]+://.*)?",
    re.DOTALL | re.IGNORECASE,
)
_SECRETS = re.compile(rf"(?<=://){_LOGIN}|\?[^\s'\"/?=]*=[^\s'\"]*", re.IGNORECASE)
_CODES = {
    FileNotFoundError: errno.ENOENT,
    NotADirectoryError: errno.ENOTDIR,
    IsADirectoryError: errno.EISDIR,
}


class Url(StandIn):
    """The user's URL, or with `key` another place on the same file system."""

    _given: str
    _parts: dict[str, str]
    _content: bytes | None = None

    def __new__(cls, given: str, key: str | None = None) -> Self:
        found = _PARTS.fullmatch(given)
        assert found is not None
        parts = found.groupdict("")
        if key is not None:
            parts["key"] = key
        elif parts["scheme"] == "file://":  # As `Path.as_uri` writes it and pandas reads it.
            parts["key"] = unquote(re.sub("^localhost/", "/", parts["key"]))
        outer = parts["outer"] and f"::{Url(parts['outer'][2:])}"
        self = super().__new__(cls, parts["caches"] + parts["scheme"] + parts["key"] + outer)
        self._given, self._parts, self._pure = given, parts, PurePosixPath(parts["key"])
        return self

    def __truediv__(self, name: str) -> Url:
        key = posixpath.normpath(posixpath.join(self._parts["key"], name))
        return Url(self._given, "" if key == "." else key)

    @property
    def parent(self) -> Url:
        return Url(self._given, posixpath.dirname(self._parts["key"].rstrip("/")))

    @property
    def parents(self) -> tuple[Url, ...]:
        return () if self.parent == self else (self.parent, *self.parent.parents)

    def with_name(self, name: str) -> Url:
        return self.parent / name

    @property
    def _is_web(self) -> bool:
        return self._parts["scheme"].lower() in ("http://", "https://")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """Each store's library has errors of its own, and many quote the whole URL."""
        try:
            yield
        except (GeoschemaError, MemoryError):
            raise
        except ImportError as error:
            if error.name == "fsspec":
                fix = "pip install 'geoschema[url]'"
                raise MissingExtraError(f"{self} is a URL, which needs fsspec: {fix}") from None
            raise MissingExtraError(f"{self}: {self._cause(error)}") from None
        except Exception as error:
            code = next((code for kind, code in _CODES.items() if isinstance(error, kind)), None)
            cause = os.strerror(code) if code else self._cause(error)
            raise OSError(code or errno.EIO, cause, self) from None

    def _cause(self, error: Exception) -> str:
        text = str(getattr(error, "strerror", None) or error).strip().partition("\n")[0]
        text = _SECRETS.sub("", text)
        password = self._parts["login"][:-1].split(":", 1)[-1]
        for secret in filter(None, [password, self._parts["query"][1:]]):
            text = text.replace(secret, "…").replace(unquote(secret), "…")
        return text[:200] or type(error).__name__

    @contextmanager
    def _store(self) -> Iterator[tuple[Any, str]]:
        """The file system, and this path in it."""
        with self._explained():
            import fsspec

            # Always from what the user gave, so that no listed name can lead to another store.
            system = fsspec.core.url_to_fs(self._given)[0]
            own = "".join(self._parts[part] for part in ("scheme", "login", "key", "query"))
            path = system._strip_protocol(own)
            system.invalidate_cache(path)  # A service runs for days, while others write.
            yield system, path

    @property
    def local(self) -> Path | None:
        """The file that a file:// URL names."""
        if self._parts["scheme"] not in ("file://", "local://"):
            return None
        with self._store() as (_, path):
            return Path(path)

    def resolve(self) -> Path | str:
        """The same for each spelling of one place."""
        if local := self.local:
            return local.resolve()
        with self._store() as (system, path):
            return f"{system.protocol}{posixpath.normpath(path)}{self._parts['outer']}"

    def _info(self) -> dict[str, Any]:
        with suppress(FileNotFoundError, NotADirectoryError), self._store() as (system, path):
            return dict(system.info(path))
        return {}

    def is_file(self) -> bool:
        return self._content is not None or self._info().get("type") == "file"

    def is_dir(self) -> bool:
        return not self._is_web and self._info().get("type") == "directory"

    def is_symlink(self) -> bool:
        return (local := self.local) is not None and local.is_symlink()

    def stat(self) -> SimpleNamespace:
        size = self._info().get("size")
        return SimpleNamespace(st_size=size) if size else super().stat()

    def _listing(self) -> dict[str, bool]:
        """Each name in this folder, and whether it is a folder."""
        if self._is_web:  # fsspec would follow the links of a page.
            raise OSError(errno.ENOTSUP, "a web address cannot be listed", self)
        with self._store() as (system, path):
            entries = [(x["name"].rstrip("/"), x["type"]) for x in system.ls(path, detail=True)]
        inside = [(name, kind) for name, kind in entries if name != path.rstrip("/")]
        return {posixpath.basename(name): kind == "directory" for name, kind in inside}

    def iterdir(self) -> list[Url]:
        return [self / name for name in self._listing()]

    def glob(self, pattern: str) -> list[Url]:
        if self._is_web:
            return []
        with self._store() as (system, path):
            top = f"{path.rstrip('/')}/" if path else ""
            return [self / name.removeprefix(top) for name in sorted(system.glob(top + pattern))]

    def matches(self) -> list[Url]:
        """The files that a * in it stands for, or else itself."""
        before, star, after = self._parts["key"].partition("*")
        folder, start = posixpath.split(before)
        return (Url(self._given, folder).glob(start + star + after) if star else []) or [self]

    def walk(self, onerror: Callable[[OSError], object]) -> Iterator[Any]:
        """As `os.walk`."""
        try:
            listing = self._listing()
        except OSError as error:
            onerror(error)
            return
        folders = [name for name in listing if listing[name]]
        yield self, folders, [name for name in listing if not listing[name]]
        for name in folders:
            yield from (self / name).walk(onerror)

    def open(self, mode: str = "rb") -> io.BufferedIOBase:
        if self._content is not None:
            return io.BytesIO(self._content)
        with self._store() as (system, path):
            remote = system.open(path, "rb")
        if isinstance(remote, io.BytesIO):  # memory:// gives all threads one file and one position.
            return io.BytesIO(remote.getvalue())
        return io.BufferedReader(_Download(self, remote))

    def loaded(self) -> Url:
        """A copy that holds the content, of any size, for readers that open it several times."""
        copy = Url(self._given, self._parts["key"])
        with self._store() as (system, path):
            copy._content = bytes(self._content or system.cat_file(path))
        return copy

    def read_bytes(self) -> bytes:
        return super().read_bytes() if self._content is None else self._content

    def check_target(self) -> None:
        if self._is_web:
            raise OSError(errno.EROFS, "a web address can only be read; give a store's URL")
        if self.is_dir():
            raise OSError(errno.EISDIR, "it is a folder; give a file name")

    def write_bytes(self, data: bytes) -> None:
        with self._store() as (system, path):
            try:
                system.pipe_file(path, data)
            except OSError:  # Only some stores have folders that must be made.
                system.makedirs(system._parent(path), exist_ok=True)
                system.pipe_file(path, data)

    def rename(self, target: Url) -> None:
        from fsspec import AbstractFileSystem

        with target._store() as (_, new), self._store() as (system, old):
            # The general `mv` would take brackets in a name for a pattern. The caller unlinks.
            (system.cp_file if type(system).mv is AbstractFileSystem.mv else system.mv)(old, new)

    def unlink(self) -> None:
        with self._store() as (system, path):
            system.rm_file(path)


class _Download(Replay):
    def __init__(self, url: Url, remote: Any) -> None:
        super().__init__(SimpleNamespace(read=self._next), bytearray())
        self._url, self._remote = url, remote

    def _next(self, size: int) -> Any:
        with self._url._explained():
            return self._remote.read(size)

    def close(self) -> None:
        with suppress(Exception):  # All that was wanted has been read.
            self._remote.close()
        super().close()

"""The one zip reader, for objects and for samples."""

from __future__ import annotations

import io
import posixpath
import zipfile
import zlib
from typing import IO

from geoschema.errors import InputError
from geoschema.storage import limits

_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)
# The other methods cannot be stopped at the declared size while they expand.
_BOUNDED = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_TOO_MANY = f"the zip has more than {limits.ZIP_MEMBERS:,} members, which is the limit"


class ZipError(InputError):
    """A zip that is damaged, or packed in a way that we do not open."""


class _ShortReads(io.BufferedReader):
    """Refuses an index of millions of members, which `zipfile` would parse before we count them."""

    index_bytes: int | None = None

    def read(self, size: int | None = -1, /) -> bytes:
        if self.index_bytes is not None and (size or 0) > self.index_bytes:
            raise limits.LimitError(_TOO_MANY)
        return super().read(size)


class Zip:
    """`members` holds every entry by name, and `files` the names of those that a user would see."""

    def __init__(self, stream: IO[bytes], most: int = limits.ZIP_MEMBERS) -> None:
        file = _ShortReads(stream)  # type: ignore[arg-type]
        file.index_bytes = 512 * most
        try:
            self._archive = zipfile.ZipFile(file)
        except _FAULTS as error:
            raise ZipError(f"the zip is damaged or cut off ({error}); ask for it again") from None
        file.index_bytes = None
        # Some Windows tools separate folders with backslashes.
        self.members = {each.filename.replace("\\", "/"): each for each in self._archive.infolist()}
        self.files = [name for name in self.members if posixpath.basename(name)[:1] not in "."]
        self.documents = [name for name in self.files if name.lower().endswith(".json")]
        if len(self._archive.infolist()) > most:
            raise limits.LimitError(_TOO_MANY)
        if len(self.members) < len(self._archive.infolist()):
            raise ZipError("the zip has two members of one name, so programs would differ on it")

    def check_size(self, what: str, names: list[str], limit: int) -> None:
        limits.check_size(what, sum(self.members[name].file_size for name in names), limit)

    def read(self, name: str, limit: int | None = None) -> bytes:
        member = self.members[name]
        if limit is not None:
            self.check_size(f"{name} in the zip", [name], limit)
            if member.compress_type not in _BOUNDED:
                raise ZipError(f"{name} uses an unusual compression; zip it again with deflate")
        return self._head(name, member.file_size)

    def may_hold(self, word: bytes) -> bool:
        """False only if none of its JSON files has the word near its start."""
        allowance = limits.ZIP_BYTES
        for name in self.documents:
            if allowance < 0 or self.members[name].compress_type not in _BOUNDED:
                return True
            if word in (head := self._head(name, 2**16)).replace(b"\0", b""):
                return True
            allowance -= len(head)
        return False

    def _head(self, name: str, size: int) -> bytes:
        if self.members[name].flag_bits & 1:
            raise ZipError(f"{name} is encrypted; zip it again without a password")
        try:
            with self._archive.open(self.members[name]) as file:
                return file.read(size)
        except _FAULTS as error:
            raise ZipError(f"{name} is damaged ({error}); ask for the zip again") from None

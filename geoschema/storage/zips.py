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
_TOO_MANY = f"the zip has more than {limits.ZIP_MEMBERS:,} members, which is the limit"


class ZipError(InputError):
    """A zip that is damaged, or packed in a way that we do not open."""


class _ShortReads(io.BufferedReader):
    """Refuses an index of millions of members, which `zipfile` would parse before we count them."""

    opening = True

    def read(self, size: int | None = -1, /) -> bytes:
        if self.opening and (size or 0) > 512 * limits.ZIP_MEMBERS:
            raise limits.LimitError(_TOO_MANY)
        return super().read(size)


class Zip:
    """`members` holds every entry by name, and `files` the names of those that a user would see."""

    def __init__(self, stream: IO[bytes]) -> None:
        file = _ShortReads(stream)  # type: ignore[arg-type]
        try:
            self._archive = zipfile.ZipFile(file)
        except _FAULTS as error:
            raise ZipError(f"the zip is damaged or cut off ({error}); ask for it again") from None
        file.opening = False
        # Some Windows tools separate folders with backslashes.
        self.members = {each.filename.replace("\\", "/"): each for each in self._archive.infolist()}
        self.files = [name for name in self.members if posixpath.basename(name)[:1] not in "."]
        self.documents = [name for name in self.files if name.lower().endswith(".json")]
        if len(self._archive.infolist()) > limits.ZIP_MEMBERS:
            raise limits.LimitError(_TOO_MANY)
        if len(self.members) < len(self._archive.infolist()):
            raise ZipError("the zip has two members of one name, so programs would differ on it")

    def check_size(self, what: str, names: list[str], limit: int) -> None:
        limits.check_size(what, sum(self.members[name].file_size for name in names), limit)

    def read(self, name: str, limit: int | None = None) -> bytes:
        member = self.members[name]
        if limit is not None:
            self.check_size(f"{name} in the zip", [name], limit)
            # The other methods cannot be stopped at the declared size while they expand.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ZipError(f"{name} uses an unusual compression; zip it again with deflate")
        if member.flag_bits & 1:
            raise ZipError(f"{name} is encrypted; zip it again without a password")
        try:
            with self._archive.open(member) as file:
                return file.read(member.file_size)
        except _FAULTS as error:
            raise ZipError(f"{name} is damaged ({error}); ask for the zip again") from None

"""`validate --fix`: a file or a zip, mended in place. The mending itself is in `remedies`."""

from __future__ import annotations

import io
import os
import posixpath
import shutil
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

from geoschema.errors import InputError, OutputError
from geoschema.storage import Blobs, PathLike, as_path, is_stand_in, is_url, limits
from geoschema.storage.atomic import write_files
from geoschema.storage.containers import (
    ObjectSource,
    blob_file,
    blob_folders,
    open_sources,
    read_file,
)
from geoschema.validation.remedies import Mending
from geoschema.validation.remedies import is_fixable as is_fixable


def _real(path: Path) -> Path:
    """The file behind a link or a file:// URL."""
    path = getattr(path, "local", None) or path
    return path if is_stand_in(path) else path.resolve()


def _members_holding(source: ObjectSource, reference: str) -> Iterator[str]:
    for member in source.archive.members if source.archive else ():
        is_blob = posixpath.basename(member).removesuffix(".parquet").lower() == reference.lower()
        if is_blob and member.startswith(source.folder_in_archive):
            yield member


def _named_like(old: str, reference: str) -> str:
    return reference + ".parquet" * old.endswith(".parquet")


class _Changes:
    """What is to be written. A new blob goes wherever the old one is, since readers look there."""

    def __init__(self, target: Path) -> None:
        self._target = target
        self._files: dict[Path, bytes] = {}
        self._replacing: dict[Path, Path] = {}
        self._documents: dict[str, bytes] = {}
        self._new_members: dict[str, dict[str, bytes]] = {}

    def add(self, source: ObjectSource, member: str, mending: Mending) -> None:
        limits.check_size("the mended JSON", len(mending.data), limits.JSON_BYTES)
        self._documents[member] = mending.data
        # Whoever opens a link's target looks beside that, and not beside the link.
        beside = () if source.archive else blob_folders(self._target.parent, None)
        for old, blobs in mending.blobs.items():
            files = [x for place in (*source.folders, *beside) if (x := blob_file([place], old))]
            members = list(_members_holding(source, old))
            if not files and not members:
                raise InputError("its blobs were given in memory; give their folder instead")
            for reference, packed in blobs.items():
                for file in files:
                    new = _real(file.parent) / _named_like(file.name, reference)
                    self._files[new] = packed
                    if not is_stand_in(new) and not new.exists():
                        self._replacing[new] = _real(file)
                for name in members:
                    self._new_members.setdefault(name, {})[_named_like(name, reference)] = packed

    def _zip(self) -> bytes:
        from geoschema.storage.zip_editing import edited_zip
        from geoschema.storage.zips import Zip

        data = read_file(self._target, "the zip", 2 * limits.ZIP_BYTES)
        data = edited_zip(data, self._documents, self._new_members)
        # What could not be read back must not replace what could.
        archive = Zip(io.BytesIO(data))
        archive.check_size("the mended zip", list(archive.members), limits.ZIP_BYTES)
        return data

    def write(self) -> None:
        write_files({**self._files, self._target: self._documents.get("") or self._zip()})
        for new, old in self._replacing.items():
            with suppress(OSError):
                shutil.copymode(old, new)


def mend(
    path: PathLike, *, blobs: Blobs | None, ignored: Collection[str] = ()
) -> dict[str, list[str]]:
    """Mend, in place and atomically, the faults of a JSON file or zip that have one right answer.

    Parameters
    ----------
    path : path or URL
    blobs : path, URL or None
        A folder in which to look for blobs first.
    ignored : set of str
        Names of rules whose faults are left alone.

    Returns
    -------
    dict
        What was done, by the name of each object that was changed.

    Raises
    ------
    OutputError
        If the file cannot be written. It is then left as it was.
    """
    file, done = as_path(path), {}
    try:
        is_stream = not is_url(file) if is_stand_in(file) else os.fspath(path) == "-"
        if is_stream or not file.is_file():
            raise InputError("it is not an ordinary file")
        changes = _Changes(_real(file))
        with open_sources(path, blobs) as sources:
            members = archive.documents if (archive := sources[0].archive) else [""]
            for source, member in zip(sources, members, strict=True):
                if (mending := Mending(source, ignored)).done:
                    changes.add(source, member, mending)
                    done[str.__str__(source.name)] = mending.done
        if done:
            changes.write()
    except (InputError, OSError) as error:
        cause = getattr(error, "strerror", None) or error
        raise OutputError(f"cannot mend {file}: {cause}") from None
    return done

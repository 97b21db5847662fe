"""Writes that either happen whole or leave what was there."""

from __future__ import annotations

import os
import stat
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path
from typing import Any

from geoschema.errors import OptionError, OutputError
from geoschema.storage import PathLike as PathLike
from geoschema.storage import as_path, is_stand_in, is_url, named

BLOB_FOLDER = "blobs"
_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8)


def _stage(path: Path, temporary: Path, data: bytes) -> None:
    if is_stand_in(path):
        temporary.write_bytes(data)
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with temporary.open("xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    with suppress(FileNotFoundError):
        temporary.chmod(stat.S_IMODE(path.stat().st_mode))


def _sync_folder(folder: Path) -> None:
    # Keeps the order of renames through a power cut. Not every file system can do it.
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _holds(path: Path, data: bytes) -> bool:
    try:
        return (
            not path.is_symlink() and path.stat().st_size == len(data) and path.read_bytes() == data
        )
    except OSError:
        return False


def _rename(temporary: Path, path: Path, data: bytes) -> None:
    if is_stand_in(path):
        temporary.rename(path)
        return
    # Windows refuses while any program has the target open: another run, or a virus scanner.
    for pause in _PAUSES:
        with suppress(PermissionError):
            temporary.replace(path)
            return
        if _holds(path, data):
            return
        time.sleep(pause)
    temporary.replace(path)


def _check_target(path: Any) -> None:
    if is_stand_in(path):
        path.check_target()
        return
    first = path.parts[0] if len(path.parts) > 1 else ""
    if is_url(f"{first}//") and not Path(first).is_dir():
        raise OutputError(f"cannot write to {first}/: give a URL as text, starting {first}//")
    if path.is_dir():
        raise OutputError(f"cannot write {path}: it is a folder; give a file name")
    if (path.exists() and not path.is_file()) or path.absolute().parent == Path("/dev"):
        raise OutputError(f"cannot write {path}: it is not an ordinary file")
    blocker = next((part for part in path.parents if part.exists()), None)
    if blocker is not None and not blocker.is_dir():
        raise OutputError(f"cannot write {path}: {blocker} is a file, not a folder")


def write_files(files: Mapping[Path, bytes]) -> None:
    """Write every file in full under a temporary name, then rename each into place, in order."""
    files = {getattr(path, "local", None) or path: data for path, data in files.items()}
    staged: dict[Path, Path] = {}
    path = None
    try:
        for path in files:
            _check_target(path)
        for path, data in files.items():
            if path.parent.name == BLOB_FOLDER and _holds(path, data):
                continue
            staged[path] = path.with_name(f".geoschema-{os.urandom(8).hex()}.tmp")
            _stage(path, staged[path], data)
        for path, after in zip_longest(staged, list(staged)[1:]):
            _rename(staged[path], path, files[path])
            # The order of one folder's blobs does not matter, so they share a wait for the disk.
            together = after and after.parent == path.parent and path.parent.name == BLOB_FOLDER
            if not (together or is_stand_in(path)):
                _sync_folder(path.parent)
    except OSError as error:
        raise OutputError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()


def write_bytes(path: PathLike, data: bytes) -> None:
    write_files({as_path(path): data})


def _same_file(left: PathLike, right: PathLike) -> bool:
    try:
        # Resolved first, since writing would make the missing folder in `new/../input.csv`.
        first, second = as_path(left).resolve(), as_path(right).resolve()
        if isinstance(first, Path) and isinstance(second, Path):
            return first.samefile(second)
        return first == second
    except (OSError, ValueError, RuntimeError):
        return False


def refuse_overwrite(outputs: Iterable[PathLike | None], inputs: Iterable[PathLike | None]) -> None:
    """Stop before any work if an output would replace an input, under any of its names."""
    sources = [source for source in inputs if source is not None]
    for output in map(named, outputs):
        if output is not None and any(_same_file(output, source) for source in sources):
            raise OptionError(f"{output} is also an input and would be replaced; use another name")

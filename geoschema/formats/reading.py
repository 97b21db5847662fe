"""`read`: a file of any format to a valid object."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from geoschema.errors import InputError, InvalidObjectError, OptionError
from geoschema.formats.evo import with_blobs
from geoschema.formats.registry import reader_for, with_formats
from geoschema.formats.shared.file_format import (
    Format,
    Variogram,
    accepted,
    choices,
    refuse_unused,
    selected,
)
from geoschema.storage.atomic import PathLike
from geoschema.validation.checker import require_valid


def _unreadable(path: PathLike, error: OSError) -> InputError:
    return InputError(f"{error.filename or os.fspath(path)}: {error.strerror or error}")


def _format_of(path: PathLike, name: str | None) -> Format:
    if not isinstance(path, str | os.PathLike):
        raise OptionError(f"expected the path of a file, not {type(path).__name__}")
    try:
        # A pipe can be read only once, so it cannot be looked at first.
        if os.fspath(path) == "-" or Path(path).is_fifo():
            if name not in (None, "evo"):
                raise OptionError(f"only Evo objects are read from a pipe; save the {name} file")
            return with_blobs.FORMAT
        return reader_for(Path(path), name)
    except OSError as error:
        raise _unreadable(path, error) from None


def _read(path: PathLike, entry: Format, options: Mapping[str, Any]) -> list[Variogram]:
    assert entry.read is not None
    try:
        objects = list(entry.read(Path(path), **options))
    except InvalidObjectError as error:
        raise InvalidObjectError(with_formats(str(error)), error.findings) from None
    except OSError as error:
        raise _unreadable(path, error) from None
    if entry is not with_blobs.FORMAT:
        for obj in objects:
            require_valid(obj, os.fspath(path))
    return objects


def _names(objects: Sequence[Variogram]) -> list[str]:
    return [obj.name for obj in objects]


def read_each(
    paths: Sequence[PathLike],
    *,
    format: str | None = None,
    select: int | str | None = None,
    spare: Collection[str] = (),
    **options: Any,
) -> list[list[Variogram]]:
    """The objects of each file. An option goes to the files whose format takes it.

    spare: the options that the caller has another use for, so that no file need take them.
    """
    options = {name: value for name, value in options.items() if value is not None}
    entries = [_format_of(path, format) for path in paths]
    taken = [accepted(entry.read, options) for entry in entries if entry.read]
    names = " or ".join(dict.fromkeys(entry.name for entry in entries))
    refuse_unused(options, set(spare).union(*taken), f"reading {names}")
    found = [_read(*job) for job in zip(paths, entries, taken, strict=True)]
    if select is None:
        return found
    several = "select" in spare or any(len(objects) > 1 for objects in found)
    return [
        objects
        if several and len(objects) == 1
        else [objects[selected(path, _names(objects), select)]]
        for path, objects in zip(paths, found, strict=True)
    ]


def only(path: PathLike, objects: list[Variogram]) -> Variogram:
    if len(objects) != 1:
        raise InputError(f"{path} holds {choices(_names(objects))}\nchoose one with --select")
    return objects[0]


def read(
    path: PathLike | dict[str, Any],
    /,
    *,
    format: str | None = None,
    select: int | str | None = None,
    **options: Any,
) -> Variogram:
    """Read an experimental variogram or a model from a file of any format that geoschema knows.

    `path` may also be an Evo document or the service's reply, as a dict.
    An object that breaks a validation rule raises `InvalidObjectError`, with the findings.

    format: its name, where the content does not tell.
    select: the number (from 1) or name of the object, in a file that holds several.
    options: what the format needs, such as `blobs` (a folder) for Evo or `par` for gamv output.
    """
    if isinstance(path, dict):
        given = {"format": None if format == "evo" else format, "select": select, **options}
        refuse_unused({k: v for k, v in given.items() if v is not None}, {"blobs": 0}, "a dict")
        return with_blobs.read(path, blobs=options.get("blobs"))[0]
    return only(path, read_each([path], format=format, select=select, **options)[0])

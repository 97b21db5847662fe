"""`read`: a file of any format to a valid object."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping, Sequence
from typing import Any, Unpack, cast

from geoschema.errors import InputError, InvalidObjectError, OptionError, suggest
from geoschema.formats.evo import with_blobs
from geoschema.formats.evo.packing import unpack_each
from geoschema.formats.registry import reader_for, unknown
from geoschema.formats.shared.file_format import (
    Format,
    Variogram,
    accepted,
    choices,
    refuse_unused,
    selected,
)
from geoschema.objects.catalogue import AnyVariogram
from geoschema.options.reading import TableKeywords
from geoschema.storage import Blobs, Bytes, Readable, as_input, as_path, named
from geoschema.storage.atomic import PathLike
from geoschema.validation.checker import require_valid
from geoschema.validation.rules.files import NO_VARIOGRAM


class ImportKeywords(TableKeywords, total=False):
    """What one format or another needs in order to be read."""

    blobs: Blobs | None
    par: PathLike | None
    matrix: bool | None
    data_variance: str | float | Sequence[float] | None
    variogram_type: str | None
    angle_tolerance: str | float | Sequence[float] | None
    edges: str | Sequence[float] | None
    lag_width: float | None


def _unreadable(path: PathLike, error: OSError) -> InputError:
    return InputError(f"{error.filename or os.fspath(path)}: {error.strerror or error}")


def _format_of(path: PathLike, name: str | None) -> Format:
    if not isinstance(path, str | os.PathLike):
        raise OptionError(f"expected the path of a file, not {type(path).__name__}")
    try:
        # A pipe can be read only once, so it cannot be looked at first.
        if os.fspath(path) == "-" or as_path(path).is_fifo():
            if name not in (None, "evo"):
                raise OptionError(f"only Evo objects are read from a pipe; save the {name} file")
            return with_blobs.FORMAT
        return reader_for(as_path(path), name)
    except OSError as error:
        raise _unreadable(path, error) from None


def _read(path: PathLike, entry: Format, options: Mapping[str, Any]) -> list[Variogram]:
    assert entry.read is not None
    try:
        objects = list(entry.read(as_path(path), **options))
    except InvalidObjectError as error:
        # JSON that is not Evo's may be another program's model.
        message = str(error).replace(NO_VARIOGRAM, f"this is no Evo variogram, and {unknown()}")
        raise InvalidObjectError(message, error.findings) from None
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
    **options: object,
) -> list[list[Variogram]]:
    """The objects of each file. An option goes to the files whose format takes it.

    spare: the options that the caller has another use for, so that no file need take them.
    """
    options = {name: value for name, value in options.items() if value is not None}
    paths = [named(path) for path in paths]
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
        raise InputError(
            f"{path} holds {choices(_names(objects))}\nchoose one with "
            f"{suggest('--select', 'convert')}"
        )
    return objects[0]


def read(
    path: PathLike | Bytes | Readable | dict[str, Any],
    /,
    *,
    format: str | None = None,
    select: int | str | None = None,
    angles: str | None = None,
    **options: Unpack[ImportKeywords],
) -> AnyVariogram:
    """Read an experimental variogram or a model from a file of any format that geoschema knows.

    Parameters
    ----------
    path : path, URL, bytes, binary file or dict
        The file or its content, or an Evo document or the service's reply as a dict. An open file
        is read from where it stands, and is not closed.
    format : str, optional
        The format's name, where the content does not tell.
    select : int or str, optional
        The number (from 1) or name of the object, in a file that holds several.
    angles : str, optional
        The convention of a model's table that names none.
    **options
        What the format needs, such as `par` for gamv output, or for Evo `blobs`: a folder, or a
        mapping as in `unpack`.

    Returns
    -------
    ExperimentalVariogram or VariogramModel

    Raises
    ------
    InvalidObjectError
        If the object breaks a validation rule. It holds the findings.
    """
    if isinstance(path, dict):
        other = None if format == "evo" else format
        given = {"format": other, "select": select, "angles": angles, **options}
        refuse_unused({k: v for k, v in given.items() if v is not None}, ["blobs"], "a dict")
        return cast("AnyVariogram", unpack_each(path, blobs=options.get("blobs"))[0])
    file = as_input(path)
    [objects] = read_each([file], format=format, select=select, angles=angles, **options)
    return cast("AnyVariogram", only(file, objects))

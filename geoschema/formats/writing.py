"""`write`: valid objects to files of any format, all or nothing."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from geoschema.errors import OptionError, OutputError
from geoschema.formats.evo import with_blobs
from geoschema.formats.registry import formats, writer_for
from geoschema.formats.shared.file_format import Variogram, accepted, refuse_unused, report_dropped
from geoschema.storage import Writable, as_path, named
from geoschema.storage.atomic import BLOB_FOLDER, PathLike, refuse_overwrite, write_files
from geoschema.validation.checker import require_valid, warn_if_hollow


def _as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise OptionError(f"expected the path of a file to write, not {type(path).__name__}")
    text = os.fspath(named(path))
    if text.endswith(("/", os.sep)) or "\0" in text or text == "-" or not as_path(path).name:
        raise OptionError(f"{text!r} is not the name of a file to write")
    return as_path(path)


def files_of(obj: Variogram, path: Path, name: str | None, options: Mapping[str, Any]) -> Any:
    if not isinstance(obj, Variogram):
        raise OptionError(f"expected a variogram object to write, not {type(obj).__name__}")
    entry = writer_for(obj, path, name)
    assert entry.write is not None
    if entry is with_blobs.FORMAT and name is None and not options:
        return with_blobs.write_as_it_is(obj, path)
    found = require_valid(obj, f"cannot write {path}")
    taken = accepted(entry.write, options)
    # A format that holds every model meets `approximate` by writing the model itself.
    refuse_unused(options, {**taken, "approximate": True}, f"writing {entry.name}")
    files = entry.write(obj, path, **taken)
    if entry is not with_blobs.FORMAT:
        warn_if_hollow(found, str(path))
    if entry.keeps is not None:
        report_dropped(obj, entry.name, entry.keeps)
    return files


def _write_stream(obj: Variogram, file: Any, name: str | None, options: Mapping[str, Any]) -> None:
    from geoschema.storage.streams import Stream

    stream = Stream.of(file, "write")
    if name is None and not any(stream.suffix.lower() in each.suffixes for each in formats()):
        stream = stream.ending_in(".json")
    files = files_of(obj, as_path(stream), name, options)
    if len(files) > 1:
        raise OptionError(f"{name} is {len(files)} files, so give a path and not an open file")
    stream.write_bytes(*files.values())


def given_options(options: Mapping[str, object]) -> dict[str, object]:
    return {name: x for name, x in options.items() if x is not None and x is not False}


def write_all(
    objects: Mapping[Any, Variogram],
    *,
    format: str | None = None,
    inputs: Iterable[PathLike | None] = (),
    **options: object,
) -> list[Path]:
    """Write several objects, none unless all can be. Returns the files, blobs aside."""
    files: dict[Path, bytes] = {}
    for path, obj in objects.items():
        files |= files_of(obj, _as_path(path), format, given_options(options))
    refuse_overwrite(files, inputs)
    write_files(files)
    return [path for path in files if not is_blob(path)]


def is_blob(path: Path) -> bool:
    return not path.suffix and path.parent.name == BLOB_FOLDER


def write(
    obj: Variogram,
    path: PathLike | Writable,
    /,
    *,
    format: str | None = None,
    approximate: bool = False,
    schema_version: str | None = None,
    template: PathLike | None = None,
    select: int | str | None = None,
    angles: str | None = None,
    dimensions: int | None = None,
    for_kriging: bool = False,
    modelling_space: str | None = None,
    data_variance: float | None = None,
) -> None:
    """Write an object atomically, replacing the file and making missing folders.

    Parameters
    ----------
    obj : ExperimentalVariogram or VariogramModel
    path : path, URL or binary file
        An open file gets JSON, or a zip where there are blobs, and is not closed.
    format : str, optional
        The name of the target; by default, what the ending says. `.json` and `.zip` are Evo, and
        there a model that Evo cannot hold goes under geoschema's own schema, with a note. With
        `format="evo"` such a model is refused.
    approximate : bool
        Write the nearest model that the target can hold, instead of refusing.
    schema_version : str, optional
        Evo's version for a model; by default the one that it has.
    template : path, optional
        For gslib, a parameter file to copy with this model in place of its own.
    select : int or str, optional
        The model to replace, in a template that holds several.
    angles : str, optional
        The convention of a model's table, or Datamine's order of axes.
    dimensions : {2, 3}, optional
        For geostats-jl.
    for_kriging : bool
        Write a model as Evo's kriging needs it.
    modelling_space : {"data", "normalscore"}, optional
        With `for_kriging`, where the model does not state it.
    data_variance : float, optional
        Likewise, in the squared units of the values.
    """
    options: dict[str, Any] = dict(  # noqa: C408
        schema_version=schema_version,
        template=template,
        dimensions=dimensions,
        select=select,
        angles=angles,
        approximate=approximate,
        for_kriging=for_kriging,
        modelling_space=modelling_space,
        data_variance=data_variance,
    )
    if hasattr(path, "write") and not isinstance(path, os.PathLike):
        _write_stream(obj, path, format, given_options(options))
    else:
        write_all({_as_path(path): obj}, format=format, **options)


def check_object_path(path: PathLike) -> None:
    """Refuse, before any work, an output that is not an Evo object's."""
    if _as_path(path := named(path)).suffix.lower() not in with_blobs.FORMAT.suffixes:
        raise OptionError(
            f"{path}: end the name in .json or .zip; `geoschema convert` makes the other formats"
        )


def write_checked(objects: Mapping[Any, Variogram]) -> None:
    """Write Evo objects, then read each back, validate it and compare it with the original."""
    write_all(objects)
    for path, obj in objects.items():
        if with_blobs.read(path) != [obj]:
            raise OutputError(
                f"{path} reads back differently from what was computed; do not use it"
            )


def paths_for(output: PathLike, labels: Iterable[str]) -> list[Path]:
    """`cu-oxide.json` for `cu.json` and "oxide": safe, and distinct even where case is ignored."""
    base = _as_path(output)
    paths: dict[str, Path] = {}
    for label in labels:
        safe = re.sub(r"[^\w-]+", "_", unicodedata.normalize("NFC", label)).strip("_")[:40]
        name, number = safe or "blank", 1
        while name.casefold() in paths:
            number += 1
            name = f"{safe or 'blank'}-{number}"
        paths[name.casefold()] = base.with_name(f"{base.stem}-{name}{base.suffix}")
    return list(paths.values())

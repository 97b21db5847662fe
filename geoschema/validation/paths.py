"""Each object in a file, a zip or a folder, through the rules."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard, cast

from geoschema.errors import InputError, OptionError, note
from geoschema.storage import (
    Blobs,
    Bytes,
    Readable,
    as_input,
    as_path,
    is_folder,
    is_stand_in,
    is_stream,
    named,
)
from geoschema.storage.atomic import PathLike
from geoschema.storage.containers import (
    NoObjectError,
    ObjectSource,
    TooLargeJsonError,
    blob_folders,
    open_sources,
)
from geoschema.storage.limits import ZIP_MEMBERS_LISTED, LimitError
from geoschema.validation.checker import Checked, check_document, check_object, check_source_file
from geoschema.validation.findings import Findings, Rule
from geoschema.validation.lookalikes import describe
from geoschema.validation.rules.files import (
    LIMIT,
    NOT_JSON,
    UNREADABLE,
    is_variogram,
    may_be_variogram,
)

if TYPE_CHECKING:
    from geoschema.objects.catalogue import Variogram
else:
    Variogram = Any  # So that the hints of `validate` can be evaluated.

Target = PathLike | Bytes | Readable | dict[str, Any] | Variogram
FileCheck = Callable[..., Iterator[tuple[str, Checked]]]


def failed(broken: Rule, message: str) -> Checked:
    findings = Findings()
    findings.add(broken, "", message)
    return Checked(findings)


def _check_sources(
    sources: list[ObjectSource], no_blobs: bool, skip_others: bool, lenient: bool
) -> Iterator[tuple[str, Checked]]:
    """One at a time, so that the tables of a zip's objects are never in memory together."""
    others: list[tuple[str, Checked]] = []
    for source in sources:
        checked = check_source_file(source, no_blobs=no_blobs)
        if checked.findings.document is not None:
            ours = is_variogram(checked.findings.document)
        else:
            ours = may_be_variogram(source.data, lenient=lenient)
        if ours:
            yield source.name, checked
        else:
            checked.findings.document = None
            others.append((source.name, checked))
        del checked
    if len(others) == len(sources) and not skip_others:
        yield from others
    else:
        for name, _ in others:
            _note_skipped(name)


def _note_skipped(name: str) -> None:
    note(f"{name}: not an Evo variogram; skipped")


def _is_zip_of_other_things(path: PathLike) -> bool:
    from geoschema.storage.zips import Zip

    try:
        if not as_path(path).is_file():
            return False
        with as_path(path).open("rb") as file:
            return not Zip(file, ZIP_MEMBERS_LISTED).may_hold(b"variogram")
    except (InputError, OSError):
        return False


def check_path(
    path: PathLike,
    *,
    blobs: Blobs | None,
    no_blobs: bool = False,
    skip_others: bool = False,
    in_folder: bool = False,
) -> Iterator[tuple[str, Checked]]:
    """Each object in a file or zip, by name. A file that cannot be opened is a finding too."""
    name, foreign = os.fspath(named(path)), False
    try:
        with open_sources(path, blobs) as sources:
            # In a delivery, an empty file may be an object whose copy failed.
            lenient = skip_others and not in_folder
            yield from _check_sources(sources, no_blobs, skip_others, lenient)
        return
    except TooLargeJsonError as error:
        looks, foreign = describe(error.head), b"variogram" not in error.head
        failure = failed(NOT_JSON, looks) if looks else failed(LIMIT, str(error))
    except InputError as error:
        foreign = isinstance(error, NoObjectError) or (
            skip_others and isinstance(error, LimitError) and _is_zip_of_other_things(path)
        )
        failure = failed(LIMIT if isinstance(error, LimitError) else UNREADABLE, str(error))
    except OptionError:
        raise
    except (OSError, ValueError) as error:
        failure = failed(UNREADABLE, f"cannot open it: {getattr(error, 'strerror', error)}")
    if foreign and skip_others:
        _note_skipped(name)
    else:
        yield name, failure


def check_folder(
    folder: Path,
    any_file: FileCheck | None = None,
    *,
    blobs: Blobs | None,
    no_blobs: bool = False,
) -> Iterator[tuple[str, Checked]]:
    closed: list[OSError] = []
    walk = type(cast("Any", folder)).walk if is_stand_in(folder) else os.walk
    for parent, folders, files in walk(folder, onerror=closed.append):
        if "pyvenv.cfg" in files:  # A Python environment holds hundreds of other JSON files.
            folders.clear()
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for path in (as_path(parent) / name for name in sorted(files) if not name.startswith(".")):
            if (any_file or path.suffix.lower() in (".json", ".zip")) and not path.is_fifo():
                check = any_file or check_path
                yield from check(
                    path, blobs=blobs, no_blobs=no_blobs, skip_others=True, in_folder=True
                )
    for error in closed:
        yield error.filename, failed(UNREADABLE, f"cannot open it: {error.strerror}")


def _is_object(given: object) -> TypeGuard[Variogram]:
    if isinstance(given, str | os.PathLike | dict | list | tuple):
        return False  # Settled without loading Pydantic.
    from geoschema.objects import catalogue

    return isinstance(given, catalogue.Variogram)


def check_target(
    target: Target,
    blobs: Blobs | None,
    no_blobs: bool = False,
    skip_others: bool = False,
    any_file: FileCheck | None = None,
    *,
    folders: bool = True,
) -> Iterator[tuple[str, Checked]]:
    """A document or an object has its blobs sought from the working folder.

    any_file: takes the place of `check_path`, and is given every file of a folder.
    folders: whether a folder stands for the objects in it.
    """
    target = as_input(target)
    nearby = None if no_blobs else ObjectSource("", b"", blob_folders(Path(), blobs))
    if isinstance(target, dict):
        yield "<document>", check_document(Findings(target), nearby)
    elif _is_object(target):
        yield "<object>", check_object(target, nearby)
    elif not isinstance(target, str | os.PathLike):
        raise OptionError(f"expected a path, a dict or an object, not {type(target).__name__}")
    elif folders and is_folder(target):
        empty = not skip_others
        for result in check_folder(as_path(target), any_file, blobs=blobs, no_blobs=no_blobs):
            empty = False
            yield result
            del result
        if empty:
            yield os.fspath(target), failed(UNREADABLE, "the folder holds no variogram object")
    else:
        check = any_file or check_path
        yield from check(target, blobs=blobs, no_blobs=no_blobs, skip_others=skip_others)


def as_targets(given: Any) -> list[Any]:
    several = isinstance(given, Iterable) and not isinstance(given, str | dict)
    return list(given) if several and not is_stream(given) and not _is_object(given) else [given]

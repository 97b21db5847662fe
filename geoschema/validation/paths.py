"""Each object in a file, a zip or a folder, through the rules."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard

from geoschema.errors import InputError, OptionError, note
from geoschema.storage import (
    Blobs,
    Bytes,
    Readable,
    as_input,
    as_path,
    is_folder,
    is_stream,
    named,
    walk,
)
from geoschema.storage.atomic import PathLike
from geoschema.storage.containers import (
    NoObjectError,
    ObjectSource,
    TooLargeJsonError,
    blob_folders,
    is_blob_name,
    open_sources,
)
from geoschema.storage.limits import BLOB_BYTES, ZIP_MEMBERS_LISTED, LimitError
from geoschema.validation.checker import Checked, check_document, check_object, check_source_file
from geoschema.validation.findings import Findings, Rule, rule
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
Skip = Callable[[str, str], object]
"""Is told the name of each file that is passed over, and the reason."""

SKIPPED = rule("file.skipped", "note", "The file was passed over, so nothing in it was checked.")
NOT_OURS = "not an Evo variogram"
# Nobody means these to be checked: Git's own folder, and the receipts of `pull`.
_BOOKKEEPING = r"\.git|\..+\.(json|zip)\.evo"
_A_LIST = "a list of variograms, where each needs a file of its own"
_PARQUET = b"PAR1"
_OTHER_ENDING = "not a .json or .zip file (--any-format checks those of other programs)"


def note_skipped(name: str, reason: str) -> None:
    note(f"{name}: {reason}; skipped")


def failed(broken: Rule, message: str) -> Checked:
    findings = Findings()
    findings.add(broken, "", message)
    return Checked(findings)


def _check_sources(
    sources: list[ObjectSource], no_blobs: bool, skip_others: bool, lenient: bool, skip: Skip
) -> Iterator[tuple[str, Checked]]:
    """One at a time, so that the tables of a zip's objects are never in memory together."""
    others: list[tuple[str, Checked, str]] = []
    for source in sources:
        checked = check_source_file(source, no_blobs=no_blobs)
        checked.findings.text = source.data
        if checked.findings.document is not None:
            ours = is_variogram(checked.findings.document)
        else:
            ours = may_be_variogram(source.data, lenient=lenient)
        if ours:
            yield source.name, checked
        else:
            items, checked.findings.document = checked.findings.document, None
            is_list = isinstance(items, list) and any(map(is_variogram, items))
            others.append((source.name, checked, _A_LIST if is_list else NOT_OURS))
            del items
        del checked
    if len(others) == len(sources) and not skip_others:
        yield from ((name, checked) for name, checked, _ in others)
    else:
        for name, _, reason in others:
            skip(name, reason)


def other_members(name: str, sources: list[ObjectSource]) -> Iterator[str]:
    """What a zip holds beside its documents and blobs."""
    if (archive := sources[0].archive) is None:
        return
    documents, text = set(archive.documents), b"".join(source.data for source in sources)
    references = set(re.findall(rb"[0-9a-f-]{36,64}", text.replace(b"\0", b"").lower()))
    for member in archive.members:
        own = member.rpartition("/")[2]
        if (
            own
            and member not in documents
            and own.removesuffix(".parquet").lower().encode(errors="replace") not in references
        ):
            with suppress(InputError):
                if is_blob_name(own) and archive.read(member, BLOB_BYTES).startswith(_PARQUET):
                    continue
            yield f"{name}/{member}"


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
    skip: Skip | None = None,
) -> Iterator[tuple[str, Checked]]:
    """Each object in a file or zip, by name. A file that cannot be opened is a finding too."""
    name, foreign = os.fspath(named(path)), False
    try:
        with open_sources(path, blobs) as sources:
            # In a delivery, an empty file may be an object whose copy failed.
            lenient = skip_others and not in_folder
            yield from _check_sources(sources, no_blobs, skip_others, lenient, skip or note_skipped)
            if skip:
                for member in other_members(name, sources):
                    skip(member, "in a zip, only .json files that are not hidden are checked")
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
        (skip or note_skipped)(name, NOT_OURS)
    else:
        yield name, failure


def files_in(
    folder: Path, onerror: Callable[[OSError], object], skip: Skip | None = None
) -> Iterator[Path]:
    """Every ordinary file that is neither hidden nor in a Python environment, in order."""
    for parent, folders, files in walk(folder, onerror=onerror):
        here, inner = as_path(parent), set(folders)
        folders.clear()
        is_environment = "pyvenv.cfg" in files  # It holds hundreds of other JSON files.
        for name in [*sorted(files), *sorted(inner)]:
            path = here / name
            if reason := _passed_over(path, is_folder=name in inner, is_environment=is_environment):
                if skip and not re.fullmatch(_BOOKKEEPING, name):
                    skip(os.fspath(path), reason)
            elif name in inner:
                folders.append(name)
            else:
                yield path


def _passed_over(path: Path, *, is_folder: bool, is_environment: bool) -> str | None:
    if path.name.startswith("."):
        return "a hidden folder" if is_folder else "a hidden file"
    if not is_folder:
        return "a pipe" if path.is_fifo() else None
    if is_environment:
        return "part of a Python environment"
    return "a link to a folder" if path.is_symlink() else None


def _is_parquet(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(len(_PARQUET)) == _PARQUET
    except OSError:
        return False


def check_folder(
    folder: Path,
    check: FileCheck = check_path,
    *,
    blobs: Blobs | None,
    no_blobs: bool = False,
    every_file: bool = False,
    skip: Skip | None = None,
) -> Iterator[tuple[str, Checked]]:
    """Without `every_file`, only those that end as Evo's objects do."""
    closed: list[OSError] = []
    for path in files_in(folder, closed.append, skip):
        # Among all formats, a Parquet file with its ending may be a table of lags.
        if is_blob_name(path.name) and not (every_file and path.suffix) and _is_parquet(path):
            continue  # It is checked with the object that names it.
        if every_file or path.suffix.lower() in (".json", ".zip"):
            yield from check(
                path, blobs=blobs, no_blobs=no_blobs, skip_others=True, in_folder=True, skip=skip
            )
        elif skip:
            skip(os.fspath(path), _OTHER_ENDING)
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
    check: FileCheck = check_path,
    *,
    folders: bool = True,
    every_file: bool = False,
    skip: Skip | None = None,
) -> Iterator[tuple[str, Checked]]:
    """A document or an object has its blobs sought from the working folder.

    check: what each file goes through. In a folder, that is `every_file` or only Evo's.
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
        for result in check_folder(
            as_path(target), check, blobs=blobs, no_blobs=no_blobs, every_file=every_file, skip=skip
        ):
            empty = False
            yield result
            del result
        if empty:
            yield os.fspath(target), failed(UNREADABLE, "the folder holds no variogram object")
    else:
        yield from check(target, blobs=blobs, no_blobs=no_blobs, skip_others=skip_others, skip=skip)


def as_targets(given: Any) -> list[Any]:
    several = isinstance(given, Iterable) and not isinstance(given, str | dict)
    return list(given) if several and not is_stream(given) and not _is_object(given) else [given]

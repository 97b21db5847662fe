"""`validate`: from files, folders, zips, documents and objects to one report."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from geoschema.errors import InputError, OptionError, note
from geoschema.objects.catalogue import Variogram
from geoschema.objects.spelling import did_you_mean
from geoschema.storage.atomic import PathLike
from geoschema.storage.containers import (
    NoObjectError,
    Source,
    TooLargeJsonError,
    blob_folders,
    open_sources,
)
from geoschema.storage.limits import LimitError
from geoschema.validation.checker import (
    Checked,
    check_document,
    check_object,
    check_source_file,
)
from geoschema.validation.file_rules import (
    LIMIT,
    NOT_JSON,
    UNREADABLE,
    is_variogram,
    may_be_variogram,
)
from geoschema.validation.findings import RULES, Findings, Rule
from geoschema.validation.lookalikes import describe
from geoschema.validation.report import FileReport, Report
from geoschema.validation.source_rules import SourceChecker

Target = PathLike | dict[str, Any] | Variogram


def _failed(broken: Rule, message: str) -> Checked:
    findings = Findings()
    findings.add(broken, "", message)
    return Checked(findings)


def _check_sources(
    sources: list[Source], no_blobs: bool, skip_others: bool
) -> Iterator[tuple[str, Checked]]:
    """One at a time, so that the tables of a zip's objects are never in memory together."""
    others: list[tuple[str, Checked]] = []
    for source in sources:
        checked = check_source_file(source, no_blobs=no_blobs)
        parsed = checked.findings.document is not None
        if is_variogram(checked.findings.document) if parsed else may_be_variogram(source.data):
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


def check_path(
    path: PathLike, *, blobs: PathLike | None, no_blobs: bool = False, skip_others: bool = False
) -> Iterator[tuple[str, Checked]]:
    """Each object in a file or zip, by name. A file that cannot be opened is a finding too."""
    name, foreign = os.fspath(path), False
    try:
        with open_sources(path, blobs) as sources:
            yield from _check_sources(sources, no_blobs, skip_others)
        return
    except TooLargeJsonError as error:
        looks, foreign = describe(error.head), b"variogram" not in error.head
        failure = _failed(NOT_JSON, looks) if looks else _failed(LIMIT, str(error))
    except InputError as error:
        foreign = isinstance(error, NoObjectError)
        failure = _failed(LIMIT if isinstance(error, LimitError) else UNREADABLE, str(error))
    except (OSError, ValueError) as error:
        failure = _failed(UNREADABLE, f"cannot open it: {getattr(error, 'strerror', error)}")
    if foreign and skip_others:
        _note_skipped(name)
    else:
        yield name, failure


def _check_folder(folder: Path, **options: Any) -> Iterator[tuple[str, Checked]]:
    closed: list[OSError] = []
    for parent, folders, files in os.walk(folder, onerror=closed.append):
        if "pyvenv.cfg" in files:  # A Python environment holds hundreds of other JSON files.
            folders.clear()
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for path in (Path(parent, name) for name in sorted(files) if not name.startswith(".")):
            if path.suffix.lower() in (".json", ".zip") and not path.is_fifo():
                yield from check_path(path, skip_others=True, **options)
    for error in closed:
        yield error.filename, _failed(UNREADABLE, f"cannot open it: {error.strerror}")


def _check_target(
    target: Target, blobs: PathLike | None, no_blobs: bool, skip_others: bool
) -> Iterator[tuple[str, Checked]]:
    nearby = None if no_blobs else Source("", b"", blob_folders(Path(), blobs))
    if isinstance(target, dict):
        yield "<document>", check_document(Findings(target), nearby)
    elif isinstance(target, Variogram):
        yield "<object>", check_object(target, nearby)
    elif not isinstance(target, str | os.PathLike):
        raise OptionError(f"validate takes paths, dicts and objects, not {type(target).__name__}")
    elif os.path.isdir(target):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        empty = not skip_others
        for result in _check_folder(Path(target), blobs=blobs, no_blobs=no_blobs):
            empty = False
            yield result
            del result
        if empty:
            yield os.fspath(target), _failed(UNREADABLE, "the folder holds no variogram object")
    else:
        yield from check_path(target, blobs=blobs, no_blobs=no_blobs, skip_others=skip_others)


def _known_rules(names: str | Iterable[str]) -> set[str]:
    listed = [names] if isinstance(names, str) else list(names)
    for name in listed:
        if name not in RULES:
            hint = did_you_mean(name, RULES) or "a finding ends with its rule's name"
            raise OptionError(f"there is no rule {name!r}; {hint}")
    return set(listed)


def validate(
    target: Target | Iterable[Target],
    /,
    *,
    strict: bool = False,
    ignore: str | Iterable[str] = (),
    blobs: PathLike | None = None,
    no_blobs: bool = False,
    skip_others: bool = False,
    source: Any = None,
    **reading: Any,
) -> Report:
    """Check files, folders, zips, parsed documents or objects against every rule.

    A bad or missing file is a finding, never an exception.

    strict: warnings make a file invalid too.
    ignore: names of rules to leave out of the report.
    blobs: a folder in which to look for blobs first.
    no_blobs: check the JSON alone.
    skip_others: pass over named files that are not variograms, as is done in folders.
    source: the raw samples, from which each object is recomputed. `reading` holds options of
        `read_samples`, and for another tool's object `value`, `value2` and `transform`.

    >>> report = validate({"schema": "/objects/variogram/9.0.0/variogram.schema.json"})
    >>> report.valid, report.findings[0].rule
    (False, 'file.unknown-schema')
    """
    ignored = _known_rules(ignore)
    if source is None and reading:
        raise OptionError(f"--{next(iter(reading)).replace('_', '-')} applies only with --source")
    if source is not None and no_blobs:
        raise OptionError("--source compares the tables, so it cannot go with --no-blobs")
    single = isinstance(target, str | bytes | dict | Variogram) or not isinstance(target, Iterable)
    targets: list[Any] = [target] if single else list(target)  # type: ignore[arg-type]
    if not targets:
        raise OptionError("there is nothing to validate: the list is empty")
    samples = None if source is None else SourceChecker(source, reading)
    results = []
    for each in targets:
        for name, checked in _check_target(each, blobs, no_blobs, skip_others):
            found = checked.findings.found
            if samples and all(f.severity != "error" or f.rule in ignored for f in found):
                samples.check(name, checked.obj, checked.findings)
            results.append((name, found))
            del checked  # Frees its tables before the next object's are read.
    if samples:
        samples.finish()
    files = []
    for name, found in results:
        kept = tuple(finding for finding in found if finding.rule not in ignored)
        valid = not any(strict or finding.severity == "error" for finding in kept)
        files.append(FileReport(path=name, valid=valid, findings=kept))
    return Report(files=tuple(files))

"""`validate`: from files, folders, zips, documents and objects to one report."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import partial
from typing import Any

from geoschema.errors import OptionError
from geoschema.storage.atomic import PathLike
from geoschema.text import did_you_mean, flag_of
from geoschema.validation.findings import RULES, Finding, Rule
from geoschema.validation.paths import FileCheck, Target, as_targets, check_target
from geoschema.validation.report import FileReport, Report


def all_rules() -> dict[str, Rule]:
    """Every rule by name, including those that are loaded only where they apply."""
    from geoschema.validation.rules import experimental, source  # noqa: F401

    return RULES


def _known_rules(names: str | Iterable[str]) -> set[str]:
    listed = [names] if isinstance(names, str) else list(names)
    for name in listed:
        if name not in RULES and name not in all_rules():
            hint = did_you_mean(name, RULES) or "a finding ends with its rule's name"
            raise OptionError(f"there is no rule {name!r}; {hint}")
    return set(listed)


def _any_file(reading: dict[str, Any], *, has_source: bool) -> FileCheck:
    from geoschema.formats.checking import check_any, file_options

    return partial(check_any, reading=file_options(reading, has_source=has_source))


def _name_the_format(name: str, found: list[Finding]) -> None:
    if found and found[-1].rule.startswith("file.") and found[-1].severity == "error":
        from geoschema.formats.checking import advised

        found[-1] = advised(found[-1], name)


def validate(
    target: Target | Iterable[Target],
    /,
    *,
    strict: bool = False,
    ignore: str | Iterable[str] = (),
    blobs: PathLike | None = None,
    no_blobs: bool = False,
    skip_others: bool = False,
    any_format: bool = False,
    staged: bool = False,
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
    any_format: take every format that `read` takes, with its `angles` and, unless there is a
        `source`, its options for the form of a table.
    staged: blobs must be in Git's index, and objects whose blobs it changes are checked too.
    source: the raw samples, from which each experimental variogram is recomputed, and on which
        each model is cross-validated. `reading` holds options of `read_samples`, and for another
        tool's object `value`, `value2` and `transform`.

    >>> report = validate({"schema": "/objects/variogram/9.0.0/variogram.schema.json"})
    >>> report.valid, report.findings[0].rule
    (False, 'file.unknown-schema')
    """
    ignored = _known_rules(ignore)
    any_file = _any_file(reading, has_source=source is not None) if any_format else None
    if "angles" in reading:
        raise OptionError("--angles applies only with --any-format")
    if source is None and reading:
        raise OptionError(f"{flag_of(next(iter(reading)))} applies only with --source")
    if source is not None and no_blobs:
        raise OptionError("--source compares the tables, so it cannot go with --no-blobs")
    targets = as_targets(target)
    staging = samples = None
    if staged:
        from geoschema.validation.staging import Staging

        staging = Staging(blobs)
        targets += staging.affected([t for t in targets if isinstance(t, str | os.PathLike)])
    elif not targets:
        raise OptionError("there is nothing to validate: the list is empty")
    if source is not None:
        from geoschema.validation.rules.source import SourceChecker

        samples = SourceChecker(source, reading | {"blobs": blobs})
    results = []
    for each in targets:
        for name, checked in check_target(each, blobs, no_blobs, skip_others, any_file):
            found = checked.findings.found
            if not any_format:
                _name_the_format(name, found)
            if staging and not no_blobs:
                staging.check(name, checked.findings)
            if samples and all(f.severity != "error" or f.rule in ignored for f in found):
                samples.check(name, checked.obj, checked.findings)
            results.append((name, checked.findings))
            del checked  # Frees its tables before the next object's are read.
    if samples:
        samples.finish()
    files = []
    for name, findings in results:
        kept = tuple(finding for finding in findings.found if finding.rule not in ignored)
        valid = not any(strict or finding.severity == "error" for finding in kept)
        check = findings.cross_validation
        files.append(FileReport(path=name, valid=valid, findings=kept, cross_validation=check))
    return Report(files=tuple(files))

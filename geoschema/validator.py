"""`validate`: from files, folders, zips, documents and objects to one report."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

from geoschema.errors import OptionError, OutputError
from geoschema.storage import Blobs, PathLike, is_stdin, is_stream, is_url
from geoschema.text import did_you_mean, flag_of
from geoschema.validation.checker import Checked
from geoschema.validation.findings import RULES, Finding, Findings, Rule
from geoschema.validation.paths import (
    SKIPPED,
    FileCheck,
    Target,
    as_targets,
    check_path,
    check_target,
    failed,
    note_skipped,
)
from geoschema.validation.report import FileReport, Report, SkippedFile
from geoschema.validation.rules.files import UNREADABLE, is_variogram

if TYPE_CHECKING:
    from geoschema.preparation.replay import SourceKeywords
else:
    SourceKeywords = Any  # So that the hints can be evaluated, without loading NumPy.


def all_rules() -> dict[str, Rule]:
    """Every rule by name, including those that are loaded only where they apply."""
    from geoschema.validation import policy  # noqa: F401
    from geoschema.validation.rules import experimental, source  # noqa: F401

    return RULES


def _known_rules(names: str | Iterable[str]) -> set[str]:
    listed = [names] if isinstance(names, str) else list(names)
    for name in listed:
        if name not in RULES and name not in all_rules():
            hint = did_you_mean(name, RULES) or "a finding ends with its rule's name"
            raise OptionError(f"there is no rule {name!r}; {hint}")
    return set(listed)


def _any_file(given: dict[str, Any], angles: str | None, *, has_source: bool) -> FileCheck:
    """Takes the form of a table out of `given`, unless there is a source for it to describe."""
    from geoschema.formats.checking import check_any
    from geoschema.geometry.conventions import convention
    from geoschema.options.reading import TableOptions

    convention(angles)
    form = () if has_source else TableOptions.declared()
    reading = {name: given.pop(name) for name in form if name in given}
    return partial(check_any, reading=reading | {"angles": angles})


def _name_the_format(name: str, found: list[Finding]) -> None:
    if found and found[-1].rule.startswith("file.") and found[-1].severity == "error":
        from geoschema.formats.checking import advised

        found[-1] = advised(found[-1], name)


def _is_path(target: object) -> bool:
    return isinstance(target, str | os.PathLike) and not is_stdin(target)


def _repairing(check: FileCheck, ignored: set[str]) -> FileCheck:
    """A file is checked, and if that finds something to mend, mended and checked again."""
    from geoschema.validation.repair import is_fixable, mend

    def repaired(
        path: PathLike, *, blobs: Blobs | None, **how: object
    ) -> Iterator[tuple[str, Checked]]:
        fixed, failure = {}, None
        first = check(path, blobs=blobs, **how | {"skip": lambda *_: None})
        parsed = (checked.findings for _, checked in first if checked.findings.text is not None)
        if any(is_fixable(x, each.document, each.found) for each in parsed for x in each.found):
            try:
                fixed = mend(path, blobs=blobs, ignored=ignored)
            except OutputError as error:
                failure = str(error)
        for name, checked in check(path, blobs=blobs, **how):
            checked.findings.fixed = fixed.get(name, [])
            if failure:
                checked.findings.add(UNREADABLE, "", failure)
            yield name, checked

    return repaired


def _placed(findings: Findings, *, on_disk: bool) -> list[Finding]:
    """Each finding with its place in the JSON text, and whether it can be mended there."""
    if not findings.found or findings.text is None:
        return [replace(one, fixable=False) for one in findings.found]
    from geoschema.validation.positions import locate
    from geoschema.validation.repair import is_fixable

    return [
        replace(one, fixable=on_disk and is_fixable(one, findings.document, findings.found))
        for one in locate(findings.found, findings.text)
    ]


def validate(
    target: Target | Iterable[Target],
    /,
    *,
    strict: bool = False,
    ignore: str | Iterable[str] = (),
    error: str | Iterable[str] = (),
    policy: PathLike | dict[str, Any] | None = None,
    fix: bool = False,
    blobs: Blobs | None = None,
    no_blobs: bool = False,
    skip_others: bool = False,
    any_format: bool = False,
    staged: bool = False,
    source: Any = None,
    angles: str | None = None,
    **reading: Unpack[SourceKeywords],
) -> Report:
    """Check files, folders, zips, parsed documents or objects against every rule.

    A bad or missing file is a finding, never an exception.

    Parameters
    ----------
    target : path, URL, bytes, binary file, dict, object, or a list of them
    strict : bool
        Warnings make a file invalid too.
    ignore : str or list of str
        Names of rules to leave out of the report.
    error : str or list of str
        Names of rules to take as errors, such as `file.skipped`.
    policy : path or dict, optional
        A JSON Schema that every document must also meet.
    fix : bool
        First mend, in place, what has exactly one right answer. The targets must be paths.
    blobs : path, URL or mapping, optional
        A folder in which to look for blobs first, or their bytes by hash. With a mapping, none is
        sought on disk.
    no_blobs : bool
        Check the JSON alone.
    skip_others : bool
        Pass over named files that are not variograms, as is done in folders.
    any_format : bool
        Take every format that `read` takes. Unless there is a `source`, the options for the form
        of a table then describe those files.
    staged : bool
        Blobs must be in Git's index, and objects whose blobs it changes are checked too.
    source : Samples, or whatever `read_samples` takes, optional
        The raw samples, from which each experimental variogram is recomputed, and on which each
        model is cross-validated.
    angles : str, optional
        With `any_format`, the convention of a model's table that names none.
    **reading
        Options of `read_samples` for the `source`, and what another tool's object does not record,
        such as `value`, `value2` and `transform`.

    Returns
    -------
    Report

    Raises
    ------
    OptionError
        For a wrong call, such as `composite` with a `source` that is `Samples` already.

    Examples
    --------
    >>> report = validate({"schema": "/objects/variogram/9.0.0/variogram.schema.json"})
    >>> report.valid, report.findings[0].rule
    (False, 'file.unknown-schema')
    """
    ignored, raised = _known_rules(ignore), _known_rules(error)
    for name in ignored & raised:
        raise OptionError(f"{name} is given to both --ignore and --error; choose one")
    given = dict(reading)
    check = _any_file(given, angles, has_source=source is not None) if any_format else check_path
    if angles is not None and not any_format:
        raise OptionError("--angles applies only with --any-format")
    if source is None and given:
        raise OptionError(f"{flag_of(next(iter(given)))} applies only with --source")
    if source is not None and no_blobs:
        raise OptionError("--source compares the tables, so it cannot go with --no-blobs")
    targets = as_targets(target)
    if is_stdin(source) and any(map(is_stdin, targets)):
        raise OptionError("stdin cannot hold both the object and its samples; save one of them")
    staging = samples = house_rules = None
    if policy is not None:
        from geoschema.validation.policy import Policy

        house_rules = Policy(policy)
    if fix:
        if not all(map(_is_path, targets)) or isinstance(blobs, Mapping):
            raise OptionError("--fix mends files where they lie, so give their paths")
        if no_blobs:
            raise OptionError("--fix may rewrite blobs, so it cannot go with --no-blobs")
        check = _repairing(check, ignored)
    if staged:
        from geoschema.validation.staging import Staging

        if isinstance(blobs, Mapping) or any(is_url(x) or is_stream(x) for x in (*targets, blobs)):
            raise OptionError("--staged compares local files with Git's index; give their paths")
        staging = Staging(blobs)
        targets += staging.affected([t for t in targets if isinstance(t, str | os.PathLike)])
    elif not targets:
        raise OptionError("there is nothing to validate: the list is empty")
    if source is not None:
        from geoschema.preparation.replay import SampleSource
        from geoschema.validation.rules.source import SourceChecker

        # Each object may ask for the samples in its own way, and a stream can be read only once.
        data = sys.stdin.buffer if is_stdin(source) else source
        if hasattr(data, "read"):
            data = text.encode() if isinstance(text := data.read(), str) else text
        samples = SourceChecker(SampleSource(data, reading, blobs))
    files, skipped = [], []

    def report(name: str, findings: Findings, *, on_disk: bool = False) -> None:
        kept = tuple(
            replace(one, severity="error") if one.rule in raised else one
            for one in _placed(findings, on_disk=on_disk)
            if one.rule not in ignored
        )
        failing = ("error", "warning") if strict else ("error",)
        files.append(
            FileReport(
                path=str.__str__(name),  # A stand-in holds a password or a whole stream.
                valid=not any(one.severity in failing for one in kept),
                findings=kept,
                cross_validation=findings.cross_validation,
                fixed=tuple(findings.fixed),
            )
        )

    def skip(name: str, reason: str) -> None:
        if SKIPPED.name in ignored:
            return
        skipped.append(SkippedFile(path=str.__str__(name), reason=reason))
        if SKIPPED.name in raised:
            report(name, failed(SKIPPED, f"it was not checked: {reason}").findings)
        else:
            note_skipped(name, reason)

    for each in targets:
        for name, checked in check_target(
            each, blobs, no_blobs, skip_others, check, every_file=any_format, skip=skip
        ):
            findings = checked.findings
            if not any_format:
                _name_the_format(name, findings.found)
            if staging and not no_blobs:
                staging.check(name, findings)
            if samples and all(f.severity != "error" or f.rule in ignored for f in findings.found):
                samples.check(name, checked.obj, findings)
            if house_rules and is_variogram(findings.document):
                house_rules.check(findings)
            report(name, findings, on_disk=_is_path(each))
            del checked, findings  # Frees its tables before the next object's are read.
    return Report(files=tuple(files), skipped=tuple(skipped))

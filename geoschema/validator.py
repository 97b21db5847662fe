"""`validate`: from files, folders, zips, documents and objects to one report."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

from geoschema.errors import OptionError
from geoschema.storage import Blobs, is_stream, is_url
from geoschema.text import did_you_mean, flag_of
from geoschema.validation.findings import RULES, Finding, Rule
from geoschema.validation.paths import FileCheck, Target, as_targets, check_target
from geoschema.validation.report import FileReport, Report

if TYPE_CHECKING:
    from geoschema.preparation.replay import SourceKeywords
else:
    SourceKeywords = Any  # So that the hints can be evaluated, without loading NumPy.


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


def validate(
    target: Target | Iterable[Target],
    /,
    *,
    strict: bool = False,
    ignore: str | Iterable[str] = (),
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
    ignored = _known_rules(ignore)
    given = dict(reading)
    any_file = _any_file(given, angles, has_source=source is not None) if any_format else None
    if angles is not None and not any_format:
        raise OptionError("--angles applies only with --any-format")
    if source is None and given:
        raise OptionError(f"{flag_of(next(iter(given)))} applies only with --source")
    if source is not None and no_blobs:
        raise OptionError("--source compares the tables, so it cannot go with --no-blobs")
    targets = as_targets(target)
    staging = samples = None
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

        samples = SourceChecker(SampleSource(source, reading, blobs))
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
            # As plain text, since a stand-in holds a password or a whole stream.
            results.append((str.__str__(name), checked.findings))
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

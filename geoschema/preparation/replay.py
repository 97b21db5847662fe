"""Samples read again as an object's provenance says, or where they cannot be, what differs."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geoschema.errors import InputError, OptionError, silenced, warn
from geoschema.objects.provenance import STEPS, Difference, Provenance
from geoschema.objects.records.estimate import EstimateRecord, FileRecord, SourceRecord, TableRecord
from geoschema.options.checks import one_of
from geoschema.options.preparation import Preparation, PreparationKeywords
from geoschema.options.reading import Reading, ReadingKeywords, TableOptions
from geoschema.options.reading_checks import PARTS, tables
from geoschema.samples.reading import read_with
from geoschema.samples.samples import Samples, SourceFile
from geoschema.samples.sources import open_table
from geoschema.storage import Blobs
from geoschema.storage.line_endings import same_but_for_line_endings
from geoschema.text import flag_of, listing, matching_labels, quoted


class SourceKeywords(ReadingKeywords, PreparationKeywords, total=False):
    """What may be said of an object's samples, in place of what it records."""

    value2: str | None
    estimator: str | None
    rules: str | None


class UnmatchedError(InputError):
    """An object that nothing ties to these samples."""


@dataclass(frozen=True, eq=False)
class Replayed:
    samples: Samples
    """Of the object's domain. The preparation is yet to be done."""
    preparation: Preparation
    differences: list[Difference]
    """The object's steps against these samples': what was overruled, or could not be repeated."""


class SampleSource:
    """`Samples`, or whatever `read_samples` takes, with the keywords that overrule any record.

    Each way of reading it is done once, however many objects ask.
    """

    def __init__(
        self, data: Any, given: SourceKeywords | None = None, blobs: Blobs | None = None
    ) -> None:
        self.given: dict[str, Any] = {k: x for k, x in (given or {}).items() if x is not None}
        for name in self.given:
            one_of("option", name, SourceKeywords.__annotations__)
        self.data, self._blobs = data, blobs
        self._read: dict[str, Samples] = {}
        asked = Reading.of(self.given)
        if isinstance(data, Samples):
            self.data = _selected(data, asked, exact=True)
            _refuse_unread(self.data, asked)

    @property
    def in_memory(self) -> bool:
        return isinstance(self.data, Samples)

    def has_rows(self, provenance: Provenance) -> bool:
        """Whether it opens as a table at all, in the form that is given or recorded."""
        if self.in_memory:
            return bool(len(self.data))
        form = TableOptions.of(provenance.reading.recorded | self.given)
        try:
            with silenced():
                return bool(len(open_table(self.data, form, blobs=self._blobs)))
        except (InputError, OptionError):
            return False

    def is_the_file(self, recorded: SourceRecord, samples: Samples) -> bool | None:
        """Whether these samples of it are from the recorded file. None if that is not known."""
        return _is_same(recorded, samples.source.sha256 if samples.source else None, self.data)

    def replay(self, provenance: Provenance, variables: list[str], *, exact: bool) -> Replayed:
        """With `exact`, only the recorded files will do. Without, new drilling will too."""
        if exact and len(provenance.sources) > 1:
            raise InputError("it was merged from several sets of samples; check each part instead")
        recorded = provenance.source
        preparation = Preparation.of(provenance.preparation.given | self.given).checked()
        if not self.in_memory:
            samples = self._samples(recorded, variables, holes=not exact)
        elif "where" in self.given:
            samples = self.data
        else:
            samples = _selected(self.data, provenance.reading, exact=exact)
        if exact:
            self._check_files(recorded, samples)
        samples = _of_domain(samples, recorded.domain if provenance.sources else provenance.domain)
        differences = self._differences(provenance, samples, preparation, exact=exact)
        return Replayed(samples, preparation, differences)

    def _samples(self, recorded: SourceRecord, variables: list[str], *, holes: bool) -> Samples:
        files = {table.role: table.file for table in recorded.tables or ()}
        logs, given = recorded.interval_tables or (), Reading.of(self.given).given
        lacking = [f"--{role} {files[role] or 'FILE'}" for role in files if role not in given]
        cutting = [f"--intervals {table.file or 'FILE'}" for table in logs]
        if lacking:
            flags = " ".join(lacking if "intervals" in given else lacking + cutting)
            raise InputError(f"its samples were desurveyed; add {flags}")
        if logs and len(given.get("intervals", ())) != len(logs):
            raise InputError(f"its assays were cut by other tables; give just {' '.join(cutting)}")
        for role in PARTS if recorded.reading is not None else ():
            if role in given and not (logs if role == "intervals" else role in files):
                raise InputError(f"it was estimated with no {role} table; leave --{role} out")
        stored = recorded.reading or {}
        for name in stored.keys() - Reading.declared().keys():
            raise InputError(f"its samples were read with {quoted(name)}; upgrade geoschema")
        by_label = isinstance(self.given.get("category"), str)
        implied = {"hole": "auto" if holes else None, "categorical": by_label}
        reading = Reading.of(implied | stored | self.given | {"value": stored.get("value")})
        # Other recorded variables stay, since they may have decided which rows were read.
        if not {*variables} <= {*reading.value}:
            reading = replace(reading, value=Reading.of({"value": variables}).value)
        if (key := repr(reading.recorded)) not in self._read:
            self._read[key] = read_with(self.data, reading, self._blobs)
        return self._read[key]

    def _check_files(self, recorded: SourceRecord, samples: Samples) -> None:
        if samples.source is None:
            return
        files: list[tuple[SourceRecord | TableRecord | FileRecord, str | None, Any, str]]
        files = [(recorded, samples.source.sha256, self.data, "this file")]
        found = {table.role: table.sha256 for table in samples.source.tables}
        for table in recorded.tables or ():
            role = table.role
            files.append((table, found.get(role), self.given.get(role), f"this {role} table"))
        given = zip(
            samples.source.interval_tables, tables(self.given.get("intervals")), strict=False
        )
        logs = [(read.sha256, data, read.file) for read, data in given]
        for log in recorded.interval_tables or () if logs else ():
            # They may be given in any order.
            best = max(logs, key=lambda one: (bool(_is_same(log, *one[:2])), one[2] == log.file))
            files.append((log, *best[:2], "this interval table"))
        for expected, digest, data, what in files:
            if _is_same(expected, digest, data) is False:
                raise InputError(
                    f"it was estimated from {expected.file} with SHA-256 {expected.sha256:.12}…, "
                    f"but {what} has {digest:.12}…; give the original file, or estimate again"
                )

    def _differences(
        self, provenance: Provenance, samples: Samples, preparation: Preparation, *, exact: bool
    ) -> list[Difference]:
        found = [Difference(name, x, None, False) for name, x in provenance.unrepeatable.items()]
        if not provenance.sources:
            return found
        ours, theirs = (
            Provenance(EstimateRecord.model_validate({"sources": [source], **steps.given}))
            for source, steps in (
                (provenance.source, provenance.preparation),
                # No count of rows, since those with no value are yet to be left out.
                (source_record(samples).replace(rows_used=0), preparation),
            )
        )
        # A part of the rows that the object had is a fair test of it, though it cannot repeat it.
        is_part = theirs.selection.is_within(ours.selection)
        for one in ours.differences(theirs):
            selects = one.option in ("domain", "where")
            fewer = is_part if selects else one.ours is None and STEPS[one.option].changes == "rows"
            if not one.is_chance and (exact or not fewer):
                # Whoever overrules the record knows that the samples are not read alike.
                found.append(
                    replace(one, is_certain=one.is_certain and one.option not in self.given)
                )
        return found


def source_record(samples: Samples) -> SourceRecord:
    """Where the samples came from, before any is left out for its values."""
    source = samples.source or SourceFile(None, None, {})
    return SourceRecord(
        file=source.name,
        sha256=source.sha256,
        reading=dict(source.options) or None,
        domain=samples.domain,
        rows_read=samples.rows_read,
        rows_used=len(samples),
        crs=source.crs,
        tables=source.tables or None,
        interval_tables=source.interval_tables or None,
    )


def _is_same(
    recorded: SourceRecord | TableRecord | FileRecord, digest: str | None, data: Any
) -> bool | None:
    if not (recorded.sha256 and digest):
        return None
    return digest == recorded.sha256 or same_but_for_line_endings(data, recorded.sha256)


def _selected(samples: Samples, reading: Reading, *, exact: bool) -> Samples:
    """Under each condition of `where` that is on their domains or holes, which they still have.

    Unless `exact`, other holes stay, and so do samples that are all of another domain: the caller
    chose those to test a model on.
    """
    source = samples.source or SourceFile(None, None, {})
    where = dict(Reading.stored(source.options).where or {})
    held = {samples._headings.get("by", "domain").casefold(): "domains"}
    if exact:
        held[samples._headings.get("hole", "hole").casefold()] = "holes"
    for column, wanted in (reading.where or {}).items():
        labels = getattr(samples, held.get(column.casefold(), ""), None)
        if labels is None or where.get(column) == wanted:
            continue
        known = np.unique(labels).tolist()
        if not (found := [label for one in wanted for label in matching_labels(one, known)]):
            if not exact:
                continue
            raise UnmatchedError(
                f"the samples' {column} is never {listing(wanted)}; it has {listing(known)}"
            )
        where[column] = [one for one in wanted if matching_labels(one, known)]
        selecting = replace(source, options={**source.options, "where": dict(where)})
        samples = samples._keep(np.isin(labels, found), "not selected")._with(source=selecting)
    return samples


def _refuse_unread(samples: Samples, asked: Reading) -> None:
    """An option that samples in memory were not read with must not pass for one that acted."""
    read = Provenance.of_source(source_record(samples))
    selection = Provenance.of_source(
        SourceRecord(reading={"where": asked.where}, rows_read=0, rows_used=0)
    ).selection
    for name, setting in asked.recorded.items():
        if name == "where":
            done = read.selection.is_within(selection)
        else:
            done = name == "value" or getattr(read.reading, name) == setting
        if not done:
            message = f"the samples are read already, so give {name} to read_samples instead"
            if name in STEPS:
                raise OptionError(message)
            warn(f"{flag_of(name)} has no effect: {message}")


def _of_domain(samples: Samples, domain: str | None) -> Samples:
    if domain is None or samples.domain == domain or samples.domains is None:
        return samples
    domains = samples.split()
    alike = [name for name in domains if name.casefold() == domain.casefold()]
    if not alike:
        raise UnmatchedError(
            f"it is of the domain {quoted(domain)}, and the samples are of {listing([*domains])}"
        )
    return domains[domain if domain in alike else alike[0]]

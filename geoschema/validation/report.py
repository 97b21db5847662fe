"""The result of a validation run."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from geoschema.deferred import DeferredModule
from geoschema.errors import printable
from geoschema.text import counted
from geoschema.validation.findings import Finding

if TYPE_CHECKING:
    from geoschema.objects.records import inference
else:  # The schema of the report is generated from the hints, so they must resolve.
    inference = DeferredModule("geoschema.objects.records.inference")


@dataclass(frozen=True, kw_only=True)
class FileReport:
    path: str
    valid: bool
    findings: tuple[Finding, ...]
    cross_validation: inference.CrossValidationRecord | None = None
    fixed: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class SkippedFile:
    path: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class Report:
    """What `validate` found. Each of `files` has a `path`, `valid` and `findings`.

    A model that was checked against a source also has the figures of its `cross_validation`, and
    a file that was repaired lists what was `fixed`. Each of `skipped` has the `path` of a file that
    was passed over, and the `reason`.
    """

    files: tuple[FileReport, ...]
    skipped: tuple[SkippedFile, ...] = ()

    @property
    def valid(self) -> bool:
        return all(file.valid for file in self.files)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The findings of all files."""
        return tuple(finding for file in self.files for finding in file.findings)

    def __bool__(self) -> bool:
        # Otherwise `if validate(path):` would pass every file.
        return self.valid

    def to_document(self) -> dict[str, Any]:
        """What `geoschema validate --json` prints."""
        files = []
        for file in self.files:
            findings = [finding.to_document() for finding in file.findings]
            files.append({"path": file.path, "valid": file.valid, "findings": findings})
            if file.cross_validation:
                files[-1]["cross_validation"] = file.cross_validation.to_document()
            if file.fixed:
                files[-1]["fixed"] = list(file.fixed)
        return {"valid": self.valid, "files": files, "skipped": [*map(asdict, self.skipped)]}

    def text(self, quiet: bool = False) -> str:
        """What `geoschema validate` prints. `quiet` leaves out the files with nothing to say."""
        lines = []
        for file in self.files:
            if quiet and not (file.findings or file.fixed):
                continue
            lines.append(f"{file.path}: {'valid' if file.valid else 'invalid'}")
            if file.cross_validation:
                lines.append(f"  cross-validation of {file.cross_validation}")
            lines += [f"  fixed: {done}" for done in file.fixed]
            for one in file.findings:
                lines.append(f"  {one.severity}: {one}{' (fixable)' if one.fixable else ''}")
        severities = [finding.severity for finding in self.findings]
        good = sum(file.valid for file in self.files)
        others = {
            "skipped": len(self.skipped),
            "not compared": sum(one.rule == "source.not-compared" for one in self.findings),
            "fixed": sum(bool(file.fixed) for file in self.files),
        }
        counts = [
            f"{good} of {counted(len(self.files), 'file')} valid",
            counted(severities.count("error"), "error"),
            counted(severities.count("warning"), "warning"),
            *(f"{count:,} {what}" for what, count in others.items() if count),
        ]
        return "\n".join(map(printable, [*lines, ", ".join(counts)]))

    def __str__(self) -> str:
        return self.text()

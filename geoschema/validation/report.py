"""The result of a validation run."""

from __future__ import annotations

from dataclasses import dataclass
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


@dataclass(frozen=True, kw_only=True)
class Report:
    """What `validate` found. Each of `files` has a `path`, `valid` and `findings`.

    A model that was checked against a source also has the figures of its `cross_validation`.
    """

    files: tuple[FileReport, ...]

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
        return {"valid": self.valid, "files": files}

    def __str__(self) -> str:
        lines = []
        for file in self.files:
            lines.append(f"{file.path}: {'valid' if file.valid else 'invalid'}")
            if file.cross_validation:
                lines.append(f"  cross-validation of {file.cross_validation}")
            lines += [f"  {finding.severity}: {finding}" for finding in file.findings]
        severities = [finding.severity for finding in self.findings]
        good = sum(file.valid for file in self.files)
        lines.append(
            f"{good} of {counted(len(self.files), 'file')} valid, "
            f"{counted(severities.count('error'), 'error')}, "
            f"{counted(severities.count('warning'), 'warning')}"
        )
        return "\n".join(map(printable, lines))

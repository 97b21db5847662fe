"""The objects that a report is about, each with its file, hash and findings."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from geoschema.errors import InputError, InvalidObjectError, OptionError
from geoschema.formats.reading import read_each
from geoschema.objects.catalogue import Variogram
from geoschema.storage import as_path, is_file, is_folder, named
from geoschema.storage.atomic import PathLike
from geoschema.validation.checker import Checked
from geoschema.validation.findings import Finding
from geoschema.validation.paths import check_folder, check_path
from geoschema.validator import validate


@dataclass(eq=False)
class Input:
    """`obj` is None where an error keeps it from being drawn, and `path` for one from memory."""

    obj: Variogram | None
    path: str | None
    findings: Sequence[Finding]

    @property
    def name(self) -> str:
        """Without its folder, which means nothing to whoever is sent the report."""
        return as_path(self.path).name if self.path else self.obj.name if self.obj else "an object"

    @property
    def sha256(self) -> str | None:
        """Of the file, or of the zip that holds it."""
        holders = [as_path(self.path), *as_path(self.path).parents] if self.path else []
        file = next((path for path in holders if path.is_file()), None)
        if file is None:
            return None
        with file.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()


def _checked(results: Iterator[tuple[str, Checked]]) -> list[Input]:
    return [
        Input(None if checked.findings.has_errors else checked.obj, name, checked.findings.found)
        for name, checked in results
    ]


def _from_path(path: str, blobs: PathLike | None) -> list[Input]:
    if is_folder(path):
        if not (found := _checked(check_folder(as_path(path), blobs=blobs))):
            raise InputError(f"{path}: the folder holds no variogram object")
        return found
    evo = _checked(check_path(path, blobs=blobs))
    if all(each.obj is not None or not each.findings[0].rule.startswith("file.") for each in evo):
        return evo
    if not is_file(path):
        raise InputError(f"{path}: {evo[0].findings[0].message}")
    try:
        [objects] = read_each([path])
    except InvalidObjectError as error:
        if any(finding.rule.startswith("file.") for finding in error.findings):
            raise
        return [Input(None, path, error.findings)]
    except InputError as error:
        advice = "report takes none of convert's flags: if it needs one, convert the file first"
        raise InputError(f"{error}\n{advice}") from None
    return [Input(obj, path, validate(obj).findings) for obj in objects]


def read_inputs(targets: Sequence[Any], blobs: PathLike | None) -> list[Input]:
    """A variogram that breaks a rule is reported on. A file that is none at all is an error."""
    inputs: list[Input] = []
    for target in targets:
        if isinstance(target, Variogram):
            checked = validate(target, blobs=blobs)
            inputs.append(Input(target if checked.valid else None, None, checked.findings))
        elif isinstance(target, str | os.PathLike):
            # A file may be named beside the folder that holds it.
            seen = {os.path.realpath(each.path) for each in inputs if each.path}
            found = _from_path(os.fspath(named(target)), blobs)
            inputs += [each for each in found if os.path.realpath(each.path or "") not in seen]
        else:
            raise OptionError(f"report takes paths and variograms, not {type(target).__name__}")
    if not inputs:
        raise OptionError("there is nothing to report on; give a model or a variogram")
    return inputs

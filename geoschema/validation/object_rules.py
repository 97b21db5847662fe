"""Rules about an object's own fields that the schema cannot state."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from typing import Any

from pydantic import ValidationError

from geoschema.objects.base import EXTENSION_KEY
from geoschema.objects.extension import Extension
from geoschema.objects.frozen import FROM_DOCUMENT
from geoschema.validation.findings import Findings, child, rule, shown

VARIANCE = rule("object.variance", "error", "data_variance is negative, with only one variable.")
EXTENSION = rule("object.extension", "error", "`extensions.geoschema` does not follow its schema.")


def check_variance(findings: Findings) -> None:
    variance, kind = findings.value("/data_variance"), findings.value("/variogram_type", "")
    if variance is not None and kind is not None and variance < 0 and "cross" not in kind.lower():
        message = f"found {shown(variance)}; expected 0 or more, unless variogram_type says cross"
        findings.add(VARIANCE, "/data_variance", message)


def _existing_path(document: Any, location: tuple[int | str, ...]) -> Iterator[int | str]:
    # Pydantic's location also names the branches of unions, which are no part of the document.
    for key in location:
        if isinstance(document, dict | list) and key in (
            document if isinstance(document, dict) else range(len(document))
        ):
            document = document[key]  # type: ignore[index]
            yield key


def check_extension(findings: Findings) -> None:
    at = f"/extensions/{EXTENSION_KEY}"
    record = findings.value(at, absent=...)
    if record is ... or not findings.sound(at):
        return
    try:
        Extension.model_validate(record, context=FROM_DOCUMENT)
    except ValidationError as error:
        first = error.errors()[0]
        pointer = reduce(child, _existing_path(record, first["loc"]), at)
        cause = first["msg"].removeprefix("Value error, ")
        if first["type"] == "missing":
            cause = f"{first['loc'][-1]} is missing"
        fix = "upgrade geoschema" if first["loc"] == ("version",) else "write the object again"
        findings.reject(EXTENSION, pointer, f"{cause}; {fix}, or remove {at[1:]}")

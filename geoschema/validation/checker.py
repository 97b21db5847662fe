"""One object through all the rules, layer by layer."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from geoschema.errors import InvalidObjectError, warn
from geoschema.objects.plain import EVO_MODEL_SCHEMAS, EXPERIMENTAL_SCHEMA, OWN_MODEL_SCHEMA
from geoschema.storage.containers import ObjectSource
from geoschema.storage.limits import LimitError
from geoschema.validation.findings import Finding, Findings
from geoschema.validation.rules import files as file_rules
from geoschema.validation.rules import schema as schema_rules
from geoschema.validation.rules.models import NOT_PERMISSIBLE, check_model
from geoschema.validation.rules.objects import check_extension

if TYPE_CHECKING:
    from geoschema.objects.catalogue import Variogram
    from geoschema.objects.evo.blob_references import Blob

# By name, since their modules load Pydantic.
_NULL_REFERENCE, _NO_DIRECTIONS = "blob.null-reference", "directions.none"
_TABLE_KEYS = {"data", "length", "width", "data_type"}


class Checked:
    """What was found, with the object itself or a way to `parse` it when it is first wanted."""

    def __init__(
        self,
        findings: Findings,
        obj: Variogram | None = None,
        *,
        parse: Callable[[], Variogram] | None = None,
    ) -> None:
        self.findings, self._obj, self._parse = findings, obj, parse

    @cached_property
    def obj(self) -> Variogram | None:
        """None unless the document parses."""
        return self._parse() if self._parse else self._obj


def _parse(document: dict[str, Any], blobs: Mapping[str, Blob]) -> Variogram:
    from geoschema.objects.experimental.variogram import ExperimentalVariogram
    from geoschema.objects.model.variogram import VariogramModel

    document = {"uuid": None, **document}
    if document["schema"] == EXPERIMENTAL_SCHEMA:
        return ExperimentalVariogram._from_stored(document, blobs)
    return VariogramModel.from_document(document)


def _schema_suffices(document: dict[str, Any]) -> bool:
    if document["schema"] == EXPERIMENTAL_SCHEMA:
        return all(document[table].keys() == _TABLE_KEYS for table in ("directions", "lags"))
    return document["schema"] in EVO_MODEL_SCHEMAS.values()


def check_document(
    findings: Findings, source: ObjectSource | None, in_memory: Mapping[str, Blob] | None = None
) -> Checked:
    """Check `findings.document`. Without a `source`, its blobs are left alone."""
    try:
        file_rules.check_values(findings)
    except LimitError as error:
        # For a large file of another kind, what it is matters more than its size.
        if not isinstance(findings.document, dict) or file_rules.identify(findings):
            findings.add(file_rules.LIMIT, "", str(error))
        return Checked(findings)
    schema_id = file_rules.identify(findings)
    if schema_id is None:
        return Checked(findings)
    is_plain = schema_rules.check_schema(schema_id, findings)
    check_extension(findings)
    well_formed = findings.sound("")
    blobs: Mapping[str, Blob] = {}
    if schema_id == EXPERIMENTAL_SCHEMA:
        from geoschema.validation.rules.experimental import check_experimental

        blobs = check_experimental(findings, source, in_memory or {})
    else:
        check_model(schema_id, findings)
    if not well_formed:
        return Checked(findings)
    parse = partial(_parse, findings.document, blobs)
    if is_plain and _schema_suffices(findings.document):
        # Our class asks no more of such an object than Evo's schema has, so Pydantic can wait.
        return Checked(findings, parse=parse)
    try:
        return Checked(findings, parse())
    except InvalidObjectError as error:
        own = schema_id == OWN_MODEL_SCHEMA
        findings.add(NOT_PERMISSIBLE if own else schema_rules.VALUE, "", str(error))
        return Checked(findings)


def check_source_file(source: ObjectSource, *, no_blobs: bool = False) -> Checked:
    findings = Findings()
    try:
        if file_rules.parse(source.data, findings):
            return check_document(findings, None if no_blobs else source)
    except LimitError as error:
        findings.add(file_rules.LIMIT, "", str(error))
    return Checked(findings)


def check_object(obj: Variogram, source: ObjectSource | None) -> Checked:
    from geoschema.objects.evo.blob_references import stored_parts

    in_memory = {pointer: part.blob for pointer, part in stored_parts(obj) if part.blob is not None}
    return check_document(Findings(obj.to_document()), source, in_memory)


def refusal(name: str, found: list[Finding]) -> InvalidObjectError:
    errors = [finding for finding in found if finding.severity == "error"]
    more = f"\n{len(errors) - 1} more; `geoschema validate` lists them" if len(errors) > 1 else ""
    return InvalidObjectError(f"{name}: {errors[0]}{more}", found)


def require_valid(obj: Variogram, name: str) -> list[Finding]:
    """Raise `InvalidObjectError` if an object in memory breaks a rule or lacks a table."""
    findings = check_object(obj, ObjectSource(name, b"", ())).findings
    if findings.has_errors:
        raise refusal(name, findings.found)
    return findings.found


def warn_if_hollow(found: list[Finding], name: str) -> None:
    """For an object that goes out without its numbers, which is legal but seldom meant."""
    if null := [x.pointer[1:].removesuffix("/data") for x in found if x.rule == _NULL_REFERENCE]:
        warn(
            f"{name} has no table for {', '.join(null)}, so those numbers are not stored; "
            "geoschema.read and geoschema.unpack load an object with its tables"
        )
    elif any(finding.rule == _NO_DIRECTIONS for finding in found):
        warn(f"{name} has no directions, so its tables hold no variogram")

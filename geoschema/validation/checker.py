"""One object through all the rules, layer by layer."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from geoschema.deferred import np
from geoschema.errors import InvalidObjectError
from geoschema.objects.catalogue import Variogram
from geoschema.objects.evo.blob_references import Blob, stored_parts
from geoschema.objects.evo.tables import LAYOUTS, data_type
from geoschema.objects.experimental.document import EXPERIMENTAL_SCHEMA
from geoschema.objects.experimental.measures import measure_of
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.documents import OWN_MODEL_SCHEMA
from geoschema.objects.model.variogram import VariogramModel
from geoschema.storage.containers import Source
from geoschema.storage.limits import LimitError
from geoschema.validation.findings import Finding, Findings
from geoschema.validation.rules import files as file_rules
from geoschema.validation.rules import schema as schema_rules
from geoschema.validation.rules.attributes import check_attributes
from geoschema.validation.rules.blobs import BlobChecker
from geoschema.validation.rules.models import NOT_PERMISSIBLE, check_model
from geoschema.validation.rules.objects import check_extension, check_variance
from geoschema.validation.rules.tables import (
    Rows,
    check_geometry,
    check_lags,
    check_sharing,
    check_slices,
)


@dataclass(frozen=True)
class Checked:
    """`obj` is None unless the document parsed."""

    findings: Findings
    obj: Variogram | None = None


def _check_tables(blobs: BlobChecker, findings: Findings) -> None:
    rows = {}
    for name, layout in LAYOUTS.items():
        blob = blobs.load(f"/{name}", data_type(layout).split("/"), layout.names)
        if blob is not None:
            rows[name] = Rows(name, blob.table, findings)
    directions, lags, owner = rows.get("directions"), rows.get("lags"), None
    if directions is not None:
        check_geometry(directions)
    if directions is not None and lags is not None:
        lengths_agree = findings.sound("/lags/length") and findings.sound("/directions/length")
        owner = check_slices(directions, len(lags), findings) if lengths_agree else None
        if owner is not None:
            check_sharing(directions, lags, owner)
    if lags is not None:
        check_lags(lags, owner, measure_of(findings.value("/variogram_type", "variogram") or ""))


def _parse(findings: Findings, blobs: BlobChecker | None) -> Variogram | None:
    document = {"uuid": None, **findings.document}
    try:
        if document["schema"] == EXPERIMENTAL_SCHEMA:
            return ExperimentalVariogram._from_stored(document, blobs.loaded if blobs else {})
        return VariogramModel.from_document(document)
    except InvalidObjectError as error:
        own = document["schema"] == OWN_MODEL_SCHEMA
        findings.add(NOT_PERMISSIBLE if own else schema_rules.VALUE, "", str(error))
        return None


def check_document(
    findings: Findings, source: Source | None, in_memory: Mapping[str, Blob] | None = None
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
    schema_rules.check_schema(schema_id, findings)
    check_extension(findings)
    well_formed = findings.sound("")
    blobs = BlobChecker(source, findings, in_memory or {}) if source else None
    if schema_id == EXPERIMENTAL_SCHEMA:
        with np.errstate(all="ignore"):
            check_variance(findings)
            if blobs:
                _check_tables(blobs, findings)
            for table in LAYOUTS:
                check_attributes(table, blobs, findings)
    else:
        check_model(schema_id, findings)
    return Checked(findings, _parse(findings, blobs) if well_formed else None)


def check_source_file(source: Source, *, no_blobs: bool = False) -> Checked:
    findings = Findings()
    try:
        if file_rules.parse(source.data, findings):
            return check_document(findings, None if no_blobs else source)
    except LimitError as error:
        findings.add(file_rules.LIMIT, "", str(error))
    return Checked(findings)


def check_object(obj: Variogram, source: Source | None) -> Checked:
    in_memory = {pointer: part.blob for pointer, part in stored_parts(obj) if part.blob is not None}
    return check_document(Findings(obj.to_document()), source, in_memory)


def refusal(name: str, found: list[Finding]) -> InvalidObjectError:
    errors = [finding for finding in found if finding.severity == "error"]
    more = f"\n{len(errors) - 1} more; `geoschema validate` lists them" if len(errors) > 1 else ""
    return InvalidObjectError(f"{name}: {errors[0]}{more}", found)


def require_valid(obj: Variogram, name: str) -> None:
    """Raise `InvalidObjectError` if an object in memory breaks a rule or lacks a table."""
    findings = check_object(obj, Source(name, b"", ())).findings
    if findings.has_errors:
        raise refusal(name, findings.found)

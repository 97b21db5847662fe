"""The rules of an experimental variogram in their order, and those about its attributes."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any

from pydantic import TypeAdapter, ValidationError

from geoschema.deferred import np, pa
from geoschema.objects.evo.attributes import Attribute, Coded
from geoschema.objects.evo.blob_references import Blob, stored_parts
from geoschema.objects.evo.tables import LAYOUTS
from geoschema.objects.experimental.document import measure_of
from geoschema.storage.containers import ObjectSource
from geoschema.validation.findings import Findings, TablePlace, rule
from geoschema.validation.rules.blobs import BlobChecker
from geoschema.validation.rules.objects import check_variance
from geoschema.validation.rules.tables import (
    Rows,
    check_geometry,
    check_lags,
    check_sharing,
    check_slices,
)

LENGTH = rule("attribute.length", "error", "An attribute's length is not its table's.")
CODE = rule("attribute.category-code", "error", "A category code is not in its lookup.")


def _check_tables(blobs: BlobChecker, findings: Findings) -> None:
    rows = {}
    for name, layout in LAYOUTS.items():
        blob = blobs.load(f"/{name}", layout.types, layout.names)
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


def check_experimental(
    findings: Findings, source: ObjectSource | None, in_memory: Mapping[str, Blob]
) -> Mapping[str, Blob]:
    """Returns the blobs that could be loaded, by pointer."""
    blobs = BlobChecker(source, findings, in_memory) if source else None
    with np.errstate(all="ignore"):
        check_variance(findings)
        if blobs:
            _check_tables(blobs, findings)
        for table in LAYOUTS:
            check_attributes(table, blobs, findings)
    return blobs.loaded if blobs else {}


@cache
def _parser() -> TypeAdapter[Any]:
    return TypeAdapter(Attribute)


def _check_codes(
    attribute: Coded, values: pa.Table, lookup: pa.Table, pointer: str, findings: Findings
) -> None:
    missing = [code for code in attribute.nan_description.values if -(2**63) <= code < 2**63]
    known = np.append(lookup.column(0).drop_null().to_numpy(), np.array(missing, dtype=np.int64))
    shape = (values.num_columns, values.num_rows)
    cells = pa.chunked_array(
        [part for column in values.columns for part in column.chunks], values.schema.types[0]
    )
    codes = cells.fill_null(0).to_numpy().reshape(shape)
    unknown = ~np.isin(codes, known) & cells.is_valid().to_numpy().reshape(shape)
    if (strange := unknown.any(axis=0)).any():
        row, count = int(strange.argmax()), int(strange.sum())
        others = f" (and {count - 1:,} more)" if count > 1 else ""
        message = (
            f"row {row}{others}: code {codes[unknown[:, row].argmax(), row]} is not in the lookup"
        )
        place = TablePlace(table=pointer.split("/")[1], row=row, column=attribute.name, count=count)
        fix = "add it there, or to nan_description"
        findings.add(CODE, f"{pointer}/values/data", f"{message}; {fix}", **place)


def check_attributes(table: str, blobs: BlobChecker | None, findings: Findings) -> None:
    rows = findings.value(f"/{table}/length")
    for pointer in findings.items(f"/{table}/attributes"):
        try:
            attribute = _parser().validate_python(findings.value(pointer))
        except ValidationError:
            continue  # Reported by the schema rules.
        if rows is not None and attribute.values.length != rows:
            message = (
                f"found {attribute.values.length}; expected {rows}, one for each row of {table}"
            )
            findings.reject(LENGTH, f"{pointer}/values/length", message)
        if blobs is None:
            continue
        parts = stored_parts(attribute, pointer)
        loaded = {at: blobs.load(at, part.column_types) for at, part in parts}
        values, lookup = loaded[f"{pointer}/values"], loaded.get(f"{pointer}/table")
        if isinstance(attribute, Coded) and values is not None and lookup is not None:
            _check_codes(attribute, values.table, lookup.table, pointer, findings)

"""The rules of an experimental variogram in their order, and those about its attributes."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING, Any

from geoschema.columns import to_numpy
from geoschema.deferred import np, pa
from geoschema.objects.evo.blob import Blob
from geoschema.objects.evo.tables import LAYOUTS
from geoschema.objects.experimental.measures import measure_of
from geoschema.storage.containers import ObjectSource
from geoschema.validation.findings import Findings, TablePlace, rule
from geoschema.validation.rules.blobs import BlobChecker
from geoschema.validation.rules.objects import HUGE, check_variance, check_variance_code
from geoschema.validation.rules.plausibility import check_plausibility, stray_codes
from geoschema.validation.rules.tables import (
    Rows,
    check_geometry,
    check_lags,
    check_sharing,
    check_slices,
)

if TYPE_CHECKING:
    from pydantic import TypeAdapter

    from geoschema.objects.evo.attributes import Coded

LENGTH = rule("attribute.length", "error", "An attribute's length is not its table's.")
CODE = rule("attribute.category-code", "error", "A category code is not in its lookup.")
UNDECLARED = rule("attribute.missing-code", "warning", "A code for missing is not declared.")


def _check_tables(blobs: BlobChecker, findings: Findings, *, imported: bool) -> None:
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
        check_lags(lags, owner)
        measure = measure_of(findings.value("/variogram_type", "variogram") or "")
        check_plausibility(lags, directions, measure, findings, imported=imported)


def check_experimental(
    findings: Findings, source: ObjectSource | None, in_memory: Mapping[str, Blob]
) -> Mapping[str, Blob]:
    """Returns the blobs that could be loaded, by pointer."""
    blobs = BlobChecker(source, findings, in_memory) if source else None
    with np.errstate(all="ignore"):
        check_variance(findings)
        if source and blobs:
            # What another format's reader made has no JSON of its own, and no place for blobs.
            _check_tables(blobs, findings, imported=not (source.data or source.folders))
        elif (findings.value("/data_variance") or 0) > 0:
            check_variance_code(findings, None)
        for table in LAYOUTS:
            check_attributes(table, blobs, findings)
    return blobs.loaded if blobs else {}


@cache
def _parser() -> TypeAdapter[Any]:
    from pydantic import TypeAdapter

    from geoschema.objects.evo.attributes import Attribute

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


def _check_undeclared(attribute: Any, values: pa.Table, pointer: str, findings: Findings) -> None:
    declared = findings.value(f"{pointer}/nan_description/values")
    if declared is None or values.num_columns != 1:
        return
    numbers = to_numpy(values.column(0)).astype(float)
    codes = stray_codes(
        numbers, np.isfinite(numbers) & ~np.isin(numbers, np.array(declared, float))
    )
    # An attribute may be anything, and a count of 999 among small ones is no code.
    if (codes := codes & ((numbers <= -999) | (numbers >= HUGE))).any():
        row, count = int(codes.argmax()), int(codes.sum())
        place = TablePlace(table=pointer.split("/")[1], row=row, column=attribute.name, count=count)
        found = f"row {row}: found {numbers[row]:g}, which looks like a code for missing"
        message = f"{found}; add it to nan_description"
        findings.add(UNDECLARED, f"{pointer}/values/data", message, **place)


def check_attributes(table: str, blobs: BlobChecker | None, findings: Findings) -> None:
    if not (pointers := findings.items(f"/{table}/attributes")):
        return  # Most objects have none, and need not wait for Pydantic.
    from pydantic import ValidationError

    from geoschema.objects.evo.attributes import Coded
    from geoschema.objects.evo.blob_references import stored_parts

    rows = findings.value(f"/{table}/length")
    for pointer in pointers:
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
        elif values is not None and attribute.attribute_type in ("scalar", "integer"):
            _check_undeclared(attribute, values.table, pointer, findings)

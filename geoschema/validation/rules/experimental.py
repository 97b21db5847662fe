"""The rules of an experimental variogram, in the order in which they rely on each other."""

from __future__ import annotations

from collections.abc import Mapping

from geoschema.deferred import np
from geoschema.objects.evo.blob_references import Blob
from geoschema.objects.evo.tables import LAYOUTS, data_type
from geoschema.objects.experimental.measures import measure_of
from geoschema.storage.containers import ObjectSource
from geoschema.validation.findings import Findings
from geoschema.validation.rules.attributes import check_attributes
from geoschema.validation.rules.blobs import BlobChecker
from geoschema.validation.rules.objects import check_variance
from geoschema.validation.rules.tables import (
    Rows,
    check_geometry,
    check_lags,
    check_sharing,
    check_slices,
)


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

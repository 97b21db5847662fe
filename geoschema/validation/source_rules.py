"""Rules that compare an experimental variogram with the one that its samples give."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from geoschema.errors import GeoschemaError
from geoschema.objects.experimental import ExperimentalVariogram
from geoschema.validation.findings import Findings, rule
from geoschema.validation.rows import Mask

UNUSABLE = rule("source.unusable", "error", "The object cannot be recomputed from these samples.")
DIFFERS = rule("source.differs", "error", "A lag or the variance is not what the samples give.")

# Relative. Another tool's numbers may have passed through single precision or rounded text.
OWN_TOLERANCE, FOREIGN_TOLERANCE = 1e-8, 1e-4
MAX_LISTED = 100


def _apart(stored: Any, computed: Any, tolerance: float, floor: float) -> Mask:
    close: Mask = np.isclose(stored, computed, rtol=tolerance, atol=tolerance * floor)
    return ~close


def _compare(
    stored: ExperimentalVariogram, again: ExperimentalVariogram, findings: Findings
) -> None:
    ours = stored.record and stored.record.estimate and stored.record.estimate.sources
    tolerance = OWN_TOLERANCE if ours else FOREIGN_TOLERANCE
    if _apart(stored.data_variance, again.data_variance, tolerance, 0):
        message = f"found {stored.data_variance:.10g}; the samples give {again.data_variance:.10g}"
        findings.add(DIFFERS, "/data_variance", message)
    offsets = stored.directions_table.to_arrow()["offset"].to_pylist()
    lags = []
    for offset, old, new in zip(offsets, stored.directions, again.directions, strict=True):
        filled = (old.num_pairs > 0) & (new.num_pairs > 0)
        # A covariance passes through zero, where no relative tolerance is enough.
        floor = 0.01 * float(np.abs(new.value[filled]).max(initial=0))
        wrong = {
            "num_pairs": old.num_pairs != new.num_pairs,
            "value": filled & _apart(old.value, new.value, tolerance, floor),
            "centroid": filled & _apart(old.centroid, new.centroid, tolerance, 0),
        }
        for lag in np.flatnonzero(np.logical_or.reduce(list(wrong.values()))).tolist():
            column = next(name for name in wrong if wrong[name][lag])
            lags.append((offset + lag, column, lag, old, new))
    for index, (row, column, lag, old, new) in enumerate(lags[:MAX_LISTED]):
        count = len(lags) - index if index == MAX_LISTED - 1 else 1
        others = f" (and {count - 1:,} more)" if count > 1 else ""
        found, computed = (getattr(curve, column)[lag].item() for curve in (old, new))
        message = (
            f"row {row}{others}, {column}: found {found:.12g} in {old.label}, "
            f"{old.start[lag]:g} to {old.end[lag]:g}; the samples give {computed:.12g}"
        )
        place = {"table": "lags", "row": row, "column": column, "count": count}
        findings.add(DIFFERS, "/lags/data", message, **place)


def check_source(obj: object, source: Any, options: Mapping[str, Any], findings: Findings) -> None:
    from geoschema.estimation.recompute import recompute

    if not isinstance(obj, ExperimentalVariogram):
        findings.add(UNUSABLE, "", "a model cannot be recomputed; check its experimental variogram")
        return
    try:
        _compare(obj, recompute(obj, source, **options), findings)
    except GeoschemaError as error:
        findings.add(UNUSABLE, "", " ".join(str(error).split("\n")))

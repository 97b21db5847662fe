"""An experimental variogram as facts and tables."""

from __future__ import annotations

import math

from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.document import ExperimentalFields
from geoschema.objects.summary import Summary, SummaryTable, common_facts, prepared_facts, stated
from geoschema.text import number_text

MAX_ROWS = 200


def window_label(curve: DirectionCurve) -> str:
    parts = [curve.label]
    if min(curve.azimuth_tolerance, curve.dip_tolerance) < 90:
        parts.append(f"tolerances {curve.azimuth_tolerance:g}°, {curve.dip_tolerance:g}°")
    if min(curve.bandwidth, curve.bandheight) < math.inf:
        bands = ("none" if x == math.inf else f"{x:g}" for x in (curve.bandwidth, curve.bandheight))
        parts.append(f"bands {', '.join(bands)}")
    return "; ".join(parts if curve.direction_type == "directional" else parts[:1])


def _lag_table(curve: DirectionCurve) -> SummaryTable:
    columns = (curve.start, curve.end, curve.centroid, curve.value, curve.num_pairs)
    rows = [
        [*map(number_text, (start, end, centroid, value if pairs else math.nan)), f"{pairs:,}"]
        for start, end, centroid, value, pairs in zip(*(c[:MAX_ROWS] for c in columns), strict=True)
    ]
    cut = f" (first {MAX_ROWS} of {len(curve.start):,} lags)" if len(curve.start) > MAX_ROWS else ""
    return SummaryTable(
        window_label(curve) + cut, ["start", "end", "centroid", "value", "pairs"], rows
    )


def summarise(obj: ExperimentalFields) -> Summary:
    facts = common_facts(obj) + stated(
        type=obj.variogram_type, distance_unit=obj.distance_unit, attribute_unit=obj.attribute_unit
    )
    if record := obj.record and obj.record.estimate:
        sources = [
            f"{source.file or 'arrays'} ({source.rows_used:,} of {source.rows_read:,} rows)"
            for source in record.sources or ()
        ]
        facts += prepared_facts(obj)
        facts += stated(
            estimator=record.estimator,
            distance=record.distance.name if record.distance else None,
            rules=record.rules if record.rules != "geoschema" else None,
            source=", ".join(sources),
            sample_spacing=record.sample_spacing
            and f"{record.sample_spacing:.3g}, far below the first lag",
        )
    for name, table in (("direction", obj.directions_table), ("lag", obj.lags_table)):
        listed = ", ".join(attribute.name for attribute in table.attributes or ())
        facts += stated(**{f"{name}_attributes": listed})
    if not obj.is_loaded:
        return Summary(obj.name, [*facts, ("tables", "not loaded")], [])
    curves = obj.directions
    if len(curves) > MAX_ROWS:
        facts.append(("directions", f"first {MAX_ROWS} of {len(curves):,}"))
    return Summary(obj.name, facts, [_lag_table(curve) for curve in curves[:MAX_ROWS]])

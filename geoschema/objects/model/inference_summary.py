"""The record of an inference as facts and tables."""

from __future__ import annotations

from geoschema.objects.records.inference import InferenceRecord, IntervalRecord
from geoschema.objects.summary import Table, stated
from geoschema.text import number_text


def inference_facts(record: InferenceRecord) -> list[tuple[str, str]]:
    samples = record.samples
    facts = stated(
        transform=samples.transform,
        inferred=f"from the {record.fitted_to.replace('-', ' ')}, by {record.terms:,} terms",
    )
    facts.append(("cross-validation", str(record.cross_validation)))
    facts += [("note", text) for text in record.notes]
    facts += [("undetermined", text) for text in record.undetermined]
    return facts + [("caution", text) for text in record.cautions]


def inference_tables(record: InferenceRecord) -> list[Table]:
    errors = [[one.label, str(one.lags), f"{one.relative_error:.1%}"] for one in record.directions]
    tables = [
        Table("90% intervals", ["of", "value", "from", "to"], [*map(_row, record.intervals)]),
        Table("against the experimental variogram", ["direction", "lags", "error"], errors),
    ]
    return [table for table in tables if table.rows]


def _row(interval: IntervalRecord) -> list[str]:
    if interval.name.endswith("axis"):
        return [interval.name, "", "", f"±{number_text(interval.high or 0, 2)}°"]
    high = "past the samples" if interval.high is None else number_text(interval.high, 3)
    return [interval.name, number_text(interval.value, 3), number_text(interval.low, 3), high]

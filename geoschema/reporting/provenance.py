"""Where a variable's numbers came from: files, hashes and the options that were recorded."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from geoschema.estimation.options import PREPARATION
from geoschema.objects.catalogue import Variogram
from geoschema.reporting.inputs import Input
from geoschema.reporting.wording import options_text, setting_text, words
from geoschema.samples import Samples

Facts = list[tuple[str, str]]

_MOST_FACTS, _LONGEST = 30, 500
# These are results, which the page shows elsewhere or which only a program can use.
_RESULTS = {"sums", "planes", "sources", "samples", "rows", "directions", "error", "runners_up"}
_RESULTS |= {"cautions", "notes", "undetermined", "cross_validation", "intervals"}


def _of_estimate(record: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for source in record.get("sources", ()):
        for table in (source, *source.get("tables", ())):
            digest = f", SHA-256 {table['sha256']}" if table.get("sha256") else ""
            yield words(table.get("role", "samples")), table.get("file", "from memory") + digest
        yield "Read with", options_text(source.get("reading", {}))
        yield "Drawn at random", source.get("sample") and f"{source['sample']:,} samples"


def _of_record(obj: Variogram) -> Iterator[tuple[str, Any]]:
    for name, part in (obj.record.to_document() if obj.record else {}).items():
        if isinstance(part, Mapping):
            yield from _of_estimate(samples := part.get("samples", part))
            steps = {step: samples[step] for step in PREPARATION if step in samples}
            yield words(name), {key: x for key, x in part.items() if key not in _RESULTS} | steps


def _facts(pairs: list[tuple[str, Any]]) -> Facts:
    texts = dict.fromkeys((name, setting_text(value)) for name, value in pairs if value)
    cut = [(name[:60], text[:_LONGEST] + "…" * (len(text) > _LONGEST)) for name, text in texts]
    return cut[:_MOST_FACTS]


def of_input(each: Input) -> tuple[str, Facts]:
    pairs: list[tuple[str, Any]] = [("SHA-256", each.sha256)]
    if (obj := each.obj) is not None:
        pairs += [("Name", obj.name), ("Description", obj.description), ("UUID", obj.uuid)]
        pairs += [("Schema", obj.schema_id), *_of_record(obj)]
        pairs += [(f"Tag {key}", value) for key, value in (obj.tags or {}).items()]
    return each.name, _facts(pairs)


def of_samples(samples: Samples) -> tuple[str, Facts]:
    if (source := samples.source) is None:
        return "The samples of this report, from memory", []
    tables = [(words(x.role), f"{x.file}, SHA-256 {x.sha256}") for x in source.tables if x.file]
    facts = _facts(
        [("SHA-256", source.sha256), *tables, ("Read with", options_text(source.options))]
    )
    return f"{source.name or 'A table in memory'}: the samples of this report", facts

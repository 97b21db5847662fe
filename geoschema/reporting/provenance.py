"""Where a variable's numbers came from: files, hashes and the options that were recorded."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from typing import Any

from geoschema.objects.catalogue import Variogram
from geoschema.objects.provenance import STEPS
from geoschema.options.reading_checks import tables
from geoschema.reporting.inputs import Input
from geoschema.samples import Samples
from geoschema.storage import as_path
from geoschema.text import sentence, setting_text, words

Facts = list[tuple[str, str]]

_MOST_FACTS, _LONGEST = 30, 500
# These are results, which the page shows elsewhere or which only a program can use.
_RESULTS = {"sums", "planes", "sources", "samples", "rows", "directions", "error", "runners_up"}
_RESULTS |= {"cautions", "notes", "undetermined", "cross_validation", "intervals", "diagnostics"}
_RESULTS |= {"normal_scores"}
# A folder on the author's machine means nothing to the reader.
_FILES = ("source", "collar", "survey", "intervals", "blobs")


def _of_record(obj: Variogram) -> Iterator[tuple[str, Any]]:
    provenance = obj._provenance
    for source in provenance.sources:
        files = [("samples", source.file, source.sha256)]
        files += [(table.role, table.file, table.sha256) for table in source.tables or ()]
        files += [("intervals", table.file, table.sha256) for table in source.interval_tables or ()]
        for role, file, digest in files:
            yield words(role), (file or "from memory") + (f", SHA-256 {digest}" if digest else "")
        yield "Read with", options_text(source.reading or {})
    yield "Preparation", " ".join(map(sentence, provenance.describe()))
    for name, part in (obj.record.to_document() if obj.record else {}).items():
        if isinstance(part, Mapping):
            yield words(name), {k: x for k, x in part.items() if k not in {*_RESULTS, *STEPS}}


def _facts(pairs: list[tuple[str, Any]]) -> Facts:
    texts = dict.fromkeys((name, setting_text(value)) for name, value in pairs if value)
    cut = [(name[:60], x if len(x) <= _LONGEST else f"{x[:_LONGEST]}…") for name, x in texts]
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
    tables += [
        ("Intervals", f"{x.file}, SHA-256 {x.sha256}") for x in source.interval_tables if x.file
    ]
    facts = _facts(
        [("SHA-256", source.sha256), *tables, ("Read with", options_text(source.options))]
    )
    return f"{source.name or 'A table in memory'}: the samples of this report", facts


def options_text(options: Mapping[str, Any]) -> str:
    """Tables in memory are left out: the chapters say where their samples came from."""
    names = {
        name: [
            as_path(x).name for x in tables(options.get(name)) if isinstance(x, str | os.PathLike)
        ]
        or None
        for name in _FILES
    }
    return setting_text({name: x for name, x in {**options, **names}.items() if x is not None})

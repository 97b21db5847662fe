"""The JSON Schemas that we publish, generated from the Pydantic models."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from geoschema.errors import OptionError
from geoschema.formats.evo import inline_json
from geoschema.objects.catalogue import json_schema
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.documents import EVO_MODEL_SCHEMAS, MODEL_SCHEMAS, OWN_MODEL_SCHEMA
from geoschema.objects.records.extension import Extension
from geoschema.storage.packing import json_bytes
from geoschema.text import did_you_mean
from geoschema.validation.report import Report


def _report() -> dict[str, Any]:
    schema = json_schema(Report)
    # `valid` follows from the files, so it is a property and not a field.
    schema["properties"]["valid"] = {"type": "boolean"}
    schema["required"].append("valid")
    for part in (schema, *schema["$defs"].values()):
        part.pop("description", None)  # Only some versions of Pydantic describe dataclasses.
    return schema


GENERATORS: dict[str, Callable[[], dict[str, Any]]] = {
    "experimental-variogram-1.0.0": partial(json_schema, ExperimentalVariogram),
    **{
        f"variogram-{version}": partial(json_schema, MODEL_SCHEMAS[schema_id])
        for version, schema_id in EVO_MODEL_SCHEMAS.items()
    },
    "geoschema-model-1.0.0": partial(json_schema, MODEL_SCHEMAS[OWN_MODEL_SCHEMA]),
    "inline-json-1.0.0": inline_json.json_schema,
    "extension-1": partial(json_schema, Extension),
    "report-1": _report,
}


def schema_text(name: str) -> str:
    """The schema of this name. Without its version, the latest."""
    latest = {full.rpartition("-")[0]: full for full in GENERATORS}
    if name not in GENERATORS and name not in latest:
        hint = did_you_mean(name, [*latest, *GENERATORS]) or f"use one of {', '.join(GENERATORS)}"
        raise OptionError(f"there is no schema {name!r}; {hint}")
    return json_bytes(GENERATORS[latest.get(name, name)]()).decode()

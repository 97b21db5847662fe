"""An object's history, as OpenLineage run events."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from geoschema.objects.frozen import Open
from geoschema.objects.json_values import DateTime, Items, Uri, Uuid, freeze

Facets = Annotated[dict[str, dict[str, Any]], AfterValidator(freeze)]
JSON_POINTER = r"^(/([^/~]|~[01])*)*$"


class Run(Open):
    run_id: Uuid = Field(alias="runId")
    facets: Facets | None = None


class Named(Open):
    namespace: str
    name: str
    facets: Facets | None = None


class InputDataset(Named):
    input_facets: Facets | None = Field(None, alias="inputFacets")


class OutputDataset(Named):
    output_facets: Facets | None = Field(None, alias="outputFacets")


class RunEvent(Open):
    event_time: DateTime = Field(alias="eventTime")
    producer: Uri
    schema_url: Uri = Field(alias="schemaURL")
    event_type: Literal["START", "RUNNING", "COMPLETE", "ABORT", "FAIL", "OTHER"] | None = Field(
        None, alias="eventType"
    )
    run: Run
    job: Named
    inputs: Items[InputDataset] | None = None
    outputs: Items[OutputDataset] | None = None


class Lineage(Open):
    self_link: Annotated[str, Field(pattern=JSON_POINTER)] | None = None
    events: Items[RunEvent]

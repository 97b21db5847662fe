"""The fields that every Evo object has, and its history as OpenLineage run events."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self, TypedDict

from pydantic import AfterValidator, Field

import geoschema
from geoschema.objects.frozen import Frozen as Frozen
from geoschema.objects.frozen import Open
from geoschema.objects.json_values import DateTime, Items, JsonObject, Tags, Uri, Uuid, freeze
from geoschema.objects.plain import JSON_POINTER
from geoschema.objects.provenance import Provenance
from geoschema.objects.records.extension import Extension
from geoschema.objects.records.keys import record_extensions, record_in, without_record
from geoschema.objects.summary import Summary, html

Facets = Annotated[dict[str, dict[str, Any]], AfterValidator(freeze)]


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


class EvoKeywords(TypedDict, total=False):
    """The optional fields that both kinds of object have."""

    uuid: str | None
    description: str | None
    extensions: Mapping[str, Any] | None
    tags: Mapping[str, str] | None
    lineage: Lineage | Mapping[str, Any] | None
    attribute: str | None
    domain: str | None


class EvoObject(Frozen):
    _nullable: ClassVar[tuple[str, ...]] = ("uuid",)

    name: str
    uuid: Uuid | None
    description: str | None = None
    extensions: JsonObject | None = None
    tags: Tags | None = None

    @property
    def record(self) -> Extension | None:
        """How geoschema made it (`extensions.geoschema`). None for other tools' objects."""
        # Kept with what it was parsed from, since Pydantic's copies bring it along.
        parsed: tuple[Any, Extension | None] = vars(self).get("_parsed", (None, None))
        if parsed[0] is not self.extensions:
            found = record_in(self.extensions)
            parsed = self.extensions, None if found is None else Extension.from_document(found)
            vars(self)["_parsed"] = parsed
        return parsed[1]

    @property
    def _provenance(self) -> Provenance:
        """What its samples were, and what was done to them, as far as it says."""
        stated = (getattr(self, name, None) for name in ("attribute", "domain", "modelling_space"))
        return Provenance.of(self.record, *stated)

    def _check_consistent(self) -> None:
        # The rules are built on these classes, so they are reached through the public name.
        target: Any = self
        for one in geoschema.validate(target, blobs={}, ignore="blob.missing").findings:
            if one.severity == "error":
                raise ValueError(f"{one.pointer}: {one.message}")

    def _with_record(self, **parts: Frozen | None) -> Self:
        """A copy with parts of `extensions.geoschema` replaced. Other extensions stay."""
        record = (self.record or Extension(version=1)).replace(**parts).to_document()
        return self.replace(extensions=without_record(self.extensions) | record_extensions(record))

    def __str__(self) -> str:
        return repr(self)

    def _summary(self) -> Summary:
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return html(self._summary())

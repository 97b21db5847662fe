"""Every schema id that we read, its Pydantic class, and the JSON Schema generated from that."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Self, Unpack

from pydantic import BaseModel, TypeAdapter
from pydantic.json_schema import GenerateJsonSchema

from geoschema.objects.evo.blob_references import CELLS_KEY
from geoschema.objects.experimental.document import EXPERIMENTAL_SCHEMA
from geoschema.objects.experimental.variogram import ExperimentalChanges, ExperimentalVariogram
from geoschema.objects.model.documents import MODEL_SCHEMAS
from geoschema.objects.model.variogram import ModelChanges, VariogramModel

Variogram = ExperimentalVariogram | VariogramModel

if TYPE_CHECKING:

    class _Changes(ExperimentalChanges, ModelChanges, total=False):  # type: ignore[misc]
        pass

    class EitherVariogram(ExperimentalVariogram, VariogramModel):
        """What was read. The caller knows which kind it is, so a type checker takes it for both."""

        def replace(self, **changes: Unpack[_Changes]) -> Self: ...  # type: ignore[override]

    # With Any, `isinstance` keeps both its branches, and the variable can take another object.
    AnyVariogram = EitherVariogram | Any
else:
    AnyVariogram = Variogram

SCHEMA_CLASSES: dict[str, type[BaseModel]] = {
    EXPERIMENTAL_SCHEMA: ExperimentalVariogram,
    **MODEL_SCHEMAS,
}


class _DocumentSchema(GenerateJsonSchema):
    """In a document an optional field is left out, never null."""

    def default_schema(self, schema: Any) -> dict[str, Any]:
        inner = schema["schema"]
        if schema.get("default", ...) is None and inner["type"] == "nullable":
            return self.generate_inner(inner["schema"])
        return super().default_schema(schema)

    def normalize_name(self, name: str) -> str:
        # Pydantic tells like-named classes apart by their module. The published names must stay.
        return super().normalize_name(name.replace("model.documents.", "model_schemas."))

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def json_schema(model: type[Any]) -> dict[str, Any]:
    """A self-contained JSON Schema (2020-12) of a model's documents."""
    schema = TypeAdapter(model).json_schema(schema_generator=_DocumentSchema)
    for part in [schema, *schema.get("$defs", {}).values()]:
        part.get("properties", {}).pop(CELLS_KEY, None)  # A dump has it, and a document does not.
        if "description" in part:
            part["description"] = " ".join(part["description"].split("\n\n")[0].split())
    return {"$schema": _DocumentSchema.schema_dialect, **schema}

"""What is known of a document before it is parsed, for the rules that run without Pydantic."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Final
from uuid import UUID

EXPERIMENTAL_SCHEMA: Final = (
    "/objects/experimental-variogram/1.0.0/experimental-variogram.schema.json"
)
EVO_MODEL_SCHEMAS: Final = {
    version: f"/objects/variogram/{version}/variogram.schema.json"
    for version in ("1.0.1", "1.1.0", "1.2.0")
}
OWN_MODEL_SCHEMA: Final = "urn:geoschema:variogram-model:1.0.0"
SCHEMA_IDS: Final = (EXPERIMENTAL_SCHEMA, *EVO_MODEL_SCHEMAS.values(), OWN_MODEL_SCHEMA)

UUID_PATTERN = r"[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}"
JSON_POINTER = r"^(/([^/~]|~[01])*)*$"


def bare_document(given: Any) -> Any:
    """The document in what Evo's SDK hands over: a reply around it, or a `UUID` as its id."""
    if not isinstance(given, Mapping):
        return given
    inside = given.get("object")
    if "schema" not in given and isinstance(inside, Mapping):
        given = inside if "schema" in inside or "object_id" in given else given
    return {**given, "uuid": str(given["uuid"])} if isinstance(given.get("uuid"), UUID) else given

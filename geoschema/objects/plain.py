"""What is known of a document before it is parsed, for the rules that run without Pydantic."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from operator import is_not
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
_SCALARS = {str, int, float, bool, type(None)}


def bare_document(given: Any) -> Any:
    """The document in what Evo's SDK hands over: a reply around it, or `UUID`s in it."""
    if not isinstance(given, Mapping):
        return given
    inside = given.get("object")
    if "schema" not in given and isinstance(inside, Mapping):
        given = inside if "schema" in inside or "object_id" in given else given
    with suppress(RecursionError):  # Such a document is refused for its depth by whoever reads it.
        return _with_text_ids(given, {})
    return given


def _with_text_ids(part: Any, done: dict[int, Any]) -> Any:
    """The part itself, unless it holds a UUID. What occurs twice is looked at once."""
    if isinstance(part, UUID):
        return str(part)
    if not isinstance(part, Mapping | list | tuple):
        return part
    if id(part) not in done:
        done[id(part)] = part
        items = [*(part.values() if isinstance(part, Mapping) else part)]
        found = [x if type(x) in _SCALARS else _with_text_ids(x, done) for x in items]
        if any(map(is_not, found, items)):
            done[id(part)] = (
                dict(zip(part, found, strict=True)) if isinstance(part, Mapping) else found
            )
    return done[id(part)]

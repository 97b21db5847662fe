"""Seequent's published schemas, read from the installed `evo-schemas` package."""

from __future__ import annotations

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from geoschema.errors import MissingExtraError


@cache
def _folder() -> Path:
    # Importing the package would cost 0.6 s, for classes that we do not use.
    spec = find_spec("evo_schemas")
    if spec is None or spec.origin is None:
        raise MissingExtraError("the published schemas are missing: pip install evo-schemas")
    return Path(spec.origin).parent / "schema"


@cache
def published_schema(schema_id: str) -> dict[str, Any]:
    """The schema with this id, such as `/elements/unit/1.0.1/unit.schema.json`."""
    schema: dict[str, Any] = json.loads((_folder() / schema_id.lstrip("/")).read_bytes())
    return schema

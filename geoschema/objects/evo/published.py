"""Seequent's published schemas, from the `evo-schemas` package, and the units that they list."""

from __future__ import annotations

import json
from collections.abc import Collection
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from geoschema.errors import MissingExtraError, OptionError
from geoschema.text import did_you_mean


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


_UNITS = "/elements/unit/1.0.1"

# What people write, where spelling alone would not lead to Evo's symbol.
USUAL_NAMES = {
    **dict.fromkeys(["metre", "metres", "meter", "meters"], "m"),
    **dict.fromkeys(["kilometre", "kilometres", "kilometer", "kilometers"], "km"),
    **dict.fromkeys(["foot", "feet"], "ft"),
    **dict.fromkeys(["percent", "pct", "per cent"], "%"),
    "gpt": "g/t",
}


@cache
def symbols(category: str | None = None) -> tuple[str, ...]:
    """The symbols of one category, such as "length", or of all."""
    if category is not None:
        return tuple(published_schema(f"{_UNITS}/categories/unit-{category}.schema.json")["enum"])
    choices = published_schema(f"{_UNITS}/unit.schema.json")["oneOf"]
    return tuple(unit for choice in choices for unit in published_schema(choice["$ref"])["enum"])


def unit_hint(unit: str, known: Collection[str]) -> str:
    meant = USUAL_NAMES.get(unit.lower(), unit)
    return did_you_mean(meant if meant in known else unit, known)


def check_unit(unit: str, *, length: bool = False) -> str:
    """Return the unit if Evo knows it, and raise an `OptionError` if not."""
    known = symbols("length" if length else None)
    if unit not in known:
        kind = "unit of length" if length else "unit"
        examples = "m, km or ft" if length else "%, g/t or ppm[mass]"
        hint = unit_hint(unit, known) or f"use one of its symbols, such as {examples}"
        raise OptionError(f"{unit!r} is not a {kind} that Evo knows; {hint}")
    return unit

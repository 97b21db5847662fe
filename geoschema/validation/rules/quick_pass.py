"""Pass a sound document without jsonschema, which takes longer to import than this takes to run.

It can only pass. Whatever it doubts or does not know goes to jsonschema, which has the last word.
"""

from __future__ import annotations

import re
from typing import Any

from geoschema.objects.plain import JSON_POINTER, UUID_PATTERN
from geoschema.validation.rules.flat_schema import Schema

FORMAT_PATTERNS = {"uuid": UUID_PATTERN, "json-pointer": JSON_POINTER}

_TYPES: dict[str, tuple[type, ...]] = {
    "object": (dict,),
    "array": (list,),
    "string": (str,),
    "number": (int, float),
    "integer": (int,),
    "boolean": (bool,),
    "null": (type(None),),
}


def passes(value: Any, schema: Schema | bool) -> bool:
    """True only if the value is surely valid under a flat schema."""
    if isinstance(schema, bool):
        return schema
    return all(_meets(value, keyword, wanted, schema) for keyword, wanted in schema.items())


def _meets(value: Any, keyword: str, wanted: Any, schema: Schema) -> bool:
    match keyword, value:
        case "type", _:
            return type(value) in _TYPES.get(str(wanted), ())
        case "const" | "enum", str() | int():
            allowed = [wanted] if keyword == "const" else wanted
            return value in allowed and type(value) is type(allowed[allowed.index(value)])
        case "properties", dict():
            return all(passes(value[name], wanted[name]) for name in value if name in wanted)
        case "additionalProperties", dict():
            others = value.keys() - schema.get("properties", {}).keys()
            return all(passes(value[name], wanted) for name in others)
        case "required", dict():
            return all(name in value for name in wanted)
        case "select", dict():
            key, branches = wanted
            return isinstance(tag := value.get(key), str) and passes(
                value, branches.get(tag, False)
            )
        case "items", list():
            return all(passes(item, wanted) for item in value)
        case "anyOf", _:
            return any(passes(value, branch) for branch in wanted)
        case "oneOf", str() | None:
            possible = [branch for branch in wanted if not _excludes(value, branch)]
            return len(possible) == 1 and passes(value, possible[0])
        case "minimum" | "exclusiveMinimum", int() | float():
            return bool(value > wanted or (value == wanted and keyword == "minimum"))
        case "maximum" | "exclusiveMaximum", int() | float():
            return bool(value < wanted or (value == wanted and keyword == "maximum"))
        case "minLength", str():
            return bool(len(value) >= wanted)
        case "maxLength", str():
            return bool(len(value) <= wanted)
        case "pattern", str():
            return bool(re.search(wanted, value))
        case "format", str():
            return wanted in FORMAT_PATTERNS and bool(re.fullmatch(FORMAT_PATTERNS[wanted], value))
    return False


def _excludes(value: str | None, schema: Schema) -> bool:
    """True only if the value is surely invalid: here a failed test is no mere doubt."""
    exact = ["minLength", "maxLength"] if isinstance(value, str) else []
    if isinstance(value, str) and schema.get("format") in FORMAT_PATTERNS:
        exact.append("format")
    if schema.get("type") in ("string", "null"):
        exact.append("type")
    plain = type(value) in (str, type(None))
    return plain and any(not _meets(value, k, schema[k], schema) for k in exact if k in schema)

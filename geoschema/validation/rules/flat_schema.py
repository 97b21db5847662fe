"""A schema with its references and `allOf` folded in, so that each fault has one place.

Flattening accepts the same documents. It turns `unevaluatedProperties` into a plain list of fields,
and a `oneOf` whose branches differ in a constant into a `select` on that constant. Those two
keywords are what make a plain validator slow, and make it answer one fault with many errors.

`passes` spares a sound document jsonschema, which takes longer to import than this takes to run.
It can only pass. Whatever it doubts or does not know goes to jsonschema, which has the last word.
"""

from __future__ import annotations

import re
from functools import cache, reduce
from operator import getitem
from typing import Any

from geoschema.objects.evo.published import published_schema
from geoschema.objects.plain import JSON_POINTER, UUID_PATTERN

Schema = dict[str, Any]

_NOTES = {"$schema", "$id", "$defs", "$comment", "$ref", "title", "description", "default"}
_NOTES |= {"example", "examples", "discriminator", "allOf"}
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


def _merge(left: Schema, right: Schema) -> Schema:
    merged = {**right, **left}
    for key in left.keys() & right.keys():
        if key == "properties":
            names = {**left[key], **right[key]}
            merged[key] = {n: _merge(left[key].get(n, {}), right[key].get(n, {})) for n in names}
        elif key == "required":
            merged[key] = list(dict.fromkeys([*left[key], *right[key]]))
        elif left[key] != right[key]:
            return {"allOf": [left, right]}
    return merged


def _tags(branch: Schema, key: str) -> list[Any]:
    field = branch["properties"].get(key, {}) if key in branch.get("required", ()) else {}
    return [field["const"]] if "const" in field else list(field.get("enum", ()))


def _choice(keyword: str, branches: list[Schema]) -> Schema:
    if len(branches) == 1:
        return branches[0]
    if all(branch.keys() == {"type", "enum"} for branch in branches):
        return {"enum": [value for branch in branches for value in branch["enum"]]}
    for key in branches[0].get("required", ()):
        if all("properties" in branch and _tags(branch, key) for branch in branches):
            tagged = [(tag, branch) for branch in branches for tag in _tags(branch, key)]
            if len(dict(tagged)) == len(tagged):
                return {"type": "object", "select": (key, dict(tagged))}
    return {keyword: branches}


def _flatten(schema: Schema, root: Schema) -> Schema:
    own = {key: value for key, value in schema.items() if key not in _NOTES}
    if "properties" in own:
        own["properties"] = {k: _flatten(v, root) for k, v in own["properties"].items()}
    for key in ("items", "additionalProperties"):
        if isinstance(own.get(key), dict):
            own[key] = _flatten(own[key], root)
    if "prefixItems" in own:
        own["prefixItems"] = [_flatten(item, root) for item in own["prefixItems"]]
    parts = [_flatten(part, root) for part in schema.get("allOf", ())]
    for key in ("oneOf", "anyOf"):
        if key in own:
            parts.append(_choice(key, [_flatten(branch, root) for branch in own.pop(key)]))
    if (reference := schema.get("$ref", "")).startswith("#"):
        parts.append(_flatten(reduce(getitem, reference.split("/")[1:], root), root))
    elif reference:
        parts.append(flat_schema(reference))
    flat = reduce(_merge, parts, own)
    if "unevaluatedProperties" in flat and flat.keys().isdisjoint(["allOf", "oneOf", "select"]):
        flat["additionalProperties"] = flat.pop("unevaluatedProperties")
    return flat


@cache
def flat_schema(schema_id: str) -> Schema:
    """Seequent's schema for an Evo id, from the installed package, and our own for ours."""
    if schema_id.startswith("/"):
        schema = published_schema(schema_id)
    else:
        from geoschema.objects.catalogue import SCHEMA_CLASSES, json_schema

        schema = json_schema(SCHEMA_CLASSES[schema_id])
    return _flatten(schema, schema)


def passes(value: Any, schema: Schema | bool) -> bool:
    """True only if the value is surely valid under a flat schema."""
    if isinstance(schema, bool):
        return schema
    for keyword, wanted in schema.items():
        if keyword == "type":  # Half of all keywords, so it is spared a call.
            if type(value) not in _TYPES.get(str(wanted), ()):
                return False
        elif not _meets(value, keyword, wanted, schema):
            return False
    return True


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

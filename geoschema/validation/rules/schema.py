"""The published schema, with each of its complaints put as one plain finding."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache, reduce
from itertools import islice
from typing import Any

from geoschema.objects.evo.published import unit_hint
from geoschema.text import nearest
from geoschema.validation.findings import MAX_FAULTS, Findings, Rule, child, rule, shown
from geoschema.validation.rules.flat_schema import FORMAT_PATTERNS, Schema, flat_schema, passes

REQUIRED = rule("schema.required", "error", "A required field is missing.")
UNKNOWN_FIELD = rule("schema.unknown-field", "error", "The schema has no such field here.")
TYPE = rule("schema.type", "error", "A value has the wrong JSON type.")
VALUE = rule("schema.value", "error", "A value is not among those allowed.")
RANGE = rule("schema.range", "error", "A number is outside its range.")
FORMAT = rule("schema.format", "error", "A UUID, hash, date, URI or pointer is malformed.")

_TYPES = {"object": "an object", "array": "a list", "string": "text", "boolean": "true or false"}
_TYPES |= {"number": "a number", "integer": "a whole number", "null": "null"}
_FORMATS = {"uuid": "a UUID", "uri": "a URI", "json-pointer": "a JSON pointer such as /events/0"}
_FORMATS |= {"date-time": "a date and time such as 2024-05-01T09:30:00Z"}
_BOUNDS = {"minimum": "at least", "exclusiveMinimum": "more than"}
_BOUNDS |= {"maximum": "at most", "exclusiveMaximum": "less than"}


def _shared(branches: dict[str, Schema]) -> Schema:
    """What holds whichever branch was meant."""
    first, *others = branches.values()
    fields = {
        name: field
        for name, field in first["properties"].items()
        if all(other["properties"].get(name) == field for other in others)
    }
    required = [n for n in fields if all(n in each["required"] for each in branches.values())]
    return {"properties": fields, "required": required}


def _select(validator: Any, choice: Any, instance: Any, _: Schema) -> Iterator[Any]:
    from jsonschema import ValidationError

    key, branches = choice
    if not isinstance(instance, dict):
        return
    if isinstance(instance.get(key), str) and instance[key] in branches:
        yield from validator.descend(instance, branches[instance[key]])
    else:
        yield ValidationError("no branch")
        yield from validator.descend(instance, _shared(branches))


@cache
def _validator(schema_id: str) -> Any:
    from jsonschema import Draft202012Validator, FormatChecker, validators

    formats = FormatChecker(["date-time", "uri"])
    for name, pattern in FORMAT_PATTERNS.items():
        matches = re.compile(pattern).fullmatch
        formats.checks(name)(lambda text, ok=matches: not isinstance(text, str) or bool(ok(text)))
    extended = validators.extend(Draft202012Validator, {"select": _select})  # type: ignore[no-untyped-call]
    return extended(flat_schema(schema_id), format_checker=formats)


def _expected(schema: Schema) -> str:
    if "format" in schema:
        return _FORMATS[schema["format"]]
    if "pattern" in schema:
        is_hash = schema.get("minLength") == 64
        return "a SHA-256 of 64 hex digits" if is_hash else f"text like /{schema['pattern']}/"
    return _TYPES.get(schema.get("type", ""), "another kind of value")


def _among(found: Any, allowed: list[Any]) -> str:
    many = len(allowed) > 16  # Only the lists of units are this long.
    listed = (
        "one of Evo's unit symbols for this field" if many else " or ".join(map(shown, allowed))
    )
    texts = [value for value in allowed if isinstance(value, str)]
    hint = unit_hint(found, texts) if isinstance(found, str) and len(allowed) > 1 else ""
    if isinstance(found, str) and found.count("/") == 6 and allowed[0].count("/") == 4:
        hint = "Evo's prose page prints seven types, but the schema and the table have these five"
    return f"found {shown(found)}; expected {listed}" + (f"; {hint}" if hint else "")


def _explain(error: Any) -> tuple[Rule, str]:
    keyword, wanted, found = error.validator, error.validator_value, error.instance
    if keyword in ("const", "enum"):
        allowed = [wanted] if keyword == "const" else wanted
        if isinstance(found, str) and not isinstance(allowed[0], str):
            return TYPE, f"found the text {shown(found)}; expected a number, without quotes"
        return VALUE, _among(found, allowed)
    if keyword in _BOUNDS:
        return RANGE, f"found {shown(found)}; expected {_BOUNDS[keyword]} {wanted:g}"
    if keyword == "type":
        quoted = isinstance(found, str) and wanted in ("number", "integer", "boolean")
        fix = ", without quotes" if quoted else ""
        return TYPE, f"found {shown(found)}; expected {_TYPES[wanted]}{fix}"
    if keyword in ("oneOf", "anyOf"):
        expected = " or ".join(dict.fromkeys(map(_expected, wanted)))
        textual = isinstance(found, str) and any(part.get("type") == "string" for part in wanted)
        return FORMAT if textual else TYPE, f"found {shown(found)}; expected {expected}"
    if keyword in ("minItems", "maxItems"):
        bound = "at least" if keyword == "minItems" else "at most"
        return RANGE, f"found {len(found)} items; expected {bound} {wanted}"
    return FORMAT, f"found {shown(found)}; expected {_expected(error.schema)}"


def _check_fields(
    instance: dict[Any, Any], schema: Schema, pointer: str, findings: Findings
) -> None:
    """Missing and unknown fields together, since a misspelling is both."""
    known = schema.get("properties", {})
    missing = [name for name in schema.get("required", ()) if name not in instance]
    closed = schema.get("additionalProperties") is False
    unknown = [name for name in instance if name not in known]
    for name in unknown[: max(MAX_FAULTS - len(findings.found), 0)]:
        unused = [other for other in known if other not in instance] if closed else missing
        meant = nearest(str(name), unused)
        if closed or meant:
            fix = "remove it" if pointer else 'remove it, or move it under "extensions"'
            fix = f"did you mean {meant!r}?" if meant else fix
            findings.reject(UNKNOWN_FIELD, child(pointer, name), f"unknown field; {fix}")
        if meant:
            findings.spoil(child(pointer, meant))
    for name in missing:
        field = child(pointer, name)
        if field == "/uuid" and findings.sound(field):  # Nothing else depends on it.
            findings.add(REQUIRED, field, "this required field is missing; add it; null will do")
        else:
            findings.reject(REQUIRED, field, "this required field is missing; add it")


def _report_unselected(error: Any, pointer: str, findings: Findings) -> None:
    key, branches = error.validator_value
    if key in error.instance:
        findings.reject(VALUE, child(pointer, key), _among(error.instance[key], list(branches)))
    else:
        _check_fields(error.instance, {"required": [key]}, pointer, findings)
    for name in error.instance.keys() - _shared(branches)["properties"].keys():
        findings.spoil(child(pointer, name))


def _follows_data_type(error: Any, errors: list[Any]) -> bool:
    """Whether a wrong `width` only counts the types of a wrong `data_type`."""
    *parent, key = error.absolute_path or [None]
    return key == "width" and any(
        list(other.absolute_path) == [*parent, "data_type"]
        and str(other.instance).count("/") + 1 == error.instance
        for other in errors
    )


def check_schema(schema_id: str, findings: Findings) -> bool:
    """Returns whether the document is a plain one, which the quick pass could vouch for."""
    if findings.abandoned:
        return False
    if passes(findings.document, flat_schema(schema_id)):
        return True
    errors = list(islice(_validator(schema_id).iter_errors(findings.document), MAX_FAULTS))
    for error in errors:
        pointer = reduce(child, error.absolute_path, "")
        if error.validator in ("required", "additionalProperties"):
            _check_fields(error.instance, error.schema, pointer, findings)
        elif error.validator == "select":
            _report_unselected(error, pointer, findings)
        elif error.validator == "const" and _follows_data_type(error, errors):
            findings.spoil(pointer)
        elif findings.sound(pointer) or isinstance(error.instance, dict | list):
            broken, message = _explain(error)
            findings.reject(broken, pointer, message)
    if max(len(errors), len(findings.found)) >= MAX_FAULTS:
        findings.spoil("")  # The rest was not checked, so no later rule may rely on it.
    return False

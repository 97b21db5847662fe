"""House rules: a JSON Schema of the user's, which every document must also meet."""

from __future__ import annotations

import json
import os
import re
from collections import deque
from collections.abc import Iterator
from functools import reduce
from graphlib import CycleError, TopologicalSorter
from itertools import islice
from typing import Any

from geoschema.errors import InputError, OptionError, warn
from geoschema.storage import PathLike, as_path, named
from geoschema.storage.containers import read_file
from geoschema.storage.json_reader import check_extent, parse_json
from geoschema.storage.limits import JSON_BYTES
from geoschema.text import did_you_mean
from geoschema.validation.findings import MAX_FAULTS, Findings, Rule, child, rule, shown
from geoschema.validation.rules.files import check_values
from geoschema.validation.rules.flat_schema import FORMAT_PATTERNS
from geoschema.validation.rules.schema import _BOUNDS, _FORMATS, _TYPES

REQUIRED = rule("policy.required", "error", "A field that the policy requires is missing.")
FORBIDDEN = rule("policy.forbidden", "error", "The policy rules out a field or a value.")
VALUE = rule("policy.value", "error", "A value is not what the policy asks for.")
UNCHECKED = rule("policy.unchecked", "error", "The policy could not be applied to the document.")

_Fault = tuple[Rule, str, str]

_REFERENCES = ("$ref", "$dynamicRef", "$recursiveRef")
# Keywords that hold schemas: for the same value, for its parts, and under names.
_IN_PLACE = {"allOf", "anyOf", "oneOf", "not", "if", "then", "else"}
_IN_PLACE |= {"dependentSchemas", "dependencies"}
_PARTS = {"properties", "patternProperties", "prefixItems", "items"}
_NAMED = {"properties", "patternProperties", "dependentSchemas", "dependencies"}
_NAMED |= {"$defs", "definitions"}
_HOLDERS = _IN_PLACE | _PARTS | _NAMED | {"additionalProperties", "unevaluatedProperties"}
_HOLDERS |= {"additionalItems", "unevaluatedItems", "contains", "propertyNames"}
_SIZES = {"Items": "items", "Length": "characters", "Properties": "fields"}


def _subschemas(schema: dict[str, Any], pointer: str) -> Iterator[tuple[str, str, Any, Any]]:
    """Of each schema directly inside: its keyword, its pointer, and what holds it by which key."""
    for keyword, held in schema.items():
        here = child(pointer, keyword)
        if keyword in _NAMED and isinstance(held, dict):
            yield from ((keyword, child(here, name), held, name) for name in held)
        elif keyword in _HOLDERS and isinstance(held, list):
            yield from ((keyword, child(here, index), held, index) for index in range(len(held)))
        elif keyword in _HOLDERS:
            yield keyword, here, schema, keyword


def _read(given: PathLike | dict[str, Any]) -> Any:
    """A copy, so that a caller's dict is never changed."""
    is_dict = isinstance(given, dict)
    read = Findings(given if is_dict else parse_json(_bytes(given)))
    check_values(read)  # Of a key given twice, one rule would be lost in silence.
    if read.found:
        raise _refusal(read.found[0].pointer, read.found[0].message)
    return json.loads(json.dumps(read.document))


def _bytes(given: Any) -> bytes:
    try:
        return read_file(as_path(given), "the file", JSON_BYTES)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot open it: {getattr(error, 'strerror', None) or error}") from None


def _refusal(pointer: str, cause: str) -> InputError:
    return InputError(f"{pointer:.200}: {cause}" if pointer else cause)


def _draft(schema: Any, pointer: str, default: Any) -> Any:
    """The validator class of the schema's draft, once the schema is known to be one of it."""
    from jsonschema import Draft3Validator, validators

    draft = default
    if isinstance(schema, dict) and "$schema" in schema:
        stated, unknown = schema["$schema"], Draft3Validator
        try:
            draft = validators.validator_for(schema, default=unknown)
        except (AttributeError, TypeError, ValueError):
            draft = unknown
        if draft is unknown:
            raise _refusal(
                child(pointer, "$schema"),
                f"found {shown(stated)}; expected the URI of draft 4, 6, 7, 2019-09 or 2020-12, "
                'such as "https://json-schema.org/draft/2020-12/schema"',
            )
    for error in draft(draft.META_SCHEMA).iter_errors(schema):
        _, place, message = next(_faults(error))
        raise _refusal(pointer + place, f"not JSON Schema: {message}")
    return draft


def _check_patterns(schema: dict[str, Any], pointer: str) -> None:
    patterns = [("patternProperties", each) for each in schema.get("patternProperties", ())]
    for keyword, pattern in [*patterns, ("pattern", schema.get("pattern", ""))]:
        try:
            re.compile(pattern)
        except (re.error, OverflowError, RecursionError) as error:
            cause = f"{shown(pattern)} is no regular expression: {error}"
            raise _refusal(child(pointer, keyword), cause) from None


def _resolve(reference: Any, pointer: str, resolver: Any) -> Any:
    from referencing.exceptions import Unresolvable

    try:
        return resolver.lookup(reference)
    except (Unresolvable, AttributeError, TypeError, ValueError):
        raise _refusal(
            pointer,
            f"{shown(reference)} leads to nothing inside the policy, and references are never "
            'fetched; put what it names under "$defs"',
        ) from None


def _wanted(keyword: str, wanted: Any, schema: Any) -> str:
    """What one keyword asks for, to follow "expected". Empty if it has no short form."""
    if keyword in ("const", "enum"):
        allowed = [wanted] if keyword == "const" else wanted
        texts = [f"{json.dumps(value, ensure_ascii=False):.100}" for value in allowed[:16]]
        more = f" or {len(allowed) - 16} others" if len(allowed) > 16 else ""
        return " or ".join(texts) + more or "nothing"
    if keyword == "type":
        return " or ".join(_TYPES[x] for x in ([wanted] if isinstance(wanted, str) else wanted))
    if keyword in _BOUNDS and not isinstance(wanted, bool):
        exclusive = f"exclusive{keyword.capitalize()}"  # In draft 4, a flag beside the bound.
        return f"{_BOUNDS[exclusive if schema.get(exclusive) is True else keyword]} {wanted}"
    if keyword[:3] in ("min", "max") and keyword[3:] in _SIZES:
        unit = _SIZES[keyword[3:]].removesuffix("s" if wanted == 1 else "")
        return f"{_BOUNDS[keyword[:3] + 'imum']} {wanted} {unit}"
    if keyword == "format":
        return _FORMATS.get(wanted, f"text in the format {shown(wanted)}")
    if keyword == "required":
        return "an object with " + " and ".join(map(shown, wanted))
    plain = {"pattern": f"text like /{wanted}/", "multipleOf": f"a multiple of {wanted}"}
    return (plain | {"uniqueItems": "no item twice"}).get(keyword, "")


def _sketch(schema: Any) -> str:
    """What a schema asks of a value and its fields, as far as that has a short form."""
    if not isinstance(schema, dict):
        return ""
    parts = [_wanted(keyword, wanted, schema) for keyword, wanted in schema.items()]
    for name, field in schema.get("properties", {}).items():
        parts.append((inner := _sketch(field)) and f"{shown(name)} being {inner}")
    return f"{', '.join(filter(None, parts)):.300}"


def _choice(error: Any, pointer: str) -> Iterator[_Fault]:
    """For `anyOf` and `oneOf`: the first fault of each alternative."""
    branches: dict[int, list[Any]] = {}
    for each in error.context:
        # The error of an alternative that is `false` has no path.
        if each.relative_schema_path:
            branches.setdefault(each.relative_schema_path[0], []).append(each)
    # An alternative for another type of value says nothing of this one.
    apt = [
        errors
        for errors in branches.values()
        if not any(each.validator == "type" and not each.relative_path for each in errors)
    ]
    firsts = [next(_faults(errors[0])) for errors in apt or branches.values()]
    firsts = list(dict.fromkeys(firsts))
    found = f"found {shown(error.instance)}"
    if len(firsts) == 1:
        yield firsts[0]
    elif not error.context:
        yield VALUE, pointer, f"{found}, which meets several alternatives; expected exactly one"
    elif not firsts:
        yield FORBIDDEN, pointer, f"{found}; nothing is allowed here"
    elif all(at == pointer and text.startswith(f"{found}; expected ") for _, at, text in firsts):
        expected = " or ".join(text.removeprefix(f"{found}; expected ") for _, _, text in firsts)
        yield VALUE, pointer, f"{found}; expected {expected:.600}"
    else:
        listed = " or ".join(f"({at}: {text})" if at else f"({text})" for _, at, text in firsts)
        yield VALUE, pointer, f"it meets none of the alternatives; mend {listed:.600}"


def _missing(error: Any) -> Iterator[tuple[str, str]]:
    """The fields that are missing, each with the reason why it is needed."""
    if error.validator == "required":
        needs = {"this required field is missing; add it": error.validator_value}
    else:
        needs = {
            f"this field is required beside {shown(name)}; add it": needed
            for name, needed in error.validator_value.items()
            if name in error.instance and isinstance(needed, list)
        }
    return ((x, why) for why, names in needs.items() for x in names if x not in error.instance)


def _unwanted(error: Any) -> list[str]:
    if error.validator == "unevaluatedProperties":  # Only jsonschema's message names them.
        return [name for name in error.instance if repr(name) in error.message]
    known, patterns = error.schema.get("properties", ()), error.schema.get("patternProperties", ())
    others = (name for name in error.instance if name not in known)
    return [name for name in others if not any(re.search(each, name) for each in patterns)]


def _faults(error: Any) -> Iterator[_Fault]:
    """One of jsonschema's errors as one or more of ours."""
    keyword, wanted, value = error.validator, error.validator_value, error.instance
    pointer, found = reduce(child, error.absolute_path, ""), f"found {shown(value)}"
    if isinstance(value, str) and "propertyNames" in error.absolute_schema_path:
        pointer, found = child(pointer, value), f"found the name {shown(value)}"
    if keyword in ("required", "dependentRequired", "dependencies"):
        yield from ((REQUIRED, child(pointer, name), why) for name, why in _missing(error))
    elif keyword in ("additionalProperties", "unevaluatedProperties"):
        fix = "this field is not allowed" + ("; remove it" if wanted is False else " as it is")
        yield from ((FORBIDDEN, child(pointer, name), fix) for name in _unwanted(error))
    elif keyword in ("anyOf", "oneOf"):
        yield from _choice(error, pointer)
    elif keyword is None or (keyword == "not" and wanted in ({}, True)):
        yield FORBIDDEN, pointer, f"{found}; nothing is allowed here"
    elif keyword == "not":
        names = wanted.get("required", []) if isinstance(value, dict) else []
        if len(names) == 1 and wanted.keys() <= {"required", "title", "description"}:
            yield FORBIDDEN, child(pointer, names[0]), "this field is not allowed; remove it"
        else:
            ruled_out = _sketch(wanted)
            detail = f"; expected anything but {ruled_out}" if ruled_out else ", which is ruled out"
            yield FORBIDDEN, pointer, found + detail
    elif keyword in ("contains", "minContains", "maxContains"):
        most = keyword == "maxContains"
        bound = f"at most {wanted}" if most else f"at least {error.schema.get('minContains', 1)}"
        kind = _sketch(error.schema["contains"]) or 'what "contains" describes'
        yield VALUE, pointer, f"expected {bound} of the items to match: {kind}"
    else:
        if keyword[3:] in ("Items", "Properties"):
            found = f"found {len(value)}"
        expected = _wanted(keyword, wanted, error.schema)
        if keyword in ("additionalItems", "unevaluatedItems"):
            expected = "no items but those that the policy describes"
        yield VALUE, pointer, f"{found}; expected {expected or 'another value'}"


class Policy:
    """A JSON Schema from a path, a URL or a dict. Its references are never fetched.

    Raises `InputError` for a policy that cannot be used, whatever the documents may be.
    """

    def __init__(self, given: PathLike | dict[str, Any]) -> None:
        from jsonschema import Draft202012Validator, FormatChecker
        from referencing import Registry

        if not isinstance(given, str | os.PathLike | dict):
            raise OptionError(f"policy must be a path, a URL or a dict, not {type(given).__name__}")
        self._name = "policy" if isinstance(given, dict) else f"policy {named(given)}"
        self._formats = FormatChecker(())
        self._formats.checkers.update(Draft202012Validator.FORMAT_CHECKER.checkers)
        for name, pattern in FORMAT_PATTERNS.items():
            matches = re.compile(pattern).fullmatch
            self._formats.checks(name)(lambda x, ok=matches: not isinstance(x, str) or bool(ok(x)))
        self._targets: dict[int, Any] = {}
        try:
            self._schema = _read(given)
            draft = _draft(self._schema, "", Draft202012Validator)
            self._inspect(draft)
        except InputError as error:
            raise InputError(f"{self._name}: {error}") from None
        except RecursionError:
            raise InputError(f"{self._name}: it is nested too deep") from None
        # jsonschema's own registry would fetch, and an empty one cannot.
        self._validator = draft(self._schema, registry=Registry(), format_checker=self._formats)

    def _inspect(self, draft: Any) -> None:
        """Visit every subschema, since jsonschema finds a fault only when a document reaches it."""
        from referencing import Registry
        from referencing.jsonschema import specification_with

        def resource(schema: Any, draft: Any) -> Any:
            return specification_with(draft.META_SCHEMA["$schema"]).create_resource(schema)

        if not isinstance(self._schema, dict):
            return
        resolver = Registry().resolver_with_root(resource(self._schema, draft))
        # What a reference leads to waits at the back, so that it is first met under its pointer.
        waiting = deque([(self._schema, "", resolver, draft, True)])
        places: dict[int, str] = {}
        same_value: TopologicalSorter[int] = TopologicalSorter()
        while waiting:
            schema, pointer, resolver, draft, checked = waiting.popleft()
            if id(schema) in places or isinstance(schema, bool):
                continue
            if not checked or (pointer and "$schema" in schema):
                draft = _draft(schema, pointer, draft)
            places[id(schema)] = pointer
            _check_patterns(schema, pointer)
            self._warn_of_idle(schema, pointer, draft)
            for keyword in filter(schema.__contains__, _REFERENCES):
                target = _resolve(schema[keyword], child(pointer, keyword), resolver)
                self._targets[id(schema)] = target.contents
                same_value.add(id(schema), id(target.contents))
                waiting.append((target.contents, schema[keyword], target.resolver, draft, False))
            for keyword, place, holder, key in _subschemas(schema, pointer):
                if holder[key] is False and keyword in _PARTS:
                    holder[key] = {"not": {}}  # jsonschema loses the path of a `false`.
                if isinstance(inner := holder[key], dict):
                    if keyword in _IN_PLACE:
                        same_value.add(id(schema), id(inner))
                    # A draft's own schema passes over the keywords of other drafts.
                    if keyword not in draft.VALIDATORS:
                        _draft(inner, place, draft)
                    try:
                        within = resolver.in_subresource(resource(inner, draft))
                    except ValueError:
                        raise _refusal(place, "its id is no URI") from None
                    waiting.appendleft((inner, place, within, draft, True))
        try:
            same_value.prepare()
        except CycleError as error:
            start = next(places[each] for each in error.args[1] if each in self._targets)
            raise _refusal(start, "its reference leads back to it, without end") from None

    def _warn_of_idle(self, schema: dict[str, Any], pointer: str, draft: Any) -> None:
        """JSON Schema ignores what it does not know, so a misspelt rule would pass every file."""
        known = {*draft.VALIDATORS, *_BOUNDS, "title", "description", "default", "examples"}
        known |= {"then", "else", "minContains", "maxContains", "definitions", "id"}
        if "$ref" in schema and "$dynamicRef" not in known and "$recursiveRef" not in known:
            # Up to draft 7, a reference stands in the place of all that is beside it.
            known -= draft.VALIDATORS.keys()
        for keyword in schema:
            if keyword not in known and not keyword.startswith(("$", "x-")):
                hint = did_you_mean(keyword, known)
                place = f"{self._name}: {child(pointer, keyword):.200}"
                warn(f"{place}: this keyword checks nothing in its draft{hint and '; '}{hint}")
        if schema.get("format", "uuid") not in self._formats.checkers:
            place = f"{self._name}: {child(pointer, 'format'):.200}"
            warn(f"{place}: the format {shown(schema['format'])} is not checked; use a pattern")

    def _trail(self, part: Any, path: list[Any], end: Any) -> list[Any]:
        """The parts of the policy from `end` back to `part`. A path leaves references out."""
        if part is end and len(path) <= 1:
            return [part]
        steps = [(self._targets[id(part)], path)] if id(part) in self._targets else []
        keys = part if isinstance(part, dict) else range(len(part) if type(part) is list else 0)
        if path and path[0] in keys:
            steps.append((part[path[0]], path[1:]))
        trails = (self._trail(step, rest, end) for step, rest in steps)
        return next(([*trail, part] for trail in trails if trail), [])

    def _words(self, error: Any, broken: Rule, pointer: str) -> str:
        """The description or title that lies nearest to the rule that was broken."""
        parts = self._trail(self._schema, list(error.schema_path), error.schema) or [error.schema]
        if error.validator in ("not", "contains"):
            parts.insert(0, error.validator_value)
        elif broken is REQUIRED:
            parts.insert(0, error.schema.get("properties", {}).get(pointer.rpartition("/")[2]))
        for part in parts:
            for key in ("description", "title"):
                if isinstance(part, dict) and isinstance(part.get(key), str) and part[key].strip():
                    return f" (policy: {' '.join(part[key].split()):.300})"
        return ""

    def check(self, findings: Findings) -> None:
        """Add a finding for each rule of the policy that `findings.document` breaks."""
        faults: dict[_Fault, str] = {}  # jsonschema repeats itself for each missing field.
        try:
            check_extent(findings.document)
            for error in islice(self._validator.iter_errors(findings.document), MAX_FAULTS):
                for fault in islice(_faults(error), MAX_FAULTS - len(faults)):
                    faults.setdefault(fault, self._words(error, *fault[:2]))
        # A document may be past a limit, or hold NaN or a Python object.
        except (InputError, RecursionError, ArithmeticError, TypeError, ValueError) as error:
            faults[UNCHECKED, "", f"the policy could not be applied: {error!s:.200}"] = ""
        for (broken, pointer, message), words in faults.items():
            findings.add(broken, pointer, message + words)

"""Rules about the file as JSON, and about which kind of object it says that it is."""

from __future__ import annotations

import json
import math
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from typing import Any

from geoschema.errors import InputError
from geoschema.objects.plain import SCHEMA_IDS, bare_document
from geoschema.storage.json_reader import NotJsonError, WithDuplicates, check_extent, parse_json
from geoschema.text import nearest
from geoschema.validation.findings import Findings, Rule, child, rule, shown
from geoschema.validation.lookalikes import describe

UNREADABLE = rule("file.unreadable", "error", "The file or zip is missing or cannot be read.")
LIMIT = rule("file.limit", "error", "The JSON, a blob or the zip is past a size limit.")
NOT_JSON = rule("file.not-json", "error", "The text is not JSON, or a value is not a JSON value.")
ENCODING = rule("file.encoding", "warning", "The JSON is UTF-16 or UTF-32, not UTF-8.")
DUPLICATE_KEY = rule("file.duplicate-key", "error", "An object has one key twice.")
NON_FINITE = rule("file.non-finite", "error", "A number is NaN, Infinity or too large for a float.")
DOUBT = rule("file.doubt", "warning", "The reader of another format ignored or doubted something.")
UNKNOWN_SCHEMA = rule("file.unknown-schema", "error", "`schema` is absent or not a known id.")

Keys = tuple[str | int, ...]

_SURROGATE = re.compile("[\ud800-\udfff]")
_WORDS = (b"variogram", b'"uuid"', b'"sill"', b'"structures"', b'"lags"', b'"directions"')
# What editors' settings add to JSON. A string is matched first, so that nothing in it is taken.
_STRING = r'("(?:[^"\\\n]|\\.)*+"?)'
_COMMENT = _STRING + r"|//.*|/\*(?s:.*?)(?:\*/|\Z)"
_LAST_COMMA = _STRING + r"|,(?=\s*+[}\]])"
NO_VARIOGRAM = "this is no variogram"
_EVO_ID = re.compile(r"/objects/([\w-]+)/([^/]+)/")


def parse(data: bytes, findings: Findings) -> bool:
    """Put the parsed document in `findings`, and say whether there is one."""
    try:
        findings.document = parse_json(data)
    except NotJsonError as error:
        findings.add(NOT_JSON, "", describe(data) or f"not JSON: {error}")
        return False
    if not json.detect_encoding(data).startswith("utf-8"):
        findings.add(ENCODING, "", "the file is not UTF-8, which other programs need; save it so")
    return True


def _faults(value: Any, path: Keys) -> Iterator[tuple[Rule, Keys, str]]:
    if isinstance(value, dict):
        for key in value.repeated if isinstance(value, WithDuplicates) else ():
            message = "the key is given twice, and programs differ on which counts; keep one"
            yield DUPLICATE_KEY, (*path, key), message
        for key, item in value.items():
            if not isinstance(key, str) or _SURROGATE.search(key):
                yield NOT_JSON, path, f"the key {key!a:.60} is not valid text"
            else:
                yield from _faults(item, (*path, key))
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from _faults(item, (*path, index))
    elif isinstance(value, float):
        if not math.isfinite(value):
            message = f"found {shown(value)}, which JSON does not allow; expected a finite number"
            yield NON_FINITE, path, message
    elif isinstance(value, int):
        if abs(value) > sys.float_info.max:
            yield NON_FINITE, path, "the number is too large for a float"
    elif isinstance(value, str):
        if _SURROGATE.search(value):
            yield NOT_JSON, path, "the text holds half of a Unicode surrogate pair"
    elif value is not None:
        yield NOT_JSON, path, f"found a {type(value).__name__}, not a JSON value"


def check_values(findings: Findings) -> None:
    """Report what Python's parser, or a caller's dict, lets through although JSON forbids it."""
    findings.document = bare_document(findings.document)
    check_extent(findings.document)
    findings.reject_each(
        (broken, reduce(child, path, ""), message)
        for broken, path, message in _faults(findings.document, ())
    )


def _likely_id(document: dict[Any, Any]) -> str | None:
    """The schema id that a document with a wrong or absent one was probably meant to have."""
    given = document.get("schema")
    evo = [known for known in SCHEMA_IDS if _EVO_ID.match(known)]
    if {"directions", "lags"} <= document.keys():
        evo = [known for known in evo if "experimental" in known]
    elif {"sill", "structures"} <= document.keys():
        evo = [known for known in evo if "experimental" not in known]
    elif not isinstance(given, str) or "variogram" not in given:
        return None
    return (nearest(given, evo) if isinstance(given, str) else None) or evo[-1]


def _is_inline(document: dict[Any, Any]) -> bool:
    return "geoschema" in str(document.get("schema")) and "inline" in str(document.get("schema"))


def is_variogram(document: Any) -> bool:
    """Whether a document is, or tries to be, one of the objects that we validate."""
    if not isinstance(document, dict):
        return False
    # A known id first, since the search for the nearest costs more than all of a model's rules.
    known = document.get("schema") in SCHEMA_IDS
    return known or (not _is_inline(document) and bool(_likely_id(document)))


def may_be_variogram(data: bytes, *, lenient: bool) -> bool:
    """Of text that does not parse: whether it may have been cut off, or has an object's words.

    lenient: an empty file is not one, and JSON with comments is judged as if it had none.
    """
    commented = data.decode(json.detect_encoding(data), "replace")
    text = re.sub(_LAST_COMMA, r"\1", re.sub(_COMMENT, r"\1", commented)).strip().encode()
    if lenient:
        with suppress(InputError):
            return bool(text) and is_variogram(bare_document(parse_json(text)))
    return not text.endswith((b"}", b"]")) or any(word in text for word in _WORDS)


def _unknown_schema(document: dict[Any, Any]) -> str:
    given, likely = document.get("schema"), _likely_id(document)
    named = _EVO_ID.match(given) if isinstance(given, str) else None
    if _is_inline(document):
        return "this is geoschema's inline JSON, not an Evo object; `geoschema convert` takes it"
    if document.get("type") == "FeatureCollection" or (named and named[1] == "pointset"):
        return "this looks like a set of samples, not a variogram; `geoschema estimate` takes it"
    if named:
        kinds = filter(None, map(_EVO_ID.match, SCHEMA_IDS))
        versions = [kind[2] for kind in kinds if kind[1] == named[1]]
        if versions and named[2] not in versions:
            return (
                f"found version {shown(named[2])} of {named[1]}; expected {' or '.join(versions)}; "
                "correct it, or upgrade geoschema if it is newer"
            )
    found = f"found {shown(given)}" if "schema" in document else "the field is missing"
    return f"{found}; " + (f"did you mean {shown(likely)}?" if likely else NO_VARIOGRAM)


def identify(findings: Findings) -> str | None:
    """The document's schema id, or None after reporting that it has no known one."""
    document = findings.document
    if not isinstance(document, dict):
        findings.reject(UNKNOWN_SCHEMA, "", f"found {shown(document)}; expected a JSON object")
        return None
    given = document.get("schema")
    if isinstance(given, str) and given in SCHEMA_IDS:
        return given
    if findings.sound("/schema"):
        findings.reject(UNKNOWN_SCHEMA, "/schema", _unknown_schema(document))
    return None

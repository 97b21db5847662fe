"""JSON from bytes, keeping track of what Python's parser would pass over in silence."""

from __future__ import annotations

import json
from collections import Counter
from typing import Any

from geoschema.errors import InputError
from geoschema.storage.limits import (
    JSON_CONTAINERS,
    JSON_DEPTH,
    JSON_VALUES,
    SCHEMA_VALUES,
    LimitError,
    check_count,
)


class NotJsonError(InputError):
    """Bytes that are not JSON. The text gives the line and column."""


class WithDuplicates(dict[str, Any]):
    """An object whose text gave the keys in `repeated` more than once. The last value stands."""

    repeated: list[str]


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    plain = dict(pairs)
    if len(plain) == len(pairs):
        return plain
    marked = WithDuplicates(plain)
    marked.repeated = [key for key, times in Counter(key for key, _ in pairs).items() if times > 1]
    return marked


def _integer(text: str) -> int | float:
    # Past a float's range an integer becomes inf, and is reported like the literal.
    return int(text) if len(text) < 309 else float(text)


def _too_deep() -> LimitError:
    return LimitError(f"the JSON is nested more than {JSON_DEPTH} deep, which is the limit")


def _cause(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :].rstrip()
    if not before and not rest:
        return "the file is empty"
    if rest.startswith("```"):
        return "this is a Markdown code fence; remove its lines"
    if rest.startswith(("//", "/*", "#")):
        return "JSON has no comments; remove it"
    if before.endswith(",") and rest.startswith(("}", "]")):
        return "JSON allows no comma after the last item; remove it"
    cause = error.msg.removesuffix(" at").removesuffix(" starting")
    cut = "" if rest.endswith(("}", "]")) else "; the file may have been cut off"
    return cause[:1].lower() + cause[1:] + cut


def parse_json(data: bytes) -> Any:
    """Parse UTF-8, -16 or -32, with or without a byte-order mark. NaN literals come through."""
    try:
        text = data.decode(json.detect_encoding(data))
        return json.loads(text, object_pairs_hook=_object, parse_int=_integer)
    except UnicodeDecodeError as error:
        before = error.object[: error.start]
        line, column = before.count(b"\n") + 1, len(before) - before.rfind(b"\n")
        raise NotJsonError(
            f"line {line}, column {column}: byte 0x{error.object[error.start]:02X} is not UTF-8; "
            "save the file as UTF-8"
        ) from None
    except json.JSONDecodeError as error:
        raise NotJsonError(f"line {error.lineno}, column {error.colno}: {_cause(error)}") from None
    except RecursionError:
        raise _too_deep() from None


def _count_values(document: Any) -> int:
    """Level by level, and no further than the limit, so that a huge document costs little."""
    level, count, containers = [document], 0, 0
    for _ in range(JSON_DEPTH + 1):
        nested = [value for value in level if isinstance(value, dict | list)]
        count += sum(map(len, nested))
        if count > JSON_VALUES:
            raise LimitError(f"the JSON has more than {JSON_VALUES:,} values, which is the limit")
        containers += len(nested)
        check_count("the JSON", containers, "or more lists and objects", JSON_CONTAINERS)
        level = [x for part in nested for x in (part.values() if isinstance(part, dict) else part)]
        if not level:
            return count
    raise _too_deep()


def check_extent(document: Any) -> None:
    """Refuse a document that is too deep, or has too many values."""
    count = _count_values(document)
    if count > SCHEMA_VALUES and isinstance(document, dict):
        count -= _count_values(document.get("extensions"))
        check_count("the JSON", count, "values outside extensions", SCHEMA_VALUES)


def at_pointer(document: Any, pointer: str) -> Any:
    """The part of a document at a JSON pointer whose keys need no escaping."""
    for key in pointer.split("/")[1:]:
        document = document[int(key) if isinstance(document, list) else key]
    return document

"""Where in the text of a JSON file each finding lies."""

from __future__ import annotations

import json
import re
from dataclasses import replace
from typing import NamedTuple

from geoschema.objects.plain import bare_document
from geoschema.validation.findings import Finding, child

_Wanted = dict[str, "_Wanted"]

# Numbers stay text, since Python refuses an integer of thousands of digits.
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str)
_BETWEEN = re.compile(r"[ \t\r\n,:]*")


class _Value(NamedTuple):
    start: int
    end: int
    parts: dict[str, _Value]


def _next_token(text: str, offset: int) -> int:
    return between.end() if (between := _BETWEEN.match(text, offset)) else offset


def _scan(text: str, start: int, wanted: _Wanted) -> _Value:
    """The value at `start` of sound JSON. Only the wanted parts are entered, in one pass."""
    if not wanted or text[start] not in "[{":
        return _Value(start, _DECODER.raw_decode(text, start)[1], {})
    parts, index, offset = {}, 0, _next_token(text, start + 1)
    while text[offset] not in "]}":
        key, offset = _DECODER.raw_decode(text, offset) if text[start] == "{" else (index, offset)
        step = child("", key)[1:]
        part = _scan(text, _next_token(text, offset), wanted.get(step, {}))
        if step in wanted:
            parts[step] = part  # Of a key given twice the last stands, as in the document.
        index, offset = index + 1, _next_token(text, part.end)
    return _Value(start, offset + 1, parts)


def _offsets(text: str, pointers: list[str]) -> list[int]:
    document = _DECODER.decode(text)
    wrapper = [] if bare_document(document) is document else ["object"]
    paths = [wrapper + pointer.split("/")[1:] for pointer in pointers]
    wanted: _Wanted = {}
    for path in paths:
        branch = wanted
        for step in path:
            branch = branch.setdefault(step, {})
    root, offsets = _scan(text, _next_token(text, 0), wanted), []
    for path in paths:
        value = root
        for step in path:
            if step not in value.parts:
                break
            value = value.parts[step]
        offsets.append(value.start)
    return offsets


def _lines_and_columns(text: str, offsets: list[int]) -> dict[int, tuple[int, int]]:
    """Only a line feed ends a line, as in Git and in the messages about syntax."""
    places, line, line_start, done = {}, 1, 0, 0
    for offset in sorted(offsets):
        line += text.count("\n", done, offset)
        line_start = max(line_start, text.rfind("\n", done, offset) + 1)
        places[offset], done = (line, offset - line_start + 1), offset
    return places


def locate(found: list[Finding], data: bytes) -> list[Finding]:
    """The findings with the `line` and `column` of their values, from 1 and in characters.

    An absent value takes the place of its nearest ancestor, and text that is not JSON that of its
    syntax error. A fault in a blob gets only a `line`, since its `column` is the table's.
    """
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding)
        offsets = _offsets(text, [finding.pointer for finding in found])
    except UnicodeDecodeError as error:
        text = error.object[: error.start].decode(encoding, "replace")
        offsets = [len(text)] * len(found)
    except json.JSONDecodeError as error:
        offsets = [error.pos] * len(found)
    except RecursionError:  # Such a file is refused as a whole.
        offsets = [_next_token(text, 0)] * len(found)
    places, located = _lines_and_columns(text, offsets), []
    for finding, offset in zip(found, offsets, strict=True):
        line, column = places[offset]
        in_blob = finding.table is not None or isinstance(finding.column, str)
        located.append(replace(finding, line=line, column=finding.column if in_blob else column))
    return located

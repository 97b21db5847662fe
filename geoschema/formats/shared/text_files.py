"""Reading and writing the short text files that hold models."""

from __future__ import annotations

import codecs
import math
import re
from pathlib import Path
from typing import Any

from geoschema.errors import InputError
from geoschema.objects.model.variogram import VariogramModel
from geoschema.storage.containers import read_file
from geoschema.storage.json_reader import WithDuplicates, check_extent, parse_json
from geoschema.storage.limits import MB

_LARGEST = 8 * MB
# Fortran may write the exponent with a D. Python's float() also takes "nan" and "1_0".
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?", re.IGNORECASE | re.ASCII)


def decoded(data: bytes) -> str:
    """Text with plain line ends. Only ASCII has meaning here, so other bytes just pass through."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", errors="replace")
    else:
        text = data.decode("utf-8-sig", errors="surrogateescape")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def encoded(lines: list[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode(errors="surrogateescape")


def read_text(path: Path) -> str:
    return decoded(read_file(path, str(path), _LARGEST))


def json_keys(head: bytes) -> set[str]:
    """The keys, at any depth, in the start of a JSON object."""
    text = decoded(head).lstrip()
    return set(re.findall(r"""["'](\w+)["']\s*:""", text)) if text.startswith("{") else set()


def read_json(path: Path) -> dict[str, Any]:
    try:
        document = parse_json(read_text(path).encode(errors="replace"))
        check_extent(document)
    except InputError as error:
        raise InputError(f"{path}: expected JSON; {error}") from None
    if not isinstance(document, dict):
        raise InputError(f"{path}: expected a JSON object, in braces")
    _refuse_repeats(path, document)
    return document


def _refuse_repeats(path: Path, value: Any) -> None:
    for key in value.repeated if isinstance(value, WithDuplicates) else ():
        raise InputError(f"{path}: the key {key!r:.40} is given twice; keep one")
    for item in value.values() if isinstance(value, dict) else value:
        if isinstance(item, dict | list):
            _refuse_repeats(path, item)


def number_in(word: str) -> float | None:
    """The finite number that a word spells, if it does."""
    if not _NUMBER.fullmatch(word):
        return None
    value = float(word.lower().replace("d", "e"))
    return value if math.isfinite(value) else None


def figure(value: float) -> str:
    """A float to 15 digits, which drops the noise of a conversion and nothing else."""
    return repr(float(f"{value:.15g}") + 0.0)


def title(model: VariogramModel) -> str:
    """A line for a comment. Escaped to ASCII, no name can end the line or the comment."""
    return f"Variogram model {model.name[:80]!a}, written by geoschema"

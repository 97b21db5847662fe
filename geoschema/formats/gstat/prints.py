"""A table as R prints it: perhaps behind knitr's ## or #>, and wrapped into groups of columns."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path

from geoschema.errors import InputError
from geoschema.formats.shared.text_files import decoded, encoded

_PREFIX = re.compile(r"\s*(##|#>)")
_LONGEST_PRINT = 2**20


def unprinted(path: Path, is_header: Callable[[str], bool]) -> bytes | None:
    """The plain table, with each row on its own line still. None where the file is plain."""
    if path.stat().st_size > _LONGEST_PRINT:
        return None
    original = decoded(path.read_bytes()).split("\n")
    header = next((row for row, line in enumerate(original) if is_header(line)), None)
    if header is None or re.search("[,;\0]", original[header]):
        return None
    lines = list(original)
    if _PREFIX.match(lines[header]):
        # What has no prefix is the code, and what comes before the header is other output.
        kept = (line if _PREFIX.match(line) else "" for line in lines[header:])
        lines = [""] * header + [_PREFIX.sub("", line, count=1) for line in kept]
    _unwrap(path, lines, header)
    return None if lines == original else encoded(lines)


def _unwrap(path: Path, lines: list[str], header: int) -> None:
    """A further group has new column names, and the same row names again."""
    rows = [row for row in range(header, len(lines)) if lines[row].strip()]
    words = [lines[row].split() for row in rows]
    again = (k for k in range(3, len(rows)) if words[k][0] == words[1][0])
    height = next(again, 1) - 1
    if not height or len(words[1]) != len(words[0]) + 1:
        return
    names, seen = [row[0] for row in words[1:height]], set(words[0])
    for first in range(height, len(rows), height):
        top, *body = words[first : first + height]
        fits = [row[0] for row in body] == names and all(len(row) == len(top) + 1 for row in body)
        if not fits or seen & set(top):
            raise InputError(
                f"{path}, line {rows[first] + 1}: expected more columns of the rows above; "
                "paste one whole table into the file"
            )
        seen.update(top)
        for k, cells in enumerate([top, *(row[1:] for row in body)]):
            lines[rows[k]] += " " + " ".join(cells)
            lines[rows[first + k]] = ""

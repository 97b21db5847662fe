"""The blocks of gamv's output: a title, a row for distance zero, then a row a lag."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from geoschema.errors import InputError
from geoschema.formats.shared.text_files import number_in, read_text
from geoschema.text import quoted

TITLE = re.compile(r"(.{0,30}?) *tail:(.{0,40}?) *head:(.{0,40}?) *direction *(\d+|\*+)\s*")
NAME_WIDTH = 12
LAST_DISTANCE_DIGIT, LAST_VALUE_DIGIT = 1e-3, 1e-5
_FIELDS = "row, distance, value, pairs, tail mean, head mean"


class OutputRow(NamedTuple):
    place: str
    distance: float
    value: float
    pairs: int
    tail_mean: float


@dataclass(frozen=True)
class OutputBlock:
    place: str
    title: str
    names: tuple[str, str]
    rows: list[OutputRow] = field(default_factory=list)


def read_blocks(path: Path) -> list[OutputBlock]:
    blocks: list[OutputBlock] = []
    for number, line in enumerate(read_text(path).split("\n"), start=1):
        place = f"{path}, line {number}"
        if title := TITLE.fullmatch(line):
            measure, tail, head = map(str.strip, title.groups()[:3])
            blocks.append(OutputBlock(place, measure, (tail, head)))
        elif line.strip(" \t\x1a"):
            if not blocks:
                raise InputError(f"{place}: expected a gamv title, found {quoted(line)}")
            blocks[-1].rows.append(_row(place, line, len(blocks[-1].rows) + 1))
    if not blocks:
        raise InputError(f"{path}: expected gamv output, but the file is empty")
    return blocks


def _row(place: str, line: str, index: int) -> OutputRow:
    words = line.split()
    if any("*" in word for word in words[1:4]):
        raise InputError(
            f"{place}: gamv printed asterisks for a number too wide for its field; "
            "run the job with `geoschema estimate` instead"
        )
    # The row number and the means may overflow too, but no curve depends on them.
    numbers = [number_in(word) for word in words[:5]]
    row, distance, value, pairs, mean = numbers if len(words) >= 6 else [None] * 5
    if distance is None or value is None or pairs is None or pairs < 0 or not pairs.is_integer():
        raise InputError(f"{place}: expected {_FIELDS}; found {quoted(line.strip())}")
    if row != index and words[0] != "***":
        raise InputError(
            f"{place}: expected row {index} of its direction, found {quoted(words[0])}"
        )
    return OutputRow(place, distance, value, int(pairs), float("nan") if mean is None else mean)


def title_line(title: str, names: tuple[str, str], direction: int) -> str:
    tail, head = (re.sub(r"[^ -9;-~]", "_", name)[:NAME_WIDTH] for name in names)
    return f"{title:<24}tail:{tail:<12} head:{head:<12}  direction {direction:2d} "


def row_line(index: int, distance: float, value: float, pairs: int, means: int) -> str:
    return f" {index:3d} {_field(distance)} {_field(value)} {pairs:8d}" + f" {0:14.5f}" * means


def _field(number: float) -> str:
    """gamv's twelve columns, with all the digits that fit where it prints five decimals."""
    forms = (f"{number:#.{digits}G}" for digits in range(11, 0, -1))
    return next(form for form in forms if len(form) <= 12).rjust(12)

"""How a text table separates its cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from geoschema.errors import InputError
from geoschema.options.reading import TableOptions
from geoschema.options.reading_checks import BLANKS
from geoschema.samples.sources.header import (
    HEAD_ROWS,
    HeaderLayout,
    TextRow,
    find_layout,
    is_comment,
)
from geoschema.samples.sources.text.decoding import lines_of

Line = tuple[int, str]

_DELIMITERS = ("\t", ";", "|", ",", BLANKS)
_DECLARATION = re.compile(r'"?sep=(.)"?[\s;,]*', re.IGNORECASE)
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_HEAD_CHARACTERS = 60_000


def detect(
    data: bytes, label: str, options: TableOptions
) -> tuple[str, list[TextRow], HeaderLayout]:
    """The delimiter that makes the best table of the first lines, their rows, and that table."""
    head, remarks = _head(data, label, options.header_line)
    given = options.separator
    if head and (declared := _DECLARATION.fullmatch(head[0][1])):
        given = given or TableOptions(delimiter=_sign(declared[1], label)).separator
        declaration, head = head[0][0], head[1:]
    else:
        declaration = 0
    present = [sign for sign in _DELIMITERS if any(sign in line for _, line in head)]
    if "\t" in present and BLANKS not in present:
        present.append(BLANKS)
    attempts = []
    for delimiter in [given] if given else dict.fromkeys([*present, ","]):
        rows = list(split_rows(head, delimiter, label, None, whole=False))
        if delimiter == BLANKS:
            rows = [_with_units_joined(row) for row in rows]
        layout = find_layout(rows, options.header_line, label)
        if options.header_line is None:
            layout = _with_fitting_header(layout, remarks, delimiter, label)
        layout = replace(layout, first_line=max(layout.first_line, declaration + 1))
        attempts.append((delimiter, rows, layout))
    delimiter, rows, layout = max(attempts, key=lambda attempt: _merit(attempt[0], attempt[2]))
    if not rows:
        raise InputError(f"{label}: the file is empty")
    return delimiter, rows, layout


def split_rows(
    lines: Iterable[Line],
    delimiter: str,
    label: str,
    comments: list[TextRow] | None,
    *,
    whole: bool = True,
) -> Iterator[TextRow]:
    """The rows that are not blank. Comments go to `comments`, unless that is None.

    Unless `whole`, the lines are only a sample, perhaps split at the wrong sign: nothing fails.
    """
    lines = iter(lines)
    for number, line in lines:
        remark, last = comments is not None and is_comment(line), number
        if '"' not in line or remark:
            cells = line.split() if delimiter == BLANKS else line.rstrip("\n").split(delimiter)
        elif delimiter == BLANKS:
            cells = [inside or bare for inside, bare in _WORD.findall(line)]
        else:
            cells, last = _quoted_cells(number, line, lines, delimiter, label if whole else None)
        if remark and comments is not None:
            comments.append(TextRow(number, cells))
        elif any(map(str.strip, cells)):
            yield TextRow(number, cells, last)


def _quoted_cells(
    number: int, line: str, rest: Iterator[Line], delimiter: str, label: str | None
) -> tuple[list[str], int]:
    """The cells, and the line on which they end."""
    last, closed = number, True

    def feed() -> Iterator[str]:
        nonlocal closed, last
        yield line
        for last, more in rest:  # noqa: B007
            yield more
        closed = False

    try:
        cells = next(csv.reader(feed(), delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells, closed = [line], False
    # A cell may hold a line break, but not whole rows.
    swallowed = len(cells) > 1 and any(
        inner.count(delimiter) >= len(cells) - 1 for cell in cells for inner in cell.split("\n")[1:]
    )
    if label and (swallowed or not closed):
        raise InputError(
            f"{label}, line {number}: a quote opens here and does not close on its row; "
            "remove it, or if the file is cut off copy it again"
        )
    return cells, last


def _sign(declared: str, label: str) -> str:
    if not declared.isascii() or declared.isalnum() or declared in '".\0':
        raise InputError(f"{label}: its sep= line names {declared!r}, which cannot part cells")
    return declared


def _head(data: bytes, label: str, header_line: int | None) -> tuple[list[Line], list[Line]]:
    """The first lines that say anything, and apart from them the comments."""
    head: list[Line] = []
    remarks: list[Line] = []
    size = 0
    for number, line in enumerate(lines_of(data, label), start=1):
        if number == header_line:
            head.append((number, _uncommented(line)))
        elif is_comment(line) and not _begins_rows(line, head):
            remarks.append((number, line))
        elif line.strip():
            head.append((number, line))
            size += len(line)
        enough = len(head) >= HEAD_ROWS or (size > _HEAD_CHARACTERS and len(head) >= 10)
        if enough and number > (header_line or 0) + 10:
            break
    return head, remarks


def _begins_rows(line: str, head: list[Line]) -> bool:
    """Whether a line such as `#12,3.5` follows only a header and others of its kind."""
    numbered = re.compile(r"#\d+[,;|\t]")
    return bool(head and numbered.match(line)) and all(numbered.match(t) for _, t in head[1:])


def _uncommented(line: str) -> str:
    return line.lstrip("#/ ") if is_comment(line) else line


def _with_units_joined(row: TextRow) -> TextRow:
    """Between blanks, `Easting (m)` is still one name."""
    cells: list[str] = []
    for cell in row.cells:
        if cells and cell[:1] in ("(", "[") and cells[-1][-1:].isalpha():
            cells[-1] += f" {cell}"
        else:
            cells.append(cell)
    return row if row.numbers else TextRow(row.line, cells)


def _with_fitting_header(
    layout: HeaderLayout, remarks: list[Line], delimiter: str, label: str
) -> HeaderLayout:
    """Between blanks any title looks like a header; and numpy writes its header as a comment."""
    if (layout.header and (layout.header_fits or delimiter != BLANKS)) or not layout.body:
        return layout
    above = [(n, _uncommented(line)) for n, line in remarks if n < layout.body[0].line]
    rows = split_rows(above, delimiter, label, None, whole=False)
    fitting = [
        row
        for row in (map(_with_units_joined, rows) if delimiter == BLANKS else rows)
        if len(row.cells) == layout.width > 1 and not row.numbers
    ]
    if not fitting:
        return replace(layout, header=None)
    header = find_layout([*fitting, *layout.body], None, label).header or fitting[-1]
    return replace(layout, header=header, first_line=layout.body[0].line)


def _merit(delimiter: str, layout: HeaderLayout) -> tuple[bool, bool, bool, float]:
    body = layout.body
    regular = [row for row in body if len(row.cells) == layout.width]
    numbers = sum(len(row.numbers) for row in regular)
    cells = numbers + sum(len(row.words) for row in regular)
    share = len(regular) / len(body) if body else 1.0
    headed = layout.width > 1 and layout.header_fits and share >= 0.5 and (numbers > 0 or not body)
    # Blanks also part the words within cells, so they win only where no other sign fits.
    marked = headed and delimiter != BLANKS and share >= 0.9 and numbers * 4 >= min(cells, 4)
    quality = share * (0.5 + numbers / max(cells, 1))
    return marked, headed, layout.width > 1 and (numbers > 0 or layout.header_fits), quality

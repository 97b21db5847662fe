"""Two changes to a workbook's XML, for what calamine would hide or choke on.

It gives a formula with no stored result as a blank, so those become a word. And it fills the whole
rectangle out to the last cell, so wide gaps are closed.
"""

from __future__ import annotations

import html
import io
import posixpath
import re
import zipfile
from bisect import bisect_right
from collections.abc import Iterator
from xml.etree import ElementTree

from geoschema.errors import InputError
from geoschema.samples.cells import UNCALCULATED
from geoschema.storage.containers import ZIP_SIGNATURES
from geoschema.storage.zips import Zip
from geoschema.text import quoted

Gaps = list[tuple[int, int]]
"""Where rows were taken out of a sheet: from which row on, and how many in all up to there."""

_WORD = UNCALCULATED.encode()
_SMALL_AREA, _LARGEST_SPARSE_AREA = 500_000, 15_000_000
_WIDE_GAP = 26

_FILLED = re.compile(rb'(<(?:\w+:)?c (?:[^<>]*? )?r=")([A-Z]{1,3})(\d{1,9})(?="[^<>]*(?<!/)>)')
_UNNUMBERED = re.compile(rb'<(?:\w+:)?c(?=[ >/])(?![^<>]* r=")')
_ROW_NUMBER = re.compile(rb'(<(?:\w+:)?row (?:[^<>]*? )?r=")(\d{1,9})')
_FORMULA = re.compile(
    rb"<(?P<prefix>(?:\w+:)?)c(?P<attributes> [^<>]*)?(?<!/)>\s*"
    rb"<(?P=prefix)f\b[^<>]*(?:/>|>[^<]*</(?P=prefix)f>)\s*"
    rb"(?:<(?P=prefix)v\s*(?:/>|>(?P<result>[^<]*)</(?P=prefix)v>))?\s*</(?P=prefix)c>"
)
_OPEN_FORMULA = re.compile(rb"<table:table-cell (?![^<>]*value-type=)(?=[^<>]*table:formula=)")
_OPEN_ROW = re.compile(rb"<table:table-row\b")
_OPEN_REPEAT = re.compile(rb'^([^<>]*number-rows-repeated=")(\d{1,9})')


def mended(data: bytes, label: str) -> tuple[bytes, dict[str, Gaps]]:
    """The workbook, and the gaps closed in each sheet. Binary formats stay as they are."""
    if not data.startswith(ZIP_SIGNATURES):
        return data, {}
    archive = Zip(io.BytesIO(data))
    changed: dict[str, bytes] = {}
    gaps: dict[str, Gaps] = {}
    if "content.xml" in archive.members:
        content = archive.read("content.xml")
        if (better := _open_document(content, gaps)) != content:
            changed["content.xml"] = better
    for sheet, member, uncalculated in _excel_sheets(archive):
        content = archive.read(member)
        marked = _with_formulas_marked(content, uncalculated)
        better, gaps[sheet] = _with_gaps_closed(marked, f"{label}, sheet {quoted(sheet)}")
        if better != content:
            changed[member] = better
    if not changed:
        return data, gaps
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as copy:
        for name in archive.members:
            copy.writestr(name, changed.get(name) or archive.read(name))
    return buffer.getvalue(), gaps


def true_row(row: int, gaps: Gaps) -> int:
    passed = bisect_right(gaps, row, key=lambda gap: gap[0])
    return row + (gaps[passed - 1][1] if passed else 0)


def _excel_sheets(archive: Zip) -> Iterator[tuple[str, str, bool]]:
    """Each sheet's name and member, and whether its writer left the calculating to Excel."""
    try:
        book, links = (
            ElementTree.fromstring(archive.read(f"xl/{name}"))
            for name in ("workbook.xml", "_rels/workbook.xml.rels")
        )
    except (KeyError, ElementTree.ParseError):
        return  # It is of another format, or calamine will say what is wrong.
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    uncalculated = any(part.get("fullCalcOnLoad") in ("1", "true") for part in book)
    for sheet in book.iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        member = posixpath.normpath(posixpath.join("/xl", targets.get(link, ""))).lstrip("/")
        if member in archive.members:
            yield sheet.get("name", ""), member, uncalculated


def _with_formulas_marked(sheet: bytes, uncalculated: bool) -> bytes:
    if not re.search(rb"[<:]f[ >/]", sheet):
        return sheet
    # XlsxWriter stores 0 for every formula.
    zeros = uncalculated and all(cell["result"] == b"0" for cell in _FORMULA.finditer(sheet))

    def marked(cell: re.Match[bytes]) -> bytes:
        prefix, attributes = cell["prefix"], cell["attributes"] or b""
        empty_text = b't="str"' in attributes and not uncalculated
        if not zeros and (cell["result"] or empty_text):
            return cell[0]
        place = b"".join(re.findall(rb' r="\w+"', attributes))
        return b'<%sc%s t="str"><%sv>%s</%sv></%sc>' % (prefix, place, prefix, _WORD, *[prefix] * 2)

    return _FORMULA.sub(marked, sheet)


def _with_gaps_closed(sheet: bytes, place: str) -> tuple[bytes, Gaps]:
    cells = _FILLED.findall(sheet)
    rows = sorted(map(int, {row for _, _, row in cells}))
    columns = sorted(map(_column_number, {column for _, column, _ in cells}))
    if not cells or rows[-1] * columns[-1] < max(_SMALL_AREA, 5 * len(cells)):
        return sheet, []
    if _UNNUMBERED.search(sheet):  # Such cells follow their neighbours, so none may move.
        return sheet, []
    new_rows, new_columns = _closed(rows, 1), _closed(columns, _WIDE_GAP)
    if len(rows) * new_columns[columns[-1]] > max(_LARGEST_SPARSE_AREA, 50 * len(cells)):
        raise InputError(
            f"{place}: its cells are scattered as far as {_letters(columns[-1]).decode()}"
            f"{rows[-1]}; copy the table to a workbook of its own"
        )

    def moved(cell: re.Match[bytes]) -> bytes:
        column, row = new_columns[_column_number(cell[2])], new_rows[int(cell[3])]
        return b"%s%s%d" % (cell[1], _letters(column), row)

    sheet = _ROW_NUMBER.sub(lambda row: b"%s%d" % (row[1], new_rows.get(int(row[2]), 1)), sheet)
    firsts = {old - new: new for old, new in reversed(new_rows.items())}
    return _FILLED.sub(moved, sheet), sorted((new, removed) for removed, new in firsts.items())


def _closed(numbers: list[int], widest: int) -> dict[int, int]:
    """New numbers for rising ones, with each step of over `widest` made a step of one."""
    renumbered, last, new = {}, 0, 0
    for number in numbers:
        new += number - last if number - last <= widest else 1
        renumbered[number], last = new, number
    return renumbered


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1]))


def _letters(column: int) -> bytes:
    return _letters((column - 1) // 26) + bytes([65 + (column - 1) % 26]) if column else b""


def _open_document(content: bytes, gaps: dict[str, Gaps]) -> bytes:
    word = b'office:value-type="string" office:string-value="%s" ' % _WORD
    start, *sheets = _OPEN_FORMULA.sub(rb"\g<0>" + word, content).split(b"<table:table ")
    for index, sheet in enumerate(sheets):
        head, *rows = _OPEN_ROW.split(sheet)
        name = re.search(rb'table:name="([^"]*)"', head)
        closed = gaps[html.unescape(name[1].decode(errors="replace")) if name else ""] = []
        number = removed = 0
        for k, row in enumerate(rows):
            count = int(repeat[2]) if (repeat := _OPEN_REPEAT.match(row)) else 1
            if count > _WIDE_GAP and b"value-type=" not in row:
                rows[k], removed, count = _OPEN_REPEAT.sub(rb"\g<1>1", row), removed + count - 1, 1
                closed.append((number + 2, removed))
            number += count
        sheets[index] = b"<table:table-row".join([head, *rows])
    return b"<table:table ".join([start, *sheets])

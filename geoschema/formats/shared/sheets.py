"""Rows of cells as a CSV file or a workbook, in which text stays text."""

from __future__ import annotations

import csv
import io
import math
import re
import zipfile
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

from geoschema.errors import printable

Cells = Sequence[Sequence[object]]

_FORMULA = re.compile(r"'*\s*[=+\-@]")
_OFFICE = "http://schemas.openxmlformats.org"
_SPREADSHEET = f'xmlns="{_OFFICE}/spreadsheetml/2006/main"'
_LINKS = f"{_OFFICE}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-"


def as_cell(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    text = printable(text)
    return f"'{text}" if _FORMULA.match(text) else text


def from_cell(text: str) -> str:
    """Without the apostrophe that `as_cell` adds."""
    return text.removeprefix("'") if _FORMULA.match(text) else text


def sheet_file(path: Path, rows: Cells) -> bytes:
    """A workbook for a path that ends in `.xlsx`, and otherwise CSV."""
    cells = [[_plain(cell) for cell in row] for row in rows]
    return _workbook(cells) if path.suffix.lower() == ".xlsx" else csv_bytes(cells)


def csv_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def _plain(cell: object) -> object:
    if isinstance(cell, str):
        return as_cell(cell)
    return None if isinstance(cell, float) and math.isnan(cell) else cell


def _workbook(rows: Cells) -> bytes:
    """The five parts that the smallest workbook needs."""
    data = "".join(f"<row>{''.join(map(_xml_cell, row))}</row>" for row in rows)
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{_OFFICE}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{_TYPE}package.relationships+xml"/>'
        + _content("workbook.xml", "sheet.main")
        + _content("worksheets/sheet1.xml", "worksheet")
        + "</Types>",
        "_rels/.rels": _link("officeDocument", "xl/workbook.xml"),
        "xl/workbook.xml": f'<workbook {_SPREADSHEET} xmlns:r="{_LINKS}">'
        '<sheets><sheet name="variogram" sheetId="1" r:id="rId1"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": _link("worksheet", "worksheets/sheet1.xml"),
        "xl/worksheets/sheet1.xml": f"<worksheet {_SPREADSHEET}><sheetData>{data}</sheetData>"
        "</worksheet>",
    }
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, xml in parts.items():
            declared = f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n{xml}'
            archive.writestr(zipfile.ZipInfo(name), declared, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def _content(part: str, kind: str) -> str:
    content_type = f"{_TYPE}officedocument.spreadsheetml.{kind}+xml"
    return f'<Override PartName="/xl/{part}" ContentType="{content_type}"/>'


def _link(kind: str, target: str) -> str:
    return (
        f'<Relationships xmlns="{_OFFICE}/package/2006/relationships">'
        f'<Relationship Id="rId1" Type="{_LINKS}/{kind}" Target="{target}"/></Relationships>'
    )


def _xml_cell(cell: object) -> str:
    if cell is None:
        return "<c/>"
    if isinstance(cell, int | float) and math.isfinite(cell):
        return f"<c><v>{cell}</v></c>"
    return f'<c t="inlineStr"><is><t>{escape(str(cell))}</t></is></c>'

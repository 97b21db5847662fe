"""Excel and OpenDocument workbooks."""

from __future__ import annotations

import io
from dataclasses import replace
from typing import Any

from geoschema.errors import InputError, note
from geoschema.numerals import is_number
from geoschema.samples.cells import Spelling
from geoschema.samples.labels import label_of
from geoschema.samples.options import TableOptions
from geoschema.samples.sources.header import (
    HEAD_ROWS,
    TAIL_ROWS,
    TOTALS,
    Row,
    find_layout,
    is_comment,
    note_skipped,
    summaries,
    warn_skipped,
)
from geoschema.samples.table import Table
from geoschema.text import listing, quoted

Rows = list[tuple[int, list[Any]]]


def read_workbook(data: bytes, label: str, options: TableOptions) -> Table:
    sheet, rows = _chosen_sheet(data, label, options.sheet)
    # A table need not begin in column A.
    margin = min(next(k for k, cell in enumerate(cells) if label_of(cell)) for _, cells in rows)
    rows = [(line, cells[margin:]) for line, cells in rows]
    top = rows[: HEAD_ROWS + (options.header_line or 0)]
    head = _as_text([row for row in top if row[0] == options.header_line or not _is_remark(row[1])])
    layout = find_layout(head, options.header_line, label)
    note_skipped(head, layout, label)
    body = [row for row in rows if row[0] >= layout.first_line and not _is_remark(row[1])]
    if is_summary := summaries(layout.body, _as_text(body[-TAIL_ROWS:])):
        totals = list(filter(is_summary, _as_text(body)))
        warn_skipped(totals, TOTALS, label)
        lines = {row.line for row in totals}
        body = [row for row in body if row[0] not in lines]
    width = max((row.reach for row in (layout.header, *layout.body) if row), default=0)
    if layout.header:
        names = [" ".join(name.split()) for name in layout.header.cells[:width]]
    else:
        names = [f"column {k + 1}" for k in range(width)]
    columns = [(name, [cells[k] for _, cells in body]) for k, name in enumerate(names)]
    written = (cell for _, cells in body[:HEAD_ROWS] for cell in cells if isinstance(cell, str))
    return replace(
        Table.of(label, columns),
        locate=lambda row: f"sheet {quoted(sheet)}, row {body[row][0]}",
        spelling=Spelling.of(written, options.decimal, None),
        headerless=layout.header is None,
    )


def _as_text(rows: Rows) -> list[Row]:
    return [Row(line, [label_of(cell) for cell in cells]) for line, cells in rows]


def _is_remark(cells: list[Any]) -> bool:
    return is_comment(label_of(cells[0])) and not any(map(label_of, cells[1:]))


def _chosen_sheet(data: bytes, label: str, wanted: str | int | None) -> tuple[str, Rows]:
    import python_calamine

    try:
        book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names if wanted is None else [_named(book.sheet_names, wanted, label)]
        sheets = {name: book.get_sheet_by_name(name).to_python(False) for name in names}
    except python_calamine.CalamineError as error:
        raise InputError(
            f"{label}: not a readable workbook ({error}); unpack an archive, and save a "
            "protected or damaged workbook again"
        ) from None
    filled = {
        name: kept
        for name, rows in sheets.items()
        if (kept := [(n, list(row)) for n, row in enumerate(rows, 1) if any(map(label_of, row))])
    }
    numeric = [name for name, rows in filled.items() if _has_numbers(rows)]
    if len(filled) > 1 and len(numeric) == 1:
        note(f"{label}: reading sheet {quoted(numeric[0])}, the only one with rows of numbers")
        return numeric[0], filled[numeric[0]]
    if len(filled) > 1:
        raise InputError(f"{label}: choose a sheet with --sheet; there are {listing(list(filled))}")
    if not filled:
        raise InputError(f"{label}: there are no cells in {listing(names)}")
    return filled.popitem()


def _has_numbers(rows: Rows) -> bool:
    return any(sum(is_number(label_of(cell)) for cell in cells) > 1 for _, cells in rows)


def _named(names: list[str], wanted: str | int, label: str) -> str:
    text = str(wanted).strip().casefold()
    by_name = [name for name in names if name.strip().casefold() == text]
    by_number = [name for number, name in enumerate(names, start=1) if str(number) == text]
    if not by_name and not by_number:
        raise InputError(f"{label}: no sheet {quoted(str(wanted))}; there are {listing(names)}")
    return (by_name or by_number)[0]

"""The sheet to read, and the table on it."""

from __future__ import annotations

import io
from collections.abc import Collection, Mapping
from typing import Any

from geoschema.errors import InputError, note, warn
from geoschema.numerals import is_number
from geoschema.options.reading import TableOptions
from geoschema.samples.cells import RECALCULATE, UNCALCULATED, Cells, Spelling
from geoschema.samples.sources.gis import refuse_unused
from geoschema.samples.sources.header import (
    HEAD_ROWS,
    TAIL_ROWS,
    TOTALS,
    TextRow,
    find_layout,
    is_comment,
    note_skipped,
    summaries,
    warn_skipped,
)
from geoschema.samples.sources.workbook.mending import Gaps, mended, true_row
from geoschema.samples.table import Table
from geoschema.text import counted, label_of, listing, quoted

Rows = list[tuple[int, list[Any]]]

_FAR_BELOW = 1000


def read_workbook(data: bytes, label: str, options: TableOptions) -> Table:
    refuse_unused(options, label, "sheet")
    sheet, rows = _chosen_sheet(data, label, options)
    rows = _without_strays(rows, f"{label}, sheet {quoted(sheet)}")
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

    def fetch(numbers: Collection[int], texts: Collection[int]) -> Mapping[int, Cells]:
        for name, cells in (columns[k] for k in texts):
            if count := cells.count(UNCALCULATED):
                warn(
                    f"{label}: column {quoted(name)} has {counted(count, 'formula')} with no "
                    f"stored result, labelled {UNCALCULATED}; {RECALCULATE}"
                )
        return {k: columns[k][1] for k in (*numbers, *texts)}

    return Table(
        label,
        tuple(names),
        fetch,
        locate=lambda row: f"sheet {quoted(sheet)}, row {body[row][0]}",
        spelling=Spelling.of(written, options.decimal, None),
        headerless=layout.header is None,
    )


def _as_text(rows: Rows) -> list[TextRow]:
    return [
        TextRow(n, ["" if c == UNCALCULATED else label_of(c) for c in cells]) for n, cells in rows
    ]


def _without_strays(rows: Rows, place: str) -> Rows:
    """Leave out lone cells far below a table, as a slip of the keyboard leaves them."""
    end = len(rows)
    while end > 1 and sum(map(bool, map(label_of, rows[end - 1][1]))) == 1:
        end -= 1
    far = (k for k in range(end, len(rows)) if rows[k][0] - rows[k - 1][0] > _FAR_BELOW)
    if end == 1 or (first := next(far, None)) is None:
        return rows
    strays = counted(len(rows) - first, "stray cell")
    warn(f"{place}, row {rows[first][0]}: skipped {strays} far below the table")
    return rows[:first]


def _is_remark(cells: list[Any]) -> bool:
    return is_comment(label_of(cells[0])) and not any(map(label_of, cells[1:]))


def _chosen_sheet(data: bytes, label: str, options: TableOptions) -> tuple[str, Rows]:
    import python_calamine

    wanted, flag = options.sheet, options.sheet_flag

    def filled_among(names: list[str]) -> dict[str, Rows]:
        sheets = {name: _rows(book.get_sheet_by_name(name), gaps.get(name, [])) for name in names}
        return {name: rows for name, rows in sheets.items() if rows}

    try:
        data, gaps = mended(data, label)
        book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names if wanted is None else [_named(book.sheet_names, wanted, label)]
        visible = python_calamine.SheetVisibleEnum.Visible
        hidden = [s.name for s in book.sheets_metadata if s.visible != visible and wanted is None]
        filled = filled_among([name for name in names if name not in hidden])
        if not any(map(_has_numbers, filled.values())):
            filled |= filled_among(hidden)
        elif hidden:
            note(f"{label}: passed over the hidden {listing(hidden)}, which {flag} can name")
    except python_calamine.CalamineError as error:
        raise InputError(
            f"{label}: not a readable workbook ({error}); unpack an archive, and save a "
            "protected or damaged workbook again"
        ) from None
    numeric = [name for name, rows in filled.items() if _has_numbers(rows)]
    if len(filled) > 1 and len(numeric) == 1:
        note(f"{label}: reading sheet {quoted(numeric[0])}, the only one with rows of numbers")
        return numeric[0], filled[numeric[0]]
    if len(filled) > 1:
        raise InputError(f"{label}: choose a sheet with {flag}; there are {listing(list(filled))}")
    if not filled:
        raise InputError(f"{label}: there are no cells in {listing(names)}")
    return filled.popitem()


def _rows(sheet: Any, gaps: Gaps) -> Rows:
    rows = enumerate(sheet.iter_rows() if sheet.height else (), start=1)
    filled = ((n, row) for n, row in rows if row.count("") < len(row) and any(map(label_of, row)))
    return [(true_row(n, gaps) if gaps else n, row) for n, row in filled]


def _has_numbers(rows: Rows) -> bool:
    return any(
        sum(cell == UNCALCULATED or is_number(label_of(cell)) for cell in cells) > 1
        for _, cells in rows
    )


def _named(names: list[str], wanted: str | int, label: str) -> str:
    text = str(wanted).strip().casefold()
    by_name = [name for name in names if name.strip().casefold() == text]
    by_number = [name for number, name in enumerate(names, start=1) if str(number) == text]
    if not by_name and not by_number:
        raise InputError(f"{label}: no sheet {quoted(str(wanted))}; there are {listing(names)}")
    return (by_name or by_number)[0]

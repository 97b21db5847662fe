"""CSV and its kin. Clean files go through Arrow's reader, and the rest line by line."""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection, Iterator, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from geoschema.columns import to_arrow
from geoschema.errors import InputError, note, suggest
from geoschema.numerals import MISSING_WORDS
from geoschema.options.reading import TableOptions
from geoschema.options.reading_checks import BLANKS
from geoschema.samples.cells import Cells, Spelling
from geoschema.samples.sources.header import (
    TAIL_ROWS,
    TOTALS,
    HeaderLayout,
    TextRow,
    is_comment,
    note_skipped,
    summaries,
    warn_skipped,
)
from geoschema.samples.sources.text.decoding import lines_of
from geoschema.samples.sources.text.dialect import detect, split_rows
from geoschema.samples.table import Table
from geoschema.text import counted

_NULLS = sorted({form for word in MISSING_WORDS for form in (word, word.upper())} | {"NaN"})
_LINE_END = re.compile(rb"\r\n?|\n")
_COMMENT = re.compile(rb"[\r\n][ \t]*(#(?!N/A)|//)")
_TAIL_BYTES = 8192


def read_delimited(data: bytes, label: str, options: TableOptions) -> Table:
    delimiter, head, layout = detect(data, label, options)
    note_skipped(head, layout, label)
    names = _column_names(layout, data, label)
    sample = (cell for row in layout.body for cell in row.cells[:200])
    spelling = Spelling.of(sample, options.decimal, delimiter)
    text = _Text(data, label, delimiter, layout, len(names), spelling)
    text.refuse_cut_number()
    return Table(label, names, text.fetch, text.locate, spelling, headerless=not layout.header)


def _column_names(layout: HeaderLayout, data: bytes, label: str) -> tuple[str, ...]:
    header, reach = layout.header, layout.reach
    if header is None:
        return tuple(f"column {k + 1}" for k in range(reach))
    names = [" ".join(cell.split()) for cell in header.cells]
    if len(names) == layout.width - 1 and _has_row_names(layout, data, label):
        note(f"{label}: the first column has no name, and is taken as R's row names")
        return ("", *names)
    return tuple(names[: max(header.reach, reach)])


def _has_row_names(layout: HeaderLayout, data: bytes, label: str) -> bool:
    """R quotes its row names or counts them from 1. Any other extra cell is a fault."""
    firsts = [row.cells[0].strip() for row in layout.body]
    if len(set(firsts)) < len(firsts) or all(row.reach < layout.width for row in layout.body):
        return False
    line = next(itertools.islice(lines_of(data, label), layout.body[0].line - 1, None))
    return line.startswith('"') or firsts == [str(k + 1) for k in range(len(firsts))]


class _Text:
    def __init__(
        self,
        data: bytes,
        label: str,
        delimiter: str,
        layout: HeaderLayout,
        width: int,
        spelling: Spelling,
    ) -> None:
        self.data, self.label, self.delimiter = data, label, delimiter
        self.layout, self.width, self.spelling = layout, width, spelling
        ends = itertools.islice(_LINE_END.finditer(data), layout.first_line - 1)
        self.start = max((end.end() for end in ends), default=0)
        # Where every row begins with #, that is how its ids are written.
        self.comments = not all(row.cells[0].lstrip().startswith("#") for row in layout.body)
        self.tail = data[max(self.start, len(data) - _TAIL_BYTES) :].splitlines()[1:]
        lines = enumerate(line.decode(errors="replace") for line in self.tail[-TAIL_ROWS:])
        last_rows = list(split_rows(lines, delimiter, label, [], whole=False))
        self.is_summary = summaries(layout.body, last_rows)

    def fetch(self, numbers: Collection[int], texts: Collection[int]) -> Mapping[int, Cells]:
        if self._is_plain():
            attempts = [(numbers, texts)] if self.spelling.mark else []
            for as_numbers, as_text in [*attempts, ((), [*numbers, *texts])]:
                if (found := self._with_arrow(as_numbers, as_text)) is not None:
                    return found
        columns: dict[int, list[str]] = {k: [] for k in (*numbers, *texts)}
        skipped: list[TextRow] = []
        for row in self._rows(skipped):
            for k, cells in columns.items():
                cells.append(row.cells[k])
        totals = [row for row in skipped if not is_comment(row.cells[0])]
        hidden = [
            r for r in skipped if len(r.cells) == self.width and r.numbers and r not in totals
        ]
        warn_skipped(hidden, "marked as a comment; quote the first cell if it is data", self.label)
        warn_skipped(totals, TOTALS, self.label)
        return {k: pa.chunked_array([to_arrow(cells, pa.string())]) for k, cells in columns.items()}

    def locate(self, row: int) -> str:
        return f"line {next(itertools.islice(self._rows([]), row, None)).line}"

    def refuse_cut_number(self) -> None:
        """A last line with no line end is cut off if its last cell is shorter than all others'."""
        if self.data.endswith((b"\n", b"\r")):
            return
        cells = [line.rstrip(b" ").rpartition(self.delimiter.encode())[2] for line in self.tail]
        decimals = [len(m[1]) if (m := re.search(rb"[.,](\d+)$", c)) else 0 for c in cells]
        if len(cells) > 20 and len(set(decimals[:-1])) == 1 and decimals[-1] < decimals[0]:
            *_, last = self._rows([])
            if last.line == len(self.data.splitlines()) and re.fullmatch(rb"[-\d., ]*", cells[-1]):
                raise InputError(
                    f"{self.label}, line {last.line}: the file seems cut off in its last number; "
                    "copy it again, or if the row is whole end it with a line break"
                )

    def _is_plain(self) -> bool:
        if self.delimiter == BLANKS or self.width < 2 or not self.layout.body:
            return False
        # One sign is found far faster than a pattern, and is rarely there at all.
        marked = any(self.data.find(sign, self.start) >= 0 for sign in (b"#", b"/"))
        has_comments = marked and self.comments and _COMMENT.search(b"\n" + self.data, self.start)
        return not has_comments and not self.is_summary

    def _with_arrow(
        self, numbers: Collection[int], texts: Collection[int]
    ) -> dict[int, Cells] | None:
        """The columns, or None if Arrow fails or might not see the rows that `_rows` sees."""
        width = max(self.width, self.layout.width)
        spare = range(self.width, width)
        kinds = {k: pa.float64() for k in numbers} | {k: pa.string() for k in (*texts, *spare)}
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(pa.py_buffer(self.data)[self.start :]),
                pyarrow.csv.ReadOptions(column_names=[str(k) for k in range(width)]),
                pyarrow.csv.ParseOptions(delimiter=self.delimiter),
                pyarrow.csv.ConvertOptions(
                    column_types={str(k): kind for k, kind in kinds.items()},
                    include_columns=[str(k) for k in kinds],
                    null_values=_NULLS,
                    decimal_point="," if self.spelling.mark == "comma" else ".",
                ),
            )
        except pa.ArrowInvalid:
            return None
        columns = dict(zip(kinds, table.columns, strict=True))
        if any(not pc.all(_blank(columns.pop(k))).as_py() for k in spare):
            return None
        if _has_blank_row(list(columns.values())) or not self._quotes_are_plain(table, texts):
            return None
        return columns

    def _quotes_are_plain(self, table: pa.Table, texts: Collection[int]) -> bool:
        """Whether no quote has swallowed a line, and none follows a space."""
        data = self.data
        if data.find(b'"', self.start) < 0:
            return True
        end = len(data)
        while data[end - 1] in b"\r\n":
            end -= 1
        if _line_breaks(data, self.start, end) + 1 != table.num_rows:
            return False
        if data.count(b'"', data.rfind(b"\n", 0, end) + 1) % 2:
            return False
        return not any(pc.any(pc.match_substring(table[str(k)], '"')).as_py() for k in texts)

    def _rows(self, skipped: list[TextRow]) -> Iterator[TextRow]:
        first = self.layout.first_line
        lines = itertools.islice(enumerate(lines_of(self.data, self.label), 1), first - 1, None)
        rows = split_rows(lines, self.delimiter, self.label, skipped if self.comments else None)
        for row in rows:
            count = len(row.cells)
            if self.is_summary and self.is_summary(row):
                skipped.append(row)
                continue
            if count < self.width or (count > self.width and row.reach > self.width):
                raise self._misfit(row, is_last=next(rows, None) is None)
            yield row

    def _misfit(self, row: TextRow, *, is_last: bool) -> InputError:
        header = self.layout.header
        norm = f"the header on line {header.line} has" if header else "other rows have"
        count = len(row.cells)
        check = f"check --delimiter and {suggest('--header-line', 'convert')}"
        if count > self.width:
            way_out = f"quote cells that hold the delimiter, or {check}"
        elif is_last:
            way_out = "the file seems cut off, so copy it again or remove that line"
        else:
            way_out = f"write NA for a missing cell, or {check}"
        return InputError(
            f"{self.label}, line {row.line}: {counted(count, 'cell')}, but {norm} {self.width}; "
            + way_out
        )


def _line_breaks(data: bytes, start: int, end: int) -> int:
    """As `bytes.count`, which is several times slower."""
    text, step = np.frombuffer(data, np.uint8)[start:end], 2**18
    return sum(int(np.count_nonzero(text[k : k + step] == 10)) for k in range(0, len(text), step))


def _blank(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_string(cells.type):
        return pc.equal(pc.utf8_trim_whitespace(cells), "")
    return cells.is_null()


def _has_blank_row(columns: list[pa.ChunkedArray]) -> bool:
    blank = None
    for cells in columns:
        blank = _blank(cells) if blank is None else pc.and_(blank, _blank(cells))
        if not pc.any(blank).as_py():
            return False
    return True

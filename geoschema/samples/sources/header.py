"""Where the header and the data are among the first rows of a text file or a sheet."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from geoschema.errors import InputError, note, suggest, warn
from geoschema.numerals import is_missing, is_number
from geoschema.text import counted

HEAD_ROWS = 120
TAIL_ROWS = 10
TOTALS = "of totals or averages"
_BODY_ROWS = 25
_UNIT = re.compile(
    r"[(\[].*[)\]]|%|°|-|m|cm|mm|km|ft|feet|met(er|re)s?|m ?(asl|rl|amsl)|deg(rees?)?|pp[mbt]|"
    r"pct|percent|wt ?\.?%|gpt|opt|[a-zµμ]{1,3}/[a-z]{1,3}[23²³]?|units?|none|text|id|code|"
    r"float(32|64)?|double|real|int(eger|32|64)?|numeric|string",
    re.IGNORECASE,
)
_SUMMARY = re.compile(
    r"((grand|sub)[ -]?)?(totals?|sum|summe|gesamt|mean|average|avg|count|std ?dev|median):?",
    re.IGNORECASE,
)
_STATISTIC = re.compile(
    r"(min(imum)?|max(imum)?|std?\.? ?dev|std|standard deviation|variance)[.:]?", re.IGNORECASE
)
_RULE = re.compile(r"[-=+:\s]*[-=]{2}[-=+:\s]*")
_COMMENT = re.compile(r"\s*(#(?!n/a|div/|value!|ref!|num!|name\?)|//)", re.IGNORECASE)


@dataclass(frozen=True)
class TextRow:
    line: int
    cells: Sequence[str]
    last_line: int = 0
    """Where it ends, if a quoted cell has a line break."""

    @cached_property
    def filled(self) -> list[str]:
        return [cell.strip() for cell in self.cells if cell.strip()]

    @cached_property
    def numbers(self) -> set[int]:
        return {k for k, cell in enumerate(self.cells) if is_number(cell)}

    @cached_property
    def words(self) -> set[int]:
        return {k for k, cell in enumerate(self.cells) if not is_missing(cell)} - self.numbers

    @property
    def reach(self) -> int:
        """The number of cells up to the last that is filled."""
        return max((k + 1 for k, cell in enumerate(self.cells) if cell.strip()), default=0)


@dataclass(frozen=True)
class HeaderLayout:
    header: TextRow | None
    first_line: int
    """The line at which the data begin."""
    body: list[TextRow]
    width: int
    """The number of cells that most rows have."""

    @property
    def reach(self) -> int:
        return max((row.reach for row in self.body if len(row.cells) == self.width), default=0)

    @property
    def header_fits(self) -> bool:
        """Whether the header has a name a column, allowing for R's row names."""
        header, reach = self.header, self.reach
        return header is not None and header.reach <= self.width and len(header.cells) >= reach - 1


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def summaries(body: Sequence[TextRow], tail: Sequence[TextRow]) -> Callable[[TextRow], bool] | None:
    """A test for rows such as `Total,,1520.4`, if the table ends with any."""
    # MIN is also a domain, so such a row counts only at the end, among others of its kind.
    block = list(itertools.takewhile(lambda row: _word(row, _SUMMARY, _STATISTIC), tail[::-1]))
    words = Counter(_word(row, _SUMMARY, _STATISTIC) for row in block)
    closing = [row.filled for row in block if len(words) > 1 and words[_word(row, _STATISTIC)] == 1]

    def is_summary(row: TextRow) -> bool:
        return bool(_word(row, _SUMMARY)) or row.filled in closing

    # Where many rows say "total", it is a method of digestion or the like.
    totals = sum(bool(_word(row, _SUMMARY)) for row in body)
    usual = totals > max(1, len(body) // 4)
    return is_summary if tail and is_summary(tail[-1]) and not usual else None


def _word(row: TextRow, *patterns: re.Pattern[str]) -> str:
    """The first of a row's leading cells that matches a pattern, or ""."""
    cells = (cell.strip().lower() for cell in row.cells[:3])
    return next((cell for cell in cells if any(p.fullmatch(cell) for p in patterns)), "")


def warn_skipped(rows: Sequence[TextRow], what: str, label: str) -> None:
    if rows:
        warn(f"{label}, line {rows[0].line}: skipped {counted(len(rows), 'row')} {what}")


def find_layout(rows: Sequence[TextRow], header_line: int | None, label: str) -> HeaderLayout:
    """Tell titles, the header and a units row from the data. `rows` holds no blank rows."""
    if header_line:
        at = next((k for k, row in enumerate(rows) if row.line == header_line), None)
        if at is None:
            raise InputError(
                f"{label}: line {header_line} has no column names; "
                f"check {suggest('--header-line', 'convert')}"
            )
    else:
        at = None if header_line == 0 else _header_index(rows)
    if at is None:
        start = 0 if header_line == 0 else _first_headerless(rows)
    else:
        start = at + 1
        while start < len(rows) and _annotates(rows[start], rows[at]):
            start += 1
    body = list(rows[start:])
    header = None if at is None else rows[at]
    first_line = max(rows[start - 1].line, rows[start - 1].last_line) + 1 if start else 1
    width = _usual_width(body) if body or not header else len(header.cells)
    return HeaderLayout(header, first_line, body, width)


def note_skipped(rows: Sequence[TextRow], layout: HeaderLayout, label: str) -> None:
    lines = [r.line for r in rows if r.line < layout.first_line and r is not layout.header]
    if lines:
        which = f"line {lines[0]}" if len(lines) == 1 else f"lines {', '.join(map(str, lines))}"
        note(
            f"{label}: skipped {which} as title or units; "
            f"if wrong add {suggest('--header-line N', 'convert')}"
        )


def _usual_width(rows: Sequence[TextRow]) -> int:
    widths = Counter(len(row.cells) for row in rows[-_BODY_ROWS:] if row.numbers)
    widths = widths or Counter(len(row.cells) for row in rows)
    return max(widths, key=lambda width: (widths[width], width), default=0)


def _number_columns(rows: Sequence[TextRow]) -> set[int]:
    width = _usual_width(rows)
    body = [row for row in rows[-_BODY_ROWS:] if row.numbers and len(row.cells) == width]
    numbers = Counter(k for row in body for k in row.numbers)
    words = Counter(k for row in body for k in row.words)
    return {k for k, count in numbers.items() if count >= words[k]}


def _header_index(rows: Sequence[TextRow]) -> int | None:
    columns = _number_columns(rows)
    if not columns:
        return max(range(len(rows)), key=lambda k: len(rows[k].filled), default=None)
    width = _usual_width(rows)
    first_full = next(
        (
            k
            for k, row in enumerate(rows)
            if len(row.cells) >= width - 1
            and 2 * len(row.numbers & columns) > len(columns)
            and not row.words & columns
        ),
        len(rows),
    )
    above = range(first_full - 1, -1, -1)
    named = [k for k in above if len(rows[k].filled) >= min(2, width)]
    wordy = [k for k in named if rows[k].words & columns and not rows[k].numbers]
    # Failing that, some columns are named by a year or a wavelength.
    wordy = wordy or [k for k in named[-1:] if len(rows[k].words & columns) >= 2]
    if not wordy:
        return None
    widest = max(len(rows[k].filled) for k in wordy if len(rows[k].cells) <= width or k == wordy[0])
    # A remark between the header and the data has fewer cells than the header.
    at = next(k for k in wordy if 2 * len(rows[k].filled) > widest)
    while at - 1 in wordy and _annotates(rows[at], rows[at - 1]):
        at -= 1
    return at


def _annotates(row: TextRow, header: TextRow) -> bool:
    """Whether `row` holds the units of `header`'s columns, or only underlines them."""
    if row.numbers or len(row.filled) > len(header.filled) + 1:
        return False
    if all(_RULE.fullmatch(cell) for cell in row.filled):
        return True
    units = [cell for cell in row.filled if _UNIT.fullmatch(cell)]
    only_dashes = set(units) <= {"-", "none"} and len(units) < len(row.filled)
    return not only_dashes and 2 * len(units) > len(row.filled) - 1


def _first_headerless(rows: Sequence[TextRow]) -> int:
    columns = _number_columns(rows)
    # Even a short or partly missing row is data: to skip it would lose it in silence.
    return next((k for k, row in enumerate(rows) if row.numbers & columns or not row.words), 0)

"""A column's cells to numbers or to labels. Nothing is guessed: a doubt is an error."""

from __future__ import annotations

import contextlib
import decimal
import numbers
import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from geoschema.columns import to_arrow, to_numpy
from geoschema.errors import InputError, note, suggest, warn
from geoschema.geometry.axes import Floats
from geoschema.numerals import MISSING_WORDS, Mark, Numeral, marks_in, read_numeral
from geoschema.samples.samples import Texts
from geoschema.text import counted, label_of, quoted

# An Arrow column, or a list where cells differ in type, as in a workbook.
Cells = Any

BELOW_DETECTION = {"half": 0.5, "limit": 1.0, "zero": 0.0, "missing": np.nan}
UNCALCULATED = "UNCALCULATED"
"""What a workbook's cell holds in place of a formula with no stored result."""
RECALCULATE = "recalculate and save the workbook in a spreadsheet program"
AS_DAYS = "turn dates and times into a number of days since the first"
_DATE = re.compile(
    r"\d{1,4}([-/. ])(\d\d?|[^\W\d]{3,9})\1\d{2,4}\b.*|\d{4}-\d\d|(-?\d+ days?,? )?\d+:\d\d.*"
)


@dataclass(frozen=True)
class Spelling:
    """What the file as a whole says about its decimal mark.

    Unless `certain`, a column's own cells can overrule `mark`. An `assumed` mark has no cell to
    show for it, so it reads 1.234 but does not settle 1,234.
    """

    mark: Mark | None = "point"
    assumed: bool = True
    certain: bool = False

    @classmethod
    def of(cls, cells: Iterable[str], given: Mark | None, delimiter: str | None) -> Spelling:
        if given:
            return cls(given, assumed=False, certain=True)
        marks = marks_in(cells)
        if not marks:
            return cls(None if delimiter == ";" else "point")
        if len(marks) == 2 or (delimiter == "," and "comma" in marks):
            return cls(None)
        return cls(marks.pop(), assumed=False)


@dataclass(frozen=True)
class NumberColumn:
    """Reads one column as numbers. `place` names the line of a row.

    `missing` is None where the user has no --missing or --below-detection to give.
    """

    name: str
    place: Callable[[int], str]
    spelling: Spelling
    missing: Collection[str] | None = None
    below_detection: str | None = None

    @cached_property
    def _absent(self) -> frozenset[str]:
        return MISSING_WORDS.union(self.missing or ())

    def read(self, cells: Cells) -> Floats:
        if not isinstance(cells, list):
            cells = _decoded(cells)
            if (plain := self._plain(cells)) is not None:
                return np.require(to_numpy(plain), np.float64, "W")
            cells = cells.to_pylist()
        return self._cell_by_cell(cells)

    def _plain(self, cells: pa.ChunkedArray) -> pa.ChunkedArray | None:
        kind = cells.type
        if pa.types.is_string(kind) and self.spelling.mark == "point":
            trimmed = pc.utf8_trim_whitespace(cells)
            blank = pc.is_in(pc.utf8_lower(trimmed), to_arrow(self._absent, kind))
            with contextlib.suppress(pa.ArrowInvalid):
                return pc.if_else(blank, pa.nulls(1, kind)[0], trimmed).cast(pa.float64())
        tests = (pa.types.is_floating, pa.types.is_integer, pa.types.is_boolean, pa.types.is_null)
        if kind == pa.float64():
            return cells
        return cells.cast(pa.float64(), safe=False) if any(test(kind) for test in tests) else None

    def _cell_by_cell(self, cells: list[Any]) -> Floats:
        found = np.full(len(cells), np.nan)
        written: dict[int, Numeral] = {}
        below = []
        for row, cell in enumerate(cells):
            if isinstance(cell, numbers.Real | decimal.Decimal | np.bool_):
                found[row] = _as_float(cell)
                continue
            text = label_of(cell)
            if text.lower() in self._absent:
                continue
            numeral = read_numeral(text.removeprefix("<"))
            if text == UNCALCULATED:
                flag = "" if self.missing is None else f", or add --missing {text.lower()}"
                raise InputError(
                    f"{self.place(row)}: column {quoted(self.name)} holds a formula with no "
                    f"stored result; {RECALCULATE}{flag}"
                )
            if self.missing is None and (numeral is None or text.startswith("<")):
                raise self._refusal(row, text, "which is not a number; correct it")
            if numeral is None and _DATE.fullmatch(text):
                raise self._refusal(row, text, f"which is not a number; {AS_DAYS}")
            if numeral is None:
                way_out = "correct it, or name it with --missing if it means no value"
                raise self._refusal(row, text, f"which is not a number; {way_out}")
            if text.startswith("<"):
                if self.below_detection is None:
                    policies = "|".join(BELOW_DETECTION)
                    way_out = f"say what it becomes with --below-detection {policies}"
                    raise self._refusal(row, text, f"a value below detection; {way_out}")
                below.append(row)
            written[row] = numeral
        mark = self._mark(written, cells)
        found[list(written)] = [getattr(numeral, mark) for numeral in written.values()]
        if below and self.below_detection:
            found[below] *= BELOW_DETECTION[self.below_detection]
            policy = f"--below-detection {self.below_detection}"
            note(f"{self.name}: {counted(len(below), 'value')} below detection, by {policy}")
        return found

    def _mark(self, written: dict[int, Numeral], cells: list[Any]) -> Mark:
        """The decimal mark under which every cell has one meaning."""
        spelling = self.spelling
        proofs = [(row, numeral.mark) for row, numeral in written.items() if numeral.mark]
        mark = proofs[0][1] if proofs and not spelling.certain else spelling.mark
        for row, other in proofs:
            if other != mark:
                told = f"{suggest('--decimal', 'convert')} says"
                why = told if spelling.certain else "cells above it have"
                cause = f"with a decimal {other}, but {why} a {mark}; use one mark throughout"
                raise self._refusal(row, cells[row], cause)
        # What is left in doubt is 1,234 under a decimal point, and 1.234 under a comma.
        separator = {"point": ",", "comma": ".", None: ""}[mark]
        doubts = (r for r, n in written.items() if not n.mark and n.point != n.comma)
        row = next((r for r in doubts if separator in label_of(cells[r])), -1)
        if row < 0 or spelling.certain:
            return mark or "point"
        numeral = written[row]
        if mark is None or (mark != spelling.mark if proofs else spelling.assumed):
            cause = f"which may be {numeral.point:g} or {numeral.comma:g}"
            raise self._refusal(
                row,
                cells[row],
                f"{cause}; add --decimal point or {suggest('--decimal comma', 'convert')}",
            )
        if not proofs:
            warn(
                f"{self.place(row)}: {quoted(label_of(cells[row]))} in {self.name} is read as "
                f"{getattr(numeral, mark):g}, since other columns have a decimal {mark}; "
                f"confirm it with {suggest(f'--decimal {mark}', 'convert')}"
            )
        return mark

    def _refusal(self, row: int, cell: Any, cause: str) -> InputError:
        held = quoted(label_of(cell))
        return InputError(f"{self.place(row)}: column {quoted(self.name)} holds {held}, {cause}")


def _as_float(number: Any) -> float:
    try:
        return float(number)
    except OverflowError:
        return np.inf


def read_labels(cells: Cells) -> tuple[Texts, NDArray[np.intp]]:
    """The distinct labels, sorted, and each row's index among them."""
    if not isinstance(cells, list):
        cells = _decoded(cells)
        if pa.types.is_string(cells.type) or pa.types.is_integer(cells.type):
            (blank,) = to_arrow([""], pa.string())
            coded = cells.cast(pa.string()).fill_null(blank).combine_chunks().dictionary_encode()
            labels, codes = read_labels(coded.dictionary.to_pylist())
            return labels, codes[to_numpy(coded.indices)]
        cells = cells.to_pylist()
    return np.unique(np.array([label_of(c) for c in cells], dtype=np.str_), return_inverse=True)


def words_in(cells: Cells, words: Collection[str]) -> set[str]:
    """Those of the lower-case `words` that some cell holds."""
    if not words:
        return set()
    if not isinstance(cells, list):
        cells = _decoded(cells)
        cells = cells.unique().to_pylist() if pa.types.is_string(cells.type) else []
    return {label_of(cell).lower() for cell in cells if isinstance(cell, str)} & {*words}


def _decoded(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    kind = cells.type
    if pa.types.is_dictionary(kind):
        if pa.types.is_string_view(kind.value_type):  # Arrow cannot take from these.
            cells = cells.cast(pa.dictionary(kind.index_type, pa.string()))
        return _decoded(cells.cast(cells.type.value_type))
    wide = pa.types.is_large_string(kind) or pa.types.is_string_view(kind)
    return cells.cast(pa.string()) if wide else cells

"""Finding the model block in a GSLIB file, and reading its lines as Fortran does."""

from __future__ import annotations

import re
from itertools import takewhile

from geoschema.errors import InputError
from geoschema.formats.shared.text_files import number_in
from geoschema.text import quoted

_LABEL = re.compile(r"\bnst\b", re.IGNORECASE)
_PROGRAM = re.compile(r"\b(vmodel|kt3d)\b", re.IGNORECASE)
_REPEAT = re.compile(r"([1-9])\*(.+)")
# In kt3d.par the block starts this many lines after the nine drift flags.
_AFTER_DRIFT = 4


def _leading_numbers(line: str) -> list[float]:
    words = []
    for word in re.split(r"\s*,\s*|\s+", line.strip(), maxsplit=20):
        repeat = _REPEAT.fullmatch(word)
        words += [repeat[2]] * int(repeat[1]) if repeat else [word]
    numbers = takewhile(lambda number: number is not None, map(number_in, words))
    return [number for number in numbers if number is not None]


class Lines:
    """A file's lines. A row is an index into `text`; blank lines are skipped, as Fortran does."""

    def __init__(self, label: str, text: str) -> None:
        self.label = label
        self.text = text.removesuffix("\n").split("\n")
        starts = (row for row, line in enumerate(self.text) if line.lstrip().startswith("STAR"))
        self._start = next(starts, -1)
        self._rows = [
            row for row in range(self._start + 1, len(self.text)) if self.text[row].strip()
        ]

    def place(self, row: int) -> str:
        return f"{self.label}, line {row + 1}"

    def numbers(self, row: int, names: str) -> list[float]:
        """The numbers that `names` lists. Whatever follows them is a comment."""
        line, count = self.text[row].strip(), len(names.split())
        found = _leading_numbers(line)
        expected = f"{self.place(row)}: expected {count} numbers ({names}), found {quoted(line)}"
        if len(found) < count:
            raise InputError(expected)
        if len(found) > count and re.search(r"\d,\d", line):
            raise InputError(
                f"{expected}; a comma separates numbers, so write decimals with a point"
            )
        return found[:count]

    def hold_a_model(self) -> bool:
        """Whether this is meant to be a model, damaged or not."""
        if self._start >= 0:
            heading = " ".join(self.text[: self._start])
            return bool(self._labelled() or self._by_layout() or _PROGRAM.search(heading))
        first, second = self._at(0), self._at(1)
        laid_out = len(first) == 2 and len(second) >= 3 and second[0] in range(1, 6)
        return laid_out or (bool(first) and self._labelled()[:1] == [0])

    def block(self) -> list[int]:
        """The rows of the model: `nst nugget`, then two for each structure."""
        index = self._first_index()
        if index >= len(self._rows):
            raise self._ended("the model's first line (nst nugget)")
        count, _ = self.numbers(self._rows[index], "nst nugget")
        if count < 0 or not count.is_integer():
            raise InputError(
                f"{self.place(self._rows[index])}: expected a whole number of structures, "
                f"found {count:g}"
            )
        rows = self._rows[index : index + 1 + 2 * int(count)]
        if len(rows) <= 2 * count:
            raise self._ended(f"two lines for each of {count:g} structures")
        return rows

    def structure_after(self, block: list[int]) -> int | None:
        """The row of a structure that follows the block, uncounted."""
        index = self._rows.index(block[-1]) + 1
        follows = len(self._at(index)) >= 5 and len(self._at(index + 1)) >= 3
        return self._rows[index] if follows else None

    def _ended(self, expected: str) -> InputError:
        return InputError(f"{self.place(len(self.text))}: expected {expected}, but the file ends")

    def _at(self, index: int) -> list[float]:
        return _leading_numbers(self.text[self._rows[index]]) if index < len(self._rows) else []

    def _labelled(self) -> list[int]:
        return [
            index
            for index, row in enumerate(self._rows)
            if _LABEL.search(self.text[row]) and (index or self._start < 0) and self._at(index)
        ]

    def _by_layout(self) -> int | None:
        """Where vmodel or kt3d would look for the block."""
        counts = self._at(1)
        if len(counts) == 2 and len(self._at(2)) == 3 and counts[0] in range(1, 1000):
            return 2 + int(counts[0])
        for index in range(15, min(len(self._rows), 40)):
            flags = self._at(index)
            if len(flags) == 9 and set(flags) <= {0, 1}:
                return index + _AFTER_DRIFT
        return None

    def _first_index(self) -> int:
        # Versions of a program differ in their lines, but all keep the comment "nst".
        labelled = self._labelled()
        if len(labelled) > 1:
            raise InputError(
                f"{self.place(self._rows[labelled[1]])}: a second model starts here; "
                "copy the block that you want to a file of its own"
            )
        if labelled:
            return labelled[0]
        index = 0 if self._start < 0 else self._by_layout()
        if index is None:
            raise InputError(
                f"{self.place(self._start + 1)}: expected the parameters of vmodel or kt3d, "
                "or a model whose first line has the comment 'nst'"
            )
        return index

"""The lines of a GSLIB file, read as Fortran reads them."""

from __future__ import annotations

import re
from itertools import takewhile

from geoschema.errors import InputError
from geoschema.formats.shared.text_files import number_in
from geoschema.text import quoted

_REPEAT = re.compile(r"([1-9])\*(.+)")
# GSLIB's comments begin with a dash, so one that begins with a number looks negative.
_COMMENT = re.compile(r"\s-[\d.]+[\s,]+[^\W\d].*")


def _leading_numbers(line: str) -> list[float]:
    words = []
    for word in re.split(r"\s*,\s*|\s+", line.strip(), maxsplit=200):
        repeat = _REPEAT.fullmatch(word)
        words += [repeat[2]] * int(repeat[1]) if repeat else [word]
    numbers = takewhile(lambda number: number is not None, map(number_in, words))
    return [number for number in numbers if number is not None]


class Lines:
    """The lines after START, by their index. Blank ones are not counted, as Fortran skips them."""

    def __init__(self, label: str, text: str) -> None:
        self.label = label
        self.text = text.removesuffix("\n").split("\n")
        starts = (row for row, line in enumerate(self.text) if line.lstrip().startswith("STAR"))
        self.start = next(starts, -1)
        self.heading = self.text[: max(self.start, 0)]
        self.rows = [row for row in range(self.start + 1, len(self.text)) if self.text[row].strip()]

    def __len__(self) -> int:
        return len(self.rows)

    def line(self, index: int) -> str:
        return self.text[self.rows[index]].strip() if 0 <= index < len(self) else ""

    def place(self, index: int) -> str:
        row = self.start if index < 0 else self.rows[index] if index < len(self) else len(self.text)
        return f"{self.label}, line {max(row, 0) + 1}"

    def at(self, index: int) -> list[float]:
        """The numbers with which a line begins."""
        return _leading_numbers(self.line(index))

    def have(self, index: int, *counts: int) -> bool:
        """Whether the lines from here on have just so many numbers each."""
        return all(
            len(self.at(k)) >= count and not self.surplus(k, count)
            for k, count in enumerate(counts, start=index)
        )

    def surplus(self, index: int, count: int) -> list[float]:
        """The numbers of a line beyond those that are read, its comment aside."""
        return _leading_numbers(_COMMENT.sub("", self.line(index)[:2000]))[count:]

    def numbers(self, index: int, names: str) -> list[float]:
        """The numbers that `names` lists."""
        found, count = self.at(index), len(names.split())
        expected = (
            f"{self.place(index)}: expected {count} numbers ({names}), "
            f"found {quoted(self.line(index))}"
        )
        if len(found) < count:
            if "?" in self.line(index).split()[:count]:
                expected += "; a ? is for varmodel to fit, so take the model that it prints"
            raise InputError(expected)
        if len(found) > count and re.search(r"\d,\d", self.line(index)):
            raise InputError(
                f"{expected}; a comma separates numbers, so write decimals with a point"
            )
        return found[:count]

    def ended(self, expected: str) -> InputError:
        return InputError(f"{self.place(len(self))}: expected {expected}, but the file ends")

    def replaced(self, first: int, last: int, new: list[str]) -> list[str]:
        """The whole text, with other lines in place of some."""
        return [*self.text[: self.rows[first]], *new, *self.text[self.rows[last] + 1 :]]


def commented(words: list[str], comment: str) -> str:
    return f"{' '.join(words):<40}  -{comment}"

"""Numbers as people write them: decimal commas, grouped thousands, Fortran exponents."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

from geoschema.errors import OptionError
from geoschema.text import flattened

MISSING_WORDS = frozenset(
    ["", "na", "nan", "-nan", "null", "none", "n/a", "#n/a", "<na>", "ns", "\\n", "-", "–", "—"]
)

Mark = Literal["point", "comma"]

_SIGNS = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    # The second form of grouping is India's: 12,34,567.
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    mantissa = rf"(?:\d+|{grouped})(?:{decimal}\d*)?|{decimal}\d+"
    exponent = rf"(?:\d+(?:{decimal}\d*)?|{decimal}\d+)[ed][+-]?\d+"
    return re.compile(rf"[+-]?(?:{mantissa}|{exponent}|inf|infinity)", re.ASCII)


@functools.cache
def _spellings() -> list[tuple[re.Pattern[str], dict[int, int | None]]]:
    """With a decimal point, and with a comma. Most commands never need them compiled."""
    return [
        (_pattern(r"\.", ","), str.maketrans("d", "e", ", '")),
        (_pattern(",", r"\."), str.maketrans("d,", "e.", ". '")),
    ]


class Numeral(NamedTuple):
    """What a cell is worth under each decimal mark; None where that mark makes no sense of it."""

    point: float | None
    comma: float | None

    @property
    def mark(self) -> Mark | None:
        """The decimal mark that this cell proves: 1,5 proves the comma, 1,500 nothing."""
        if (self.point is None) == (self.comma is None):
            return None
        return "comma" if self.point is None else "point"


def read_numeral(cell: str) -> Numeral | None:
    text = cell.strip().lower()
    if not text.isascii():
        text = text.translate(_SIGNS)
    point, comma = (
        float(text.translate(plain)) if pattern.fullmatch(text) else None
        for pattern, plain in _spellings()
    )
    return None if point is None and comma is None else Numeral(point, comma)


def plain_number(word: str) -> float | None:
    """A number that stands alone, as in an option: with a decimal point if that makes sense."""
    numeral = read_numeral(word)
    return None if numeral is None else numeral.comma if numeral.point is None else numeral.point


def number_list(given: object, usage: str = "", separator: str = ",") -> list[float]:
    """The numbers of an option, given as text with separators, as a sequence or as one number."""
    parts = given.split(separator) if isinstance(given, str) else flattened(given)
    try:
        numbers = [float(x if (n := plain_number(str(x))) is None else n) for x in parts]
    except (TypeError, ValueError):
        numbers = [math.nan]
    if any(map(math.isnan, numbers)):
        place = f" in {usage}, not {given!r:.60}" if usage else f", with {separator!r} between them"
        raise OptionError(f"expected numbers{place}")
    return numbers


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in MISSING_WORDS


def is_number(cell: str) -> bool:
    """Whether a cell belongs in a number column, as `<0.01` does."""
    text = cell.strip().removeprefix("<")
    plain = text.isascii() and text.replace(".", "", 1).isdigit()
    return plain or read_numeral(text) is not None


def marks_in(cells: Iterable[str]) -> set[Mark]:
    numerals = (read_numeral(cell) for cell in cells if "." in cell or "," in cell)
    return {numeral.mark for numeral in numerals if numeral and numeral.mark}

"""The column that a name means, whatever its case, accents and units."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

_UNITS = re.compile(
    r"\s*(\(.*\)|\[.*\]|(?<=\w)[\s_.](in )?(m|km|ft|feet|met(er|re)s?|deg|dd)|, ?(м|км|град))\.?$"
)
_LENGTHS = {"m": "m|met(er|re)s?|masl", "km": "km", "ft": "ft|feet"}


def folded(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name.casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def _squeezed(name: str) -> str:
    return re.sub(r"[\s_.\-]", "", folded(name))


def stem(name: str) -> str:
    """`Easting (m)` as `easting`, `mid_X` as `midx`."""
    return _squeezed(_UNITS.sub("", folded(name)))


def first_word(name: str) -> str:
    return re.split(r"[\s,:;]", folded(name))[0]


def candidates(names: Sequence[str], wanted: str) -> list[int]:
    """The columns that `wanted` may mean, by the closest kind of match that finds any."""
    wanted = wanted.strip()
    if exact := [k for k, name in enumerate(names) if name == wanted]:
        return exact
    if re.fullmatch("[0-9]{1,9}", wanted):
        return [int(wanted) - 1] if 1 <= int(wanted) <= len(names) else []
    # Only the file's name may have more to it: "Cu (ppm)" must not find "Cu (%)".
    forms = [(folded, folded), (_squeezed, _squeezed), (stem, _squeezed), (first_word, folded)]
    for theirs, ours in forms:
        if found := [k for k, name in enumerate(names) if theirs(name) == ours(wanted)]:
            return found
    return []


def length_unit(name: str) -> str | None:
    """The unit of length that a column's name ends with, if any."""
    for unit, spellings in _LENGTHS.items():
        if re.search(rf"[\s_(\[]({spellings})[)\]]?$", folded(name)):
            return unit
    return None

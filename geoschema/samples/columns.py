"""Columns by name: the one a user means, and those that hold coordinates or depths."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence

from geoschema.errors import InputError, note
from geoschema.text import listing, quoted

_UNITS = re.compile(r"\s*(\(.*\)|\[.*\]|(?<=\w)[\s_.](in )?(m|km|ft|feet|met(er|re)s?|deg|dd))\.?$")
_BEFORE = (
    "(mid|middle|centroid|centre|center|coord|coords|collar|utm|mga|amg|grid|local|point|loc|pos|"
    "sample)?"
)
_AFTER = "(c|coo|coor|coord|coords|coordinate|loc|location|pos|mid|centre|center|collar|utm|pt)?"
_LONGITUDE = re.compile("(decimal)?(lon|long|lng|longitude)")
_LATITUDE = re.compile("(decimal)?(lat|latitude)")
_AXES = tuple(
    re.compile(f"{_BEFORE}({names}){_AFTER}")
    for names in ("x|east|easting|utme", "y|north|northing|utmn", "z|m?rl|elevation")
)
_PERHAPS_Z = re.compile(
    f"{_BEFORE}(elev|el|alt|altitude|height|depth|level|cota|hohe|zval(ue)?|tvd(ss)?){_AFTER}"
)
_HEIGHT_WORD = re.compile(r"(?<![a-z])(z|rl|elev|elevation)(?![a-z])")
# Y is also yttrium.
_GRADE = re.compile(r"[(\[]\s*(pp[mb]|%|wt ?%|g/t|[mμu]g/k?g)\s*[)\]]")
_LENGTHS = {"m": "m|met(er|re)s?|masl", "km": "km", "ft": "ft|feet"}
_ALONG = "(depth|m|samp|sample|geol|int|assay)?"
_FROM, _TO = (re.compile(f"{_ALONG}{end}{_ALONG}") for end in ("from", "to"))
_DEPTH = re.compile("(mid|sample|downhole|measured)?depth(mid)?|at|md")


def _folded(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name.casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def _squeezed(name: str) -> str:
    return re.sub(r"[\s_.\-]", "", _folded(name))


def stem(name: str) -> str:
    """`Easting (m)` as `easting`, `mid_X` as `midx`."""
    return _squeezed(_UNITS.sub("", _folded(name)))


def _first_word(name: str) -> str:
    return re.split(r"[\s,]", _folded(name))[0]


def is_longitude(name: str) -> bool:
    return bool(_LONGITUDE.fullmatch(stem(name)))


def is_latitude(name: str) -> bool:
    return bool(_LATITUDE.fullmatch(stem(name)))


def candidates(names: Sequence[str], wanted: str) -> list[int]:
    """The columns that `wanted` may mean, by the closest kind of match that finds any."""
    wanted = wanted.strip()
    if exact := [k for k, name in enumerate(names) if name == wanted]:
        return exact
    if re.fullmatch("[0-9]{1,9}", wanted):
        return [int(wanted) - 1] if 1 <= int(wanted) <= len(names) else []
    # Only the file's name may have more to it: "Cu (ppm)" must not find "Cu (%)".
    forms = [(_folded, _folded), (_squeezed, _squeezed), (stem, _squeezed), (_first_word, _folded)]
    for theirs, ours in forms:
        if found := [k for k, name in enumerate(names) if theirs(name) == ours(wanted)]:
            return found
    return []


def find_coordinates(names: Sequence[str], taken: Collection[int], label: str) -> list[int]:
    """The coordinate columns among those not `taken`; none if no name suggests any."""
    taken = {*taken, *(k for k, name in enumerate(names) if _GRADE.search(_folded(name)))}
    x, y, z = (_named(names, taken, axis) for axis in _AXES)
    longitude, latitude = (_named(names, taken, angle) for angle in (_LONGITUDE, _LATITUDE))
    geographic = bool(longitude and latitude)
    if geographic and all(len(found) == 1 for found in (x, y, longitude, latitude)):
        planar, angular = (_flag(names, both) for both in (x + y + z[:1], longitude + latitude))
        raise InputError(
            f"{label}: cannot tell the coordinates, as there are two sets; "
            f"add {planar} or {angular}"
        )
    if geographic:
        x, y = x + longitude, y + latitude
    elif not x and not y:
        # N is also nitrogen, so these count only together and when nothing else does.
        east, north = (_named(names, taken, re.compile(letter)) for letter in "en")
        x, y = (east, north) if east and north else (x, y)
    unused = [
        k
        for k, name in enumerate(names)
        if k not in {*taken, *z}
        and (_PERHAPS_Z.fullmatch(stem(name)) or _HEIGHT_WORD.search(_folded(name)))
    ]
    if geographic:
        z, unused = [], z + unused
    if not x and not y:
        return []
    if max(len(x), len(y), len(z)) > 1 or not x or (z and not y):
        found = ", ".join(f"{quoted(names[k])} (column {k + 1})" for k in sorted(x + y + z))
        raise InputError(
            f"{label}: cannot tell the coordinates among {found}; name them with --coords X,Y[,Z]"
        )
    if y and not z and unused:
        way = "" if geographic else f"; for 3-D add {_flag(names, x + y + unused[:1])}"
        note(f"{listing([names[k] for k in unused])} is not taken as z{way}")
    return x + y + z


def _flag(names: Sequence[str], columns: list[int]) -> str:
    """The --coords that takes these columns, by number where a name would not do."""
    plain = all(re.fullmatch(r"[^\W\d][\w.]*", names[k]) for k in columns)
    return "--coords " + ",".join(names[k] if plain else str(k + 1) for k in columns)


def length_unit(name: str) -> str | None:
    """The unit of length that a column's name ends with, if any."""
    for unit, spellings in _LENGTHS.items():
        if re.search(rf"[\s_(\[]({spellings})[)\]]?$", _folded(name)):
            return unit
    return None


def find_depths(names: Sequence[str], taken: Collection[int], label: str) -> list[int]:
    """The from and to columns, or else the depth column, or none."""
    tops, bottoms, depths = (_named(names, taken, end) for end in (_FROM, _TO, _DEPTH))
    found = [tops, bottoms] if tops and bottoms else [depths]
    columns = [column for group in found for column in group]
    if len(columns) > len(found):
        raise InputError(
            f"{label}: cannot tell the depths among {listing([names[k] for k in columns])}; "
            "name them with --depth COL or --depth FROM,TO"
        )
    return columns


def _named(names: Sequence[str], taken: Collection[int], pattern: re.Pattern[str]) -> list[int]:
    return [k for k, name in enumerate(names) if k not in taken and pattern.fullmatch(stem(name))]

"""Columns by name: the one a user means, and those that hold coordinates, depths or hole ids.

Case, accents and units do not count. A name is taken apart only where no usual name is found.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from functools import cache

from geoschema.errors import InputError, note
from geoschema.samples.name_parts import folded, heights, meaning, pairs
from geoschema.samples.vocabulary import ENGLISH, OTHER_LANGUAGES, PAIRS, PERHAPS_NORTHWARD
from geoschema.text import listing, quoted

_UNITS = re.compile(
    r"\s*(\(.*\)|\[.*\]|(?<=\w)[\s_.](in )?(m|km|ft|feet|met(er|re)s?|deg|dd)|, ?(м|км|град))\.?$"
)
_LENGTHS = {"m": "m|met(er|re)s?|masl", "km": "km", "ft": "ft|feet"}
Patterns = Mapping[str, re.Pattern[str]]

_MEANINGS = ("x", "y", "z", "longitude", "latitude", "height")
_HEIGHT_WORD = re.compile(r"(?<![a-z])(z|rl|elev|elevation)(?![a-z])")
_OF_A_LENGTH = re.compile(r"\b(k?m|ft|feet|met(er|re)s?|coord\w*|position|location|elevation)\b")
# Y is also yttrium.
_GRADE = re.compile(r"[(\[]\s*(pp[mb]|%|wt ?%|g/t|[mμu]g/k?g)\s*[)\]]")
_ALONG = "(depth|m|samp|sample|geol|int|assay)?"
_FROM, _TO = (re.compile(f"{_ALONG}{end}{_ALONG}") for end in ("from", "to"))
_DEPTH = re.compile("(mid|sample|downhole|measured)?depth(mid)?|at|md")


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


@cache
def _patterns(*, english: bool) -> Patterns:
    languages = [ENGLISH] if english else [ENGLISH, *OTHER_LANGUAGES.values()]

    def any_of(kind: str) -> str:
        words = (word for language in languages for word in language.get(kind, "").split())
        return f"({'|'.join(map(folded, words))})"

    affixed = f"{any_of('prefix')}?{{}}{any_of('suffix')}?"
    return {"hole": re.compile(f"{any_of('hole')}(id|name|no|nr|num|number)?")} | {
        kind: re.compile(any_of(kind) if kind.endswith("tude") else affixed.format(any_of(kind)))
        for kind in _MEANINGS
    }


def meaning_of(name: str) -> str | None:
    """Which of x, y, z, longitude, latitude and height a name means, in any language."""
    patterns = _patterns(english=False)
    return next((kind for kind in _MEANINGS if patterns[kind].fullmatch(stem(name))), None)


def is_longitude(name: str) -> bool:
    return "longitude" in _meanings(name)


def is_latitude(name: str) -> bool:
    return "latitude" in _meanings(name)


def _meanings(name: str) -> set[str | None]:
    """A description or a datum may follow the name, as in Lat_WGS84 and Cota_terreno."""
    start = first_word(name.removeprefix("geometry "))
    return {meaning_of(name), meaning_of(start), meaning_of(start.partition("_")[0])}


def find_coordinates(names: Sequence[str], taken: Collection[int], label: str) -> list[int]:
    """The coordinate columns among those not `taken`; none if no name suggests any."""
    x, y, z, *angular = _best_named(names, taken)
    if not x and not all(angular) and len(found := pairs(names, "x", "y", taken)) == 1:
        x, y = ([column] for column in found[0])
        z = heights(names, "z", x[0], taken) or z or [*meaning(names, "z", taken)]
    return _coordinates(names, [x, y, z, *angular], label)


def usual_coordinates(names: Sequence[str], taken: Collection[int], label: str) -> list[int]:
    """As `find_coordinates`, by whole names alone."""
    return _coordinates(names, _best_named(names, taken), label)


def _coordinates(names: Sequence[str], named: list[list[int]], label: str) -> list[int]:
    x, y, z, longitude, latitude = named
    geographic = bool(longitude and latitude)
    if geographic and all(len(found) == 1 for found in (x, y, longitude, latitude)):
        planar, angular = (coords_flag(names, c) for c in (x + y + z[:1], longitude + latitude))
        raise InputError(
            f"{label}: cannot tell the coordinates, as there are two sets; "
            f"add {planar} or {angular}"
        )
    if geographic:
        x, y, z = x + longitude, y + latitude, []
    if not x and not y:
        return []
    if max(len(x), len(y), len(z)) > 1 or not x or (z and not y):
        found = ", ".join(f"{quoted(names[k])} (column {k + 1})" for k in sorted(x + y + z))
        raise InputError(
            f"{label}: cannot tell the coordinates among {found}; name them with --coords X,Y[,Z]"
        )
    if y and stem(names[x[0]]) in PERHAPS_NORTHWARD:
        way = coords_flag(names, y + x + z)
        note(f"{label}: {quoted(names[x[0]])} is taken as east; if it runs north add {way}")
    return x + y + z


def _best_named(names: Sequence[str], taken: Collection[int]) -> list[list[int]]:
    """The columns for x, y, z, longitude and latitude, by the surest names that give a pair.

    Other languages come after English: Longitud beside X and Y is the length of a sample.
    """
    taken = {*taken, *(k for k, name in enumerate(names) if _GRADE.search(folded(name)))}

    def by(patterns: Patterns, spelled: Sequence[str]) -> list[list[int]]:
        return [_named(spelled, taken, patterns[kind]) for kind in _MEANINGS[:5]]

    english = by(_patterns(english=True), names)
    attempts = [english]
    for pair in PAIRS if not english[0] and not english[1] else ():
        attempts.append([*(_named(names, taken, re.compile(n)) for n in pair), english[2], [], []])
    attempts.append(by(_patterns(english=False), names))
    # A description may follow the name, as in "X  feet east of the pad", but "Z score" is no z.
    described = by(_patterns(english=False), [first_word(name) for name in names])
    described[2] = [k for k in described[2] if k in english[2] or _of_a_length(names[k])]
    attempts.append(described)
    return next((a for a in attempts if (a[0] and a[1]) or (a[3] and a[4])), english)


def _of_a_length(name: str) -> bool:
    return bool(_OF_A_LENGTH.search(folded(name)))


def mention_heights(names: Sequence[str], coords: list[int], taken: Collection[int]) -> None:
    """Say which columns might have been z, beside two coordinates."""
    unused = [
        k
        for k, name in enumerate(names)
        if k not in {*taken, *coords}
        and not _GRADE.search(folded(name))
        and (_meanings(name) & {"z", "height"} or _is_z(name))
    ]
    if len(coords) == 2 and unused:
        unused.sort(key=lambda k: meaning_of(names[k]) != "z")
        way = coords_flag(names, coords + unused[:1])
        way += " and, for degrees, --project auto" if is_longitude(names[coords[0]]) else ""
        note(f"{listing([names[k] for k in unused])} is not taken as z; for 3-D add {way}")


def _is_z(name: str) -> bool:
    return bool(_HEIGHT_WORD.search(folded(name)))


def coords_flag(names: Sequence[str], columns: list[int]) -> str:
    """The --coords that takes these columns, by number where a name would not do."""
    plain = all(re.fullmatch(r"[^\W\d][\w.]*", names[k]) for k in columns)
    return "--coords " + ",".join(names[k] if plain else str(k + 1) for k in columns)


def find_depths(names: Sequence[str], taken: Collection[int], label: str) -> list[int]:
    """The from and to columns, or else the depth column, or none."""
    tops, bottoms, depths = (_named(names, taken, end) for end in (_FROM, _TO, _DEPTH))
    if [stem(names[k]) for k in depths] == ["depth"] and len(ends := tops + bottoms) == 1:
        if "depth" in stem(names[ends[0]]):  # Beside to_depth, depth is the other end.
            tops, bottoms = tops or depths, bottoms or depths
    elif not depths and not (tops and bottoms):
        tops, bottoms = interval_ends(names, taken)
    found = [tops, bottoms] if tops and bottoms else [depths]
    columns = [column for group in found for column in group]
    if len(columns) > len(found):
        raise InputError(
            f"{label}: cannot tell the depths among {listing([names[k] for k in columns])}; "
            "name them with --depth COL or --depth FROM,TO"
        )
    return columns


def interval_ends(names: Sequence[str], taken: Collection[int] = ()) -> list[list[int]]:
    """The from columns and the to columns, by the parts of their names."""
    found = pairs(names, "from", "to", taken) or pairs(names, "top", "base", taken)
    return [sorted({pair[end] for pair in found}) for end in (0, 1)]


def find_hole(names: Sequence[str]) -> list[int]:
    """The columns that are named like hole ids."""
    return usual_hole(names) or [*meaning(names, "hole")]


def usual_hole(names: Sequence[str]) -> list[int]:
    return _named(names, (), _patterns(english=False)["hole"])


def _named(names: Sequence[str], taken: Collection[int], pattern: re.Pattern[str]) -> list[int]:
    return [k for k, name in enumerate(names) if k not in taken and pattern.fullmatch(stem(name))]

"""The columns of a model table's ellipsoids, and the convention that their headings name."""

from __future__ import annotations

import re

from geoschema.errors import InputError, note
from geoschema.formats.shared.foreign_structures import at
from geoschema.geometry.conventions import NAMES, Convention, convention
from geoschema.numerals import is_number
from geoschema.samples import Table
from geoschema.samples.columns import stem
from geoschema.text import listing

_NAMED = re.compile(r"(evo|leapfrog|gslib|vulcan|directions|datamine)((?<=datamine)\d{3})?(.+)")
_ANGLE = re.compile(
    r".*(azimuth|bearing|plunge|trend|pitch|rake|tilt|strike).*|azm|azi?|dip.*|"
    r"(v?angle|ang|rot|rotation)\d?"
)
# What people call a program's three angles, besides its own names and 1, 2 and 3.
_ALSO = {
    "evo": ("dipdirection|dipdir", "", ""),
    "leapfrog": ("dipdirection|dipdir", "", ""),
    "gslib": ("azimuth|azm|azi|az", "dip", "rake|tilt"),
    "vulcan": ("azimuth|azm|azi|az", "", ""),
}
_LENGTHS = ("major|ahmax", "semimajor|ahmin", "minor|avert")


def headings(chosen: Convention) -> list[str]:
    """Evo's angles go by their bare names, and all others after the convention's."""
    prefix = "" if chosen.name == "evo" else f"{chosen.name.replace(':', '')}_"
    return [prefix + name for name in chosen.angle_names]


def ellipsoid_columns(table: Table, angles: str | None) -> tuple[Convention, dict[str, int]]:
    """The table's convention, and the column of each of its ranges and angles that is there."""
    stems = [stem(name) for name in table.names]
    named = {k: m for k, s in enumerate(stems) if (m := _NAMED.fullmatch(s)) and _ANGLE.match(m[3])}
    stems = [named[k][3] if k in named else name for k, name in enumerate(stems)]
    turns = [k for k, name in enumerate(stems) if _ANGLE.fullmatch(name)]
    turns = [k for k in turns if any(map(is_number, table.texts(k)))]
    stated = {":".join(filter(None, match.groups()[:2])) for match in named.values()}
    if len(stated) > 1:
        raise InputError(f"{table.label}: its headings name {listing(sorted(stated))}; keep one")
    evos = {stems[k] for k in turns} <= set(map(stem, convention("evo").angle_names))
    if evos and not stated and (angles is None or len(turns) == 3):
        stated = {"evo"}
    if not stated and angles is None:
        raise InputError(
            f"{table.label}: its angles {listing([table.names[k] for k in turns])} name no "
            f"convention; add --angles with one of {', '.join(NAMES)}"
        )
    with at(table.label):
        chosen = convention(next(iter(stated), angles))
    found = _columns(table, stems, chosen)
    if not stated:
        taken = ", ".join(f"{name} {table.names[k]!r:.40}" for name, k in found.items())
        note(f"{table.label}: in {chosen.name} angles, {taken}")
    elif turns and angles is not None and convention(angles).name != chosen.name:
        note(f"{table.label} is read in {chosen.name} angles, as its headings say")
    return chosen, found


def _columns(table: Table, stems: list[str], chosen: Convention) -> dict[str, int]:
    numbered = "length" if "range" in stems else "(range|length)"
    patterns = {
        name: f"{stem(name)}|{_LENGTHS[k]}|{numbered}{k + 1}"
        for k, name in enumerate(chosen.range_names)
    }
    for k, name in enumerate(chosen.angle_names):
        patterns[name] = stem(name)
        if chosen.name != "directions":
            patterns[name] += f"|(v?angle|ang|rot|rotation){k + 1}"
            if also := _ALSO.get(chosen.name, ("",) * 3)[k]:
                patterns[name] += f"|{also}"
    found = {}
    for name, pattern in patterns.items():
        columns = [k for k, own in enumerate(stems) if re.fullmatch(pattern, own)]
        if len(columns) > 1:
            raise InputError(
                f"{table.label}: {listing([table.names[k] for k in columns])} could each be the "
                f"{name}; keep one"
            )
        if columns:
            found[name] = columns[0]
    return found

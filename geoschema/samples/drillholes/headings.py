"""Which column of a collar, survey or interval table is which."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress

from geoschema.errors import InputError, OptionError, silenced
from geoschema.options.reading_checks import PARTS
from geoschema.samples.columns import (
    find_depths,
    find_hole,
    interval_ends,
    stem,
    usual_coordinates,
    usual_hole,
)
from geoschema.samples.name_parts import heights, meaning, pairs, parts_of
from geoschema.samples.table import Table
from geoschema.text import listing, quoted

_OF = "(collar|survey|surveyed|hole|dh|downhole|grid|true|local|utm|mga|mine)?"
# Databases keep several versions of a collar, so these count only where there is no plainer name.
_AS = "(coll|location|nat|orig|best|final|dtm|gps)?"
# Whole names, the surest first, settle which of several is meant. Add new words to the vocabulary.
# An inclination may be from the vertical, so it is never taken for a dip.
_NAMES = {
    "hole": ("(collar|site)(id|name|no)?", "id|name"),
    "depth": (f"{_OF}(depth|at|md|distance|dist)|measureddepth|profundidade?", "(depth)?from"),
    "length": ("(max|total|final|hole|eoh)(depth|length)|eoh|td", "depth|length"),
    "azimuth": (
        f"{_OF}(azimuth?|azi|azim|azm|az|brg|bearing|azimute){_OF}",
        f"{_AS}azi(m|muth)?{_AS}",
    ),
    "dip": (f"{_OF}(dip|plunge|buzamiento|mergulho|pendage){_OF}", f"{_AS}dip{_AS}"),
    "x": (f"{_OF}{_AS}(x|east|easting){_AS}{_OF}|me",),
    "y": (f"{_OF}{_AS}(y|north|northing){_AS}{_OF}|mn",),
    "z": (
        f"{_OF}(z|m?rl|elevation){_OF}",
        f"{_OF}(elev|el|alt|altitude|height|level|cota|elevacion){_OF}",
        f"{_AS}(z|rl|elev|elevation){_AS}",
    ),
}
_MEANINGS = {"z": ["collar z"], "depth": ["depth", "from"], "length": ["total", "length"]}
_PARTWAY = {"pre", "precollar", "casing", "water", "overburden"}
_HINTS = {"dip": " (a dip is measured from the horizontal)"}


class Columns:
    """Of the kind of table that `role` says. `hole` is the assays' name for the holes."""

    def __init__(self, table: Table, role: str, named: Mapping[str, str] | None, hole: str) -> None:
        self.table, self._role, self._hole = table, role, hole
        self.found = {part: table.find(name) for part, name in (named or {}).items()}
        if len(set(self.found.values())) < len(self.found):
            raise OptionError(f"--{role}-columns names one column twice")

    def has(self, part: str) -> bool:
        return part in self.found or bool(self._candidates(part))

    def __getitem__(self, part: str) -> int:
        if part not in self.found:
            if len(found := self._candidates(part)) != 1:
                names = listing([self.table.names[k] for k in found])
                cause = f"cannot tell the {part} among {names}" if found else f"no {part} found"
                raise InputError(
                    f"{self.table.label}: {cause}; name its column with --{self._role}-columns "
                    f"{part}=COL{_HINTS.get(part, '')}\n{self.table.contents()}"
                )
            self.found[part] = found[0]
        return self.found[part]

    def name(self, part: str) -> str:
        return self.table.names[self[part]]

    def __str__(self) -> str:
        parts = (part for part in PARTS[self._role] if part in self.found)
        return ", ".join(f"{part} {quoted(self.name(part))}" for part in parts)

    def _candidates(self, part: str) -> list[int]:
        usual = self._free(self._usual(part))
        if part in ("x", "y"):
            return self._axis(part, usual)
        return usual or self._free(self._by_parts(part))

    def _free(self, attempts: Iterable[Iterable[int]]) -> list[int]:
        free = ([k for k in found if k not in self.found.values()] for found in attempts)
        return next(filter(None, free), [])

    def _usual(self, part: str) -> Iterator[list[int]]:
        names = self.table.names
        if part == "hole":
            yield [k for k, name in enumerate(names) if stem(name) == stem(self._hole)]
            yield usual_hole(names)
        elif part in ("x", "y", "z"):
            yield self._coordinates()["xyz".index(part) :][:1]
        elif part in ("from", "to"):
            with suppress(InputError):
                if len(ends := find_depths(names, (), self.table.label)) == 2:
                    yield [ends[part == "to"]]
        for pattern in _NAMES.get(part, ()):
            found = _matching(names, pattern)
            # A stem has lost the brackets of "Depth (casing)".
            yield [k for k in found if part != "length" or _PARTWAY.isdisjoint(parts_of(names[k]))]

    def _by_parts(self, part: str) -> Iterator[Iterable[int]]:
        names = self.table.names
        if part in ("from", "to"):
            yield interval_ends(names)[part == "to"]
            return
        if part == "z" and self.has("x"):
            yield heights(names, "collar z", self["x"])
        for wanted in _MEANINGS.get(part, [part]):
            yield meaning(names, wanted)

    def _axis(self, part: str, usual: list[int]) -> list[int]:
        """By its parts, x is found only with its own y."""
        other, end = ("y", 0) if part == "x" else ("x", 1)
        partner = self.found.get(other)
        if usual and (partner is not None or self._free(self._usual(other))):
            return usual
        found = pairs(self.table.names, "x", "y")
        matched = {pair[end] for pair in found if partner in (None, pair[1 - end])}
        return self._free([sorted(matched)]) or usual

    def _coordinates(self) -> list[int]:
        table = self.table
        # Where z is named, its rivals must not make x and y seem doubtful.
        rivals = _matching(table.names, _NAMES["z"][0]) if "z" in self.found else []
        with silenced(), suppress(InputError):
            return list(table.coordinates) or usual_coordinates(table.names, rivals, table.label)
        return []


def hole_candidates(table: Table, collar: Table | None = None) -> list[int]:
    """The assays' columns that may be the holes. An id or a name is as often the sample's."""
    sites, bare = (_matching(table.names, pattern) for pattern in _NAMES["hole"])
    shared = {stem(name) for name in collar.names} if collar is not None else set()
    return find_hole(table.names) or sites or [k for k in bare if stem(table.names[k]) in shared]


def _matching(names: Sequence[str], pattern: str) -> list[int]:
    return [k for k, name in enumerate(names) if re.fullmatch(pattern, stem(name))]

"""Which column of a collar, survey or interval table is which."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress

from geoschema.errors import InputError, OptionError, silenced
from geoschema.options.reading_checks import PARTS
from geoschema.samples.columns import find_coordinates, find_depths, find_hole, stem
from geoschema.samples.table import Table
from geoschema.text import listing, quoted

_OF = "(collar|survey|surveyed|hole|dh|downhole|grid|true|local|utm|mga|mine)?"
# Databases keep several versions of a collar, so these count only where there is no plainer name.
_AS = "(coll|location|nat|orig|best|final|dtm|gps)?"
# The surest names first. An inclination may be from the vertical, so it is never taken for a dip.
_NAMES = {
    "hole": ("(collar|site)(id|name|no)?|sondaje|pozo|furo|sondage|bohrung", "id|name"),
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
        names, attempts = self.table.names, []
        if part == "hole":
            attempts += [[k for k, name in enumerate(names) if stem(name) == stem(self._hole)]]
            attempts += [find_hole(names)]
        elif part in ("x", "y", "z"):
            attempts += [self._coordinates()["xyz".index(part) :][:1]]
        elif part in ("from", "to"):
            with suppress(InputError):
                if len(ends := find_depths(names, (), self.table.label)) == 2:
                    attempts += [[ends[part == "to"]]]
        for pattern in _NAMES.get(part, ()):
            attempts += [[k for k, name in enumerate(names) if re.fullmatch(pattern, stem(name))]]
        free = ([k for k in found if k not in self.found.values()] for found in attempts)
        return next(filter(None, free), [])

    def _coordinates(self) -> list[int]:
        table = self.table
        # Where z is named, its rivals must not make x and y seem doubtful.
        heights = [k for k, name in enumerate(table.names) if _is_z(name) and "z" in self.found]
        with silenced(), suppress(InputError):
            return list(table.coordinates) or find_coordinates(table.names, heights, table.label)
        return []


def _is_z(name: str) -> bool:
    return bool(re.fullmatch(_NAMES["z"][0], stem(name)))

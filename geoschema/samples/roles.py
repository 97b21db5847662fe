"""Which column plays which part."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from geoschema.errors import InputError, OptionError, note, warn
from geoschema.options.reading import Reading
from geoschema.options.reading_checks import column_and_operator
from geoschema.samples.columns import (
    find_coordinates,
    find_depths,
    find_hole,
    length_unit,
    mention_heights,
)
from geoschema.samples.grid import Grid
from geoschema.samples.table import Table
from geoschema.text import listing, number_text, quoted


class NoValueChosenError(OptionError):
    """A table of several variables, none of which is named."""


class Condition(NamedTuple):
    column: int
    operator: str
    wanted: list[str]

    @property
    def is_numeric(self) -> bool:
        return self.operator not in ("=", "!=")


def conditions_in(table: Table, where: Mapping[str, list[str]] | None) -> list[Condition]:
    """One for each column and operator, however the column was spelt."""
    found: dict[tuple[int, str], list[str]] = {}
    for key, wanted in (where or {}).items():
        name, operator = (key, "=") if key in table.names else column_and_operator(key)
        found.setdefault((table.find(name), operator), []).extend(wanted)
    return [Condition(*key, wanted) for key, wanted in found.items()]


@dataclass(frozen=True)
class Roles:
    values: list[int]
    coords: list[int]
    grid: Grid | None
    hole: int | None
    depths: list[int]
    by: int | None
    where: list[Condition]

    @property
    def labels(self) -> list[int]:
        """The columns that are read as text."""
        matched = (one.column for one in self.where if not one.is_numeric)
        return [column for column in (self.hole, self.by, *matched) if column is not None]

    @property
    def numbers(self) -> list[int]:
        compared = (one.column for one in self.where if one.is_numeric)
        return [*self.values, *self.coords, *self.depths, *compared]


def assign_roles(
    table: Table,
    options: Reading,
    *,
    desurveyed: bool = False,
    any_values: bool = False,
    has_values: bool = False,
) -> Roles:
    """Find every column that the options name or imply, and say which were taken.

    Intervals that are to be `desurveyed` get their coordinates from other tables. With
    `any_values`, the values are by default all the columns that are left, however many. If
    another table `has_values`, this one needs none.
    """
    values = [table.find(name) for name in options.value]
    coords = [table.find(name) for name in options.coords]
    depths = [table.find(name) for name in options.depth]
    by = None if options.by is None else table.find(options.by)
    guessed = options.hole == "auto" and not table.has("auto")
    if guessed:
        hole = _found_hole(table, [*values, *coords, *depths])
    else:
        hole = None if options.hole is None else table.find(options.hole)
    where = conditions_in(table, options.where)
    selecting = [one.column for one in where if not one.is_numeric]
    for flag, columns in (("--value", values), ("--coords", coords), ("--depth", depths)):
        if len(set(columns)) < len(columns):
            raise OptionError(f"{flag} names one column twice: {listing(_names(table, columns))}")

    labels = [column for column in (hole, by) if column is not None]
    if not coords and not options.grid and not desurveyed:
        coords = _found_coordinates(table, values, [*labels], selecting)
    if both := sorted(set(values) & set(coords)):
        warn(f"{listing(_names(table, both))} is both a value and, by --coords, a coordinate")
    if len({length_unit(name) for name in _names(table, coords)} - {None}) > 1:
        warn(f"{listing(_names(table, coords))} differ in unit, and none is converted")
    if hole is not None and not depths:
        with suppress(InputError) if guessed and coords else nullcontext():
            depths = find_depths(table.names, values + labels, table.label)
    grid = _grid(table, options, located=bool(coords))
    if not coords and not grid and (hole is None or not depths):
        raise InputError(f"{table.label}: no coordinates found; {_ways_out(table)}")
    if not values and not has_values:
        used = {*coords, *depths, *labels, *selecting, *table.geometry}
        values = [column for column in range(len(table.names)) if column not in used]
        heights = [column for column in table.geometry[2:3] if table.names[column] == "z"]
        if not values and heights and not options.coords:
            values, coords = heights, coords[:2]  # Bare points with heights are a surface.
        if len(values) != 1 and not any_values:
            message = f"{table.label}: choose a column with --value; {table.contents()}"
            raise NoValueChosenError(message)
    roles = Roles(values, coords, grid, hole, depths, by, where)
    holes = f"; holes {quoted(table.names[hole])}" if guessed and hole is not None else ""
    note(f"{table.label}: {_summary(table, roles)}{holes}")
    return roles


def distinct_names(table: Table, columns: list[int]) -> list[str]:
    """The columns' names, with their numbers where the names do not tell them apart."""
    names = _names(table, columns)
    return [
        f"{name} column {column + 1}".strip() if not name or names.count(name) > 1 else name
        for column, name in zip(columns, names, strict=True)
    ]


def _found_coordinates(
    table: Table, values: list[int], labels: list[int], selecting: list[int]
) -> list[int]:
    coords = list(table.coordinates)
    if len(coords) == 3 and coords[2] in values:
        return coords[:2]
    taken = [*values, *labels, *(() if coords else table.geometry)]
    coords = coords or find_coordinates(table.names, taken, table.label)
    others = len({*labels, *selecting}) + max(len(values), 1)
    if len(coords) == 1 and len(table.names) > others + 1:
        warn(f"only {quoted(table.names[coords[0]])} looks like a coordinate; see --coords")
    if not table.coordinates or table.geometry:
        mention_heights(table.names, coords, values + labels)
    return coords


def _found_hole(table: Table, taken: list[int]) -> int | None:
    found = [column for column in find_hole(table.names) if column not in taken]
    found = [] if table.grid else found
    if len(found) > 1:
        note(f"{table.label}: any of {listing(_names(table, found))} may be holes; see --hole")
    return found[0] if len(found) == 1 else None


def _ways_out(table: Table) -> str:
    names = table.names
    ways = "name them with --coords X,Y[,Z], or the cells with --grid NX,NY[,NZ]"
    with suppress(InputError):
        if find_depths(names, (), table.label):
            holes = _names(table, find_hole(names))
            hole = holes[0] if len(holes) == 1 and holes[0].isidentifier() else "HOLECOL"
            ways = (
                f"name the holes with --hole {hole} (to pair along them, estimate with "
                f"--downhole {hole}), place the intervals with "
                "--collar FILE and --survey FILE, or name the columns with --coords X,Y[,Z]"
            )
    return f"{ways}\n{table.contents()}"


def _names(table: Table, columns: list[int]) -> list[str]:
    return [table.names[column] for column in columns]


def _grid(table: Table, options: Reading, *, located: bool) -> Grid | None:
    grid = None if located else table.grid
    if options.grid:
        shape = tuple(options.grid)
        grid = replace(grid, shape=shape) if grid and len(grid.shape) == len(shape) else Grid(shape)
    if grid:
        return grid.overruled(options.spacing or None, options.origin or None)
    if options.spacing or options.origin:
        raise OptionError(f"{table.label} is not a grid: --spacing and --origin need --grid")
    return None


def _summary(table: Table, roles: Roles) -> str:
    parts = []
    if grid := roles.grid:
        spacing = " × ".join(map(number_text, np.ravel(grid.spacing)))
        parts.append(f"a grid of {' × '.join(map(str, grid.shape))} cells, spacing {spacing}")
    named = {"coordinates": roles.coords, "depths": roles.depths, "value": roles.values}
    parts += [f"{role} {listing(_names(table, found))}" for role, found in named.items() if found]
    return "; ".join(parts)

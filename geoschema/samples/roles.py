"""Which column plays which part."""

from __future__ import annotations

from dataclasses import dataclass, replace

from geoschema.errors import InputError, OptionError, note, warn
from geoschema.samples.columns import find_coordinates, find_depths, length_unit
from geoschema.samples.grid import Grid
from geoschema.samples.options import SampleOptions
from geoschema.samples.table import Table
from geoschema.text import listing, quoted


@dataclass(frozen=True)
class Roles:
    values: list[int]
    coords: list[int]
    grid: Grid | None
    hole: int | None
    depths: list[int]
    by: int | None
    where: dict[int, list[str]]


def assign_roles(table: Table, options: SampleOptions) -> Roles:
    """Find every column that the options name or imply, and say which were taken."""
    values = [table.find(name) for name in options.value]
    coords = [table.find(name) for name in options.coords]
    depths = [table.find(name) for name in options.depth]
    hole, by = (None if name is None else table.find(name) for name in (options.hole, options.by))
    where: dict[int, list[str]] = {}
    for name, wanted in options.where.items():
        where.setdefault(table.find(name), []).extend(wanted)
    for flag, columns in (("--value", values), ("--coords", coords), ("--depth", depths)):
        if len(set(columns)) < len(columns):
            raise OptionError(f"{flag} names one column twice: {listing(_names(table, columns))}")
    if both := sorted(set(values) & set(coords)):
        warn(f"{listing(_names(table, both))} is both a value and, by --coords, a coordinate")

    labels = [column for column in (hole, by) if column is not None]
    if not coords and not options.grid:
        coords = list(table.coordinates) or find_coordinates(
            table.names, values + labels, table.label
        )
        if len(coords) == 1 and len(table.names) > len({*labels, *where}) + max(len(values), 1) + 1:
            warn(f"only {quoted(table.names[coords[0]])} looks like a coordinate; see --coords")
    if len({length_unit(name) for name in _names(table, coords)} - {None}) > 1:
        warn(f"{listing(_names(table, coords))} differ in unit, and none is converted")
    if hole is not None and not depths:
        depths = find_depths(table.names, values + labels, table.label)
    grid = _grid(table, options, located=bool(coords))
    if not coords and not grid and (hole is None or not depths):
        raise InputError(
            f"{table.label}: no coordinates found; name them with --coords X,Y[,Z], or the "
            f"cells with --grid NX,NY[,NZ]\n{table.contents()}"
        )
    if not values:
        used = {*coords, *depths, *labels, *where}
        values = [column for column in range(len(table.names)) if column not in used]
        if len(values) != 1:
            raise OptionError(f"{table.label}: choose a column with --value; {table.contents()}")
    roles = Roles(values, coords, grid, hole, depths, by, where)
    note(f"{table.label}: {_summary(table, roles)}")
    return roles


def distinct_names(table: Table, columns: list[int]) -> list[str]:
    """The columns' names, with their numbers where the names do not tell them apart."""
    names = _names(table, columns)
    return [
        f"{name} column {column + 1}".strip() if not name or names.count(name) > 1 else name
        for column, name in zip(columns, names, strict=True)
    ]


def _names(table: Table, columns: list[int]) -> list[str]:
    return [table.names[column] for column in columns]


def _grid(table: Table, options: SampleOptions, *, located: bool) -> Grid | None:
    grid = None if located else table.grid
    if options.grid:
        shape = tuple(options.grid)
        grid = replace(grid, shape=shape) if grid and len(grid.shape) == len(shape) else Grid(shape)
    if grid:
        return Grid(grid.shape, options.spacing or grid.spacing, options.origin or grid.origin)
    if options.spacing or options.origin:
        raise OptionError(f"{table.label} is not a grid: --spacing and --origin need --grid")
    return None


def _summary(table: Table, roles: Roles) -> str:
    parts = []
    if grid := roles.grid:
        parts.append(f"a grid of {' × '.join(map(str, grid.shape))} cells, spacing {grid.spacing}")
    named = {"coordinates": roles.coords, "depths": roles.depths, "value": roles.values}
    parts += [f"{role} {listing(_names(table, found))}" for role, found in named.items() if found]
    return "; ".join(parts)

"""One table that repeats each hole's collar, and perhaps its direction, on every row."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa

from geoschema.columns import to_arrow
from geoschema.deferred import Floats, Integers
from geoschema.errors import InputError, OptionError, note, silenced, warn
from geoschema.options.reading import Reading
from geoschema.samples.cells import read_labels
from geoschema.samples.columns import find_depths, find_hole
from geoschema.samples.drillholes.angles import refuse_inclination, take_inclination
from geoschema.samples.drillholes.headings import Columns
from geoschema.samples.drillholes.intervals import changes
from geoschema.samples.name_parts import meaning
from geoschema.samples.roles import Roles, assign_roles
from geoschema.samples.table import Table
from geoschema.text import listing

_GLANCE = 1000


def own_tables(table: Table, options: Reading) -> dict[str, Table]:
    """The collars, and any surveys, that its rows hold. An ordinary table has none."""
    found = None
    with suppress(InputError, OptionError):  # Whatever is wrong, the reader will say.
        found = _collars_on_rows(table, options)
    if found is None:
        return {}
    roles, rows, holes, depths, collars = found
    assert roles.hole is not None
    same = f"{table.label}: {listing([table.names[k] for k in roles.coords])} stay the same down"
    if options.coords:
        warn(f"{same} each hole, so all its samples lie at one point; to desurvey omit --coords")
        return {}
    columns = Columns(table, "survey", None, table.names[roles.hole])
    take_inclination(columns, options)
    refuse_inclination(columns, "call it 'dip'")
    parts = [part for part in ("azimuth", "dip") if columns.has("dip") and columns.has(part)]
    angles = [columns[part] for part in parts]
    table.load(angles)
    along = f", along {listing([table.names[k] for k in angles])}" if angles else ""
    note(f"{same} each hole, so they are taken as its collar and it is desurveyed{along}")

    tables = {}
    with silenced():
        written = _numbers(table, angles, options)[rows] if angles else np.zeros((len(rows), 0))
    turns = changes(np.nan_to_num(written, nan=np.inf))
    if (turns & ~changes(holes[:, None])).any():
        # A run of rows with one direction needs a station only at each end.
        known = np.flatnonzero(~np.isnan(written[:, -1]) & ~np.isnan(depths))
        runs = changes(np.column_stack([holes, np.nan_to_num(written, nan=np.inf)])[known])
        known = known[runs | np.roll(runs, -1)]
        known = known[changes(np.nan_to_num(np.column_stack([holes, depths, written])[known]))]
        tables["survey"] = _part(table, rows[known], [roles.hole, *angles], depths[known])
        angles = []
    lengths = [k for k in meaning(table.names, "total") if k not in roles.depths]
    collar = _part(table, collars, [roles.hole, *roles.coords, *angles, *lengths[:1]])
    if table.geometry[:2] == tuple(roles.coords[:2]):
        collar = replace(collar, geometry=(1, 2, 3), crs=table.crs)
    return {"collar": replace(collar, coordinates=(1, 2, 3)), **tables}


def _collars_on_rows(
    table: Table, options: Reading
) -> tuple[Roles, Integers, Integers, Floats, Integers] | None:
    """The rows by hole and depth, with those holes and depths, and the rows that give collars."""
    named = options.hole not in (None, "auto")
    if table.grid or options.grid or not (named or len(find_hole(table.names)) == 1):
        return None
    with silenced():
        roles = assign_roles(table, options, any_values=True)
    hole = find_hole(table.names)[0] if roles.hole is None and not named else roles.hole
    ends = roles.depths or find_depths(table.names, roles.values if options.value else (), "")
    if hole is None or len(roles.coords) != 3 or not ends or {*ends} & {*roles.coords}:
        return None
    # All that the reader will want, so that an ordinary file is parsed once.
    labels = [*roles.labels, hole] if options.composite else roles.labels
    table.load([*roles.numbers, *ends], labels)
    with silenced():
        if not _repeats_places(table, [*roles.coords, *ends], options):
            return None
        names, holes = read_labels(table.cells(hole))
        points, depths = _numbers(table, roles.coords, options), _numbers(table, ends, options)
    middles = depths.mean(axis=1)
    rows = np.lexsort((middles, holes))
    rows = rows[(names != "")[holes[rows]]]
    placed = rows[~np.isnan(points[rows]).any(axis=1)]
    firsts, moves = changes(holes[placed, None]), changes(points[placed])
    deepens = changes(middles[placed, None]) & ~np.isnan(middles[placed])
    deep, moving = (np.unique(holes[placed[some & ~firsts]]) for some in (deepens, moves))
    if 2 * len(np.setdiff1d(deep, moving)) <= len(deep):
        return None
    # A hole that moves has rival collars, and one with no place lacks its own: both are faults.
    collars = placed[firsts | moves]
    collars = collars[np.unique(np.c_[holes[collars], points[collars]], True, axis=0)[1]]
    tops = rows[changes(holes[rows, None])]
    collars = np.sort(np.append(collars, tops[~np.isin(holes[tops], holes[collars])]))
    return replace(roles, hole=hole), rows, holes[rows], middles[rows], collars


def _repeats_places(table: Table, columns: list[int], options: Reading) -> bool:
    """Whether some x, y and z come at several depths, among the first rows and a spread of all."""
    some = np.zeros(len(table), bool)
    some[:_GLANCE] = some[:: 1 + len(some) // _GLANCE] = True
    numbers = _numbers(_part(table, np.flatnonzero(some), columns), range(len(columns)), options)
    numbers = numbers[~np.isnan(numbers).any(axis=1)]
    numbers = numbers[np.lexsort(numbers.T[::-1])]
    return bool((changes(numbers) & ~changes(numbers[:, :3])).sum() > len(numbers) / 500)


def _numbers(table: Table, columns: Sequence[int], options: Reading) -> Floats:
    words = options.missing_words
    return np.column_stack([table.numbers(k, missing=words) for k in columns])


def _part(table: Table, rows: Integers, columns: list[int], depths: Floats | None = None) -> Table:
    """These rows and columns, which still know their lines."""
    taken = []
    for column in columns:
        cells = table.cells(column, verbatim=False)
        some = (
            [cells[row] for row in rows]
            if isinstance(cells, list)
            else cells.take(to_arrow(rows, pa.int64()))
        )
        taken.append((table.names[column], some))
    if depths is not None:
        taken.append(("depth", pa.chunked_array([to_arrow(depths, pa.float64())])))
    part = Table.of(table.label, taken)
    return replace(part, locate=lambda row: table.locate(int(rows[row])), spelling=table.spelling)

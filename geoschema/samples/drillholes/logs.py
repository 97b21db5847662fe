"""Interval tables such as lithology: which columns they serve, and the assays cut by them."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoschema.deferred import Floats, Integers, Mask
from geoschema.errors import InputError, note, warn
from geoschema.objects.records.estimate import FileRecord
from geoschema.options.reading import Reading
from geoschema.options.reading_checks import column_and_operator
from geoschema.samples.cells import read_labels
from geoschema.samples.columns import find_depths, find_hole, length_unit
from geoschema.samples.drillholes.collars import NONE, HoleRows, places_in
from geoschema.samples.drillholes.desurvey import along_holes
from geoschema.samples.drillholes.faults import Faults, file_name
from geoschema.samples.drillholes.headings import Columns
from geoschema.samples.drillholes.intervals import ROUNDING, Intervals
from geoschema.samples.drillholes.paths import bare_id
from geoschema.samples.drillholes.soundness import (
    at_odds,
    impossible,
    note_overlaps,
    overlapping,
    past_the_end,
    resolved,
)
from geoschema.samples.drillholes.tables import file_record, interval_tables
from geoschema.samples.name_parts import folded
from geoschema.samples.roles import Roles, conditions_in
from geoschema.samples.rows import RowReader, Variables
from geoschema.samples.table import NoSuchColumnError, Table
from geoschema.text import counted, listing, number_text, quoted


class Logs:
    """Shares out the columns that the options name. `of_assays` are the options that are left."""

    def __init__(self, assays: Table, options: Reading) -> None:
        opened = interval_tables(options)
        self.records = tuple(FileRecord(**file_record(table)) for table, _ in opened)
        self._tables = [assays, *(table for table, _ in opened)]
        self._prefixes = [options.sheet, *(sheet for _, sheet in opened)]
        named = options.intervals_columns or {}
        self._named = [{k: x for k, x in named.items() if table.has(x)} for table, _ in opened]
        for part in named.keys() - {part for one in self._named for part in one}:
            opened[0][0].find(named[part])
        values = [self._owner(name, of_value=True) for name in options.value]
        self.value_tables = [owner for owner, _ in values]
        by = None if options.by is None else self._owner(options.by)
        where: list[dict[str, list[str]]] = [{} for _ in self._tables]
        for key, wanted in (options.where or {}).items():
            column = column_and_operator(key)[0]
            owner, name = (0, column) if key in assays.names else self._owner(column)
            where[owner].setdefault(name + key.removeprefix(column), []).extend(wanted)
        self.of_assays, *self._options = (
            replace(
                options,
                value=[name for owner, name in values if owner == k],
                by=by[1] if by and by[0] == k else None,
                where=where[k],
            )
            for k in range(len(self._tables))
        )

    def read(self, assays: Intervals, lengths: Floats, faults: Faults) -> list[Log]:
        """`lengths` are those of the holes."""
        logs = []
        for table, named, options in zip(self._tables[1:], self._named, self._options, strict=True):
            columns = Columns(table, "intervals", named, assays.headings[0])
            logs.append(log := Log(columns, options, assays, faults))
            past_the_end(log.rows, lengths, None)
        return logs

    def _owner(self, name: str, *, of_value: bool = False) -> tuple[int, str]:
        """Which table has a column, and its name there. `lith.CODE` is CODE in lith.csv."""
        tables = self._tables
        if len(tables) == 1 or (name.isdecimal() and not any(name in one.names for one in tables)):
            return 0, name
        exact = [k for k, one in enumerate(tables) if folded(name) in map(folded, one.names)]
        prefixes = [
            str(sheet or PurePath(table.label).name.partition(".")[0]) + "."
            for table, sheet in zip(tables, self._prefixes, strict=True)
        ]
        for k, prefix in enumerate(prefixes if not exact else ()):
            if name.casefold().startswith(prefix.casefold()) and tables[k].has(name[len(prefix) :]):
                return k, name[len(prefix) :]
        if not (found := exact or [k for k, one in enumerate(tables) if one.has(name)]):
            contents = (f"{table.label}: {table.contents()}" for table in tables)
            raise NoSuchColumnError("\n".join([f"no column {quoted(name)}", *contents]), name)
        if len(found) > 1 and not (found[0] == 0 and (of_value or _places_rows(tables[0], name))):
            ways = " or ".join(quoted(prefixes[k] + name) for k in found)
            raise InputError(f"several tables have a column {quoted(name)}; name it as {ways}")
        return found[0], name


def _places_rows(table: Table, name: str) -> bool:
    """Whether it is the hole, the from or the to, which every table has."""
    with suppress(InputError):
        return table.find(name) in (*find_hole(table.names), *find_depths(table.names, (), ""))
    return False


class Log:
    """One interval table as zones: runs of rows that are alike in all that is asked of them.

    Zone k begins at `_tops[k]` and ends where the next begins. The length that the table does not
    cover lies in zones of its own, whose row is one past the table's last.
    """

    def __init__(
        self, columns: Columns, options: Reading, assays: Intervals, faults: Faults
    ) -> None:
        self.table = table = columns.table
        hole, ends = columns["hole"], [columns["from"], columns["to"]]
        by = None if options.by is None else table.find(options.by)
        values, where = [*map(table.find, options.value)], conditions_in(table, options.where)
        self.reader = RowReader(
            table, options, Roles(values, [], None, hole, ends, by, where), has_gaps=True
        )
        note(f"{file_name(table)}: {columns}")
        self.variables: Variables = self.reader.variables()
        self._describe_rows()
        source = HoleRows(columns, [], assays.names, options)
        self.rows = rows = self._sound_rows(source, assays, faults)

        apart = rows.follows_gap
        begins = apart | self._differ(rows.rows, np.roll(rows.rows, 1))
        edges = np.column_stack([begins, np.roll(apart, -1)]).ravel()
        nothing = np.full(len(rows), len(table))
        self._holes = np.append(NONE, rows.holes.repeat(2)[edges])
        self._tops = np.append(0, np.column_stack([rows.tops, rows.bottoms]).ravel()[edges])
        self._rows = np.append(len(table), np.column_stack([rows.rows, nothing]).ravel()[edges])
        self.ends = np.zeros(len(assays.names))
        """How deep it goes in each hole."""
        self.ends[rows.holes] = rows.bottoms

    def laid_over(self, pieces: Intervals) -> tuple[Intervals, Integers, Mask, Mask]:
        """Sorted pieces, cut at its contacts and given its values and domains.

        Also the piece that each came from, whether it is covered, and whether it is selected.
        """
        holes, contacts, slack = (
            self._holes[1:],
            self._tops[1:],
            np.full(len(self._tops) - 1, -ROUNDING),
        )
        if not (pieces.bottoms > pieces.tops).any():
            # A point at the very end of a logged length still belongs to it.
            slack[self._rows[1:] == len(self.table)] = ROUNDING
        # The contacts are fewer than the assays, so it is they that are looked up.
        places = along_holes(holes, contacts * (1 + slack))
        above = np.searchsorted(along_holes(pieces.holes, pieces.tops), places) - 1
        within = (above >= 0) & (pieces.holes[above] == holes)
        within &= contacts < pieces.bottoms[above] * (1 - ROUNDING)
        starts = np.maximum.accumulate(above + 1 + np.cumsum(within) - within)
        owners = np.repeat(
            np.arange(len(pieces)), np.bincount(above[within], minlength=len(pieces)) + 1
        )
        pieces, cuts = pieces[owners], starts[within]
        pieces.tops[cuts] = pieces.bottoms[cuts - 1] = contacts[within]
        zones = np.repeat(
            np.arange(len(self._tops)), np.diff(starts, prepend=0, append=len(pieces))
        )
        rows = self._rows[zones]
        pieces = replace(
            pieces,
            values=np.column_stack([pieces.values, *(x[rows] for x in self._values)]),
            domains=pieces.domains if self._domains is None else self._domains[rows],
            # Both only grow down the sorted pieces, so their sum changes wherever either does.
            zones=zones if pieces.zones is None else zones + pieces.zones,
        )
        covered = rows < len(self.table)
        self._count(pieces, covered)
        return pieces, owners, covered, self._selected[rows]

    def _describe_rows(self) -> None:
        """What each row says, and after the last, what holds where there is no row."""
        reader, count = self.reader, len(self.table)
        self._selected = np.append(
            np.ones(count, bool) if reader.rows is None else reader.rows, reader.selects_blanks
        )

        def of_all(selected: NDArray[Any], blank: float) -> NDArray[Any]:
            whole = np.full(count + 1, blank, selected.dtype)
            whole[:-1][self._selected[:-1]] = selected
            return whole

        self._values = [of_all(x, np.nan) for x in self.variables.columns.values()]
        self._domains = None if reader.domains is None else of_all(reader.domains.codes, 0)
        self._keys: list[NDArray[Any]] = [np.nan_to_num(x, nan=np.inf) for x in self._values]
        self._keys += [self._selected] if reader.roles.where else []
        self._keys += [] if self._domains is None else [self._domains]
        if not self._keys:
            others = {*range(len(self.table.names))} - {*reader.roles.numbers, reader.roles.hole}
            self.table.load((), others)
            self._keys = [read_labels(self.table.cells(column))[1] for column in others]

    def _differ(self, ones: Integers, others: Integers) -> Mask:
        differ = np.zeros(len(ones), bool)
        for key in self._keys:
            differ |= key[ones] != key[others]
        return differ

    def _sound_rows(self, source: HoleRows, assays: Intervals, faults: Faults) -> Intervals:
        """Sorted, and none overlapping."""
        table, options = self.table, faults.options
        headings = [source.columns.name(part) for part in ("hole", "from", "to")]
        _check_against(assays, source, headings)
        tops, bottoms, every = source.numbers("from"), source.numbers("to"), np.arange(len(table))
        no_values = np.empty((len(table), 0))
        rows = Intervals(
            table, headings, assays.names, every, source.holes, tops, bottoms, no_values
        )
        rows = rows[rows.holes != NONE]
        if len(blank := rows.rows[np.isnan(rows.lengths)]):
            warn(
                f"{table.place(int(blank[0]))}: left out {counted(len(blank), 'row')} with no depth"
            )
        # A row of no length marks a point, such as a fault, and covers nothing.
        rows = rows[~impossible(rows, faults) & (rows.lengths > 0)]
        if not overlapping(rows):
            return rows.in_order
        # As with assays, only selected rows can be at odds, and those that say the same are not.
        chosen = rows[is_chosen := self._selected[rows.rows]]
        sets = overlapping(chosen)
        rivals = [x for x in sets if self._differ(chosen.rows[x[1:]], chosen.rows[x[:-1]]).any()]
        if options.overlaps:
            note_overlaps(chosen, rivals, "first")
        else:
            chosen = chosen[~at_odds(chosen, rivals, faults)]
        others = replace(rows, rows=rows.rows + len(table))[~is_chosen]  # So they come last.
        rows = resolved(rows := chosen.inserted(others), overlapping(rows), mean=False)
        return replace(rows, rows=rows.rows % len(table)).in_order

    def _count(self, pieces: Intervals, covered: Mask) -> None:
        if (covered if pieces.sampled is None else covered | ~pieces.sampled).all():
            return
        lengths = pieces.lengths if pieces.sampled is None else pieces.lengths * pieces.sampled
        weights = lengths if lengths.any() else np.ones(len(pieces))
        missed, total = (number_text(x.sum()) for x in (weights[~covered], weights))
        what = f"a sampled length of {total}" if lengths.any() else f"{total} samples"
        said = f"{file_name(self.table)} does not cover {missed} of {what}"
        unlogged = pieces.names[np.setdiff1d(pieces.holes[~covered], np.flatnonzero(self.ends))]
        holes = f"; it lacks {counted(len(unlogged), 'hole')}: {listing(unlogged.tolist())}"
        note(said + holes if len(unlogged) else said)


def _check_against(assays: Intervals, source: HoleRows, headings: Sequence[str]) -> None:
    label = source.table.label
    stated = {length_unit(name): name for name in (*assays.headings[1:], *headings[1:])}
    if len(stated.keys() - {None}) > 1:
        names = listing([name for unit, name in stated.items() if unit])
        raise InputError(f"{label}: {names} differ in unit, and none is converted; use one unit")
    lacking = assays.names[places_in(source.names, assays.names) == NONE].tolist()
    strays = source.names[places_in(assays.names, source.names) == NONE].tolist()
    spare = {bare_id(name): name for name in strays} if lacking else {}
    alike = [
        f"{quoted(spare[key])} is not {quoted(x)}" for x in lacking if (key := bare_id(x)) in spare
    ]
    if len(lacking) == len(assays.names):
        raise InputError(
            f"{label}: it has none of the holes that are read, such as {listing(lacking[:3])}, but "
            f"{listing(strays[:3])}; check the two files, and --intervals-columns hole=COL"
        )
    if alike:
        warn(f"{label}: {counted(len(alike), 'hole id')} may be misspelt: {', '.join(alike[:3])}")

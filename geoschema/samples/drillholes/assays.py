"""What the drillhole options do to the reading of one table."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from geoschema.deferred import Floats, Mask
from geoschema.errors import InputError, OptionError, silenced
from geoschema.objects.records.estimate import CrsRecord, TableRecord
from geoschema.options.reading import METHODS, Reading
from geoschema.samples.cells import read_labels
from geoschema.samples.columns import find_depths, find_hole
from geoschema.samples.drillholes.collars import NONE, places_in
from geoschema.samples.drillholes.cutting import Cutting, moved_along
from geoschema.samples.drillholes.faults import Faults
from geoschema.samples.drillholes.flat import own_tables
from geoschema.samples.drillholes.headings import hole_candidates
from geoschema.samples.drillholes.intervals import Intervals, warn_of_unequal
from geoschema.samples.drillholes.logs import Logs
from geoschema.samples.drillholes.paths import Paths
from geoschema.samples.drillholes.soundness import (
    at_odds,
    impossible,
    overlapping,
    past_the_end,
    without_length,
)
from geoschema.samples.drillholes.tables import file_record, placing_tables
from geoschema.samples.missing_values import NumberReader
from geoschema.samples.roles import assign_roles
from geoschema.samples.rows import RowReader
from geoschema.samples.samples import NO_COORDINATES, Samples
from geoschema.samples.sources.evo.downhole import DownholeCollection, DownholeTable
from geoschema.samples.table import Table
from geoschema.text import flag_of, listing

# Any of these has the rows taken as intervals down holes.
_IN_HOLES = ("composite", "intervals", "overlaps", "unassayed", "skip_faulty_rows")


class Assays:
    """`table` is to be read with `roles`, and those samples then go through `finished`."""

    def __init__(
        self, table: Table, options: Reading, *, any_values: bool = False, whole: bool = True
    ) -> None:
        self._tables = placing_tables(options)
        self.records = tuple(
            TableRecord.model_validate({"role": role, **file_record(one)})
            for role, one in self._tables.items()
        )
        self.implied: dict[str, Any] = {}
        """Settings that follow from the tables, and are recorded as if they had been given."""
        if options.intervals and options.composite and not options.composite_from:
            self.implied["composite_from"] = "contact"
        if isinstance(table, DownholeCollection):
            table, options = self._unpacked(table, options)
        elif options.collection is not None:
            raise OptionError(f"{table.label} is no downhole-collection; leave --collection out")
        self.logs = Logs(table, replace(options, **self.implied))
        has_values, options = bool(options.value), self.logs.of_assays
        if not (self._tables or isinstance(table, DownholeTable)):
            table = self._unflattened(table, options, whole=whole)
        asked = [name for name in _IN_HOLES if name in options.given]
        self._works = bool(self._tables or asked)
        _check(options, desurveyed=bool(self._tables), in_holes=self._works)
        if isinstance(table, DownholeTable):
            named = options.hole not in (None, "auto")
            hole = options.hole if named else table.hole
            options = replace(options, hole=hole, depth=options.depth or list(table.depths))
        elif self._works and options.hole in (None, "auto"):
            options = replace(options, hole=_hole_column(table, self._tables.get("collar")))
        if self._works and not options.depth:
            _check_depths(table)
        roles = assign_roles(
            table,
            options,
            desurveyed=bool(self._tables),
            any_values=any_values,
            has_values=has_values,
        )
        self.table, self._options = table, options
        # It is the collars that are projected, before any depth is added to them.
        self.options = replace(options, project=None) if self._tables else options
        self.crs: CrsRecord | None = None
        self._depths = roles.depths or (_unasked_intervals(table) if roles.hole is None else [])
        for name in {"composite", "unassayed", "overlaps"}.intersection(asked):
            if len(self._depths) < 2:
                raise InputError(
                    f"{table.label}: {flag_of(name)} needs intervals; name their columns with "
                    f"--depth FROM,TO\n{table.contents()}"
                )
        # Given one depth, the reader leaves the faults of intervals to be found here, by hole.
        self.roles = replace(roles, depths=roles.depths[-1:]) if self._works else roles
        table.load([*roles.numbers, *self._depths], roles.labels)

    def finished(self, samples: Samples, reader: RowReader) -> Samples:
        labels = {"hole": self.roles.hole, "by": self.roles.by}
        headings = {role: self.table.names[k] for role, k in labels.items() if k is not None}
        samples = samples._with(_headings=headings)
        if reader.rows is not None:
            samples = samples._with(_rows=np.flatnonzero(reader.rows)[samples._table_rows()])
        if self._works:
            samples = self._placed(samples, reader)
        elif len(self._depths) == 2:
            with silenced(), suppress(InputError):
                samples = samples._with(intervals=self._ends(reader.rows)[samples._table_rows()])
        if samples.intervals is not None and not self._options.composite:
            assayed = samples.intervals[~np.isnan(samples.values).all(axis=1)]
            warn_of_unequal(assayed[:, 1] - assayed[:, 0], self.table.label)
        return samples

    def _placed(self, samples: Samples, reader: RowReader) -> Samples:
        options, faults = self._options, Faults(self._options)
        samples, rows = self._in_holes(samples, reader)
        wrong = impossible(rows, faults)
        paths = Paths.of(rows, self._tables, options, faults) if self._tables else None
        lengths = np.full(len(rows.names), np.nan) if paths is None else paths.lengths
        wrong |= past_the_end(rows, lengths, faults)
        if not options.overlaps:
            rest = rows[~wrong]
            wrong[~wrong] = at_odds(rest, overlapping(rest), faults)
        logs = self.logs.read(rows, lengths, faults)
        faults.settle()
        sound = ~np.isin(rows.names, list(faults.holes))[rows.holes]
        samples = samples._keep(sound, "in a faulty hole")._keep(~wrong[sound], "at fault")
        empty = without_length(rows := rows[sound & ~wrong])
        samples, rows = samples._keep(~empty, "no length"), rows[~empty]
        _check_left(samples, self.table.label)
        raw, pieces = samples, rows
        if options.composite or options.overlaps or options.unassayed is not None or logs:
            others = self._passed_over(rows, reader.rows)
            cutting = Cutting(reader, logs, self.logs.value_tables, others, lengths)
            samples, pieces = cutting.samples(samples, rows)
        else:
            samples = raw = samples._with(depths=rows.middles, intervals=rows.ends)
        assert samples.depths is not None
        if paths is not None:
            self.crs, coords = paths.crs, paths.points(pieces.holes, samples.depths)
            return samples._with(coords=coords, coord_names=("x", "y", "z"), has_coords=True)
        if not raw.has_coords:
            return samples._with(coords=samples.depths[:, None])
        return samples if samples is raw else moved_along(samples, pieces, raw.coords, rows)

    def _in_holes(self, samples: Samples, reader: RowReader) -> tuple[Samples, Intervals]:
        """The samples that have a hole and a depth."""
        table, ends = self.table, self._ends(reader.rows)
        assert reader.holes is not None and self.roles.hole is not None
        if not samples.has_coords:
            reasons = samples.dropped.items()
            dropped = {"no depth" if why == NO_COORDINATES else why: n for why, n in reasons}
            samples = samples._with(dropped=dropped)
        # Where each row of the table is among the selected ones.
        places = np.arange(len(table)) if reader.rows is None else np.cumsum(reader.rows) - 1
        samples = samples._keep(reader.holes.codes[places[samples._table_rows()]] > 0, "no hole")
        samples = samples._keep(
            ~np.isnan(ends[:, 0] + ends[:, -1])[samples._table_rows()], "no depth"
        )
        _check_left(samples, table.label)
        rows = samples._table_rows()
        codes = reader.holes.codes[places[rows]]
        used = np.bincount(codes, minlength=len(reader.holes.labels)) > 0
        return samples, Intervals(
            table,
            [table.names[k] for k in (self.roles.hole, *self._depths)],
            reader.holes.labels[used],
            rows,
            (np.cumsum(used) - 1)[codes],
            ends[rows, 0],
            ends[rows, -1],
            samples.values[:, : len(self.roles.values)],
            None if reader.domains is None else reader.domains.codes[places[rows]],
        )

    def _ends(self, rows: Mask | None) -> Floats:
        """The depth columns of the whole table, with NaN outside `rows`."""
        reader = NumberReader(self.table, self._options, rows)
        ends = np.full((len(self.table), len(self._depths)), np.nan)
        with silenced():
            read = np.column_stack([reader.positions(column) for column in self._depths])
        ends[slice(None) if rows is None else rows] = read
        return ends

    def _passed_over(self, selected: Intervals, chosen: Mask | None) -> Intervals | None:
        """The rows of the same holes that --where did not choose: their contacts end composites.

        Nor is a row that was left out for any other reason unsampled length.
        """
        if self._options.unassayed is not None:
            chosen = np.bincount(selected.rows, minlength=len(self.table)) > 0
        if chosen is None or chosen.all():
            return None
        assert self.roles.hole is not None
        names, codes = read_labels(self.table.cells(self.roles.hole))
        holes = places_in(selected.names, names)[codes]
        ends = self._ends(~chosen & (holes != NONE))
        ends = ends if self._options.unassayed is None else np.sort(ends.clip(0), axis=1)
        others = np.flatnonzero(ends[:, -1] > ends[:, 0])
        blank = np.full((len(others), selected.values.shape[1]), np.nan)
        tops, bottoms = ends[others, 0], ends[others, -1]
        return replace(
            selected,
            rows=others,
            holes=holes[others],
            tops=tops,
            bottoms=bottoms,
            values=blank,
            domains=None,
        )

    def _unflattened(self, table: Table, options: Reading, *, whole: bool) -> Table:
        """Takes the collars and surveys out of a table that repeats them on its rows."""
        self._tables = own_tables(table, options)
        if not self._tables:
            return table
        if not whole:
            raise InputError(
                f"{table.label}: its rows repeat their collars, and a cluster cannot desurvey "
                "them; prepare the samples first with `geoschema samples`"
            )
        self.implied["desurvey"] = options.desurvey or METHODS[0]
        # Like a geometry's, the columns that place the holes are not its values.
        placing = {name for one in self._tables.values() for name in one.names}
        return replace(
            table, geometry=tuple(k for k, name in enumerate(table.names) if name in placing)
        )

    def _unpacked(self, whole: DownholeCollection, options: Reading) -> tuple[Table, Reading]:
        if self._tables:
            raise OptionError(
                f"{whole.label} has collars and surveys of its own; leave --collar out"
            )
        table = whole.collection(options.collection, options.value)
        self._tables = whole.paths()
        method = options.desurvey or whole.method()
        return table, replace(
            options, desurvey=method, dip_sign=options.dip_sign or "positive-down"
        )


def _check(options: Reading, *, desurveyed: bool, in_holes: bool) -> None:
    for name in ("coords", "grid") if desurveyed else ():
        if getattr(options, name):
            raise OptionError(
                f"the collars give the coordinates, so {flag_of(name)} does not apply; "
                "name their columns with --collar-columns x=COL,y=COL,z=COL"
            )
    for name in (
        () if desurveyed else ("desurvey", "dip_sign", "angle_unit", "use_collar_direction")
    ):
        if getattr(options, name):
            raise OptionError(f"{flag_of(name)} applies only with --collar")
    if options.skip_faulty_holes and not in_holes:
        raise OptionError(
            "--skip-faulty-holes applies only with --collar, --intervals or --composite"
        )


def _hole_column(table: Table, collar: Table | None) -> str:
    found = [table.names[k] for k in hole_candidates(table, collar)]
    if len(found) != 1:
        cause = f"cannot tell the hole ids among {listing(found)}" if found else "no hole ids found"
        raise InputError(f"{table.label}: {cause}; name them with --hole COL\n{table.contents()}")
    return found[0]


def _check_depths(table: Table) -> None:
    try:
        found = find_depths(table.names, (), table.label)
    except InputError:
        return  # Of several, some may yet prove to be the values.
    if not found:
        raise InputError(
            f"{table.label}: no depths found; name their columns with --depth FROM,TO\n"
            + table.contents()
        )


def _unasked_intervals(table: Table) -> list[int]:
    """The from and to of a drillhole table whose holes play no part."""
    with suppress(InputError):
        found = find_depths(table.names, (), table.label)
        return found if len(found) == 2 and find_hole(table.names) else []
    return []


def _check_left(samples: Samples, label: str) -> None:
    if not len(samples):
        reasons = ", ".join(f"{count:,} ({reason})" for reason, count in samples.dropped.items())
        raise InputError(f"{label}: no sample is left; dropped {reasons}")

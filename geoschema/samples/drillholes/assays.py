"""What the drillhole options do to the reading of one table."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from geoschema.deferred import Floats, Integers, Mask
from geoschema.errors import InputError, OptionError, silenced
from geoschema.objects.records.estimate import CrsRecord, TableRecord
from geoschema.options.definition import grouped
from geoschema.options.reading import Reading, TableOptions
from geoschema.samples.cells import read_labels
from geoschema.samples.columns import find_depths, find_hole
from geoschema.samples.drillholes.compositing import composited, moved_along
from geoschema.samples.drillholes.faults import Faults
from geoschema.samples.drillholes.flat import own_tables
from geoschema.samples.drillholes.intervals import Intervals, warn_of_unequal
from geoschema.samples.drillholes.paths import Paths
from geoschema.samples.missing_values import NumberReader
from geoschema.samples.roles import assign_roles
from geoschema.samples.samples import NO_COORDINATES, Samples
from geoschema.samples.sources import open_table
from geoschema.samples.sources.evo.downhole import DownholeCollection, DownholeTable
from geoschema.samples.table import Table
from geoschema.storage import recorded_name
from geoschema.text import flag_of, listing


class Assays:
    """`table` is to be read with `roles`, and those samples then go through `finished`."""

    def __init__(
        self, table: Table, options: Reading, *, any_values: bool = False, whole: bool = True
    ) -> None:
        self._tables = _opened(options)
        self.records = tuple(_record(role, one) for role, one in self._tables.items())
        if isinstance(table, DownholeCollection):
            table, options = self._unpacked(table, options)
        elif options.collection is not None:
            raise OptionError(f"{table.label} is no downhole-collection; leave --collection out")
        own = {} if self._tables or isinstance(table, DownholeTable) else own_tables(table, options)
        if own and not whole:
            raise InputError(
                f"{table.label}: its rows repeat their collars, and a cluster cannot desurvey "
                "them; prepare the samples first with `geoschema samples`"
            )
        self._tables |= own
        self._works = bool(self._tables or options.composite)
        _check(options, desurveyed=bool(self._tables))
        if isinstance(table, DownholeTable):
            named = options.hole not in (None, "auto")
            hole = options.hole if named else table.hole
            options = replace(options, hole=hole, depth=options.depth or list(table.depths))
        elif self._works and options.hole in (None, "auto"):
            options = replace(options, hole=_hole_column(table))
        if self._tables and not options.depth:
            _check_depths(table)
        # Like a geometry's, the columns that place a flat table are not its values.
        placing = {name for one in own.values() for name in one.names}
        geometry = tuple(k for k, name in enumerate(table.names) if name in placing)
        seen = replace(table, geometry=geometry) if own else table
        roles = assign_roles(seen, options, desurveyed=bool(self._tables), any_values=any_values)
        self.table, self._options = table, options
        # It is the collars that are projected, before any depth is added to them.
        self.options = replace(options, project=None) if self._tables else options
        self.crs: CrsRecord | None = None
        self._depths = roles.depths or (_unasked_intervals(table) if roles.hole is None else [])
        if options.composite and len(self._depths) < 2:
            raise InputError(
                f"{table.label}: --composite needs intervals; name their columns with "
                f"--depth FROM,TO\n{table.contents()}"
            )
        # Given one depth, the reader leaves the faults of intervals to be found here, by hole.
        self.roles = replace(roles, depths=roles.depths[-1:]) if self._works else roles
        table.load([*roles.coords, *self._depths, *roles.values], roles.labels)

    def finished(self, samples: Samples, selected: Mask | None) -> Samples:
        """`selected` are the rows of the table that were read, if not all."""
        labels = {"hole": self.roles.hole, "by": self.roles.by}
        headings = {role: self.table.names[k] for role, k in labels.items() if k is not None}
        samples = samples._with(_headings=headings)
        if selected is not None:
            samples = samples._with(_rows=np.flatnonzero(selected)[samples._table_rows()])
        if self._works:
            samples = self._placed(samples, selected)
        elif len(self._depths) == 2:
            with silenced(), suppress(InputError):
                samples = samples._with(intervals=self._ends(selected)[samples._table_rows()])
        if samples.intervals is not None and not self._options.composite:
            assayed = samples.intervals[~np.isnan(samples.values).all(axis=1)]
            warn_of_unequal(assayed[:, 1] - assayed[:, 0], self.table.label)
        return samples

    def _placed(self, samples: Samples, selected: Mask | None) -> Samples:
        label, options, faults = self.table.label, self._options, Faults(self._options)
        samples, intervals = self._in_holes(samples, selected)
        intervals.check(faults)
        paths = None
        if self._tables:
            paths = Paths.of(intervals, self._tables, options, faults)
            self.crs = paths.crs
        faults.settle()
        if faults.holes:
            sound = ~np.isin(intervals.names, list(faults.holes))[intervals.holes]
            samples, intervals = samples._keep(sound, "in a faulty hole"), intervals[sound]
            _check_left(samples, label)
        holes, ends = intervals.holes, np.column_stack([intervals.tops, intervals.bottoms])
        samples = samples._with(
            depths=(intervals.tops + intervals.bottoms) / 2,
            intervals=ends if len(self._depths) == 2 else None,
        )
        raw = samples
        if options.composite:
            others = None if selected is None else self._unselected(intervals, ~selected)
            samples, holes = composited(samples, intervals, others, options)
        assert samples.depths is not None
        if paths is not None:
            coords = paths.points(holes, samples.depths)
            return samples._with(coords=coords, coord_names=("x", "y", "z"), has_coords=True)
        if raw.has_coords:
            return moved_along(samples, holes, raw, intervals)
        return samples._with(coords=samples.depths[:, None])

    def _in_holes(self, samples: Samples, selected: Mask | None) -> tuple[Samples, Intervals]:
        """The samples that have a hole and a depth."""
        table, ends = self.table, self._ends(selected)
        assert self.roles.hole is not None and samples.holes is not None
        if not samples.has_coords:
            reasons = samples.dropped.items()
            dropped = {"no depth" if why == NO_COORDINATES else why: n for why, n in reasons}
            samples = samples._with(dropped=dropped)
        samples = samples._keep(np.asarray(samples.holes != ""), "no hole")
        samples = samples._keep(~np.isnan(ends.sum(axis=1))[samples._table_rows()], "no depth")
        _check_left(samples, table.label)
        rows, (names, codes) = samples._table_rows(), read_labels(table.cells(self.roles.hole))
        used = np.bincount(codes[rows], minlength=len(names)) > 0
        self._holes: Integers = np.where(used, np.cumsum(used) - 1, -1)[codes]
        headings = [table.names[k] for k in (self.roles.hole, *self._depths)]
        tops, bottoms = ends[rows, 0], ends[rows, -1]
        return samples, Intervals(
            table, headings, names[used], rows, self._holes[rows], tops, bottoms
        )

    def _ends(self, rows: Mask | None) -> Floats:
        """The depth columns of the whole table, with NaN outside `rows`."""
        reader = NumberReader(self.table, self._options, rows)
        ends = np.full((len(self.table), len(self._depths)), np.nan)
        with silenced():
            read = np.column_stack([reader.positions(column) for column in self._depths])
        ends[slice(None) if rows is None else rows] = read
        return ends

    def _unselected(self, intervals: Intervals, rows: Mask) -> Intervals:
        """The rows that --where passed over, in the same holes: their contacts end composites."""
        rows = rows & (self._holes >= 0)
        tops, bottoms = self._ends(rows).T
        everything = replace(
            intervals, rows=np.arange(len(rows)), holes=self._holes, tops=tops, bottoms=bottoms
        )
        return everything[bottoms > tops]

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


@grouped
class _RoleOptions(TableOptions):
    """For the collar table or the survey table."""

    role: str

    @property
    def sheet_flag(self) -> str:
        return f"--{self.role}-sheet"


def _opened(options: Reading) -> dict[str, Table]:
    tables = {}
    for role in ("collar", "survey"):
        if (source := getattr(options, role)) is not None:
            sheet = getattr(options, f"{role}_sheet")
            own = _RoleOptions(
                role=role, sheet=sheet, decimal=options.decimal, encoding=options.encoding
            )
            is_file = isinstance(source, str | PurePath) or hasattr(source, "read")
            tables[role] = open_table(source, own, None if is_file else f"the {role} table")
    return tables


def _record(role: str, table: Table) -> TableRecord:
    digest = table.sha256()
    name = recorded_name(table.label) if digest else None
    return TableRecord.model_validate({"role": role, "file": name, "sha256": digest})


def _check(options: Reading, *, desurveyed: bool) -> None:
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
    if options.skip_faulty_holes and not (desurveyed or options.composite):
        raise OptionError("--skip-faulty-holes applies only with --collar or --composite")


def _hole_column(table: Table) -> str:
    found = [table.names[k] for k in find_hole(table.names)]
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

"""Collar and survey tables: their rows by hole, and where each hole begins."""

from __future__ import annotations

from contextlib import nullcontext, suppress
from functools import cached_property

import numpy as np

from geoschema.deferred import Floats, Integers
from geoschema.errors import InputError, silenced, warn
from geoschema.objects.records.estimate import CrsRecord
from geoschema.options.reading import Reading
from geoschema.samples.cells import read_labels
from geoschema.samples.columns import is_latitude, is_longitude
from geoschema.samples.crs.degrees import degrees_warning
from geoschema.samples.crs.systems import metres_in
from geoschema.samples.drillholes.faults import Faults, warn_of
from geoschema.samples.drillholes.headings import Columns
from geoschema.samples.drillholes.plausibility import stray_collars
from geoschema.samples.missing_values import NumberReader
from geoschema.samples.positions import placed
from geoschema.samples.roles import Roles
from geoschema.samples.samples import Samples, Texts
from geoschema.samples.sentinels import warn_of_origin
from geoschema.text import counted

NONE = -1


def places_in(known: Texts, names: Texts) -> Integers:
    """Where each name is among the sorted `known` ones, or NONE."""
    places = np.searchsorted(known, names)
    return np.where(np.append(known, "")[places] == names, places, NONE)


class HoleRows:
    """The rows of a collar or survey table. `holes` places each among the `wanted`, or is NONE."""

    def __init__(self, columns: Columns, parts: list[str], wanted: Texts, options: Reading) -> None:
        self.columns, self.table, self.wanted = columns, columns.table, wanted
        hole = columns["hole"]
        self.table.load([columns[part] for part in parts], [hole])
        if not len(self.table):
            raise InputError(f"{self.table.label}: there are no rows of data")
        self.names, self.codes = read_labels(self.table.cells(hole))
        self.holes = np.where(self.names == "", NONE, places_in(wanted, self.names))[self.codes]
        if len(blank := np.flatnonzero((self.names == "")[self.codes])):
            rows = counted(len(blank), "row")
            warn(f"{self.table.place(int(blank[0]))}: left out {rows} with no hole id")
        self._options = options

    def names_of(self, rows: Integers) -> Texts:
        return self.names[self.codes[rows]]

    def numbers(self, part: str) -> Floats:
        return NumberReader(self.table, self._options).positions(self.columns[part])

    def without_repeats(
        self, rows: Integers, keys: Floats, values: Floats, what: str, faults: Faults
    ) -> Integers:
        """The first of each run of `rows` with the same keys. Only an exact copy is harmless."""
        again = np.flatnonzero((keys[1:] == keys[:-1]).all(axis=1)) + 1
        alike = np.isclose(values[again], values[again - 1], 0, 0, equal_nan=True).all(axis=1)

        def earlier(some: Integers, k: int) -> str:
            return f"a duplicate of the {what} in {self.table.locate(int(rows[some[k] - 1]))}"

        copies, rivals = again[alike], again[~alike]
        names = self.names_of(rows[copies])
        warn_of(self.table, rows[copies], names, lambda k: f"{earlier(copies, k)}, left out")
        names = self.names_of(rows[rivals])
        # A hole can do without a station, but not without knowing where it begins.
        add = faults.add_rows if what == "station" else faults.add
        add(self.table, rows[rivals], names, lambda k: f"{earlier(rivals, k)}, with other numbers")
        return np.delete(rows, again)


class Collars(HoleRows):
    """`rows` and `points` are those of each wanted hole: NONE and NaN where it has no collar."""

    def __init__(self, columns: Columns, wanted: Texts, options: Reading, faults: Faults) -> None:
        table = columns.table
        super().__init__(columns, ["x", "y", "z"], wanted, options)
        points = np.column_stack([self.numbers(axis) for axis in "xyz"])
        rows = np.argsort(self.holes, kind="stable")
        rows = rows[self.holes[rows] != NONE]
        keys = self.holes[rows, None].astype(float)
        rows = self.without_repeats(rows, keys, points[rows], "collar", faults)
        warn_of_origin(points[rows], lambda k: table.place(int(rows[k])))
        lacking = rows[np.isnan(points[rows]).any(axis=1)]
        faults.add(table, lacking, self.names_of(lacking), lambda _: "its collar lacks x, y or z")
        located = rows[~np.isin(rows, lacking) & (points[rows, :2] != 0).any(axis=1)]
        points, self.crs = self._on_a_map(points)
        self.all_points = points
        strays = stray_collars(points, located)
        far = np.array([*strays], np.int64)
        warn_of(table, far, self.names_of(far), lambda k: strays[far[k]])
        self.rows = np.full(len(wanted), NONE)
        self.rows[self.holes[rows]] = rows
        self.points = np.where(self.rows[:, None] == NONE, np.nan, points[self.rows])

    @cached_property
    def lengths(self) -> Floats:
        """The length of each wanted hole, and NaN where the table does not give it."""
        named, lengths = "length" in self.columns.found, np.full(len(self.wanted), np.nan)
        # A column that was only guessed at is no reason to stop.
        with nullcontext() if named else suppress(InputError), silenced():
            stated, rows = self.numbers("length"), self.holes != NONE
            np.fmax.at(lengths, self.holes[rows], stated[rows])
        return np.where(lengths > 0, lengths, np.nan)

    def _on_a_map(self, points: Floats) -> tuple[Floats, CrsRecord | None]:
        """Projected if that is asked for: a depth cannot be added to degrees."""
        table, columns, target = self.table, self.columns, self._options.project
        names = [columns.name(axis) for axis in "xyz"]
        collars = Samples(points, np.zeros(len(points)), coord_names=names)
        if not len(collars):
            return points, None
        roles = Roles(
            [columns["hole"]], [columns[axis] for axis in "xyz"], None, None, [], None, []
        )
        collars, crs = placed(collars, table, roles, self._options)
        if any(is_longitude(name) or is_latitude(name) for name in collars.coord_names):
            raise InputError(
                f"{table.label}: the collars are in degrees, to which no depth can be added; "
                "put them on a map with --project auto"
            )
        # Once depths are added to them, they will no longer look like degrees.
        box = np.array([collars.coords.min(axis=0), collars.coords.max(axis=0)])
        if crs is None and degrees_warning(names, box, "euclidean"):
            warn(
                f"{table.label}: {names[0]} and {names[1]} may be longitude and latitude, to which "
                "no depth can be added; if so use --project auto"
            )
        was_in_feet = table.crs is not None and metres_in(table.crs, 2) != 1
        if target and crs and (crs.unit != "m" or was_in_feet):
            raise InputError(
                f"{table.label}: --project converts no depths, so it takes collars only from "
                "degrees or metres to metres; leave it out, or convert all three tables"
            )
        points[collars._table_rows()] = collars.coords
        return points, crs

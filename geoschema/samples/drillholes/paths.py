"""The paths of the holes, from their collar and survey tables."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geoschema.deferred import Floats, Integers
from geoschema.errors import InputError, note
from geoschema.objects.records.estimate import CrsRecord
from geoschema.options.reading import METHODS, Reading
from geoschema.samples.columns import length_unit
from geoschema.samples.drillholes.collars import NONE, Collars, HoleRows
from geoschema.samples.drillholes.columns import Columns
from geoschema.samples.drillholes.desurvey import Stations
from geoschema.samples.drillholes.faults import Faults, file_name
from geoschema.samples.drillholes.intervals import Intervals
from geoschema.samples.drillholes.surveys import no_collar, stations_of
from geoschema.samples.table import Table
from geoschema.text import counted, listing


@dataclass(frozen=True, eq=False)
class Paths:
    collars: Floats
    stations: Stations
    method: str
    crs: CrsRecord | None

    @classmethod
    def of(
        cls,
        intervals: Intervals,
        tables: dict[str, Table],
        options: Reading,
        faults: Faults,
    ) -> Paths:
        """Of the holes that the intervals are in."""
        wanted, hole = intervals.names, intervals.headings[0]
        columns = Columns(tables["collar"], "collar", options.collar_columns, hole)
        collars, survey = Collars(columns, wanted, options, faults), None
        lengths = [*intervals.headings[1:], *map(columns.name, "xyz")]
        if "survey" in tables:
            columns = Columns(tables["survey"], "survey", options.survey_columns, hole)
            survey = HoleRows(columns, ["depth", "azimuth", "dip"], wanted, options)
            lengths.append(columns.name("depth"))
        _check_units(lengths, collars.crs, intervals.table.label)
        for rows in filter(None, (collars, survey)):
            note(f"{file_name(rows.table)}: {rows.columns}")

        firsts = np.unique(intervals.holes, return_index=True)[1][collars.rows == NONE]
        names = wanted[collars.rows == NONE]
        rows_of_orphans = intervals.rows[firsts]
        faults.add(intervals.table, rows_of_orphans, names, lambda k: no_collar(names[k], collars))
        stations = stations_of(collars, survey, options.dip_sign, faults)
        return cls(collars.points, stations, options.desurvey or METHODS[0], collars.crs)

    def points(self, holes: Integers, depths: Floats) -> Floats:
        count = counted(int(np.count_nonzero(np.bincount(holes))), "hole")
        note(f"desurveyed {count} by the {self.method} method")
        return self.collars[holes] + self.stations.offsets(holes, depths, self.method)


def _check_units(names: list[str], crs: CrsRecord | None, label: str) -> None:
    stated = {length_unit(name): name for name in names if length_unit(name)}
    if crs is not None and crs.unit:
        stated.setdefault("ft" if "ft" in crs.unit else crs.unit, crs.name)
    if len(stated) > 1:
        raise InputError(
            f"{label}: {listing(list(stated.values()))} differ in unit, and none is converted; "
            "give the depths and the collars in one unit"
        )

"""An experimental variogram as a row a lag, and back from that or from a plain spreadsheet."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyarrow as pa

from geoschema.errors import InputError, note, warn
from geoschema.formats.shared.file_format import UnknownFileError, UnusedOptionError
from geoschema.formats.shared.foreign_structures import at
from geoschema.formats.shared.import_options import ImportOptions, variances
from geoschema.formats.shared.lag_rows import (
    Columns,
    LagRows,
    Rows,
    expect,
    grouped,
    note_unbounded,
)
from geoschema.formats.shared.table_columns import (
    BOUNDS,
    FIELDS,
    MEASURES,
    find_roles,
    numbers_the_rows,
    read_fields,
    roles_among,
    unread,
)
from geoschema.geometry.axes import Floats
from geoschema.numerals import is_number
from geoschema.objects.evo.tables import GEOMETRY
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.samples import Table
from geoschema.samples.columns import stem
from geoschema.samples.sentinels import likely_sentinels
from geoschema.text import listing, quoted

_LAG_ROLES = ("distance", "gamma", "pairs")
_OTHER_ANGLES = ("plunge", "inclination", "trend", "strike", "angle")


def names_curves(words: set[str]) -> bool:
    roles = roles_among(words)
    return (
        {"distance", "gamma"} <= roles
        or ({"start", "end"} <= words and "pairs" in roles)
        or {"start", "end", "gamma", "pairs"} <= roles
        or ("pairs" in roles and bool(words & {"gamma", "semivariance"}))
    )


def to_table(obj: ExperimentalVariogram) -> pa.Table:
    if not all(len(curve.start) for curve in obj.directions):
        warn("a table has no row for a direction without lags; left out")
    return obj.to_arrow("joined")


def from_table(table: Table, supplied: ImportOptions) -> ExperimentalVariogram:
    named = find_roles(table)
    if not _bounds_count(table, named, supplied):
        named = {role: column for role, column in named.items() if role not in BOUNDS}
    bounds = _bounds(table, named) if {"start", "end"} <= named.keys() else None
    lags = _lags(table, named, bounds)
    edges = supplied.lag_edges(lags.distance)
    if bounds and edges is not None:
        raise UnusedOptionError(
            f"{table.label} has its own start and end; leave the lags out", "edges", "lag_width"
        )

    fields = read_fields(table, ExperimentalVariogram)
    if (measure := stem(table.names[named["gamma"]])) in MEASURES:
        fields.setdefault("variogram_type", measure)
    if supplied.variogram_type:
        fields["variogram_type"] = supplied.variogram_type
    if supplied.data_variance is not None or "data_variance" not in fields:
        [fields["data_variance"]] = variances(supplied.data_variance, ["it"], table.label)

    geometry = _geometry(table, named, supplied)
    curves = []
    for rows in _directions(table, named, geometry, lags):
        window = {name: column[rows[0]].item() for name, column in geometry.items()}
        columns = _stated(lags, bounds, rows) if bounds else lags.within(rows, edges)
        with at(table.place(int(rows[0]))):
            curves.append(DirectionCurve(**_window(window), **columns))
    if not geometry:
        note(f"{table.label} has no azimuth column, so it is read as omnidirectional")
    if not bounds and edges is None:
        note_unbounded(table.label)
    with at(table.label):
        return ExperimentalVariogram.from_directions(curves, **fields)


def _bounds_count(table: Table, named: dict[str, int], supplied: ImportOptions) -> bool:
    """Under other names than ours they must fit: "lower" and "upper" may be those of the values."""
    if not {*BOUNDS, "distance"} <= named.keys() or all(map(table.has, BOUNDS)):
        return True
    if (supplied.edges, supplied.lag_width) != (None, None):
        return False
    if not all(any(map(is_number, table.texts(named[role]))) for role in BOUNDS):
        return False
    start, distance, end = (table.numbers(named[role]) for role in ("start", "distance", "end"))
    inside = ((start <= distance) & (distance <= end)) | ~(distance > 0)
    adjoin = len(start) > 1 and (start[1:] == end[:-1]).any()
    return bool(inside.all() or (adjoin and numbers_the_rows(table, named["distance"])))


def _lags(table: Table, named: dict[str, int], bounds: Columns | None) -> LagRows:
    if bounds and "distance" in named and stem(table.names[named["distance"]]) in ("lag", "lags"):
        named = {role: column for role, column in named.items() if role != "distance"}
    roles = ["gamma", "pairs"] if bounds and "distance" not in named else [*_LAG_ROLES]
    for role in roles:
        if role not in named:
            meant = names_curves(set(map(stem, table.names)))
            raise (InputError if meant else UnknownFileError)(
                f"{table.label}: expected a column of {role}; {table.contents()}\n"
                "a variogram table has distance, gamma and pairs; "
                "`geoschema estimate` takes samples"
            )
    distance: int | Floats
    if bounds and "distance" not in named:
        note(f"{table.label} has no mean distances, so each centroid is its lag's midpoint")
        distance = (bounds["start"] + bounds["end"]) / 2
    else:
        distance = named["distance"]
    lags = LagRows.of(table, distance, named["gamma"], named["pairs"])
    others = unread(table, named.values(), FIELDS)
    for role in roles:
        if others and numbers_the_rows(table, named[role]):
            raise InputError(
                f"{table.label}: {quoted(table.names[named[role]])} seems only to number the rows; "
                f"call the right column {role!r}, which may be among {listing(others)}"
            )
    if "direction_type" not in named:
        taken = ", ".join(f"{role} {quoted(table.names[named[role]])}" for role in roles)
        note(f"{table.label}: {taken}")
        true = ~likely_sentinels(lags.value) | (lags.pairs == 0)
        expect(table, true, named["gamma"], "a value, not a code for none,")
    if angles := [name for name in others if stem(name) in _OTHER_ANGLES]:
        raise InputError(
            f"{table.label}: column {quoted(angles[0])} is not read; give azimuth (clockwise from "
            "north) and dip (negative down)"
        )
    if others:
        warn(f"{table.label}: the numbers in {listing(others)} are not read")
    return lags


def _bounds(table: Table, named: dict[str, int]) -> Columns:
    start, end = table.numbers(named["start"]), table.numbers(named["end"])
    expect(table, start >= 0, named["start"], "a distance of 0 or more")
    expect(table, end >= start, named["end"], "a distance not below start")
    return {"start": start, "end": end}


def _directions(
    table: Table, named: dict[str, int], geometry: Columns, lags: LagRows
) -> list[Rows]:
    """The rows of each direction."""
    keys = [table.texts(named["direction"])] if "direction" in named else []
    groups = grouped(np.zeros(len(table)), *keys, *geometry.values())
    if len(groups) > 1 and not geometry:
        raise InputError(f"{table.label}: its directions have no angles; add an azimuth column")
    # A merged cell, or an angle typed once, leaves the rest of its direction blank.
    goes_on = np.diff(lags.distance) > 0
    for key in keys:
        goes_on &= (key[1:] == key[:-1]) | (key[1:] == "")
    for name in ("azimuth", "dip"):
        if name in geometry:
            blank = np.isnan(geometry[name])
            split = np.append(False, goes_on & (blank[1:] != blank[:-1]))
            expect(table, ~split, named[name], "an angle on all of a direction's rows or on none")
    return groups


def _stated(lags: LagRows, bounds: Columns, rows: Rows) -> Columns:
    columns = {**bounds, "centroid": lags.distance, "value": lags.value, "num_pairs": lags.pairs}
    return {name: column[rows] for name, column in columns.items()}


def _geometry(table: Table, named: dict[str, int], supplied: ImportOptions) -> Columns:
    """The columns of the directions table that are there, and the tolerances if they are not."""
    found: Columns = {
        name: (table.texts if name == "direction_type" else table.numbers)(named[name])
        for name in GEOMETRY
        if name in named
    }
    if "direction_type" in found:
        found["direction_type"] = np.char.lower(found["direction_type"])
    if not {"azimuth", "dip"} & found.keys():
        if supplied.angle_tolerance is not None:
            raise UnusedOptionError(
                f"{table.label} has no azimuth column, so --angle-tolerance does not apply",
                "angle_tolerance",
            )
        if "directional" in found.get("direction_type", ()):
            raise InputError(f"{table.label}: its directions have no angles; add an azimuth column")
        return found
    if supplied.angle_tolerance is not None or "azimuth_tolerance" not in found:
        given = supplied.tolerances(table.label)
        found |= {name: np.full(len(table), angle) for name, angle in given.items()}
    if "direction_type" not in found and (found.get("dip", np.zeros(1)) > 0).any():
        note(f"{table.label}: a positive dip points up; write a downward one as negative")
    found.setdefault("dip_tolerance", found["azimuth_tolerance"])
    return found


def _window(cells: dict[str, Any]) -> dict[str, Any]:
    """In a spreadsheet with no direction_type, a row without angles is omnidirectional."""
    if cells.get("direction_type"):
        return cells
    angles = {name: cells[name] for name in ("azimuth", "dip") if name in cells}
    if all(np.isnan(angle) for angle in angles.values()):
        return {}
    return {**cells, "direction_type": "directional"}

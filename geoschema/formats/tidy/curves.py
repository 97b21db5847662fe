"""An experimental variogram as a row a lag, and back from that or from a plain spreadsheet."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyarrow as pa

from geoschema.errors import InputError, OptionError, note, warn
from geoschema.formats.counterparts import at
from geoschema.formats.lag_rows import Columns, LagRows, Rows, expect, grouped, note_unbounded
from geoschema.formats.supplied import Supplied, variances
from geoschema.formats.tidy.fields import read_fields
from geoschema.objects.curve import DirectionCurve
from geoschema.objects.experimental import ExperimentalVariogram
from geoschema.objects.tables import GEOMETRY
from geoschema.samples import Table
from geoschema.samples.columns import stem

# The first that a table has is taken: beside a distance, "lag" is only a number.
_NAMES = {
    "distance": "centroid meandistance avgdistance averagedistance distance dist lagdistance h lag",
    "gamma": "gamma γ semivariance semivariogram variogram value covariance correlogram madogram",
    "pairs": "numpairs pairs npairs numberofpairs paircount np count n",
}
_MEASURES = ("covariance", "correlogram", "madogram")


def names_curves(words: set[str]) -> bool:
    found = [role for role, names in _NAMES.items() if words & set(names.split())]
    return len(found) == 3 or {"start", "end", "numpairs"} <= words or found[:2] == list(_NAMES)[:2]


def to_table(obj: ExperimentalVariogram) -> pa.Table:
    if not all(len(curve.start) for curve in obj.directions):
        warn("a table has no row for a direction without lags; left out")
    return obj.to_arrow("joined")


def from_table(table: Table, supplied: Supplied) -> ExperimentalVariogram:
    named = {stem(name): table.names[k] for k, name in enumerate(table.names)}
    bounded = "start" in named and "end" in named
    value, pairs = (_column(table, named, role) for role in ("gamma", "pairs"))
    bounds = _bounds(table) if bounded else None
    if bounds and not named.keys() & _NAMES["distance"].split()[:-1]:
        note(f"{table.label} has no mean distances, so each centroid is its lag's midpoint")
        lags = LagRows.of(table, (bounds["start"] + bounds["end"]) / 2, value, pairs)
    else:
        lags = LagRows.of(table, _column(table, named, "distance"), value, pairs)
    edges = supplied.lag_edges(lags.distance)
    if bounded and edges is not None:
        raise OptionError(f"{table.label} has its own start and end; leave the lags out")

    fields = read_fields(table, ExperimentalVariogram)
    if stem(table.names[value]) in _MEASURES:
        fields.setdefault("variogram_type", stem(table.names[value]))
    if supplied.variogram_type:
        fields["variogram_type"] = supplied.variogram_type
    if supplied.data_variance is not None or "data_variance" not in fields:
        [fields["data_variance"]] = variances(supplied.data_variance, ["it"], table.label)

    geometry = _geometry(table, named, supplied)
    keys = [table.texts(named["direction"])] if "direction" in named else []
    groups = grouped(np.zeros(len(table)), *keys, *geometry.values())
    if len(groups) > 1 and not geometry:
        raise InputError(f"{table.label}: its directions have no angles; add an azimuth column")
    curves = []
    for rows in groups:
        window = {name: column[rows[0]].item() for name, column in geometry.items()}
        columns = _stated(lags, bounds, rows) if bounds else lags.within(rows, edges)
        with at(table.place(int(rows[0]))):
            curves.append(DirectionCurve(**_window(window), **columns))
    if not geometry:
        note(f"{table.label} has no azimuth column, so it is read as omnidirectional")
    if not bounded and edges is None:
        note_unbounded(table.label)
    with at(table.label):
        return ExperimentalVariogram.from_directions(curves, **fields)


def _column(table: Table, named: dict[str, str], role: str) -> int:
    for name in _NAMES[role].split():
        if name in named:
            return table.find(named[name])
    raise InputError(
        f"{table.label}: expected a column of {role}; {table.contents()}\n"
        "a variogram table has distance, gamma and pairs; `geoschema estimate` takes samples"
    )


def _bounds(table: Table) -> Columns:
    start, end = table.numbers("start"), table.numbers("end")
    expect(table, start >= 0, table.find("start"), "a distance of 0 or more")
    expect(table, end >= start, table.find("end"), "a distance not below start")
    return {"start": start, "end": end}


def _stated(lags: LagRows, bounds: Columns, rows: Rows) -> Columns:
    columns = {**bounds, "centroid": lags.distance, "value": lags.value, "num_pairs": lags.pairs}
    return {name: column[rows] for name, column in columns.items()}


def _geometry(table: Table, named: dict[str, str], supplied: Supplied) -> Columns:
    """The columns of the directions table that are there, and the tolerances if they are not."""
    found: Columns = {
        name: (table.texts if name == "direction_type" else table.numbers)(named[stem(name)])
        for name in GEOMETRY
        if stem(name) in named
    }
    if not {"azimuth", "dip"} & found.keys():
        if supplied.angle_tolerance is not None:
            raise OptionError(
                f"{table.label} has no azimuth column, so --angle-tolerance does not apply"
            )
        if "directional" in found.get("direction_type", ()):
            raise InputError(f"{table.label}: its directions have no angles; add an azimuth column")
        return found
    if supplied.angle_tolerance is not None or "azimuth_tolerance" not in found:
        if supplied.angle_tolerance is None and "tolerance" in named:
            found["azimuth_tolerance"] = table.numbers(named["tolerance"])
        else:
            given = supplied.tolerances(table.label)
            found |= {name: np.full(len(table), angle) for name, angle in given.items()}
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

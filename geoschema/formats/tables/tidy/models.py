"""A model as a row a structure, the nugget first."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pyarrow as pa

from geoschema.errors import ConversionError, InputError
from geoschema.formats.shared.foreign_structures import at
from geoschema.formats.shared.lag_rows import expect
from geoschema.formats.shared.table_columns import FIELDS, read_fields, shared_value, unread
from geoschema.geometry.distances import Distance
from geoschema.geometry.ellipsoid import Ellipsoid
from geoschema.objects.model.structure import Ranges, Rotation, Structure
from geoschema.objects.model.variogram import VariogramModel
from geoschema.samples import Table
from geoschema.samples.columns import stem
from geoschema.text import quoted

_RANGES, _ANGLES = tuple(Ranges.model_fields), tuple(Rotation.model_fields)
_PARAMETERS = ("alpha", "order", "exponent")


def names_a_model(words: set[str]) -> bool:
    return {"shape", "contribution"} <= words


def to_table(model: VariogramModel) -> pa.Table:
    if not isinstance(model.nugget, float):
        raise ConversionError("a table cannot hold matrix coefficients; use --to inline-json")
    rows: list[dict[str, Any]] = []
    if model.nugget or not model.structures:
        rows.append({"shape": "nugget", "contribution": model.nugget})
    for structure in model.structures:
        geometry = (*structure.ellipsoid.ranges, *structure.ellipsoid.angles)
        row = {"shape": structure.shape, "contribution": structure.contribution}
        rows.append(
            row | dict(zip(_RANGES + _ANGLES, geometry, strict=True)) | structure.parameters
        )
    numbers = ["contribution", *_RANGES, *_ANGLES]
    numbers += [name for name in _PARAMETERS if any(name in row for row in rows)]
    layout = pa.schema([("shape", pa.string()), *((name, pa.float64()) for name in numbers)])
    table = pa.Table.from_pylist(rows, schema=layout)
    if model.distance:
        table = table.append_column("haversine_radius", pa.repeat(model.distance.radius, len(rows)))
    return table


def from_table(table: Table) -> VariogramModel:
    shapes, contributions = table.texts("shape"), table.numbers("contribution")
    if not len(shapes):
        raise InputError(f"{table.label}: expected a row for each structure, found none")
    usable = np.isfinite(contributions) & (contributions >= 0)
    expect(table, usable, table.find("contribution"), "a number of 0 or more")
    stems = set(map(stem, table.names))
    names = [name for name in ("range", *_RANGES, *_ANGLES, *_PARAMETERS) if stem(name) in stems]
    # A column that is not understood may be a nugget or an angle, so it cannot be passed over.
    if others := unread(table, (), ["contribution", "haversine_radius", *names, *FIELDS]):
        raise InputError(
            f"{table.label}: column {quoted(others[0])} is not read; remove it, or give the nugget "
            f"a row of its own and the ellipsoid as {', '.join(_RANGES + _ANGLES)}"
        )
    columns = {name: table.numbers(name).tolist() for name in names}
    nugget, structures = 0.0, []
    for row, (shape, contribution) in enumerate(zip(shapes, contributions.tolist(), strict=True)):
        cells = {name: cell for name in names if not math.isnan(cell := columns[name][row])}
        if shape.lower() == "nugget":
            nugget += contribution
            continue
        parameters = {name: cells[name] for name in _PARAMETERS if name in cells}
        with at(table.place(row)):
            ellipsoid = _ellipsoid(cells, table.place(row))
            structures.append(
                Structure.create(
                    shape.lower(), contribution=contribution, range=ellipsoid, **parameters
                )
            )
    fields = read_fields(table, VariogramModel)
    with at(table.label):
        if table.has("haversine_radius"):
            radius = shared_value(table, "haversine_radius", numeric=True)
            fields["distance"] = Distance("haversine", radius=radius)
        return VariogramModel.from_structures(structures, nugget=nugget, **fields)


def _ellipsoid(cells: dict[str, float], place: str) -> Ellipsoid:
    if "range" in cells and not cells.keys() & _RANGES:
        return Ellipsoid(cells["range"])
    isotropic = len({cells.get(name) for name in _RANGES}) == 1
    if absent := [name for name in _RANGES + (() if isotropic else _ANGLES) if name not in cells]:
        raise InputError(f"{place}: expected a number for {', '.join(absent)}")
    angles = {name: cells.get(name, 0.0) for name in _ANGLES}
    return Ellipsoid([cells[name] for name in _RANGES], **angles)

"""A model as a row a structure, the nugget first."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pyarrow as pa

from geoschema.errors import ConversionError, InputError, note
from geoschema.formats.shared.foreign_structures import at
from geoschema.formats.shared.lag_rows import expect
from geoschema.formats.shared.table_columns import FIELDS, read_fields, shared_value, unread
from geoschema.formats.tables.tidy.angle_columns import ellipsoid_columns, headings
from geoschema.geometry.conventions import Convention, convention
from geoschema.geometry.distances import Distance
from geoschema.geometry.ellipsoid import Ellipsoid
from geoschema.objects.model.structure import Structure
from geoschema.objects.model.summary import scale_caution
from geoschema.objects.model.variogram import VariogramModel
from geoschema.samples import Table
from geoschema.samples.columns import stem
from geoschema.text import quoted

_PARAMETERS = ("alpha", "order", "exponent")


def names_a_model(words: set[str]) -> bool:
    return {"shape", "contribution"} <= words


def to_table(model: VariogramModel, angles: str | None) -> pa.Table:
    if not isinstance(model.nugget, float):
        raise ConversionError("a table cannot hold matrix coefficients; use --to inline-json")
    chosen = convention(angles)
    columns = [*chosen.range_names, *headings(chosen)]
    _note_scales(chosen, model)
    rows: list[dict[str, Any]] = []
    if model.nugget or not model.structures:
        rows.append({"shape": "nugget", "contribution": model.nugget})
    for structure in model.structures:
        geometry = (*structure.ellipsoid.ranges, *structure.ellipsoid.to_rotation(chosen.name))
        row = {"shape": structure.shape, "contribution": structure.contribution}
        rows.append(row | dict(zip(columns, geometry, strict=True)) | structure.parameters)
    numbers = ["contribution", *columns]
    numbers += [name for name in _PARAMETERS if any(name in row for row in rows)]
    layout = pa.schema([("shape", pa.string()), *((name, pa.float64()) for name in numbers)])
    table = pa.Table.from_pylist(rows, schema=layout)
    if model.distance:
        table = table.append_column("haversine_radius", pa.repeat(model.distance.radius, len(rows)))
    return table


def from_table(table: Table, angles: str | None) -> VariogramModel:
    shapes, contributions = table.texts("shape"), table.numbers("contribution")
    if not len(shapes):
        raise InputError(f"{table.label}: expected a row for each structure, found none")
    usable = np.isfinite(contributions) & (contributions >= 0)
    expect(table, usable, table.find("contribution"), "a number of 0 or more")
    chosen, found = ellipsoid_columns(table, angles)
    stems = set(map(stem, table.names))
    found |= {name: table.find(name) for name in ("range", *_PARAMETERS) if name in stems}
    # A column that is not understood may be a nugget or an angle, so it cannot be passed over.
    if others := unread(table, found.values(), ["contribution", "haversine_radius", *FIELDS]):
        raise InputError(
            f"{table.label}: column {quoted(others[0])} is not read; remove it, or give the nugget "
            f"a row of its own and the ellipsoid as "
            + ", ".join([*chosen.range_names, *headings(chosen)])
        )
    columns = {name: table.numbers(column).tolist() for name, column in found.items()}
    nugget, structures = 0.0, []
    for row, (shape, contribution) in enumerate(zip(shapes, contributions.tolist(), strict=True)):
        cells = {name: cell for name in found if not math.isnan(cell := columns[name][row])}
        if shape.lower() == "nugget":
            nugget += contribution
            continue
        parameters = {name: cells[name] for name in _PARAMETERS if name in cells}
        with at(table.place(row)):
            ellipsoid = _ellipsoid(cells, chosen, table.place(row))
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
        model = VariogramModel.from_structures(structures, nugget=nugget, **fields)
    _note_scales(chosen, model)
    return model


def _note_scales(chosen: Convention, model: VariogramModel) -> None:
    if caution := scale_caution(model, chosen):
        note(f"the table's lengths are {caution}")


def _ellipsoid(cells: dict[str, float], chosen: Convention, place: str) -> Ellipsoid:
    lengths, turns = chosen.range_names, chosen.angle_names
    if "range" in cells and not cells.keys() & lengths:
        return Ellipsoid(cells["range"])
    if chosen.name == "directions" and not cells.keys() & turns[4:]:
        turns = turns[:4]
    isotropic = len({cells.get(name) for name in lengths}) == 1
    if absent := [name for name in lengths + (() if isotropic else turns) if name not in cells]:
        raise InputError(f"{place}: expected a number for {', '.join(absent)}")
    ranges, rotation = ([cells.get(name, 0.0) for name in names] for names in (lengths, turns))
    if isotropic and not any(rotation):
        return Ellipsoid(ranges)
    return Ellipsoid.from_rotation(ranges, rotation, angles=chosen.name)

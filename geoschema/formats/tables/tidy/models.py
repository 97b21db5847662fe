"""A model as a row a structure, the nugget first. Its headings name the angles' convention."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np
import pyarrow as pa

from geoschema.errors import ConversionError, InputError, note, suggest
from geoschema.formats.shared.foreign_structures import at
from geoschema.formats.shared.lag_rows import expect
from geoschema.formats.shared.table_columns import FIELDS, read_fields, shared_value, unread
from geoschema.geometry.conventions import NAMES, Convention, convention
from geoschema.geometry.distances import Distance
from geoschema.geometry.ellipsoid import Ellipsoid
from geoschema.numerals import is_number
from geoschema.objects.model.structure import Structure
from geoschema.objects.model.summary import scale_caution
from geoschema.objects.model.variogram import VariogramModel
from geoschema.samples import Table
from geoschema.samples.columns import stem
from geoschema.text import listing, quoted

_PARAMETERS = ("alpha", "order", "exponent")
_NAMED = re.compile(r"(evo|leapfrog|gslib|vulcan|directions|datamine)((?<=datamine)\d{3})?(.+)")
_ANGLE = re.compile(
    r".*(azimuth|bearing|plunge|trend|pitch|rake|tilt|strike).*|azm|azi?|dip.*|"
    r"(v?angle|ang|rot|rotation)\d?"
)
# What people call a program's three angles, besides its own names and 1, 2 and 3.
_ALSO = {
    "evo": ("dipdirection|dipdir", "", ""),
    "leapfrog": ("dipdirection|dipdir", "", ""),
    "gslib": ("azimuth|azm|azi|az", "dip", "rake|tilt"),
    "vulcan": ("azimuth|azm|azi|az", "", ""),
}
_LENGTHS = ("major|ahmax", "semimajor|ahmin", "minor|avert")


def names_a_model(words: set[str]) -> bool:
    return {"shape", "contribution"} <= words


def to_table(model: VariogramModel, angles: str | None) -> pa.Table:
    if not isinstance(model.nugget, float):
        raise ConversionError("a table cannot hold matrix coefficients; use --to inline-json")
    chosen = convention(angles)
    columns = [*chosen.range_names, *_headings(chosen)]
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
    chosen, found = _ellipsoid_columns(table, angles)
    stems = set(map(stem, table.names))
    found |= {name: table.find(name) for name in ("range", *_PARAMETERS) if name in stems}
    # A column that is not understood may be a nugget or an angle, so it cannot be passed over.
    if others := unread(table, found.values(), ["contribution", "haversine_radius", *FIELDS]):
        raise InputError(
            f"{table.label}: column {quoted(others[0])} is not read; remove it, or give the nugget "
            f"a row of its own and the ellipsoid as "
            + ", ".join([*chosen.range_names, *_headings(chosen)])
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


def _headings(chosen: Convention) -> list[str]:
    """Evo's angles go by their bare names, and all others after the convention's."""
    prefix = "" if chosen.name == "evo" else f"{chosen.name.replace(':', '')}_"
    return [prefix + name for name in chosen.angle_names]


def _ellipsoid_columns(table: Table, angles: str | None) -> tuple[Convention, dict[str, int]]:
    """The table's convention, and the column of each of its ranges and angles that is there."""
    stems = [stem(name) for name in table.names]
    named = {k: m for k, s in enumerate(stems) if (m := _NAMED.fullmatch(s)) and _ANGLE.match(m[3])}
    stems = [named[k][3] if k in named else name for k, name in enumerate(stems)]
    turns = [k for k, name in enumerate(stems) if _ANGLE.fullmatch(name)]
    turns = [k for k in turns if any(map(is_number, table.texts(k)))]
    stated = {":".join(filter(None, match.groups()[:2])) for match in named.values()}
    if len(stated) > 1:
        raise InputError(f"{table.label}: its headings name {listing(sorted(stated))}; keep one")
    evos = {stems[k] for k in turns} <= set(map(stem, convention("evo").angle_names))
    if evos and not stated and (angles is None or len(turns) == 3):
        stated = {"evo"}
    if not stated and angles is None:
        raise InputError(
            f"{table.label}: its angles {listing([table.names[k] for k in turns])} name no "
            f"convention; add {suggest('--angles', 'convert')} with one of {', '.join(NAMES)}"
        )
    with at(table.label):
        chosen = convention(next(iter(stated), angles))
    found = _matching_columns(table, stems, chosen)
    if not stated:
        taken = ", ".join(f"{name} {table.names[k]!r:.40}" for name, k in found.items())
        note(f"{table.label}: in {chosen.name} angles, {taken}")
    elif turns and angles is not None and convention(angles).name != chosen.name:
        note(f"{table.label} is read in {chosen.name} angles, as its headings say")
    return chosen, found


def _matching_columns(table: Table, stems: list[str], chosen: Convention) -> dict[str, int]:
    numbered = "length" if "range" in stems else "(range|length)"
    patterns = {
        name: f"{stem(name)}|{_LENGTHS[k]}|{numbered}{k + 1}"
        for k, name in enumerate(chosen.range_names)
    }
    for k, name in enumerate(chosen.angle_names):
        patterns[name] = stem(name)
        if chosen.name != "directions":
            patterns[name] += f"|(v?angle|ang|rot|rotation){k + 1}"
            if also := _ALSO.get(chosen.name, ("",) * 3)[k]:
                patterns[name] += f"|{also}"
    found = {}
    for name, pattern in patterns.items():
        columns = [k for k, own in enumerate(stems) if re.fullmatch(pattern, own)]
        if len(columns) > 1:
            raise InputError(
                f"{table.label}: {listing([table.names[k] for k in columns])} could each be the "
                f"{name}; keep one"
            )
        if columns:
            found[name] = columns[0]
    return found

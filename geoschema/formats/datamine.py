"""Datamine's variogram model table: a row a model, with one rotation for all its structures."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from geoschema.errors import ConversionError, InputError, note, warn
from geoschema.formats.shared.capability import Capability, holdable
from geoschema.formats.shared.file_format import Format
from geoschema.formats.shared.foreign_structures import (
    Counterpart,
    Foreign,
    Vocabulary,
    at,
    contributes,
    imported,
    per_unit_length,
)
from geoschema.formats.shared.import_options import ImportOptions, table_reader
from geoschema.formats.shared.sheets import from_cell, sheet_file
from geoschema.formats.shared.table_columns import headers, unread
from geoschema.geometry.conventions import convention, datamine
from geoschema.geometry.ellipsoid import Ellipsoid, on_shared_axes
from geoschema.objects.model.structure import Structure
from geoschema.objects.model.variogram import VariogramModel
from geoschema.samples import Table
from geoschema.samples.columns import stem
from geoschema.storage import as_path
from geoschema.text import listing

_POWER, _DE_WIJSIAN = "2", "5"
_VOCABULARY = Vocabulary(
    Counterpart("1", "spherical"),
    Counterpart(_POWER, "linear", only_at=1.0),
    Counterpart(_POWER, "power"),
    Counterpart("3", "exponential", 1 / 3),
    Counterpart("4", "gaussian", 3**-0.5),
)
CAPABILITY = Capability(
    "Datamine",
    _VOCABULARY.shapes,
    max_structures=9,
    anisotropy="axes",
    isotropic_shapes=("linear", "power"),
)
_ANGLES, _AXES = (tuple(f"{name}{k}" for k in (1, 2, 3)) for name in ("VANGLE", "VAXIS"))
_DEFAULTS: dict[str, float] = {"NUGGET": 0, "ST1": 1, **dict.fromkeys(_ANGLES, 0)}
_DEFAULTS |= dict(zip(_AXES, (3, 1, 3), strict=True))
_FIELD = re.compile(r"VREFNUM|NUGGET|VANGLE[123]|VAXIS[123]|ST[1-9](PAR[1-4])?")
_TEXTS = ("VDESC", "DESCRIP", "GRADE", "GRADE2")
_ABSENT = -1e29
_NOT_RUN = "Datamine's table is {} as its help describes; Studio itself was not run"

Row = dict[str, float]


def recognise(head: bytes) -> bool:
    return any(names & {"vrefnum", "st1par1"} for names in headers(head))


def holds_models(table: Table) -> bool:
    return table.has("VREFNUM") or table.has("ST1PAR1")


def from_table(table: Table, supplied: ImportOptions) -> list[VariogramModel]:
    supplied.refuse_for_model()
    names = ["VREFNUM", *(stem(name).upper() for name in table.names)]
    fields = {name: table.find(name) for name in names if _FIELD.fullmatch(name)}
    columns = {name: table.numbers(column) for name, column in fields.items()}
    if not len(table):
        raise InputError(f"{table.label}: expected a row for each model, found none")
    # A misspelt angle or nugget would otherwise pass for its default.
    if others := unread(table, fields.values(), _TEXTS):
        warn(f"{table.label}: the numbers in {listing(others)} are not read")
    note(_NOT_RUN.format("read"))
    texts = [table.texts(name) if name in names else np.full(len(table), "") for name in _TEXTS]
    models = []
    for index in range(len(table)):
        row = {name: float(cells[index]) for name, cells in columns.items()}
        row = {name: cell for name, cell in row.items() if cell > _ABSENT}
        words = (str(cells[index]) for cells in texts)
        title, other, *grades = ("" if word == "-" else from_cell(word) for word in words)
        place, title = table.place(index), title or other
        if "VREFNUM" not in row:
            raise InputError(f"{place}: expected a number for VREFNUM")
        if len(table) > 1:
            title = ", ".join(filter(None, [title, f"VREFNUM {row['VREFNUM']:.15g}"]))
        variables = list(dict.fromkeys(filter(None, grades)))
        labels: dict[str, Any] = {"name": title or as_path(table.label).stem}
        labels["attribute"] = " × ".join(variables) or None
        amounts = [cell for name, cell in row.items() if name.endswith(("PAR4", "NUGGET"))]
        if len(variables) > 1 and min(amounts, default=0) < 0:
            note(f"{place}: this cross term is negative, as no model can be, so it is left out")
        else:
            if blank := [name for name in _DEFAULTS if name in fields and name not in row]:
                defaults = ", ".join(f"{name} {_DEFAULTS[name]:g}" for name in blank)
                warn(f"{place}: cells with no number are taken as the defaults: {defaults}")
            row = _DEFAULTS | row
            models.append(imported(place, _structures(place, row), row["NUGGET"], **labels))
    if not models:
        raise InputError(f"{table.place(0)}: a negative cross term is no model by itself")
    return models


def _structures(place: str, row: Row) -> list[Structure]:
    if any(row[name] not in (0, 1, 2, 3) for name in _AXES):
        raise InputError(f"{place}: expected 1 (X), 2 (Y), 3 (Z) or 0 for each of VAXIS1 to 3")
    with at(place):
        axes = datamine([int(row[name]) for name in _AXES]).axes([row[name] for name in _ANGLES])
    used = [name for name in map("ST{}".format, range(1, 10)) if _is_used(place, row, name)]
    lengths = [[row[f"{name}PAR{k}"] for k in (1, 2, 3)] for name in used]
    # Lengths lie along X, Y and Z, whereas Evo has the longest first. All share one order.
    order = np.argsort(np.negative(max(lengths, key=max, default=[0] * 3)), kind="stable")
    structures = []
    for name, own in zip(used, lengths, strict=True):
        code, exponent = f"{row[name]:g}", None
        with at(f"{place}, {name}"):
            if code == _DE_WIJSIAN or (code == _POWER and len(set(own)) > 1):
                what = "a power that varies with direction" if code == _POWER else "de Wijs's"
                raise ConversionError(f"geoschema has no shape like {what}")
            if code == _POWER:
                exponent, own = own[0], [1.0] * 3
            ellipsoid = Ellipsoid.from_axes([own[axis] for axis in order], axes[order])
            structures.append(_VOCABULARY.ours(code, row[f"{name}PAR4"], ellipsoid, exponent))
    return structures


def _is_used(place: str, row: Row, name: str) -> bool:
    parameters = [f"{name}PAR{k}" for k in (1, 2, 3, 4)]
    if not row.get(name):
        if row.get(parameters[3]):
            warn(f"{place}: {name} has no type, so its contribution is ignored")
        return False
    if row[name] == int(_DE_WIJSIAN):
        row.setdefault(parameters[3], 1.0)
    if row.get(parameters[3]) == 0:
        return contributes(f"{place}, {name}", 0)
    if absent := [parameter for parameter in parameters if parameter not in row]:
        raise InputError(f"{place}: expected a number for {', '.join(absent)}")
    return True


def write(
    model: VariogramModel, path: Path, *, approximate: bool = False, angles: str | None = None
) -> dict[Path, bytes]:
    """A workbook where the path ends in `.xlsx`, and otherwise CSV."""
    name = convention(angles).name
    if not name.startswith("datamine"):
        name = "datamine:313"
    grades = (model.attribute or "").split(" × ")[:2]
    row: dict[str, Any] = {"VREFNUM": 1, "VDESC": model.name}
    # Datamine's other files refer to a model by this number, so one from a table keeps its own.
    if known := re.fullmatch(r"(?:(.*), )?VREFNUM (\d{1,9})", model.name):
        row = {"VREFNUM": int(known[2]), "VDESC": known[1] or model.name}
    row |= {
        field: grade for field, grade in zip(("GRADE", "GRADE2"), grades, strict=False) if grade
    }
    row |= _numbers(holdable(model, CAPABILITY, approximate=approximate), name)
    note(_NOT_RUN.format("written"))
    return {path: sheet_file(path, [list(row), list(row.values())])}


def _numbers(model: VariogramModel, angles: str) -> Iterator[tuple[str, Any]]:
    ellipsoids = on_shared_axes([structure.ellipsoid for structure in model.structures])
    assert ellipsoids is not None
    rotation = (0.0,) * 3 if model.is_isotropic else ellipsoids[0].to_rotation(angles)
    yield from zip(_ANGLES, rotation, strict=True)
    yield from zip(_AXES, map(int, angles[-3:]), strict=True)
    yield "NUGGET", model.nugget
    parts = [
        _VOCABULARY.theirs(structure.with_ellipsoid(ellipsoid))
        for structure, ellipsoid in zip(model.structures, ellipsoids, strict=True)
    ]
    # Left out, the first structure would be taken for a spherical one.
    for number, part in enumerate(parts or [Foreign("1", 0.0, Ellipsoid(1.0), None)], start=1):
        lengths = part.ellipsoid.ranges
        if part.parameter is not None:
            lengths, part = (part.parameter,) * 3, per_unit_length(part)
        yield f"ST{number}", int(part.code)
        for k, value in enumerate([*lengths, part.contribution], start=1):
            yield f"ST{number}PAR{k}", float(f"{value:.14g}")


FORMAT = Format(
    "datamine",
    (VariogramModel,),
    recognise=recognise,
    read=table_reader(from_table),
    write=write,
    keeps=frozenset({"name", "attribute"}),
)

"""R gstat's variogramModel: its CSV both ways, and a script that builds it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geoschema.errors import InputError, note
from geoschema.formats.gstat.prints import unprinted
from geoschema.formats.shared.capability import Capability, holdable
from geoschema.formats.shared.file_format import Format
from geoschema.formats.shared.foreign_structures import (
    Counterpart,
    Vocabulary,
    at,
    bessel_length,
    contributes,
    gslib_ellipsoid,
    gslib_rotation,
    imported,
    per_unit_length,
)
from geoschema.formats.shared.import_options import ImportOptions, table_reader
from geoschema.formats.shared.text_files import decoded, encoded, title
from geoschema.geometry.ellipsoid import longest_first
from geoschema.objects.model.structure import Structure
from geoschema.objects.model.variogram import VariogramModel
from geoschema.samples import Table
from geoschema.storage import as_path

_VOCABULARY = Vocabulary(
    Counterpart("Sph", "spherical"),
    Counterpart("Exp", "exponential", 1 / 3),
    Counterpart("Gau", "gaussian", 3**-0.5),
    Counterpart("Mat", "matern", bessel_length),
    Counterpart("Ste", "matern", 2**0.5 / 3),
    Counterpart("Cir", "circular"),
    Counterpart("Pen", "pentaspherical"),
    Counterpart("Wav", "sinehole"),
    Counterpart("Hol", "sinehole", 1 / np.pi),
    Counterpart("Lin", "linear", only_at=1.0),
    Counterpart("Pow", "linear", only_at=1.0),
    Counterpart("Pow", "power"),
    Counterpart("Exc", "exponential", 1 / 3, only_at=1.0),
    Counterpart("Exc", "gaussian", 3**-0.5, only_at=2.0),
)
CAPABILITY = Capability("gstat", _VOCABULARY.shapes)


class ModelRow(NamedTuple):
    """A row of a variogramModel, with gstat's defaults."""

    model: str
    psill: float
    range: float
    kappa: float = 0.5
    ang1: float = 0.0
    ang2: float = 0.0
    ang3: float = 0.0
    anis1: float = 1.0
    anis2: float = 1.0


def recognise(head: bytes) -> bool:
    return any(map(_is_header, decoded(head).split("\n", 30)[:30]))


def _is_header(line: str) -> bool:
    names = set(re.split(r"\W+", line.lower()))
    is_code = re.search(r"=|\b(vgm|c)\(", line)
    return not is_code and ({"model", "psill"} <= names or {"kappa", "anis1"} <= names)


def from_table(table: Table, supplied: ImportOptions) -> list[VariogramModel]:
    supplied.refuse_for_model()
    codes = [str(code).strip().title() for code in table.texts(table.find("model"))]
    # R prints a model without the columns that do not matter to it.
    names = ["psill", "range"]
    if {"Mat", "Ste", "Exc"} & set(codes):
        names.append("kappa")
    if any(map(table.has, ("ang2", "ang3", "anis2"))):
        names += ModelRow._fields[4:]
    elif any(map(table.has, ("ang1", "anis1"))):
        names += ["ang1", "anis1"]
        note(f"{table.label} has no ang2, ang3 or anis2, so it is read as a 2-D model: 0, 0 and 1")
    columns = {name: table.numbers(table.find(name)) for name in names}
    nugget, structures = 0.0, []
    for index, code in enumerate(codes):
        cells = {name: float(column[index]) for name, column in columns.items()}
        row = _checked(table.place(index), ModelRow(code, **cells))
        if code == "Nug":
            nugget += row.psill
        elif contributes(table.place(index), row.psill):
            structures.append(_structure(table.place(index), row))
    return [imported(table.label, structures, nugget, name=as_path(table.label).stem)]


def _checked(place: str, row: ModelRow) -> ModelRow:
    for name in ModelRow._fields[1:]:
        if not np.isfinite(getattr(row, name)):
            raise InputError(f"{place}: expected a finite number for {name}")
    if row.psill < 0:
        raise InputError(f"{place}: expected a psill of 0 or more, found {row.psill:g}")
    return row


def _structure(place: str, row: ModelRow) -> Structure:
    if row.model == "Lin" and row.range != 0:
        raise InputError(
            f"{place}: Lin with a range levels off, and geoschema has no such shape; "
            "expected range 0, the unbounded line"
        )
    if row.model == "Err":
        raise InputError(
            f"{place}: geoschema has no measurement error; count it as Nug, or drop it"
        )
    length, parameter = {"Lin": (1.0, 1.0), "Pow": (1.0, row.range)}.get(
        row.model, (row.range, row.kappa)
    )
    with at(place):
        _VOCABULARY.check_code(row.model)
        ranges = [length, length * row.anis1, length * row.anis2]
        ellipsoid = gslib_ellipsoid(place, ranges, [row.ang1, row.ang2, row.ang3])
        return _VOCABULARY.ours(row.model, row.psill, ellipsoid, parameter)


def write(model: VariogramModel, path: Path, *, approximate: bool = False) -> dict[Path, bytes]:
    """An R script where the path ends in `.R`, and otherwise the CSV."""
    model = holdable(model, CAPABILITY, approximate=approximate)
    rows = list(_rows(model))
    if path.suffix.lower() == ".r":
        return {path: encoded([f"# {title(model)}", "library(gstat)", *_calls(rows), "model"])}
    header = ",".join(f'"{name}"' for name in ModelRow._fields)
    cells = [",".join([f'"{row.model}"', *(f"{cell:.15g}" for cell in row[1:])]) for row in rows]
    return {path: encoded([header, *cells])}


def _rows(model: VariogramModel) -> Iterator[ModelRow]:
    assert isinstance(model.nugget, float)
    if model.nugget or not model.structures:
        yield ModelRow("Nug", model.nugget, 0.0, kappa=0.0)
    for structure in model.structures:
        # gstat takes no ratio above 1 and no negative angle.
        part = _VOCABULARY.theirs(structure.with_ellipsoid(longest_first(structure.ellipsoid)))
        major, semi_major, minor = part.ellipsoid.ranges
        length, kappa = major, part.parameter or ModelRow._field_defaults["kappa"]
        if not structure.is_bounded:
            length, kappa = 0.0 if part.code == "Lin" else kappa, ModelRow._field_defaults["kappa"]
            part = per_unit_length(part)
        ang1, ang2, ang3 = (angle % 360 for angle in gslib_rotation(part.ellipsoid))
        ratios = semi_major / major, minor / major
        yield ModelRow(part.code, part.contribution, length, kappa, ang1, ang2, ang3, *ratios)


def _calls(rows: list[ModelRow]) -> Iterator[str]:
    for index, row in enumerate(rows):
        arguments = [f"psill = {row.psill:.15g}", f'model = "{row.model}"']
        arguments += [f"range = {row.range:.15g}", f"kappa = {row.kappa:.15g}"]
        if (row.anis1, row.anis2) != (1, 1):
            arguments.append(f"anis = c({', '.join(f'{cell:.15g}' for cell in row[4:])})")
        if index:
            arguments.append("add.to = model")
        yield f"model <- vgm({', '.join(arguments)})"


FORMAT = Format(
    "gstat",
    (VariogramModel,),
    suffixes=(".r",),
    recognise=recognise,
    read=table_reader(from_table, tidied=lambda path: unprinted(path, _is_header)),
    write=write,
)

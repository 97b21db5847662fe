"""GSLIB's model block: alone, or inside the parameter file of vmodel, kt3d and their like."""

from __future__ import annotations

from collections.abc import Iterator
from os import PathLike
from pathlib import Path

from geoschema.errors import ConversionError, InputError, warn
from geoschema.formats.gslib.block import Lines
from geoschema.formats.shared.capability import Capability, holdable
from geoschema.formats.shared.file_format import Format
from geoschema.formats.shared.foreign_structures import (
    Counterpart,
    Foreign,
    Vocabulary,
    at,
    contributes,
    gslib_ellipsoid,
    gslib_rotation,
    imported,
    per_unit_length,
)
from geoschema.formats.shared.text_files import decoded, encoded, figure, read_text, title
from geoschema.geometry.axes import direction_angles
from geoschema.geometry.ellipsoid import Ellipsoid
from geoschema.objects.model.structure import Structure
from geoschema.objects.model.variogram import VariogramModel

_POWER, _HOLE_EFFECT = "4", "5"
_VOCABULARY = Vocabulary(
    Counterpart("1", "spherical"),
    Counterpart("2", "exponential"),
    Counterpart("3", "gaussian"),
    Counterpart(_POWER, "linear", only_at=1.0),
    Counterpart(_POWER, "power"),
)
CAPABILITY = Capability("GSLIB", _VOCABULARY.shapes)
_STOCK_STRUCTURES = 4
_VMODEL_LAGS = 40


def recognise(head: bytes) -> bool:
    return Lines("", decoded(head)).hold_a_model()


def read(path: Path) -> list[VariogramModel]:
    lines = Lines(str(path), read_text(path))
    block = lines.block()
    _, nugget = lines.numbers(block[0], "nst nugget")
    structures: list[Structure] = []
    for first, second in zip(block[1::2], block[2::2], strict=True):
        structures += _read_structure(lines, first, second)
    if (row := lines.structure_after(block)) is not None:
        warn(f"{lines.place(row)}: this structure is beyond nst, so it is ignored, as GSLIB does")
    return [imported(lines.place(block[0]), structures, nugget, name=path.stem)]


def _read_structure(lines: Lines, first: int, second: int) -> Iterator[Structure]:
    kind, contribution, *angles = lines.numbers(first, "it cc ang1 ang2 ang3")
    ranges = lines.numbers(second, "a_hmax a_hmin a_vert")
    code, place = f"{kind:g}", lines.place(first)
    if not contributes(place, contribution):
        return
    if code == _HOLE_EFFECT:
        raise ConversionError(f"{place}: geoschema has no shape like the hole effect (it = 5)")
    if code not in _VOCABULARY.codes or contribution < 0:
        raise InputError(
            f"{place}: expected a type from 1 to 5 and a contribution above 0, "
            f"found {code} and {contribution:g}"
        )
    with at(lines.place(second)):
        ellipsoid, exponent = gslib_ellipsoid(lines.place(second), ranges, angles), None
        if code == _POWER:
            ellipsoid, exponent = ellipsoid.scaled(1 / ranges[0]), ranges[0]
        yield _VOCABULARY.ours(Foreign(code, contribution, ellipsoid, exponent))


def write(
    model: VariogramModel,
    path: Path,
    *,
    approximate: bool = False,
    template: str | PathLike[str] | None = None,
) -> dict[Path, bytes]:
    """The block alone; a vmodel job for a `.par`; or `template` with its block replaced."""
    model = holdable(model, CAPABILITY, approximate=approximate)
    if len(model.structures) > _STOCK_STRUCTURES:
        warn(f"stock GSLIB programs have room for {_STOCK_STRUCTURES} structures; raise MAXNST")
    if not model.is_bounded and (model.nugget or len(model.structures) > 1):
        warn("GSLIB 2.9's vmodel miscomputes a power structure that has a nugget or is nested")
    block = list(_block(model))
    if template is not None:
        return {path: encoded(_inside(Path(template), block))}
    if path.suffix.lower() == ".par":
        return {path: encoded([*_vmodel_settings(model), *block])}
    return {path: encoded(block)}


def _line(words: list[str], comment: str) -> str:
    return f"{' '.join(words):<40}  -{comment}"


def _block(model: VariogramModel) -> Iterator[str]:
    # GSLIB wants a structure even in a pure nugget.
    parts = [_VOCABULARY.theirs(structure) for structure in model.structures]
    parts = parts or [Foreign("1", 0.0, Ellipsoid(1.0), None)]
    assert isinstance(model.nugget, float)
    yield _line([str(len(parts)), figure(model.nugget)], "nst, nugget effect")
    for part in parts:
        ranges = part.ellipsoid.ranges
        if part.parameter is not None:
            ranges = part.ellipsoid.scaled(part.parameter / ranges[0]).ranges
            part = per_unit_length(part)
        numbers = [part.contribution, *gslib_rotation(part.ellipsoid)]
        yield _line([part.code, *map(figure, numbers)], "it, cc, ang1, ang2, ang3")
        yield _line(["   ", *map(figure, ranges)], "a_hmax, a_hmin, a_vert")


def _vmodel_settings(model: VariogramModel) -> Iterator[str]:
    """Curves along the axes of the longest structure, out to a quarter past its ranges."""
    ellipsoids = [structure.ellipsoid for structure in model.structures] or [Ellipsoid(1.0)]
    longest = max(ellipsoids, key=lambda ellipsoid: max(ellipsoid.ranges))
    yield from ("Parameters for VMODEL", title(model), "", "START OF PARAMETERS:")
    yield _line(["vmodel.var"], "file for variogram output")
    yield _line(["3", str(_VMODEL_LAGS)], "number of directions and lags")
    for axis, length in zip(longest.axes, longest.ranges, strict=True):
        numbers = [*direction_angles(axis), 1.25 * length / _VMODEL_LAGS]
        yield _line([f"{number:.7g}" for number in numbers], "azm, dip, lag distance")


def _inside(template: Path, block: list[str]) -> list[str]:
    try:
        lines = Lines(str(template), read_text(template))
    except OSError as error:
        raise InputError(f"{template}: {error.strerror}; give a GSLIB parameter file") from None
    old = lines.block()
    return [*lines.text[: old[0]], *block, *lines.text[old[-1] + 1 :]]


FORMAT = Format("gslib", (VariogramModel,), (".par",), recognise=recognise, read=read, write=write)

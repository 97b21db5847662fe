"""A model as GSLIB's block: alone, as a vmodel job, or in place of a parameter file's own."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from geoschema.errors import ConversionError, InputError, OptionError, note, warn
from geoschema.formats.gslib.lines import commented
from geoschema.formats.gslib.programs import ModelBlock, ParameterFile
from geoschema.formats.gslib.structures import BOUNDED, VOCABULARY, numbers_of
from geoschema.formats.shared.capability import Capability, holdable, in_dimensions
from geoschema.formats.shared.file_format import choices, selected
from geoschema.formats.shared.text_files import encoded, figure, read_text, title
from geoschema.geometry.axes import direction_angles
from geoschema.geometry.ellipsoid import Ellipsoid
from geoschema.objects.model.structure import Structure
from geoschema.objects.model.variogram import VariogramModel
from geoschema.storage import as_path

CAPABILITY = Capability("GSLIB", VOCABULARY.shapes, matrices=True)
_STOCK_STRUCTURES = 4
_VMODEL_LAGS = 40


def write(
    model: VariogramModel,
    path: Path,
    *,
    approximate: bool = False,
    template: str | PathLike[str] | None = None,
    select: int | str | None = None,
) -> dict[Path, bytes]:
    file = None if template is None else _opened(as_path(template))
    if file is None and select is not None:
        raise OptionError("--select names the model of a --template that is to be replaced")
    dimensions = 2 if file and file.program == "kb2d" else 3
    model = _computable(in_dimensions(model, dimensions), file, approximate=approximate)
    scalar = isinstance(model.sill, float)
    new = list(_block(model, dimensions) if scalar else _coregionalisation(model))
    if file is not None:
        span = _one_block(file, select) if scalar else _all_blocks(file, model, select)
        return {path: encoded(file.lines.replaced(*span, new))}
    if not scalar:
        note(f"{path} has the lines that end a cokb3d job; --template puts them into one")
    elif path.suffix.lower() == ".par":
        new = [*_vmodel_settings(model), *new]
    return {path: encoded(new)}


def has_several_models(template: str | PathLike[str]) -> bool:
    return len(_opened(as_path(template)).blocks) > 1


def _opened(template: Path) -> ParameterFile:
    try:
        return ParameterFile(str(template), read_text(template))
    except OSError as error:
        raise InputError(f"{template}: {error.strerror}; give a GSLIB parameter file") from None


def _computable(
    model: VariogramModel, file: ParameterFile | None, *, approximate: bool
) -> VariogramModel:
    faulty = not model.is_bounded and (np.any(model.nugget) or len(model.structures) > 1)
    if faulty and approximate:
        bounded = replace(CAPABILITY, shapes=BOUNDED)
        model = holdable(_stretched(model, file), bounded, approximate=True)
    else:
        model = holdable(model, CAPABILITY, approximate=approximate)
    if len(model.structures) > _STOCK_STRUCTURES:
        warn(f"stock GSLIB programs have room for {_STOCK_STRUCTURES} structures; raise MAXNST")
    if faulty and not approximate:
        warn(
            "every GSLIB 2.9 program, kt3d too, miscomputes a power or linear structure that has "
            "a nugget or is nested; --approximate gives a model that they compute rightly"
        )
    return model


def _stretched(model: VariogramModel, file: ParameterFile | None) -> VariogramModel:
    """The same curve, with ranges that make its approximation hold as far as kriging will look.

    The range of a structure with no sill is only a unit of length, and often 1.
    """
    lines = file.lines if file else None
    radii = [
        radius
        for k in range(len(lines or ()))
        if lines and re.search(r"\bradi(us|i)\b", lines.line(k), re.IGNORECASE)
        for radius in lines.at(k)
    ]
    structures = []
    for part in model.structures:
        if not part.is_bounded and isinstance(part.contribution, float):
            exponent, longest = part.parameters.get("exponent", 1.0), max(part.ellipsoid.ranges)
            if any(radius > 0 for radius in radii):
                # Two samples may be a whole search diameter apart.
                factor = 2 / 3 * max(radii) / min(part.ellipsoid.ranges)
            else:
                others = np.subtract(model.sill, part.contribution) / part.contribution
                factor = min(3 * float(others), 1e4**exponent) ** (1 / exponent)
            factor = max(factor, 1.0)
            part = part.with_ellipsoid(part.ellipsoid.scaled(factor))
            part = part.replace(contribution=np.multiply(part.contribution, factor**exponent))
            note(
                f"the approximation of {part.shape} holds to a distance of {3 * factor * longest:g}"
            )
        structures.append(part)
    return model.replace(structures=structures)


def _block(model: VariogramModel, dimensions: int, pair: tuple[int, ...] = ()) -> Iterator[str]:
    """The model, or the term of a `pair` of its variables."""
    # GSLIB wants a structure even in a pure nugget.
    parts = [(np.array(part.contribution)[pair], part) for part in model.structures]
    parts = parts or [(0.0, Structure.create("spherical"))]
    yield commented([str(len(parts)), figure(np.array(model.nugget)[pair])], "nst, nugget effect")
    for amount, part in parts:
        code, (unit, *angles), ranges = numbers_of(part.replace(contribution=1.0), dimensions)
        words = [code, *map(figure, [amount * unit, *angles])]
        if dimensions == 2:
            yield commented([*words, *map(figure, ranges)], "it, c, azm, a_max, a_min")
        else:
            yield commented(words, "it, cc, ang1, ang2, ang3")
            yield commented(["   ", *map(figure, ranges)], "a_hmax, a_hmin, a_vert")


def _coregionalisation(model: VariogramModel) -> Iterator[str]:
    matrices = [model.nugget, *(part.contribution for part in model.structures)]
    if not all(np.diagonal(np.array(matrix)).all() for matrix in matrices):
        warn("cokb3d takes a variable's nugget or contribution of 0 for a fault, and stops to ask")
    for i, j in zip(*np.triu_indices(len(np.array(model.sill))), strict=True):
        yield commented([str(i + 1), str(j + 1)], "semivariogram for these two variables")
        yield from _block(model, 3, (int(i), int(j)))


def _vmodel_settings(model: VariogramModel) -> Iterator[str]:
    """Curves along the axes of the longest structure, out to a quarter past its ranges."""
    ellipsoids = [structure.ellipsoid for structure in model.structures] or [Ellipsoid(1.0)]
    longest = max(ellipsoids, key=lambda ellipsoid: max(ellipsoid.ranges))
    yield from ("Parameters for VMODEL", title(model), "", "START OF PARAMETERS:")
    yield commented(["vmodel.var"], "file for variogram output")
    yield commented(["3", str(_VMODEL_LAGS)], "number of directions and lags")
    for axis, length in zip(longest.axes, longest.ranges, strict=True):
        numbers = [*direction_angles(axis), 1.25 * length / _VMODEL_LAGS]
        yield commented([f"{number:.7g}" for number in numbers], "azm, dip, lag distance")


def _one_block(file: ParameterFile, select: int | str | None) -> tuple[int, int]:
    """The first and last line of the model to replace."""
    lines, names = file.lines, file.names()
    if select is None and len(names) > 1:
        raise InputError(
            f"{lines.label} holds {choices(names)}\nchoose the one to replace with --select"
        )
    index = 0 if select is None else selected(lines.label, names, select, replacing=True)
    if len(names) > 1:
        note(f"{lines.label}: replacing {names[index]!r}")
    if any(len(set(key[-2:])) == 2 for key in file.variables):
        warn("cokriging needs the same structures in every model, and the others are unchanged")
    block = file.blocks[index]
    _check_layout(file, block)
    end = block.end
    # kb2d's spare lines belong to the old model.
    while block.height == 1 and len(lines.at(end)) >= 3:
        end += 1
    return block.first, end - 1


def _all_blocks(
    file: ParameterFile, model: VariogramModel, select: int | str | None
) -> tuple[int, int]:
    label, size = file.lines.label, len(np.array(model.sill))
    if select is not None:
        raise OptionError(
            "matrix coefficients replace all the models of cokb3d; leave --select out"
        )
    if not file.variables or file.program == "usgsim":
        raise ConversionError(
            f"only cokb3d can hold matrix coefficients, and {label} is not its job"
        )
    if (wanted := max(map(max, file.variables))) != size:
        raise ConversionError(f"{label} is a job for {wanted} variables, and the model has {size}")
    for block in file.blocks:
        _check_layout(file, block)
    return file.blocks[0].first - 1, file.blocks[-1].end - 1


def _check_layout(file: ParameterFile, block: ModelBlock) -> None:
    """Only its comment marks the block of an unknown program, so its lines must be the usual."""
    if file.program:
        return
    file.numbers(block.first, "nst nugget")
    for index in block.structures:
        file.structure(index)

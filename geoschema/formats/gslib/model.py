"""GSLIB's model blocks: alone, or inside the parameter file of kt3d, kb2d, sisim and their like."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from geoschema.errors import InputError, warn
from geoschema.formats.gslib.model_export import write
from geoschema.formats.gslib.programs import ModelBlock, ParameterFile
from geoschema.formats.gslib.structures import structure_of
from geoschema.formats.shared.coregionalisation import CoregionalTerm, models_of
from geoschema.formats.shared.file_format import Format
from geoschema.formats.shared.foreign_structures import contributes
from geoschema.formats.shared.text_files import decoded, read_text
from geoschema.objects.model.structure import Structure
from geoschema.objects.model.variogram import VariogramModel


def recognise(head: bytes) -> bool:
    return ParameterFile("", decoded(head)).holds_a_model()


def read(path: Path, *, matrix: bool = False) -> list[VariogramModel]:
    file = ParameterFile(str(path), read_text(path))
    lines, blocks, names = file.lines, file.blocks, file.names()
    keys = file.variables or [()] * len(blocks)
    # usgsim has a coregionalisation for each rock type.
    rocks: dict[tuple[int, ...], list[CoregionalTerm]] = {}
    for block, name, key in zip(blocks, names, keys, strict=True):
        _, nugget = file.numbers(block.first, "nst nugget")
        structures = list(_structures(file, block, cross=len(set(key[-2:])) == 2))
        title = name if len(blocks) > 1 else path.stem
        term = CoregionalTerm(lines.place(block.first), title, nugget, structures, key[-2:])
        rocks.setdefault(key[:-2], []).append(term)
        _check_what_follows(file, block)
    return [
        model
        for rock, terms in rocks.items()
        for model in models_of(
            terms, f"rock {rock[0]}" if len(rocks) > 1 else path.stem, matrix=matrix
        )
    ]


def _structures(
    file: ParameterFile, block: ModelBlock, *, cross: bool
) -> Iterator[tuple[float, Structure]]:
    for index in block.structures:
        kind, amount, *geometry = file.structure(index)
        place, last = file.lines.place(index), file.lines.place(index + block.height - 1)
        if contributes(place, amount):
            numbers = [kind, abs(amount) if cross else amount, *geometry]
            yield amount, structure_of(numbers, place, last)


def _check_what_follows(file: ParameterFile, block: ModelBlock) -> None:
    lines, end = file.lines, block.end
    if block.height == 1 and block.count and lines.have(end, 3):
        raise InputError(
            f"{lines.place(end)}: kb2d has one line for a structure (it c azm a_max a_min), "
            "so it does not read these three ranges"
        )
    # GeostatsPy pads kb2d's model with a structure of no contribution.
    spare = len(lines.at(end)) >= 5 and (
        lines.at(end)[1] if block.height == 1 else len(lines.at(end + 1)) >= 3
    )
    if spare:
        warn(f"{lines.place(end)}: this structure is beyond nst, so it is ignored, as GSLIB does")


FORMAT = Format("gslib", (VariogramModel,), (".par",), recognise=recognise, read=read, write=write)

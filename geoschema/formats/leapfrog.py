"""Leapfrog's .lfv: JSON in the data's units, or with sills normalised by the variance."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import Any

from geoschema.errors import InputError, OptionError, note
from geoschema.formats.shared.file_format import Format
from geoschema.formats.shared.foreign_structures import at, contributes, imported
from geoschema.formats.shared.text_files import json_keys, read_json
from geoschema.geometry.ellipsoid import Ellipsoid
from geoschema.objects.frozen import Open, explained
from geoschema.objects.json_values import Items
from geoschema.objects.model.shapes import SHAPES
from geoschema.objects.model.structure import Ranges, Structure
from geoschema.objects.model.variogram import VariogramModel
from geoschema.text import quoted

_CONTENT_TYPE, _VERSION = "com.seequent.elements.variogram", "2"
_SPACES = ("data", "normalscore")
# A total may have been rounded apart from its parts.
_SILL_TOLERANCE = 2e-3


class _Rotation(Open):
    dip_direction: float
    dip: float
    pitch: float


class _Anisotropy(Open):
    ranges: Ranges
    rotation: _Rotation


class _Metadata(Open):
    name: str | None = None
    description: str | None = None
    domain: str | None = None
    attribute: str | None = None
    modelling_space: str | None = None
    variance: float | None = None


class _Parameters(Open):
    alpha: float | None = None


class _Structure(_Parameters):
    structure_type: str
    contribution: float
    anisotropy: _Anisotropy
    parameters: _Parameters | None = None


class _InDataUnits(Open):
    nugget: float
    sill: float
    structures: Items[_Structure]
    data_variance: float | None = None
    metadata: _Metadata | None = None


class _Component(_Parameters):
    structure_type: str
    normalised_sill: float
    ranges: Ranges


class _Normalised(Open):
    normalised_nugget: float = 0.0
    normalised_total_sill: float
    components: Items[_Component]
    rotation: _Rotation
    metadata: _Metadata | None = None


def recognise(head: bytes) -> bool:
    keys = json_keys(head)
    return "structure_type" in keys or bool(keys & {"normalised_total_sill", "normalised_nugget"})


def read(path: Path) -> list[VariogramModel]:
    document = read_json(path)
    note(f"{path}: this layout of .lfv is known from others' code alone; no real file was seen")
    with at(str(path)), explained(OptionError):
        if "content_type" not in document and "structures" not in document:
            scaled = _in_data_units(path, _Normalised.model_validate(document))
            return [_model(path, scaled, "components")]
        stated = document.get("content_type"), str(document.get("content_version"))
        if stated != (_CONTENT_TYPE, _VERSION):
            raise InputError(
                f"{path}: expected content_type {_CONTENT_TYPE} of content_version {_VERSION}, "
                f"found {stated[0]!r:.60} of {stated[1]:.20}"
            )
        return [_model(path, _InDataUnits.model_validate(document), "structures")]


def _in_data_units(path: Path, file: _Normalised) -> _InDataUnits:
    labels = file.metadata or _Metadata()
    variance = labels.variance
    if variance is not None and variance <= 0:
        raise InputError(f"{path}, metadata: expected a variance above 0, found {variance:g}")
    if _plain(labels.modelling_space or "") == "normalscore":
        variance = 1.0
    elif variance is None:
        note(f"{path} states no variance, so its sills stay normalised")
    elif variance != 1:
        note(f"{path}: its normalised sills are multiplied by its variance, {variance:g}")
    unit = variance or 1.0
    structures = [
        _Structure(
            structure_type=part.structure_type,
            contribution=unit * part.normalised_sill,
            anisotropy=_Anisotropy(ranges=part.ranges, rotation=file.rotation),
            alpha=part.alpha,
        )
        for part in file.components
    ]
    return _InDataUnits(
        nugget=unit * file.normalised_nugget,
        sill=unit * file.normalised_total_sill,
        structures=tuple(structures),
        data_variance=variance,
        metadata=labels,
    )


def _model(path: Path, file: _InDataUnits, listed_as: str) -> VariogramModel:
    places = (f"{path}, {listed_as}/{index}" for index in range(len(file.structures)))
    structures = [
        _structure(place, part)
        for place, part in zip(places, file.structures, strict=True)
        if contributes(place, part.contribution)
    ]
    total = file.nugget + sum(part.contribution for part in file.structures)
    if not math.isclose(total, file.sill, rel_tol=_SILL_TOLERANCE):
        raise InputError(
            f"{path}: the total sill is {file.sill:g}, but the nugget and the structures make "
            f"{total:g}; export the model again"
        )
    labels = file.metadata or _Metadata()
    fields: dict[str, Any] = labels.model_dump(include={"description", "domain", "attribute"})
    if space := labels.modelling_space:
        if _plain(space) not in _SPACES:
            raise InputError(
                f"{path}, metadata: expected a modelling_space of {' or '.join(_SPACES)}, "
                f"found {quoted(space)}"
            )
        fields["modelling_space"] = _plain(space)
    fields |= {"name": labels.name or path.stem, "data_variance": file.data_variance}
    return imported(str(path), structures, file.nugget, **fields)


def _structure(place: str, part: _Structure) -> Structure:
    name = _plain(part.structure_type).replace("generalized", "generalised")
    if name not in SHAPES or not SHAPES[name].in_evo:
        known = ", ".join(shape for shape in SHAPES if SHAPES[shape].in_evo)
        raise InputError(f"{place}: expected one of {known}; found {quoted(part.structure_type)}")
    alpha = part.alpha or (part.parameters.alpha if part.parameters else None)
    if SHAPES[name].parameter and alpha is None:
        raise InputError(f"{place}: expected the alpha of this {name} structure; add it")
    ranges, turn = part.anisotropy.ranges, part.anisotropy.rotation
    ellipsoid = Ellipsoid.from_rotation(
        (ranges.major, ranges.semi_major, ranges.minor), (turn.dip_direction, turn.dip, turn.pitch)
    )
    own: dict[str, Any] = {"alpha": alpha} if SHAPES[name].parameter else {}
    with at(place):
        return Structure.create(name, contribution=part.contribution, range=ellipsoid, **own)


def _plain(word: str) -> str:
    return re.sub("[^a-z]", "", word.lower())


FORMAT = Format("leapfrog", (VariogramModel,), suffixes=(".lfv",), recognise=recognise, read=read)

"""Seequent's SDK. Its typed data holds the fields of Evo's document, so no number is restated."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np
from evo.objects import typed

from geoschema.errors import note
from geoschema.formats.evo import with_blobs
from geoschema.objects.model.documents import EVO_MODEL_SCHEMAS, LATEST_VERSION
from geoschema.objects.model.structure import Structure
from geoschema.objects.model.variogram import VariogramModel
from geoschema.validation.checker import require_valid

# Asked of the SDK, so that a field which a later release adds is not taken for lost.
KEEPS = frozenset(field.name for field in fields(typed.VariogramData))
_STRUCTURES: dict[str, Callable[..., typed.VariogramStructure]] = {
    kind.variogram_type: kind
    for kind in (
        typed.SphericalStructure,
        typed.ExponentialStructure,
        typed.GaussianStructure,
        typed.CubicStructure,
        typed.LinearStructure,
        typed.SpheroidalStructure,
        typed.GeneralisedCauchyStructure,
    )
}


def export(model: VariogramModel) -> typed.VariogramData:
    require_valid(model, "cannot give Evo's SDK the model")  # It does not check the sill.
    if any(structure.shape == "spheroidal" for structure in model.structures):
        note("the SDK plots a spheroidal structure by another formula; Evo publishes none")
    held = {name: value for name, value in model.to_document().items() if name in KEEPS}
    held["structures"] = [_their_structure(structure) for structure in model.structures]
    return typed.VariogramData(**held)


def _their_structure(structure: Structure) -> typed.VariogramStructure | dict[str, Any]:
    document, ellipsoid = structure.to_document(), structure.ellipsoid
    theirs = _STRUCTURES[structure.shape](
        contribution=document["contribution"],
        anisotropy=typed.Ellipsoid(ellipsoid.ranges, ellipsoid.angles),
        **structure.parameters,
    )
    # Others may add fields to an anisotropy. The SDK's classes lack them, but it takes a dict too.
    return theirs if theirs.to_dict() == document else document


def holds_model(obj: object) -> bool:
    return isinstance(obj, typed.VariogramData | typed.Variogram)


def model_from(obj: typed.VariogramData | typed.Variogram) -> VariogramModel:
    if isinstance(obj, typed.Variogram):
        document = obj.as_dict()
    else:
        document = {name: value for name, value in vars(obj).items() if value is not None}
        document["structures"] = obj.get_structures_as_dicts()
        document |= {"schema": EVO_MODEL_SCHEMAS[LATEST_VERSION], "uuid": None}
    # The SDK does not check a model, not even its sill, so this goes the way of a file.
    [model] = with_blobs.read(_without_numpy(document))
    assert isinstance(model, VariogramModel)
    return model


def _without_numpy(value: Any) -> Any:
    """The SDK keeps NumPy's numbers as they were given to it."""
    if isinstance(value, dict):
        return {key: _without_numpy(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_numpy(item) for item in value]
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else value

"""GSTools' CovModel. Lengths here are its `len_rescaled`, which divides the lag in every shape."""

from __future__ import annotations

import math
import warnings
from typing import Any

import gstools
import numpy as np

from geoschema.errors import ConversionError
from geoschema.formats.shared.capability import Capability
from geoschema.formats.shared.foreign_structures import (
    Counterpart,
    Vocabulary,
    along_axes,
    at,
    contributes,
    imported,
)
from geoschema.geometry.conventions import fixed_axis_angles
from geoschema.objects.model.structure import Structure
from geoschema.objects.model.variogram import VariogramModel
from geoschema.samples import Samples

_VOCABULARY = Vocabulary(
    Counterpart("Spherical", "spherical"),
    Counterpart("Exponential", "exponential", 1 / 3),
    Counterpart("Gaussian", "gaussian", 3**-0.5),
    Counterpart("Cubic", "cubic"),
    Counterpart("Matern", "matern", 18**-0.5),
    Counterpart("Rational", "generalisedcauchy", lambda m: (m / 2) ** -0.5, per_parameter=0.5),
    Counterpart("Circular", "circular"),
    Counterpart("JBessel", "sinehole", 1 / math.pi, only_at=0.5),
    Counterpart("SuperSpherical", "pentaspherical", only_at=2.0),
    Counterpart("SuperSpherical", "spherical", only_at=1.0),
    Counterpart("SuperSpherical", "circular", only_at=0.5),
    Counterpart("HyperSpherical", "spherical", only_at=3),
    Counterpart("HyperSpherical", "circular", only_at=2),
    Counterpart("Stable", "exponential", 1 / 3, only_at=1.0),
    Counterpart("Stable", "gaussian", 3**-0.5, only_at=2.0),
)
_PARAMETERS = {
    "Matern": "nu",
    "Rational": "alpha",
    "JBessel": "nu",
    "SuperSpherical": "nu",
    "HyperSpherical": "dim",
    "Stable": "alpha",
}
# Above the upper one, GSTools evaluates a gaussian instead.
_MATERN_ORDERS = (0.2, 20.0)


def capability(dimensions: int, samples: Samples | None) -> Capability:
    shapes = [shape for shape in _VOCABULARY.shapes if shape != "circular" or dimensions == 2]
    return Capability("GSTools", shapes, limits={"matern": _MATERN_ORDERS}, anisotropy="shared")


def export(model: VariogramModel, dimensions: int, samples: Samples | None) -> Any:
    if not model.structures:
        return gstools.Nugget(dim=dimensions, nugget=model.nugget)
    shared = model.structures[0].ellipsoid
    geometry = {
        "dim": dimensions,
        "anis": [length / shared.ranges[0] for length in shared.ranges[1:dimensions]],
        "angles": np.radians(fixed_axis_angles(shared.axes)[: 3 if dimensions == 3 else 1]),
    }
    parts = []
    for foreign in map(_VOCABULARY.theirs, model.structures):
        own = {} if foreign.parameter is None else {_PARAMETERS[foreign.code]: foreign.parameter}
        with warnings.catch_warnings():
            # The sine hole is on the edge of its family in 3-D, and valid there.
            warnings.filterwarnings("ignore", "JBessel")
            part = getattr(gstools, foreign.code)(var=foreign.contribution, **geometry, **own)
        # A later structure may list the same axes in another order.
        size = max(foreign.ellipsoid.ranges) / max(shared.ranges)
        part.len_scale = size * shared.ranges[0] * part.rescale
        parts.append(part)
    whole = parts[0] if len(parts) == 1 else gstools.SumModel(*parts)
    whole.nugget = model.nugget
    return whole


def holds_model(obj: object) -> bool:
    return isinstance(obj, gstools.CovModel)


def model_from(obj: Any) -> VariogramModel:
    if obj.latlon:
        raise ConversionError(
            "GSTools evaluates a latlon model on chords, not on great circles, "
            "and geoschema has no such model"
        )
    if obj.temporal or obj.dim > 3:
        raise ConversionError("geoschema has no models in time or in more than three dimensions")
    structures = []
    for number, part in enumerate(obj.models if isinstance(obj, gstools.SumModel) else [obj], 1):
        place = f"GSTools structure {number}"
        if contributes(place, part.var):
            with at(place):
                structures.append(_structure(part))
    return imported("the GSTools model", structures, obj.nugget)


def _structure(part: Any) -> Structure:
    code, length = type(part).__name__, part.len_rescaled
    if getattr(gstools, code, None) is not type(part):
        raise ConversionError(f"{code} is a class of your own, so its curve is unknown")
    parameter = float(getattr(part, _PARAMETERS[code])) if code in _PARAMETERS else None
    if code == "Matern" and part.nu > _MATERN_ORDERS[1]:
        code, length = "Gaussian", 2 * length
    ellipsoid = along_axes([length, *(length * part.anis)], part.main_axes())
    return _VOCABULARY.ours(code, part.var, ellipsoid, parameter)

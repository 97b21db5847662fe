"""The variogram inside PyKrige's kriging objects."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pykrige

from geoschema.errors import ConversionError, OptionError, note
from geoschema.formats.libraries.memory import refuse_too_many
from geoschema.formats.shared.capability import Capability
from geoschema.formats.shared.foreign_structures import (
    Counterpart,
    Foreign,
    Vocabulary,
    along_axes,
    at,
    contributes,
    imported,
    per_unit_length,
)
from geoschema.geometry.conventions import fixed_axes, fixed_axis_angles
from geoschema.geometry.distances import Distance, parameters_of
from geoschema.geometry.ellipsoid import Ellipsoid
from geoschema.objects.model.variogram import VariogramModel
from geoschema.samples import Samples

_VOCABULARY = Vocabulary(
    Counterpart("spherical", "spherical"),
    Counterpart("exponential", "exponential"),
    Counterpart("gaussian", "gaussian", 7 / (4 * 3**0.5)),
    Counterpart("linear", "linear", only_at=1.0),
    Counterpart("power", "linear", only_at=1.0),
    Counterpart("power", "power"),
)
# The peak while it inverts its kriging matrix.
_BYTES_A_PAIR = 66


def capability(dimensions: int, samples: Samples | None) -> Capability:
    return Capability("PyKrige", _VOCABULARY.shapes, max_structures=1, haversine=True)


def export(model: VariogramModel, dimensions: int, samples: Samples | None) -> Any:
    part = Foreign("spherical", 0.0, Ellipsoid(1.0), None)
    if model.structures:
        part = _VOCABULARY.theirs(model.structures[0])
    if model.distance is None:
        geometry = _anisotropy(part.ellipsoid, dimensions)
    elif dimensions == 2:
        geometry = {"coordinates_type": "geographic"}
        in_degrees = part.ellipsoid.scaled(math.degrees(1 / model.distance.radius))
        part = Foreign(part.code, part.contribution, in_degrees, part.parameter)
    else:
        raise OptionError("a model of haversine distance has 2 dimensions, longitude and latitude")
    parameters = _parameters(part) | {"nugget": model.nugget}
    arguments = {"variogram_model": part.code, "variogram_parameters": parameters, **geometry}
    if samples is None:
        return arguments
    present = ~np.isnan(samples.values[:, 0])
    refuse_too_many("PyKrige", int(present.sum()), _BYTES_A_PAIR)
    coords = np.pad(samples.coords[present], [(0, 0), (0, dimensions - samples.coords.shape[1])])
    kriging = pykrige.OrdinaryKriging3D if dimensions == 3 else pykrige.OrdinaryKriging
    return kriging(*coords.T, samples.values[present, 0], **arguments)


def _parameters(part: Foreign) -> dict[str, Any]:
    if part.code == "linear":
        return {"slope": per_unit_length(part).contribution}
    if part.code == "power":
        return {"scale": per_unit_length(part).contribution, "exponent": part.parameter}
    return {"psill": part.contribution, "range": part.ellipsoid.ranges[0]}


def _anisotropy(ellipsoid: Ellipsoid, dimensions: int) -> dict[str, Any]:
    major, semi_major, minor = ellipsoid.ranges
    about_z, about_y, about_x = fixed_axis_angles(ellipsoid.axes)
    if ellipsoid.is_sphere:
        return {}
    if dimensions == 2:
        return {"anisotropy_scaling": major / semi_major, "anisotropy_angle": about_z}
    return {
        "anisotropy_scaling_y": major / semi_major,
        "anisotropy_scaling_z": major / minor,
        "anisotropy_angle_x": about_x,
        "anisotropy_angle_y": about_y,
        "anisotropy_angle_z": about_z,
    }


def holds_model(obj: object) -> bool:
    return hasattr(obj, "variogram_model_parameters")


def model_from(obj: Any) -> VariogramModel:
    geographic = getattr(obj, "coordinates_type", None) == "geographic"
    if obj.variogram_model == "custom":
        if getattr(obj, "model", None) is None or geographic:
            raise ConversionError("the PyKrige model is a custom function, so its curve is unknown")
        from geoschema.formats.libraries import gstools_model

        return gstools_model.model_from(obj.model)
    # What PyKrige stores starts with the contribution, although its input starts with the sill.
    code, place = obj.variogram_model, "the PyKrige model"
    contribution, *middle, nugget = map(float, obj.variogram_model_parameters)
    second = middle[0] if middle else 1.0
    length, exponent = (1.0, second) if code in ("linear", "power") else (second, None)
    distance, structures = Distance.haversine() if geographic else None, []
    if contributes(place, contribution):
        with at(place):
            ellipsoid = _ellipsoid(obj, length, distance)
            structures.append(_VOCABULARY.ours(code, contribution, ellipsoid, exponent))
    return imported(place, structures, nugget, distance=distance)


def _ellipsoid(obj: Any, length: float, sphere: Distance | None) -> Ellipsoid:
    if sphere is not None:
        radius = parameters_of(sphere)["radius"]
        note(f"PyKrige's degrees of arc become lengths on a sphere of radius {radius:g}")
        return Ellipsoid(math.radians(length) * radius)
    if hasattr(obj, "anisotropy_scaling_z"):
        scalings = [obj.anisotropy_scaling_y, obj.anisotropy_scaling_z]
        angles = [obj.anisotropy_angle_z, obj.anisotropy_angle_y, obj.anisotropy_angle_x]
    else:
        scalings, angles = [obj.anisotropy_scaling], [obj.anisotropy_angle]
    if not all(scalings):
        raise ConversionError("an anisotropy scaling of 0 is an endless range; use a small one")
    lengths = [length, *(length / abs(scaling) for scaling in scalings)]
    return along_axes(lengths, fixed_axes(*angles))

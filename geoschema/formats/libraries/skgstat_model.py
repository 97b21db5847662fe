"""The fitted model of scikit-gstat's Variogram, whose "sill" is a contribution."""

from __future__ import annotations

from typing import Any

import numpy as np
import skgstat

from geoschema.errors import ConversionError, warn
from geoschema.formats.libraries.memory import refuse_too_many
from geoschema.formats.shared.capability import Capability
from geoschema.formats.shared.foreign_structures import (
    Counterpart,
    Foreign,
    Vocabulary,
    at,
    contributes,
    imported,
)
from geoschema.geometry.ellipsoid import Ellipsoid
from geoschema.objects.model.variogram import VariogramModel
from geoschema.samples import Samples

_VOCABULARY = Vocabulary(
    Counterpart("spherical", "spherical"),
    Counterpart("exponential", "exponential"),
    Counterpart("gaussian", "gaussian", 2 / 3**0.5),
    Counterpart("cubic", "cubic"),
    Counterpart("matern", "matern", 4 / 18**0.5),
    Counterpart("stable", "exponential", only_at=1.0),
    Counterpart("stable", "gaussian", only_at=2.0),
)
# The peak while it makes its own experimental variogram.
_BYTES_A_PAIR = 48
_WITH_PARAMETER = ("matern", "stable")


def capability(dimensions: int, samples: Samples | None) -> Capability:
    # Its keyword arguments describe one structure. A sum can only be set on a live object.
    name = "scikit-gstat" if samples is not None else "scikit-gstat (without samples=)"
    most = 1 if samples is None else None
    return Capability(name, _VOCABULARY.shapes, max_structures=most, anisotropy="none")


def export(model: VariogramModel, dimensions: int, samples: Samples | None) -> Any:
    parts = [_VOCABULARY.theirs(structure) for structure in model.structures]
    parts = parts or [Foreign("spherical", 0.0, Ellipsoid(1.0), None)]
    first = parts[0]
    arguments = {
        "model": first.code,
        "fit_method": "manual",
        "use_nugget": True,
        "fit_range": first.ellipsoid.ranges[0],
        "fit_sill": first.contribution,
        "fit_nugget": model.nugget,
    } | ({} if first.parameter is None else {"fit_shape": first.parameter})
    if samples is None:
        return arguments
    present = ~np.isnan(samples.values[:, 0])
    refuse_too_many("scikit-gstat", int(present.sum()), _BYTES_A_PAIR)
    variogram = skgstat.Variogram(samples.coords[present], samples.values[present, 0], **arguments)
    if len(parts) > 1:
        variogram.set_model("+".join(part.code for part in parts))
        triples = [(part.ellipsoid.ranges[0], part.contribution, part.parameter) for part in parts]
        numbers = [number for triple in triples for number in triple if number is not None]
        variogram.cof = [*numbers, model.nugget]
    return variogram


def holds_model(obj: object) -> bool:
    return isinstance(obj, skgstat.Variogram) and (
        obj.cof is not None or getattr(obj, "_fit_method", None) is not None
    )


def model_from(obj: Any) -> VariogramModel:
    if obj.dist_function != "euclidean":
        raise ConversionError("only scikit-gstat models of euclidean distance convert")
    described = obj.describe()
    if obj._is_model_custom:
        raise ConversionError("the scikit-gstat model is a function of your own, so it is unknown")
    if isinstance(obj, skgstat.DirectionalVariogram):
        warn("a DirectionalVariogram's model is of one direction; it is read as isotropic")
    # describe() hides a nugget that was set by hand, which the curve has all the same.
    numbers, structures = [float(number) for number in obj.cof], []
    for number, code in enumerate(described["params"]["model"].split("+"), start=1):
        place = f"scikit-gstat structure {number}"
        length, contribution = numbers.pop(0), numbers.pop(0)
        parameter = numbers.pop(0) if code in _WITH_PARAMETER else None
        if contributes(place, contribution):
            with at(place):
                structures.append(
                    _VOCABULARY.ours(code, contribution, Ellipsoid(length), parameter)
                )
    return imported("the scikit-gstat model", structures, sum(numbers))

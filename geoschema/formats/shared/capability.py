"""Which models a target can hold, and what happens to the others: refusal, or the nearest fit."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

from geoschema.errors import ConversionError, OptionError, suggest, warn
from geoschema.geometry.ellipsoid import are_similar, from_transform, on_shared_axes, transform_of
from geoschema.objects.model.shapes import SHAPES
from geoschema.objects.model.validity import numbered
from geoschema.objects.model.variogram import VariogramModel


@dataclass(frozen=True)
class Capability:
    """The models that a format or a tool holds without any change to the curve."""

    name: str
    shapes: Collection[str]
    # The closed interval of a shape's parameter, where the target's is narrower than ours.
    limits: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    max_structures: int | None = None
    # Each structure has its "own" anisotropy, or its own ranges on the same "axes"; all have one
    # "shared" anisotropy; or there is "none".
    anisotropy: Literal["own", "axes", "shared", "none"] = "own"
    isotropic_shapes: Collection[str] = ()
    nugget_alone: bool = True
    matrices: bool = False
    haversine: bool = False


EVO = Capability("Evo", [name for name in SHAPES if SHAPES[name].in_evo], nugget_alone=False)


def holdable(model: VariogramModel, capability: Capability, *, approximate: bool) -> VariogramModel:
    """The model itself if the target can hold it; else the nearest one, if that is asked for."""
    for obstacle in _beyond_any_fit(model, capability):
        raise ConversionError(f"{capability.name} cannot hold {obstacle}")
    for obstacle in _curve_obstacles(model, capability):
        if approximate:
            return _nearest(model, capability)
        raise ConversionError(
            f"{capability.name} cannot hold {obstacle}; "
            "--approximate (approximate=True) fits the nearest model that it can hold"
        )
    return model


def _beyond_any_fit(model: VariogramModel, target: Capability) -> Iterator[str]:
    if not isinstance(model.sill, float) and not target.matrices:
        yield (
            "matrix coefficients; convert a model of one variable, "
            f"or use {suggest('--to inline-json', 'convert')}"
        )
    if model.distance is not None and not target.haversine:
        yield "a model of haversine distance; project the samples, then estimate and fit again"
    if not model.structures and not target.nugget_alone:
        yield "a nugget alone; it needs at least one structure"


def _curve_obstacles(model: VariogramModel, target: Capability) -> Iterator[str]:
    for index, (label, structure) in enumerate(numbered(model.structures)):
        if structure.shape not in target.shapes:
            yield f"{label}: it has no such shape"
        low, high = target.limits.get(structure.shape, (-math.inf, math.inf))
        for name, value in structure.parameters.items():
            if not low <= value <= high:
                yield f"{label}: its {name} must be from {low:g} to {high:g}, not {value:g}"
        if index == target.max_structures:
            most = "one structure" if index == 1 else f"{index} structures"
            yield f"{label}: it takes {most} only"
        if target.anisotropy == "none" and not structure.ellipsoid.is_sphere:
            yield f"{label}: it has no anisotropy"
        if structure.shape in target.isotropic_shapes and not structure.ellipsoid.is_sphere:
            yield f"{label}: it has that shape only without anisotropy"
        first = model.structures[0].ellipsoid
        if target.anisotropy == "shared" and not are_similar(structure.ellipsoid, first):
            yield f"{label}: its axes and range ratios must be those of structure 1"
        so_far = [part.ellipsoid for part in model.structures[: index + 1]]
        if target.anisotropy == "axes" and on_shared_axes(so_far) is None:
            yield f"{label}: it has one rotation for all structures"


def _nearest(model: VariogramModel, target: Capability) -> VariogramModel:
    from geoschema.fitting import approximate
    from geoschema.fitting.structure_limits import MAX_STRUCTURES

    # A fit does not know of a target's limits on one shape, so it gets no such shape.
    limited = {*target.limits, *target.isotropic_shapes}
    ellipsoids = [structure.ellipsoid for structure in model.structures]
    apart = target.anisotropy == "axes" and on_shared_axes(ellipsoids) is None
    nearest, error = approximate(
        model,
        shapes=[shape for shape in target.shapes if shape not in limited],
        max_structures=min(target.max_structures or MAX_STRUCTURES, MAX_STRUCTURES),
        shared_anisotropy=target.anisotropy == "shared" or apart,
        isotropic=target.anisotropy == "none",
    )
    for obstacle in _curve_obstacles(nearest, target):
        raise ConversionError(f"{target.name} cannot hold even the nearest model's {obstacle}")
    shapes = " + ".join(structure.shape for structure in nearest.structures) or "a nugget"
    warn(
        f"approximated for {target.name} by {shapes}; "
        f"the largest error is {100 * error:.3g}% of the sill"
    )
    return nearest


def in_dimensions(model: VariogramModel, dimensions: int) -> VariogramModel:
    """The model itself in 3-D. In 2-D, one with level axes and the same horizontal curves."""
    if dimensions not in (2, 3):
        raise OptionError(f"dimensions must be 2 or 3, not {dimensions!r}")
    if dimensions == 3 or model.is_isotropic:
        return model
    level = [
        part.with_ellipsoid(from_transform(transform_of(part.ellipsoid)[:, :2]))
        for part in model.structures
    ]
    if not all(
        new.ellipsoid.matches(old.ellipsoid)
        for new, old in zip(level, model.structures, strict=True)
    ):
        warn("in 2-D only the horizontal section of the model is kept")
    return model.replace(structures=level)

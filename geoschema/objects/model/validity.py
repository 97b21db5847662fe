"""What makes a model valid beyond its schema, and what keeps it out of Evo's."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from geoschema.objects.model.documents import NestedModel
from geoschema.objects.model.shapes import SHAPES
from geoschema.objects.model.structure import Structure, matrix_fault

NOT_ON_SPHERE = (
    "is not valid with haversine distance; use spherical, exponential or a Matérn order up to 0.5"
)


def numbered(structures: Sequence[Structure]) -> Iterator[tuple[str, Structure]]:
    """Each structure with the name that messages give it."""
    for number, structure in enumerate(structures, start=1):
        yield f"structure {number} ({structure.shape})", structure


def share_rotation(structures: Sequence[Structure]) -> bool:
    """Evo's `is_rotation_fixed`: whether every structure has the same three angles."""
    return len({structure.ellipsoid.angles for structure in structures}) <= 1


def evo_obstacles(model: NestedModel) -> Iterator[str]:
    if not isinstance(model.sill, float):
        yield "Evo has no matrix coefficients"
    if not model.structures:
        yield "Evo needs at least one structure beside the nugget"
    for label, structure in numbered(model.structures):
        if not SHAPES[structure.shape].in_evo:
            yield f"{label} has a shape that Evo lacks"
    if model.distance is not None:
        yield "Evo has no haversine distance"


def faults(model: NestedModel) -> Iterator[str]:
    """Reasons why the model is no variogram at all. Only our own schema leaves room for them."""
    yield from _matrix_faults(model)
    if model.distance is None:
        return
    for label, structure in numbered(model.structures):
        shape = SHAPES[structure.shape]
        longest = shape.max_range_on_sphere * math.pi * model.distance.radius
        if not structure.ellipsoid.is_sphere:
            yield f"{label} is anisotropic, which haversine distance does not allow"
        elif not shape.valid_on_sphere(next(iter(structure.parameters.values()), None)):
            yield f"{label} {NOT_ON_SPHERE}"
        elif structure.ellipsoid.ranges[0] > longest:
            yield f"{label} is valid on a sphere only with a range up to half its circumference"


def _matrix_faults(model: NestedModel) -> Iterator[str]:
    amounts = {
        f"the contribution of {label}": s.contribution for label, s in numbered(model.structures)
    }
    if model.nugget != 0:
        amounts["the nugget"] = model.nugget
    size = 1 if isinstance(model.sill, float) else len(model.sill)
    if (names := model.variables) is not None and not len(set(names)) == len(names) == size:
        yield f"variables must be {size} different names, one for each row of the sill"
    for label, amount in (amounts | {"the sill": model.sill}).items():
        if isinstance(model.sill, float):
            fault = None if isinstance(amount, float) else "is a matrix, but the sill is a number"
        else:
            fault = matrix_fault(amount, max(size, 2))
        if fault:
            yield f"{label} {fault}"

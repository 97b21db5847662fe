"""The parts of a model that is put together, added to another, scaled or taken apart."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from geoschema.deferred import ArrayLike, np
from geoschema.errors import OptionError
from geoschema.geometry.axes import Floats
from geoschema.geometry.distances import Distance, ellipsoid_of, matrix_of, order_of, parameters_of
from geoschema.geometry.ellipsoid import Ellipsoid, from_transform, longest_first, transform_of
from geoschema.objects.model.documents import NestedModel
from geoschema.objects.model.shapes import NUGGET
from geoschema.objects.model.structure import Structure, as_array, matrix_fault, stored
from geoschema.objects.model.validity import share_rotation

# What stays true of a model when it is added to or scaled. Its identity and its fit do not.
_CARRIED = ("attribute", "domain", "variables")
_DERIVED = ("sill", "is_rotation_fixed", "schema", "schema_id")


def total(structures: Sequence[Structure], nugget: ArrayLike) -> Floats:
    """The sill: the nugget and all contributions."""
    amounts = [as_array("contribution", structure.contribution) for structure in structures]
    # A nugget of 0 goes with any number of variables.
    if np.ndim(nugget) or np.any(nugget) or not amounts:
        amounts.insert(0, np.asarray(nugget, dtype=float))
    if len({amount.shape for amount in amounts}) > 1:
        raise OptionError(
            "the nugget and contributions must all be numbers, or all matrices of one size"
        )
    return np.asarray(sum(amounts))


def split_sill(
    shape: str, sill: ArrayLike | None, nugget: ArrayLike | None, options: dict[str, Any]
) -> tuple[list[Structure], Floats]:
    """The structure (none for a pure nugget) and the nugget that make up a total sill."""
    whole = as_array("sill", 1.0 if sill is None else sill)
    jump = as_array("nugget", 0.0 if nugget is None else nugget)
    if str(shape).lower() == NUGGET:
        if options:
            raise OptionError(f"a pure nugget takes no {next(iter(options))}")
        if sill is not None and nugget is not None and not np.array_equal(whole, jump):
            raise OptionError("the sill of a pure nugget is its nugget; give one of them")
        return [], whole if nugget is None else jump
    if jump.any() and jump.shape != whole.shape:
        raise OptionError("sill and nugget must both be numbers, or matrices of one size")
    rest = whole - jump if jump.any() else whole
    if rest.ndim == 0 and rest <= 0:
        raise OptionError(f"sill {whole} is the total, so it must be above the nugget {jump}")
    return [Structure.create(shape, contribution=rest, **options)], jump


def assemble(
    structures: Iterable[Structure],
    nugget: ArrayLike,
    distance: Distance | str | None,
    fields: dict[str, Any],
) -> dict[str, Any]:
    """Every field of a model but its schema."""
    parts = list(structures) if isinstance(structures, Iterable) else [structures]
    if not all(isinstance(part, Structure) for part in parts):
        raise OptionError("structures must be a list of Structure objects")
    for name in _DERIVED:
        if name in fields:
            raise OptionError(f"{name} follows from the structures; leave it out")
    jump = as_array("nugget", nugget)
    if jump.ndim == 0 and jump < 0:
        raise OptionError(f"the nugget cannot be negative, and is {jump}")
    sill = total(parts, jump)
    document = {"name": " + ".join(part.shape for part in parts) or NUGGET, "uuid": None}
    parts, recorded = _with_distance(parts, distance)
    return document | fields | recorded | {
        "nugget": stored(np.broadcast_to(jump, sill.shape)),
        "sill": stored(sill),
        "structures": parts,
        "is_rotation_fixed": share_rotation(parts),
    }  # fmt: skip


def _with_distance(
    structures: list[Structure], given: Distance | str | None
) -> tuple[list[Structure], dict[str, Any]]:
    distance = given if isinstance(given, Distance) else Distance(given or "euclidean")  # type: ignore[arg-type]
    if order_of(distance) == 2:
        return structures, {}
    if distance.name == "haversine":
        return structures, {"distance": {"name": distance.name, **parameters_of(distance)}}
    if distance.name != "ellipsoidal":
        raise OptionError(
            f"a model takes euclidean, ellipsoidal or haversine distance, not {distance.name}"
        )
    return [part.with_ellipsoid(_folded(part.ellipsoid, distance)) for part in structures], {}


def _folded(ellipsoid: Ellipsoid, distance: Distance) -> Ellipsoid:
    if not ellipsoid.is_sphere:
        return from_transform(transform_of(ellipsoid) @ matrix_of(distance))
    return longest_first(ellipsoid_of(distance)).scaled(ellipsoid.ranges[0])


def leading_ellipsoid(model: NestedModel) -> Ellipsoid:
    """That of the anisotropic structure which contributes most. Its axes are the model's."""
    if not model.structures:
        return Ellipsoid(1)
    return max(
        model.structures,
        key=lambda one: (not one.ellipsoid.is_sphere, np.abs(one.contribution).sum()),
    ).ellipsoid


def of_variable(model: NestedModel, place: int) -> dict[str, Any]:
    """The changes that leave, of a model of several variables, that of one."""
    size = np.atleast_2d(model.sill).shape
    nugget, *amounts = (
        float(np.broadcast_to(amount, size)[place, place])
        for amount in (model.nugget, *(one.contribution for one in model.structures))
    )
    parts = zip(model.structures, amounts, strict=True)
    return {
        "structures": [one.replace(contribution=amount) for one, amount in parts if amount > 0],
        "nugget": nugget,
        "sill": nugget + sum(amounts),
        "attribute": model.variables[place] if model.variables else model.attribute,
        "variables": None,
        "data_variance": None,
    }


def distance_of(model: NestedModel) -> Distance | None:
    """None for Euclidean distance."""
    return Distance.haversine(model.distance.radius) if model.distance else None


def added(first: NestedModel, second: NestedModel) -> dict[str, Any]:
    """The arguments of `from_structures` that make the sum of two models."""
    if np.shape(first.sill) != np.shape(second.sill):
        raise OptionError("models to add must have the same number of variables")
    if first.variables and second.variables and first.variables != second.variables:
        raise OptionError(f"cannot add models of {first.variables} and of {second.variables}")
    # A pure nugget is the same under any distance.
    distances = {
        distance_of(model) for model in (first, second) if model.structures or model.distance
    }
    if len(distances) > 1:
        raise OptionError("models to add must use the same distance")
    carried = {}
    for name in _CARRIED:
        values = {getattr(first, name), getattr(second, name)} - {None}
        carried[name] = values.pop() if len(values) == 1 else None
    return carried | {
        "structures": [*first.structures, *second.structures],
        "nugget": np.add(first.nugget, second.nugget),
        "distance": next(iter(distances), None),
    }


def scaled(model: NestedModel, given: ArrayLike) -> dict[str, Any]:
    """The arguments of `from_structures` that make a model times a number or a matrix."""
    factor = as_array("the factor", given)
    carried = {name: getattr(model, name) for name in _CARRIED}
    if factor.ndim == 0 and factor <= 0:
        raise OptionError(f"a model scales only by a number above 0, not {factor}")
    if factor.ndim:
        if np.ndim(model.sill):
            raise OptionError("a model with matrix coefficients scales only by a number")
        if fault := matrix_fault(factor, len(factor)):
            raise OptionError(f"the matrix that scales {model.name!r:.60} {fault}")
        carried = {"domain": model.domain}
    return carried | {
        "name": model.name,
        "structures": [
            structure.replace(contribution=stored(factor * np.asarray(structure.contribution)))
            for structure in model.structures
        ],
        "nugget": factor * np.asarray(model.nugget),
        "distance": distance_of(model),
    }

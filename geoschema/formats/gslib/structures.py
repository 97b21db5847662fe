"""A structure as GSLIB's numbers, in 3-D or in kb2d's 2-D."""

from __future__ import annotations

from collections.abc import Sequence

from geoschema.errors import ConversionError, InputError
from geoschema.formats.shared.foreign_structures import (
    Counterpart,
    Vocabulary,
    at,
    gslib_ellipsoid,
    gslib_rotation,
    in_plan,
    level_ellipsoid,
    per_unit_length,
)
from geoschema.objects.model.structure import Structure

_POWER, _HOLE_EFFECT = "4", "5"
VOCABULARY = Vocabulary(
    Counterpart("1", "spherical"),
    Counterpart("2", "exponential"),
    Counterpart("3", "gaussian"),
    Counterpart(_POWER, "linear", only_at=1.0),
    Counterpart(_POWER, "power"),
)
BOUNDED = ("spherical", "exponential", "gaussian")


def structure_of(numbers: Sequence[float], place: str, place_of_ranges: str) -> Structure:
    """From `it cc`, then three angles and three ranges, or an azimuth and two."""
    kind, contribution, *geometry = numbers
    code, angles, ranges = f"{kind:g}", geometry[:-3], geometry[-3:]
    if code == _HOLE_EFFECT:
        raise ConversionError(f"{place}: geoschema has no shape like the hole effect (it = 5)")
    if code not in VOCABULARY.codes or contribution < 0:
        raise InputError(
            f"{place}: expected a type from 1 to 5 and a contribution above 0, "
            f"found {code} and {contribution:g}"
        )
    with at(place_of_ranges):
        if angles:
            ellipsoid = gslib_ellipsoid(place_of_ranges, ranges, angles)
        else:
            ellipsoid, ranges = level_ellipsoid(*ranges), ranges[1:]
        exponent = ranges[0] if code == _POWER else None
        return VOCABULARY.ours(code, contribution, ellipsoid.scaled(1 / (exponent or 1)), exponent)


def numbers_of(structure: Structure, dimensions: int) -> tuple[str, list[float], list[float]]:
    """The type, the contribution with its angles, and the ranges. In 2-D it must be level."""
    part = VOCABULARY.theirs(structure)
    ellipsoid = part.ellipsoid
    if part.parameter is not None:
        # The exponent takes the place of the first range, and the others keep their ratios to it.
        ellipsoid = ellipsoid.scaled(part.parameter / ellipsoid.ranges[0])
        part = per_unit_length(part)
    if dimensions == 2:
        azimuth, *ranges = in_plan(ellipsoid)
        return part.code, [part.contribution, azimuth], ranges
    return part.code, [part.contribution, *gslib_rotation(part.ellipsoid)], list(ellipsoid.ranges)

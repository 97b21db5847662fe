"""Other programs' angles, to and from ellipsoids. Every conversion goes through the axes."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from geoschema.errors import OptionError, note, warn
from geoschema.geometry.axes import Floats, direction_angles, direction_frame, sin_cos
from geoschema.geometry.ellipsoid import Ellipsoid, from_transform, transform_of
from geoschema.objects.model.variogram import VariogramModel

Angles = tuple[float, float, float]


def _tidy(angle: float) -> float:
    """Rounded, so that 30 comes back as 30 and not as 29.999999999999996."""
    return round(angle, 11) + 0.0


def gslib_angles(ellipsoid: Ellipsoid) -> Angles:
    """Azimuth in [0, 180), dip (negative down) and rake in (−90, 90]. Also gstat's and SGeMS's."""
    if ellipsoid.is_sphere:
        return 0.0, 0.0, 0.0
    major, semi_major, _ = ellipsoid.axes
    azimuth, dip = map(_tidy, direction_angles(major))
    if 180 <= azimuth < 360:
        dip = -dip
    azimuth %= 180
    _, right, up = direction_frame(azimuth, dip)
    rake = _tidy(math.degrees(math.atan2(semi_major @ up, -semi_major @ right)))
    return _tidy(azimuth), _tidy(dip), _tidy(90 - (90 - rake) % 180)


def gslib_ellipsoid(place: str, ranges: Sequence[float], angles: Sequence[float]) -> Ellipsoid:
    azimuth, dip, rake = angles
    if ranges[2] == 0 and dip == rake == 0 and min(ranges[:2]) > 0:
        warn(f"{place}: the vertical range is 0, as in a 2-D model; it is set to the second range")
        ranges = ranges[:2]
    if len(set(ranges)) == 1:
        return Ellipsoid(ranges)
    major, right, up = direction_frame(azimuth, dip)
    sin, cos = sin_cos(rake)
    return Ellipsoid.from_axes(ranges, [major, sin * up - cos * right])


def _turn(axis: int, degrees: float) -> Floats:
    """The right-handed rotation about x, y or z."""
    sin, cos = sin_cos(degrees)
    matrix: Floats = np.roll([[1, 0, 0], [0, cos, -sin], [0, sin, cos]], axis, axis=(0, 1))
    return matrix


def fixed_axis_angles(ellipsoid: Ellipsoid) -> Angles:
    """Degrees about the fixed z, then y, then x: the angles of GSTools and PyKrige."""
    axes = ellipsoid.axes.T
    east, north, up = axes[:, 2]
    about_x = _tidy(math.degrees(math.atan2(-north, up)))
    about_y = _tidy(math.degrees(math.atan2(east, math.hypot(north, up))))
    # What is left to turn is exact even where the first two angles are degenerate.
    rest = (_turn(0, about_x) @ _turn(1, about_y)).T @ axes
    return _tidy(math.degrees(math.atan2(rest[1, 0], rest[0, 0]))), about_y, about_x


def fixed_axes(about_z: float, about_y: float = 0.0, about_x: float = 0.0) -> Floats:
    """The axes, as rows, that `fixed_axis_angles` describes."""
    return (_turn(0, about_x) @ _turn(1, about_y) @ _turn(2, about_z)).T


def ellipsoid_of(lengths: Sequence[float], axes: Floats) -> Ellipsoid:
    """From a tool's lengths and axes (rows), in its one, two or three dimensions."""
    if len(set(lengths)) == 1:
        return Ellipsoid(lengths)
    if len(lengths) == 2:
        note("a 2-D structure has no vertical range; it is set to the second range")
    return Ellipsoid.from_axes(lengths, axes[: len(lengths)])


def in_dimensions(model: VariogramModel, dimensions: int) -> VariogramModel:
    """The model itself in 3-D. In 2-D, one with level axes and the same horizontal curves."""
    if dimensions not in (2, 3):
        raise OptionError(f"dimensions must be 2 or 3, not {dimensions!r}")
    if dimensions == 3 or model.is_isotropic:
        return model
    level = [part.with_ellipsoid(_horizontal_section(part.ellipsoid)) for part in model.structures]
    if not all(
        new.ellipsoid.matches(old.ellipsoid)
        for new, old in zip(level, model.structures, strict=True)
    ):
        warn("in 2-D only the horizontal section of the model is kept")
    return model.replace(structures=level)


def _horizontal_section(ellipsoid: Ellipsoid) -> Ellipsoid:
    return from_transform(transform_of(ellipsoid)[:, :2])

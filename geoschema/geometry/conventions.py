"""Other programs' angles, to and from an ellipsoid's axes (unit rows of east, north, up)."""

from __future__ import annotations

import math

import numpy as np

from geoschema.geometry.axes import Floats, direction_angles, direction_frame, sin_cos

Angles = tuple[float, float, float]


def _tidy(angle: float) -> float:
    """Rounded, so that 30 comes back as 30 and not as 29.999999999999996."""
    return round(angle, 11) + 0.0


def gslib_angles(axes: Floats) -> Angles:
    """Azimuth in [0, 180), dip (negative down) and rake in (−90, 90]. Also gstat's and SGeMS's."""
    major, semi_major, _ = axes
    azimuth, dip = map(_tidy, direction_angles(major))
    if 180 <= azimuth < 360:
        dip = -dip
    azimuth %= 180
    _, right, up = direction_frame(azimuth, dip)
    rake = _tidy(math.degrees(math.atan2(semi_major @ up, -semi_major @ right)))
    return _tidy(azimuth), _tidy(dip), _tidy(90 - (90 - rake) % 180)


def gslib_axes(azimuth: float, dip: float, rake: float) -> Floats:
    major, right, up = direction_frame(azimuth, dip)
    sin, cos = sin_cos(rake)
    return np.array([major, sin * up - cos * right])


def _turn(axis: int, degrees: float) -> Floats:
    """The right-handed rotation about x, y or z."""
    sin, cos = sin_cos(degrees)
    matrix: Floats = np.roll([[1, 0, 0], [0, cos, -sin], [0, sin, cos]], axis, axis=(0, 1))
    return matrix


def fixed_axis_angles(axes: Floats) -> Angles:
    """Degrees about the fixed z, then y, then x: the angles of GSTools and PyKrige."""
    east, north, up = axes[2]
    about_x = _tidy(math.degrees(math.atan2(-north, up)))
    about_y = _tidy(math.degrees(math.atan2(east, math.hypot(north, up))))
    # What is left to turn is exact even where the first two angles are degenerate.
    rest = (_turn(0, about_x) @ _turn(1, about_y)).T @ axes.T
    return _tidy(math.degrees(math.atan2(rest[1, 0], rest[0, 0]))), about_y, about_x


def fixed_axes(about_z: float, about_y: float = 0.0, about_x: float = 0.0) -> Floats:
    """The axes, as rows, that `fixed_axis_angles` describes."""
    return (_turn(0, about_x) @ _turn(1, about_y) @ _turn(2, about_z)).T

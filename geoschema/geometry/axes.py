"""Directions as angles and as vectors. Azimuth is clockwise from north, dip negative down."""

from __future__ import annotations

import math

from geoschema.deferred import ArrayLike, np
from geoschema.deferred import Floats as Floats

AXES = ("major", "semi-major", "minor")
"""An ellipsoid's axes, as messages and pictures name them."""


def sin_cos(degrees: float) -> tuple[float, float]:
    """Sine and cosine, exact at multiples of 90 so that axis-aligned frames hold true zeros."""
    quarter = round(degrees / 90)
    rest = math.radians(degrees - 90 * quarter)
    sin, cos = math.sin(rest), math.cos(rest)
    sin, cos = [(sin, cos), (cos, -sin), (-sin, -cos), (-cos, sin)][quarter % 4]
    return sin + 0.0, cos + 0.0


def direction_frame(azimuth: float, dip: float) -> Floats:
    """The unit vectors along, to the side of and above a direction, as rows."""
    sin_azimuth, cos_azimuth = sin_cos(azimuth)
    sin_dip, cos_dip = sin_cos(dip)
    along = (sin_azimuth * cos_dip, cos_azimuth * cos_dip, sin_dip)
    side = (cos_azimuth, -sin_azimuth, 0.0)
    up = (-sin_azimuth * sin_dip, -cos_azimuth * sin_dip, cos_dip)
    frame: Floats = np.array([along, side, up]) + 0.0
    return frame


def direction_vector(azimuth: float, dip: float) -> Floats:
    """The unit vector (east, north, up) of a direction."""
    along: Floats = direction_frame(azimuth, dip)[0]
    return along


def direction_angles(vector: ArrayLike) -> tuple[float, float]:
    """Azimuth in [0, 360) and dip of a 2-D or 3-D vector. A vertical one has azimuth 0."""
    east, north, up = (float(part) + 0.0 for part in [*np.ravel(vector), 0.0][:3])
    azimuth = math.degrees(math.atan2(east, north)) % 360
    return azimuth % 360, math.degrees(math.atan2(up, math.hypot(east, north)))

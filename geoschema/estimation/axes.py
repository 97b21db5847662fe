"""The directions along the three axes of an ellipsoid."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from geoschema.errors import OptionError
from geoschema.estimation.directions import Direction
from geoschema.geometry.axes import direction_angles
from geoschema.geometry.ellipsoid import Ellipsoid
from geoschema.objects.model.composition import leading_ellipsoid
from geoschema.objects.model.variogram import VariogramModel
from geoschema.options.checks import finite_array

Axes = Sequence[float] | Ellipsoid | VariogramModel


def axis_directions(axes: Axes, angles: str | None) -> list[Direction]:
    """The major, semi-major and minor axis, each by its end that points down."""
    directions = []
    for axis in _ellipsoid(axes, angles).axes:
        # Rounded, so that an axis that is level or upright but for rounding is exactly so.
        east, north, up = np.where(np.abs(axis) < 1e-12, 0, axis).tolist()
        sign = 1 if (-up, east, north) > (0, 0, 0) else -1
        azimuth, dip = direction_angles([sign * east, sign * north, sign * up])
        directions.append(Direction(azimuth=round(azimuth, 10), dip=round(dip, 10)))
    return directions


def _ellipsoid(axes: Axes, angles: str | None) -> Ellipsoid:
    if not isinstance(axes, Ellipsoid | VariogramModel):
        rotation = finite_array("axes", axes).ravel().tolist()
        return Ellipsoid.from_rotation((1, 1, 1), rotation, angles=angles)
    if angles is not None:
        raise OptionError("angles applies only to axes that are given as numbers; leave it out")
    if isinstance(axes, Ellipsoid):
        return axes
    if not axes.structures:
        raise OptionError("the model is a pure nugget, so it has no axes")
    return leading_ellipsoid(axes)

"""Shapes that reach their sill at the range."""

import math

from geoschema.deferred import np
from geoschema.geometry.axes import Floats
from geoschema.objects.model.shapes.shape import Shape


def _spherical(t: Floats, _: float) -> Floats:
    t = np.minimum(t, 1.0)
    return t * (1.5 - 0.5 * t * t)


def _cubic(t: Floats, _: float) -> Floats:
    t = np.minimum(t, 1.0)
    square = t * t
    return square * (7 - t * (8.75 - square * (3.5 - 0.75 * square)))


def _pentaspherical(t: Floats, _: float) -> Floats:
    t = np.minimum(t, 1.0)
    square = t * t
    return t * (15 - square * (10 - 3 * square)) / 8


def _circular(t: Floats, _: float) -> Floats:
    t = np.minimum(t, 1.0)
    curve: Floats = (np.arcsin(t) + t * np.sqrt(1 - t * t)) / (math.pi / 2)
    return curve


SPHERICAL = Shape(
    "spherical", _spherical, in_evo=True, max_dimension=3, max_range_on_sphere=math.inf
)
CUBIC = Shape("cubic", _cubic, in_evo=True, max_dimension=3, max_range_on_sphere=1.0)
PENTASPHERICAL = Shape("pentaspherical", _pentaspherical, max_dimension=5, max_range_on_sphere=1.0)
CIRCULAR = Shape("circular", _circular, max_dimension=2)
